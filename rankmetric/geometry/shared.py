"""What other packages and pickles use of ``geometry``. These names are not public."""

from rankmetric.geometry._counts import Notation, SpaceFunction
from rankmetric.geometry._cross_check import Comparison
from rankmetric.geometry._kernels import ball_volume, intersection

__all__ = ["Comparison", "Notation", "SpaceFunction", "ball_volume", "intersection"]
