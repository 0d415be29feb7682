"""Ways to restate a claim: without its roundings, by the options of a maximum, through logarithms."""

from collections.abc import Iterator
from contextlib import suppress

import sympy
from sympy import Add, Expr, Mul, S, log

from rankmetric.symbolic.inequalities._search import Search, in_cases
from rankmetric.symbolic.inequalities.signs._cells import Cell, Split
from rankmetric.symbolic.inequalities.signs._claims import Claim, Reason, spend
from rankmetric.symbolic.inequalities.signs._loops import replaced
from rankmetric.symbolic.inequalities.signs._reader import Reader

#: Any nonnegative number. Its name comes last, so that no other symbol is bounded in terms of it.
_SLACK = "~slack"


def by_rounding(search: Search, claim: Claim, reader: Reader) -> Reason | None:
    """Replace the floors and ceilings that are terms of a side by what they round."""
    sides, strict, gained = [], claim.strict, False
    if not strict and reader.is_whole(claim.small) and reader.is_whole(claim.large):
        claim, strict = claim._replace(large=claim.large + 1), True
    for side, upper in ((claim.small, True), (claim.large, False)):
        terms = []
        for term in Add.make_args(side):
            multiple, rounded = term.as_coeff_Mul()
            if isinstance(rounded, sympy.floor | sympy.ceiling) and reader.maybe_index(rounded) is None:
                up = isinstance(rounded, sympy.ceiling)
                far = up == (upper == bool(multiple > 0))
                term, gained = multiple * (rounded.args[0] + (1 if up else -1) * far), True
                strict = strict and not far
            terms.append(term)
        sides.append(Add(*terms))
    shared = sides[0].as_coeff_Add()[0]
    step = gained and search.prove(Claim(sides[0] - shared, sides[1] - shared, strict), reader.cell)
    return Reason("Rounding moves a number by less than 1, so this is enough:", (), (step,)) if step else None


def _choices(expr: Expr, reader: Reader) -> Iterator[Expr]:
    """Yield the extremes and case distinctions that no linear condition decides, outermost first."""
    if isinstance(expr, sympy.Min | sympy.Max | sympy.Abs | sympy.Piecewise):
        yield from [expr] if reader.maybe_index(expr) is None else []
    elif not isinstance(expr, sympy.Sum | sympy.Product):
        yield from (choice for arg in expr.args for choice in _choices(arg, reader))


def by_options(search: Search, claim: Claim, reader: Reader) -> Reason | None:
    """Prove the claim for each option of a maximum, or for everything from one option upwards."""
    node = next((x for side in claim[:2] for x in _choices(side, reader)), None)
    if node is None:
        return None
    if isinstance(node, sympy.Piecewise):
        cases = _branches(node)
    else:
        options = (node.args[0], -node.args[0]) if isinstance(node, sympy.Abs) else node.args
        sign = -1 if isinstance(node, sympy.Min) else 1
        cases = [(x, [Claim(sign * y, sign * x) for y in options if y is not x]) for x in options]
        side, other = (claim.large, claim.small) if sign > 0 else (claim.small, claim.large)
        slack = S.Zero if node == side and not other.has(node) else sympy.Dummy(_SLACK, nonnegative=True)
        for option in options if side.has(node) or _in_denominator(claim, node) else ():
            if step := search.prove(replaced(claim, node, option + sign * slack), reader.cell, 0.4):
                return Reason(
                    f"As {{}} {'>=' if sign > 0 else '<='} {{}}, this is enough:", (node, option), (step,)
                )
    steps = []
    for value, facts in cases:
        step = search.prove(replaced(claim, node, value), reader.cell.knowing((*reader.cell.facts, *facts)))
        if not step:
            return None
        steps.append(Reason("Where {} = {}:", (node, value), (step,)))
    return Reason("By its options.", (), tuple(steps))


def _in_denominator(claim: Claim, node: Expr) -> bool:
    return any(power.base.has(node) and power.exp.is_negative for power in claim.atoms(sympy.Pow))


def _branches(node: sympy.Piecewise) -> list[tuple[Expr, list[Claim]]]:
    cases: list[tuple[Expr, list[Claim]]] = []
    earlier: list[Claim] = []
    for value, condition in node.args:
        parts = sympy.And.make_args(condition)
        own = [
            Claim.of(part) for part in parts if isinstance(part, sympy.Lt | sympy.Le | sympy.Gt | sympy.Ge)
        ]
        cases.append((value, earlier + own))
        if len(parts) == len(own) == 1:
            earlier = [*earlier, own[0].negated()]
    return cases


def by_logarithms(search: Search, claim: Claim, reader: Reader) -> Reason | None:
    """Compare two products by their logarithms, if a power in them has no polynomial form."""
    factors = [[factor.as_base_exp() for factor in Mul.make_args(side)] for side in claim[:2]]
    everything = [*factors[0], *factors[1]]
    if all(x.is_Integer or (base.is_Atom and reader.maybe_index(x) is not None) for base, x in everything):
        return None
    if not all(reader.is_positive(base) for base, _ in everything):
        return None
    bases = {base for base, _ in everything if base != 1}
    plain = len(bases) == 1 and reader.lemma(Claim(S.One, next(iter(bases)), True))
    small, large = (
        Add(*(x * (1 if plain else log(base)) for base, x in side if base != 1)) for side in factors
    )
    step = search.prove(Claim(small, large, claim.strict), reader.cell)
    return step and Reason("Both sides are positive. Their logarithms are compared:", (), (step,))


def by_powers(search: Search, claim: Claim, reader: Reader) -> Reason | None:
    """Turn a sum of multiples of logarithms into a product of powers."""
    if not claim.has(log) or claim.has_rounding():
        return None
    spend(200)
    names = {
        x: sympy.Dummy() for x in sympy.ordered(claim.atoms(log, sympy.Function, sympy.Sum, sympy.Product))
    }
    back = {name: x for x, name in names.items()}
    top, bottom = (claim.large - claim.small).xreplace(names).as_numer_denom()
    sides = [S.One, S.One]
    for term in Add.make_args(sympy.expand_mul(top)):
        logs = [name for name in term.free_symbols if isinstance(back.get(name), log)]
        multiple = term / logs[0] if len(logs) == 1 else None
        if multiple is None or multiple.has(logs[0]):
            return None
        rises = not multiple.could_extract_minus_sign()
        sides[rises] *= back[logs[0]].args[0] ** (multiple if rises else -multiple).xreplace(back)
    if not reader.lemma(Claim.positive(bottom.xreplace(back), False)):
        return None
    step = search.prove(Claim(sides[0], sides[1], claim.strict), reader.cell)
    return step and Reason(
        "The difference is a positive multiple of the logarithm of a quotient:", (), (step,)
    )


def by_ranges(search: Search, claim: Claim, reader: Reader) -> Reason | None:
    """Cut the cell by the linear conditions that were put off because they have many cases."""
    linear = []
    for fact in reader.cell.facts:
        with suppress(Split):
            slack = reader.maybe_index(fact.large - fact.small)
            linear += [fact] if slack is not None and slack.total_degree() <= 1 else []
    if not linear:
        return None
    cell = reader.cell.knowing(fact for fact in reader.cell.facts if fact not in linear)

    def cut(part: Cell, facts: list[Claim]) -> Reason | None:
        if not facts:
            return search.prove(claim, part)
        slack = search.reader(part).index(facts[0].large - facts[0].small)
        return in_cases(part.where(slack, facts[0].strict), lambda inner: cut(inner, facts[1:]))

    return cut(cell, linear)


def by_slack(search: Search, claim: Claim, reader: Reader) -> Reason | None:
    """Solve a polynomial condition such as rho*(n - rho) <= m for a symbol, with a new one as its slack."""
    for fact in reader.cell.facts:
        slack = sympy.expand(fact.large - fact.small) if not fact.has(sympy.Function, sympy.Sum) else S.Zero
        if not slack.is_polynomial() or not reader.is_whole(slack):
            continue
        for symbol in sympy.ordered(slack.free_symbols & claim.symbols()):
            if slack.coeff(symbol) == 1 and not (rest := slack - symbol).has(symbol):
                extra = sympy.Dummy("slack", integer=True, nonnegative=True)
                value = extra + int(fact.strict) - rest
                cell = reader.cell.knowing(()).with_symbol(extra, reader.index(S.Zero))
                if step := search.prove(replaced(claim, symbol, value), cell, 0.6):
                    return Reason("As {}, write {} = {}:", (fact, symbol, value), (step,))
    return None
