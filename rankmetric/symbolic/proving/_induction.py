"""Proofs by induction on the upper limit of a sum whose terms do not depend on that limit."""

import sympy
from sympy import Expr

from rankmetric.symbolic.algebra._cases import compare
from rankmetric.symbolic.algebra._region import as_row
from rankmetric.symbolic.algebra._setting import Setting, domain
from rankmetric.symbolic.functions._qpochhammer import qpochhammer
from rankmetric.symbolic.functions._substitution import peel, substitute
from rankmetric.symbolic.summation._poles import is_finite_everywhere


def holds_by_induction(setting: Setting, left: Expr, right: Expr) -> bool:
    """Return True only with a proof that the sides agree at the first size, and grow alike."""
    difference = left - right
    sums = difference.atoms(sympy.Sum, sympy.Product)
    if len(sums) != 1 or not difference.has(sympy.Sum):
        return False
    (total,) = sums
    term, _, low, high = peel(total)
    offset, size = high.as_coeff_Add()
    if not size.is_Symbol or term.has(size) or low.has(size):
        return False
    v, value = sympy.Dummy(size.name, integer=True), sympy.Dummy()
    # Every smaller size must be free of poles, so what surrounds the sum has to be plainly finite.
    frame = substitute(difference.xreplace({total: value}), {size: v})
    if not is_finite_everywhere(setting, frame, v, value) or frame.has(qpochhammer, sympy.Piecewise):
        return False
    if any(function.has(value) for function in frame.atoms(sympy.Function)):
        return False
    bare, others = setting.without_conditions(), setting.region.without(size)
    now, after = (substitute(difference, {size: at}) for at in (v, v + 1))
    for first in (low - offset, low - offset - 1):
        sizes = others.where(v - first)
        if setting.region.implies(as_row(size - first)) and all(
            sizes.implies(as_row(x)) for x in domain(frame)
        ):
            start = compare(bare, substitute(difference, {size: first}), sympy.S.Zero, others)
            return start.gap is None and start.defined and compare(bare, after, now, sizes).gap is None
    return False
