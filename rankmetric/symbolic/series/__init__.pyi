from ._coefficients import Coefficients as Coefficients
from ._rules import Expansion as Expansion
