"""The sign of a rational function of unknowns.

An unknown with bounds is removed first. If the polynomial is linear in it and its coefficient has
one sign, only one bound matters. Otherwise the polynomial is written in the Bernstein basis of
the interval, and each coefficient has to be nonnegative. What is left is a polynomial in q, in
powers such as q^u and in the variables of the cell. Each of these is written as its least value
plus a new unknown, and the polynomial is nonnegative if all its coefficients then are.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

from sympy import S

from rankmetric.symbolic.inequalities.signs._claims import Claim, Reason, Stuck, Undefined, spend
from rankmetric.symbolic.inequalities.signs._ring import (
    GENERATORS,
    ZERO,
    Bound,
    Polynomial,
    Ratio,
    Unknown,
    coefficients,
    common_factor,
    slots,
    substituted,
    weight,
)

if TYPE_CHECKING:
    from rankmetric.symbolic.inequalities.signs._reader import Reader

_MAX_REMEMBERED_TERMS = 40
_MAX_FACTORED_TERMS = 60
_MAX_FACTORED_DEGREE = 60
_MAX_BERNSTEIN_DEGREE = 12
_MAX_SHIFTED_WHOLE = 12
_FAR = 1000


class Precision(NamedTuple):
    """How sharp the bounds are. At 0 they are numbers where they can be, which keeps polynomials small."""

    #: For sums, logarithms and all else.
    terms: int
    #: For infinite q-products. At -1 these are only put in order.
    tails: int


class Shifted(NamedTuple):
    """A polynomial with no negative coefficient, and the substitutions that led to it."""

    polynomial: Polynomial
    moves: list[tuple[int, Polynomial]]
    unknowns: list[Unknown]


class Sign(NamedTuple):
    """The reasons why something is nowhere negative."""

    strict: bool
    steps: tuple[Reason, ...] = ()

    def times(self, other: "Sign") -> "Sign":
        return Sign(self.strict and other.strict, self.steps + other.steps)

    def aside(self) -> "Sign":
        """Return the reasons for a mere factor: the bounds used, without the final polynomials."""
        return Sign(self.strict, tuple(step for step in self.steps if step.template != "{}"))


class Positivity:
    """Decides signs on the cell of a reader, with bounds of one precision."""

    def __init__(self, reader: "Reader", precision: Precision) -> None:
        self._reader, self._precision = reader, precision
        #: The parts of the precision that have mattered so far.
        self.used: set[int] = set()
        self._known: dict[str, Sign | None] = {}
        self._bounds: dict[tuple[int, bool], tuple[Ratio, Bound] | None] = {}

    def of_ratio(self, value: Ratio) -> Sign | None:
        if value.top.is_zero():
            return Sign(False)
        direction, below = self.direction(value.bottom)
        above = below and self.of(direction * value.top)
        return above and below and Sign(above.strict, below.aside().steps + above.steps)

    def direction(self, polynomial: Polynomial) -> tuple[int, Sign | None]:
        """Return 1 if it is nowhere negative or -1 if it is nowhere positive, with the reasons."""
        likely = 1 if polynomial.leading_coefficient() > 0 else -1
        for direction in (likely, -likely):
            if found := self.of(direction * polynomial):
                return direction, found
        return 0, None

    def of(self, polynomial: Polynomial) -> Sign | None:
        if polynomial.is_constant():
            value = polynomial.leading_coefficient()
            return Sign(value > 0) if value >= 0 else None
        if len(polynomial) > _MAX_REMEMBERED_TERMS:
            return self._decide(polynomial)
        spend(0.5 + len(polynomial) / 10)
        if (key := str(polynomial)) not in self._known:
            self._known[key] = self._decide(polynomial)
        return self._known[key]

    def _decide(self, polynomial: Polynomial) -> Sign | None:
        spend(1 + weight(polynomial) / 100)
        unknowns, content, strict = self._reader.unknowns, polynomial.term_content(), True
        polynomial = polynomial.primitive()[1] if polynomial.content() > 1 else polynomial
        for slot, degree in enumerate(content.degrees()):
            if degree > 0 and unknowns[slot].positive is not None:
                polynomial /= GENERATORS[slot] ** degree
                strict = strict and bool(unknowns[slot].positive)
        if polynomial.is_constant():
            return Sign(strict) if polynomial.leading_coefficient() > 0 else None
        bounded = [slot for slot in slots(polynomial) if unknowns[slot].bound]
        if bounded:
            first = max(bounded, key=lambda slot: unknowns[slot].rank)
            found = self._without(polynomial, first) or self._as_integer(polynomial, first)
        else:
            found = self._by_shifting(polynomial)
        # Where it is linear in an unknown, its other factors have been taken out.
        if not found and not (bounded and polynomial.degrees()[first] == 1):
            found = self._by_factors(polynomial)
        return found and found.times(Sign(strict))

    def _as_integer(self, polynomial: Polynomial, slot: int) -> Sign | None:
        """Show that an integer exceeds -1, which makes up for the width of the bounds on a rounding."""
        if not all(self._reader.unknowns[i].is_integer for i in slots(polynomial)):
            return None
        found = self._without(polynomial + 1, slot)
        above = Reason("A factor of the difference is an integer, so it is enough that it exceeds -1.")
        return Sign(False, (above, *found.steps)) if found and found.strict else None

    def _by_factors(self, polynomial: Polynomial) -> Sign | None:
        if len(polynomial) > _MAX_FACTORED_TERMS or polynomial.total_degree() > _MAX_FACTORED_DEGREE:
            return None
        spend(10 + weight(polynomial) / 2)
        try:
            product, factors = polynomial.factor()
        except OverflowError:
            # python-flint cannot sort factors whose coefficients are long.
            return None
        if len(factors) == 1 and factors[0][1] == 1:
            return None
        total = Sign(True, (Reason("The polynomial is factored. Squares are nonnegative."),))
        for factor, power in factors:
            direction, found = self.direction(factor)
            if not found and power % 2:
                return None
            product, total = product * (direction or 1) ** power, total.times(found or Sign(False))
        return total if product > 0 else None

    def _by_shifting(self, polynomial: Polynomial) -> Sign | None:
        moves, above = self._reader.moves(slots(polynomial))
        if _is_negative_somewhere(polynomial, moves):
            return None
        if len(polynomial) > _MAX_SHIFTED_WHOLE and (found := self._in_parts(polynomial, moves)):
            return found
        for slot, image in moves:
            polynomial = substituted(polynomial, slot, image)
        spend(len(polynomial) / 200)
        if polynomial.is_zero():
            return Sign(False)
        if min(polynomial.coeffs()) < 0:
            return None
        edge = polynomial.subs({slot: 0 for slot in slots(polynomial) if slot not in above})
        shown = Shifted(polynomial, moves, self._reader.unknowns)
        return Sign(not edge.is_zero(), (Reason("{}", (shown,)),))

    def _in_parts(self, polynomial: Polynomial, moves: list[tuple[int, Polynomial]]) -> Sign | None:
        """Take out a factor, or a power that only raises the value. Either is far cheaper than a shift."""
        degrees = polynomial.degrees()
        powers = [slot for slot, image in moves if image == GENERATORS[slot] + 1 and degrees[slot] > 0]
        for slot in sorted(powers, key=degrees.__getitem__)[:3]:
            parts = coefficients(polynomial, slot)
            if not (shared := _content(parts)).is_constant():
                return self._with_factor(polynomial, shared)
            if not any(parts[1:-1]) and (slope := self.of(parts[-1])):
                found = self.of(parts[0] + parts[-1])
                least = Reason(
                    "The difference rises with {}, which is set to 1.", (self._reader.unknowns[slot].meaning,)
                )
                return found and Sign(found.strict, (*slope.aside().steps, least, *found.steps))
        return None

    def _with_factor(self, polynomial: Polynomial, factor: Polynomial) -> Sign | None:
        direction, outer = self.direction(factor)
        inner = outer and self.of(direction * polynomial / factor)
        return inner and outer and outer.aside().times(inner)

    def _bound(self, slot: int, upper: bool) -> tuple[Ratio, Bound] | None:
        if (slot, upper) not in self._bounds:
            unknown = self._reader.unknowns[slot]
            self.used.add(unknown.is_tail)
            # While it is being found, a bound is not there to be used.
            self._bounds[slot, upper] = None
            try:
                bound = unknown.bound(upper, self._precision[unknown.is_tail])  # type: ignore[misc]
                self._bounds[slot, upper] = bound and (self._reader.read(bound.value), bound)
            except (Stuck, Undefined):
                pass
        return self._bounds[slot, upper]

    def _without(self, polynomial: Polynomial, slot: int) -> Sign | None:
        parts = coefficients(polynomial, slot)
        if not (shared := _content(parts)).is_constant():
            return self._with_factor(polynomial, shared)
        unknown = self._reader.unknowns[slot]
        if unknown.square is not None:
            return self._without_root(parts, slot)
        if len(parts) == 2 or (unknown.positive is not None and not any(parts[1:-1])):
            direction, slope = self.direction(parts[-1])
            if slope:
                return self._at_one_end(parts, slot, direction < 0, slope)
        return self._between_ends(parts, slot) if len(parts) <= _MAX_BERNSTEIN_DEGREE else None

    def _at_one_end(self, parts: list[Polynomial], slot: int, upper: bool, slope: Sign) -> Sign | None:
        """Decide A + B x^k, where B has one sign and x^k rises with x."""
        unknown, end, degree = self._reader.unknowns[slot], self._bound(slot, upper), len(parts) - 1
        if end and (upper or degree == 1 or self.of_ratio(end[0])):
            found = self.of_ratio(Ratio(parts[0]) + Ratio(parts[-1]) * end[0] ** degree)
            if found:
                strict = found.strict or (slope.strict and end[1].strict)
                return Sign(
                    strict, (*slope.aside().steps, _used(unknown.meaning, upper, end[1]), *found.steps)
                )
        if not upper and unknown.positive is not None and (found := self.of(parts[0])):
            dropped = Reason("The difference rises with {}, which is set to 0.", (unknown.meaning,))
            return Sign(
                found.strict or (slope.strict and unknown.positive), (*slope.steps, dropped, *found.steps)
            )
        return None

    def _between_ends(self, parts: list[Polynomial], slot: int) -> Sign | None:
        unknown, degree = self._reader.unknowns[slot], len(parts) - 1
        low, high = self._bound(slot, False), self._bound(slot, True)
        if not low and unknown.positive is not None:
            low = ZERO, Bound(S.Zero, unknown.positive, Reason("by its sign"))
        steps = [_used(unknown.meaning, end is high, end[1]) for end in (low, high) if end]
        if low and high:
            width = high[0] - low[0]
            powers = [part * width**j for j, part in enumerate(_taylor(parts, low[0]))]
            tests = (
                sum((powers[j] * Ratio.number(math.comb(degree - j, i - j)) for j in range(i + 1)), ZERO)
                for i in range(degree + 1)
            )
        elif low or high:
            around = _taylor(parts, (low or high)[0])  # type: ignore[index]
            tests = (part if low or j % 2 == 0 else -part for j, part in enumerate(around))
        else:
            # With no bound, odd powers could have either sign.
            tests = (Ratio(sign * part) for j, part in enumerate(parts) for sign in (1, -1)[: 1 + j % 2])
        strict = []
        for test in tests:
            found = self.of_ratio(test)
            if not found:
                return None
            strict.append(found.strict)
            steps += found.steps
        # An end that is reached needs its own coefficient positive. Inside, any one will do.
        ends = [(low, strict[0]), (high, strict[-1])] if low and high else [(low or high, strict[0])]
        return Sign(any(strict) and all(ok or (end and end[1].strict) for end, ok in ends), tuple(steps))

    def _without_root(self, parts: list[Polynomial], slot: int) -> Sign | None:
        """Decide A + B sqrt(x), by comparing A^2 with B^2 x where the signs of A and B differ."""
        unknown = self._reader.unknowns[slot]
        square = self._reader.read(unknown.square)
        even, odd = (sum((Ratio(x) * square**j for j, x in enumerate(parts[i::2])), ZERO) for i in (0, 1))
        first, second = self.of_ratio(even), self.of_ratio(odd)
        if first and second:
            return Sign(first.strict or bool(second.strict and unknown.positive), first.steps + second.steps)
        if not (larger := first or second):
            return None
        gap = even**2 - odd**2 * square
        found = self.of_ratio(gap if first else -gap)
        squared = Reason(
            "The terms with {} and the others are compared by their squares.", (unknown.meaning,)
        )
        return found and Sign(found.strict, (*larger.aside().steps, squared, *found.steps))


def _content(parts: list[Polynomial]) -> Polynomial:
    shared, *others = sorted(filter(None, parts), key=len)
    for part in others:
        shared = shared if shared.is_constant() else common_factor(shared, part)
    return shared


def _is_negative_somewhere(polynomial: Polynomial, moves: list[tuple[int, Polynomial]]) -> bool:
    """Try a few values of the shifted unknowns, so that a hopeless shift is not worked out."""
    if len(polynomial) < _MAX_SHIFTED_WHOLE:
        return False
    used = sorted({*slots(polynomial), *(slot for _, image in moves for slot in slots(image))})
    for raised in ((), used, *((slot,) for slot in used)):
        spend(0.5 + weight(polynomial) * (1 + int(polynomial.total_degree()) / 200) / 100)
        point = [_FAR if slot in raised else 0 for slot in range(len(GENERATORS))]
        for slot, image in reversed(moves):
            point[slot] = image(*point)
        if polynomial(*point) < 0:
            return True
    return False


def _taylor(parts: list[Polynomial], point: Ratio) -> list[Ratio]:
    """Return the coefficients of the powers of (x - point)."""
    shifted = [Ratio(part) for part in parts]
    for done in range(len(shifted) - 1):
        for j in reversed(range(done, len(shifted) - 1)):
            shifted[j] += point * shifted[j + 1]
    return shifted


def _used(meaning: object, upper: bool, bound: Bound) -> Reason:
    claim = Claim(meaning, bound.value, bound.strict) if upper else Claim(bound.value, meaning, bound.strict)
    return Reason(f"{{}}, {bound.why.template}.", (claim,), bound.why.reasons)
