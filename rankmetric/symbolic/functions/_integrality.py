"""Corrects SymPy's answer to whether a quotient is an integer.

SymPy 1.14 judges by the powers of 2 alone. It calls 2**m/6 an integer and 6**m/3 no integer, and floor,
ceiling, frac, Mod, the parities and (-1)**x all build on that. They are evaluated as an expression is
built, before any function of this package sees it, so the method at fault is corrected in place. So is
the remainder of a product that holds a remainder. An answer of SymPy's is only ever withdrawn.
"""

import gc
import math

import sympy
from sympy import Add, Expr, Mod, Mul, Pow
from sympy.core.cache import clear_cache

_sympy_is_integer = Mul._eval_is_integer
_sympy_remainder = Mod.eval.__func__


def _is_integer(product: Mul) -> bool | None:
    claim: bool | None = _sympy_is_integer(product)
    if claim is None:
        return None
    return claim if (_divides if claim else _may_deny)(product) else None


def _divides(product: Mul) -> bool:
    """Return whether the odd part of the denominator divides the rest. SymPy has checked the even part."""
    coefficient, factors = product.as_coeff_mul()
    missing = coefficient.q // (coefficient.q & -coefficient.q)
    for base, exponent in (factor.as_base_exp() for factor in factors if missing > 1):
        least = 1
        while (
            base.is_Integer
            and (common := math.gcd(missing, base.p)) > 1
            and (exponent - least).is_nonnegative
        ):
            missing, least = missing // common, least + 1
    return bool(missing == 1)


def _may_deny(product: Mul) -> bool:
    """Return False where SymPy's only ground is that an odd number cannot divide an even one."""
    coefficient, factors = product.as_coeff_mul()
    above = [x for x in (sympy.Integer(coefficient.p), *factors) if x.is_integer and abs(x) != 1]
    below = [sympy.Integer(coefficient.q), *(1 / x for x in factors if not x.is_integer)]
    if not (above and all(x.is_even for x in above) and all(x.is_odd for x in below)):
        return True
    bases = [_base(x) for x in above]
    if not all(base.is_Integer for base in bases):
        return False
    # A power of 2 has no odd factor, and no power has a prime factor that its base lacks.
    top = abs(math.prod(base.p for base in bases))
    return bool(top & (top - 1) == 0 or pow(top, coefficient.q.bit_length(), coefficient.q))


def _base(factor: Expr) -> Expr:
    return factor.base if factor.is_Pow else factor


def _remainder(cls: type[Mod], p: Expr, q: Expr) -> Expr | None:
    # SymPy turns Mod(2*Mod(m, 3), 5) into Mod(2*Mod(m, 3)**2, 5), and drops the outer Mod for 3.
    if p.is_Mul and any(isinstance(factor, Mod) for factor in p.args):
        return sympy.S.Zero if (p / q).is_integer else None
    return _sympy_remainder(cls, p, q)


def correct_sympy() -> None:
    """Put the corrected methods in place, and drop the answers that SymPy has stored."""
    Mod.eval = classmethod(_remainder)
    Mul._eval_is_integer = Mul._prop_handler["integer"] = _is_integer
    clear_cache()
    for node in gc.get_referrers(Add, Mul, Pow):
        if type(node) in (Add, Mul, Pow) and hasattr(node, "_assumptions"):
            node._assumptions = node.default_assumptions
