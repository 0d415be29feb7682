from ._best import BestBounds as BestBounds
from ._best import covering_bounds as covering_bounds
from ._best import linear_covering_bounds as linear_covering_bounds
from ._build import best_code as best_code
from ._reasons import Reason as Reason
