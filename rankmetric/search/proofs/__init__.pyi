from ._decide import Decision as Decision
from ._decide import exhaustive_search as exhaustive_search
from ._records import check_proof as check_proof
