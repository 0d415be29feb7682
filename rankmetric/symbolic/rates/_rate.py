"""The limit of log_q(expr)/(mn): the domain, the last step of the proof, and the form of the answer."""

from collections.abc import Sequence

import sympy
from sympy import Dummy, Expr, Mul, S, Symbol

from rankmetric.symbolic.functions._base import SpecialFunction
from rankmetric.symbolic.functions._symbols import b, d, m, n, q, r, rho
from rankmetric.symbolic.rates._domain import Domain, Extreme, Greatest, Least, NoRuleError
from rankmetric.symbolic.rates._indices import quote
from rankmetric.symbolic.rates._names import check_ratio, matched_by_name
from rankmetric.symbolic.rates._sizes import Rules

_BY_NAME = {symbol.name: symbol for symbol in (q, m, n, rho, d)}
_DELTA = Symbol("delta", nonnegative=True)


def rate(expr: Expr, conditions: Sequence[sympy.Basic] | None) -> Expr:
    """Return the rate where the conditions hold. Without any, find a domain and say which."""
    expr, ratios = _with_radii(expr)
    if conditions is not None:
        differences = [c.gts - c.lts for c in conditions if c.is_Relational and hasattr(c, "gts")]
        return _Limit(expr, ratios, differences).rate()
    try:
        return _Limit(expr, ratios, []).rate()
    except NoRuleError as error:
        refusal = error
    # The assumptions of the paper's bounds, the weaker first.
    narrower = [{m - n: b <= 1}]
    if rho in ratios:
        narrower.append({m - n: b <= 1, n - 2 * rho: r <= S.Half})
    for assumed in narrower:
        limit = _Limit(expr, ratios, list(assumed))
        try:
            value = limit.rate()
        except NoRuleError:
            continue
        stated = [shown for difference, shown in assumed.items() if difference not in limit.rules.required]
        return sympy.Piecewise((value, sympy.And(*stated)))
    raise refusal


def _with_radii(expr: Expr) -> tuple[Expr, dict[Symbol, Symbol]]:
    """Return the expression in the package's symbols, and the limit of each radius over n."""
    names = {symbol.name for symbol in expr.free_symbols}
    if unknown := sorted(names - {*_BY_NAME, "r", "delta"}):
        raise ValueError(
            f"no rule says how {unknown[0]} grows: write it in terms of m, n, rho and d, as in floor(n/3)"
        )
    if {"d", "delta"} <= names:
        raise ValueError("delta stands for the limit of d/n: use one of d and delta")
    expr, _ = matched_by_name(expr, _BY_NAME.values())
    replacements, ratios = {}, {}
    for symbol in sympy.ordered(expr.free_symbols):
        if symbol.name not in _BY_NAME:
            check_ratio(expr, symbol)
            radius = Dummy(positive=True)
            ratios[radius], replacements[symbol] = r if symbol.name == "r" else symbol, radius / n
    if "rho" in names:
        ratios[rho] = r
    if "d" in names:
        ratios[d] = _DELTA if names & {"rho", "r"} else r
    return expr.xreplace(replacements), ratios


def _field_order(expr: Expr) -> Expr:
    """Return the base of the logarithm: q, or the one number that the q-functions have in its place."""
    functions = [f for f in expr.atoms(SpecialFunction) if "q" in f.parameters]
    orders = {function.args[function.parameters.index("q")] for function in functions}
    order = orders.pop() if len(orders) == 1 and not expr.has(q) else q
    return order if order.is_Integer and order > 1 else q


def base_of_powers(expr: Expr) -> Expr:
    """Return the q of q^m, which may have been given as a number."""
    if (order := _field_order(expr)) != q or expr.has(q):
        return order
    powers = (power for power in expr.atoms(sympy.Pow) if not power.exp.is_number)
    return min((power.base for power in powers if power.base.is_Integer and power.base > 1), default=q)


class _Limit:
    def __init__(self, expr: Expr, ratios: dict[Symbol, Symbol], assumed: Sequence[Expr]) -> None:
        self._expr = expr
        self._region = Domain(list(ratios), assumed)
        self._at_limit = {m: S.One, n: b} | {radius: b * ratio for radius, ratio in ratios.items()}
        self.rules = Rules(self._region, _field_order(expr))

    def rate(self) -> Expr:
        size = self.rules.size(self._expr)
        if size.sign < 0:
            raise NoRuleError(f"{quote(self._expr)} is not positive for large m, so it has no rate")
        if size.error >= 2:
            raise NoRuleError(f"no rule gives the logarithm of {quote(self._expr)} to within o(mn)")
        high = self._quadratic(size.high)
        if size.is_positive:
            low = self._quadratic(size.low)
        elif isinstance(self._expr, sympy.floor | sympy.ceiling) and not self._region.exceeds(-size.high, 0):
            # An integer that has a logarithm is at least 1.
            low = S.Zero
            high = low if self._region.nonnegative(-high) else None
        else:
            low = None
        if low is None or high is None or (low != high and not self._region.nonnegative(low - high)):
            raise NoRuleError(size.doubt or f"the rules only bound the rate of {quote(self._expr)}")
        if not self._region.is_determined(low):
            raise NoRuleError(f"the rules only bound the rate of {quote(self._expr)}")
        return self._shown(self._as_one_minimum(low) / (m * n))

    def _quadratic(self, exponent: Expr) -> Expr:
        if self._region.degree(exponent) > 2 and self._region.degree(exponent := sympy.expand(exponent)) > 2:
            raise NoRuleError(f"the logarithm of {quote(self._expr)} has terms of a higher order than mn")
        return self._region.leading(exponent, 2)

    def _as_one_minimum(self, value: Expr) -> Expr:
        """Write a formula in max(m, n) and min(m, n) as the lesser of its two cases, if it is that."""
        longer, shorter = Greatest(m, n), Least(m, n)
        if value.atoms(Extreme) != {longer, shorter}:
            return value
        tall, wide = value.xreplace({longer: m, shorter: n}), value.xreplace({longer: n, shorter: m})
        radii = self._region.variables[2:]
        if Domain(radii, [m - n]).nonnegative(wide - tall) and Domain(radii, [n - m]).nonnegative(
            tall - wide
        ):
            return self._region.extreme(Least, [tall, wide])
        return value

    def _shown(self, ratio: Expr) -> Expr:
        value = _plain(ratio.xreplace(self._at_limit))
        steps = self.rules.steps
        rounded = {step: kind(limit.xreplace(self._at_limit)) for step, (kind, limit) in steps.items()}
        # At a jump, the value depends on the side from which the limit is approached.
        off_jumps = [sympy.Ne(whole.args[0], whole) for whole in rounded.values()]
        return sympy.Piecewise((value.xreplace(rounded), sympy.And(*off_jumps)))


def _plain(value: Expr) -> Expr:
    """Return a rate as the paper would write it: factored, in terms such as 1 - r."""
    return _with_sympy_extremes(_tidy(value.replace(lambda e: isinstance(e, Extreme), _without_factor_b)))


def _without_factor_b(extreme: Expr) -> Expr:
    options = [sympy.expand(option) for option in extreme.args]
    if any(option.has(Extreme) or option.xreplace({b: S.Zero}) != 0 for option in options):
        return extreme
    return b * extreme.func(*(sympy.expand(option / b) for option in options))


def _with_sympy_extremes(value: Expr) -> Expr:
    if isinstance(value, Extreme):
        options = (_with_sympy_extremes(_tidy(option)) for option in value.args)
        return (sympy.Max if isinstance(value, Greatest) else sympy.Min)(*options, evaluate=False)
    return value.func(*map(_with_sympy_extremes, value.args)) if value.has(Extreme) else value


def _tidy(value: Expr) -> Expr:
    opaque = {atom: Dummy() for atom in value.atoms(Extreme, sympy.log)}
    hidden = value.xreplace(opaque)
    factors = []
    for factor in Mul.make_args(sympy.factor(hidden)):
        base, exponent = factor.as_base_exp()
        flip = base.is_Add and base.as_coeff_Add()[0] < 0
        factors += [S.NegativeOne**exponent, (-base) ** exponent] if flip else [factor]
    best = min(Mul(*factors), sympy.expand(hidden), hidden, key=sympy.count_ops)
    return best.xreplace({dummy: atom for atom, dummy in opaque.items()})
