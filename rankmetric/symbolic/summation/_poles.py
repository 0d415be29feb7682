"""Whether a term is finite wherever its symbols go."""

from typing import TYPE_CHECKING

import sympy
from sympy import Expr

from rankmetric.symbolic.functions._base import SpecialFunction
from rankmetric.symbolic.functions._substitution import LOOPS

if TYPE_CHECKING:
    from rankmetric.symbolic.algebra._setting import Setting


def is_finite_everywhere(setting: "Setting", term: Expr, *symbols: Expr) -> bool:
    """Return whether ``term`` plainly has no pole that moves with ``symbols``."""
    powers = (x for x in term.atoms(sympy.Pow) if not x.exp.is_nonnegative)
    quotients = (x.base if x.base.is_nonzero or {x.base, -x.base} & setting.continuous else x for x in powers)
    others = (x for x in term.atoms(sympy.Function, *LOOPS) if not isinstance(x, SpecialFunction))
    return not any(x.has(*symbols) for x in (*quotients, *others))
