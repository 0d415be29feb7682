from ._moore import Moore as Moore
from ._radius_bounds import radius_bounds as radius_bounds
from ._structure import InDualBasis as InDualBasis
from ._structure import Padded as Padded
from ._structure import SideBySide as SideBySide
from ._structure import Transposed as Transposed
