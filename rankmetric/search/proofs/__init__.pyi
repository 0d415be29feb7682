from ._decide import Decision as Decision
from ._decide import exhaustive_search as exhaustive_search
from ._records import check_proof as check_proof
from ._records import proof_record as proof_record
