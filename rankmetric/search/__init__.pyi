from ._driver import SearchResult as SearchResult
from ._driver import find_covering_code as find_covering_code
from .proofs import check_proof as check_proof
from .proofs import exhaustive_search as exhaustive_search
