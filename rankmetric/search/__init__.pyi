from .proofs import check_proof as check_proof
from .proofs import exhaustive_search as exhaustive_search
