"""Sums of symbolic length, as unknowns bounded by their largest terms and a geometric series."""

from functools import lru_cache
from typing import TYPE_CHECKING

import sympy
from sympy import Add, Expr, Mul, Rational, S, Sum

from rankmetric.symbolic.functions._base import SpecialFunction
from rankmetric.symbolic.functions._substitution import peel
from rankmetric.symbolic.inequalities.signs._cells import Split
from rankmetric.symbolic.inequalities.signs._claims import Claim, Reason, Stuck, Undefined, truth_at
from rankmetric.symbolic.inequalities.signs._loops import at, loop, running_index
from rankmetric.symbolic.inequalities.signs._ring import ZERO, Bound, Ratio
from rankmetric.symbolic.inequalities.signs._sizes import growth

if TYPE_CHECKING:
    from rankmetric.symbolic.inequalities.signs._reader import Reader

#: The most terms that are written out, for a sum or between two sums.
MAX_TERMS = 64
#: With more terms than this, a sum of q-functions is written out only at the higher precisions.
_MAX_LONG_TERMS = 8
_ROUGH_RATIOS = tuple(Rational(1, x) for x in (64, 16, 8, 4, 3, 2))
_RATIOS = (Rational(1, 2), Rational(3, 4), Rational(9, 10))


def read_sum(reader: "Reader", total: Expr, shown: Expr) -> Ratio:
    """Read a sum, which is the definition of ``shown`` or is itself that."""
    term, index, low, high = peel(total)

    def part(first: Expr, last: Expr) -> Ratio:
        return reader.read(loop(Sum, term, index, first, last))

    def written_out(first: Expr, count: int) -> Ratio:
        places = range(min(count, 0), max(count, 0))
        value = sum((reader.read(at(term, index, first + i)) for i in places), ZERO)
        return value if count >= 0 else -value

    if low is S.NegativeInfinity:
        last = S.Zero if high is S.Infinity else high
        mirrored = reader.read(loop(Sum, at(term, index, -index), index, -last, S.Infinity))
        return mirrored + part(S.One, high) if high is S.Infinity else mirrored
    if low.is_infinite or high is S.NegativeInfinity:
        raise Stuck(f"{total} runs backwards from infinity")
    if high is not S.Infinity:
        count = high - low + 1
        if not reader.holds(count):
            return -part(high + 1, low - 1)
        if not reader.holds(count - 1):
            return ZERO
        fixed = reader.fixed(count)
        if fixed is not None and fixed <= (_MAX_LONG_TERMS if term.has(SpecialFunction) else MAX_TERMS):
            return written_out(low, fixed)
        if not term.has(index):
            return reader.read(count * term)
        plain = shown is total and hasattr(term, "_summed") and reader.fixed(low) in (0, 1)
        if plain and (named := term._summed(index, high)) is not None:
            return reader.read(named) - part(S.Zero, low - 1)
    anchors = reader.anchors.setdefault((Sum, reader.key(term, reader.binding(index, {}))), [])
    for first, last, value in anchors:
        moves = [0 if new == old else reader.fixed(new - old) for new, old in ((low, first), (high, last))]
        # With one end in common, each term between the others belongs to one of the two sums.
        if 0 in moves and all(move is not None and abs(move) <= MAX_TERMS for move in moves):
            return value + written_out(last + 1, moves[1] or 0) - written_out(first, moves[0] or 0)
    series = _Series(reader, total, shown)
    cut = series.change_of_form() if shown is total else None
    if cut is S.NaN:
        return ZERO
    if cut is not None or (cut := series.turning_point()) is not None:
        return part(low, cut) + part(cut + 1, high)
    value = reader.compound(shown, series.bound, False if type(shown).is_nonnegative is True else None)
    anchors.append((low, high, value))
    return value


@lru_cache(maxsize=1024)
def _alternation(term: Expr, index: Expr) -> Expr:
    """Return the factor of a term that is a power of -1, and changes with the index."""
    powers = (factor.as_base_exp() for factor in Mul.make_args(term))
    return Mul(*((-1) ** power for base, power in powers if base == -1 and power.has(index)))


class _Series:
    def __init__(self, reader: "Reader", total: Expr, shown: Expr) -> None:
        self.reader, self.shown = reader, shown
        self.term, self.index, self.low, self.high = peel(total)
        self.k = running_index(total)
        self._rough = False
        self.finite = self.high is not S.Infinity
        #: 1 if the largest terms seem to be the last, -1 if the first.
        self.direction = 0 if self.finite else -1

    def change_of_form(self) -> Expr | None:
        """Return the last index before the term takes another form, or NaN if every term is 0."""
        reader, moving, zero = self.reader, at(self.term, self.index, self.k), True
        for inner in reader.over_range(self.k, self.low, self.high):
            try:
                zero = inner.read(moving).top.is_zero() and zero
            except (Stuck, Undefined):
                return None
            except Split as split:
                return None if split.form is None else self._root(sympy.expand(split.form), self.k)
        return S.NaN if zero else None

    def _root(self, form: Expr, index: Expr) -> Expr | None:
        """Return the last index before a linear form changes its sign, if it does."""
        slope = form.coeff(index)
        rest = form - slope * index
        if not slope.is_Rational or rest.has(index) or self.reader.maybe_index(rest) is None:
            return None
        at_start = self.reader.holds(at(form, index, self.low))
        at_end = self.reader.holds(at(form, index, self.high)) if self.finite else bool(slope > 0)
        if at_start == at_end or slope == 0:
            return None
        return sympy.floor(rest / -slope) if slope < 0 else sympy.ceiling(rest / -slope) - 1

    def turning_point(self) -> Expr | None:
        """Return the index of the largest or smallest term if it is inside, or else set the direction."""
        step, reader = growth(self.term, self.index), self.reader
        if step is None or step == 0 or reader.maybe_index(at(step, self.index, self.low)) is None:
            return None
        if self.finite and not reader.holds(self.high - self.low - 1):
            raise Stuck("a short sum was not written out")
        slope = step.coeff(self.index)
        ends = [at(step, self.index, end) for end in (self.low, self.high - 1)[: 1 + self.finite]]
        if self.finite and all(not reader.holds(-end) for end in ends[::-1]):
            self.direction = 1
        elif not any(reader.holds(end) for end in ends):
            self.direction = -1
        elif slope != 0 and (self.finite or slope < 0):
            return sympy.ceiling(sympy.expand(self.index - step / slope))
        return None

    def _everywhere(self, claim: Claim, skip_low: int = 0, skip_high: int = 0) -> Reason | None:
        return self.reader.for_all(claim, self.k, self.low + skip_low, self.high - skip_high)

    def bound(self, upper: bool, level: int) -> Bound | None:
        if level == 0 and (envelope := self.reader.known_bound(self.shown, upper)):
            return envelope
        count = self.reader.fixed(self.high - self.low + 1) if self.finite else None
        if level > 1 and count is not None and count <= MAX_TERMS:
            terms = (at(self.term, self.index, self.low + i) for i in range(count))
            return Bound(Add(*terms), False, Reason("with equality, term by term"))
        self._rough, level = level == 0, max(level, 1)
        if self.finite and not self.reader.holds(self.high - self.low - level):
            return None
        signs = _alternation(self.term, self.index)
        for sign in (1, -1):
            size = sign * self.term / signs
            moving = at(size, self.index, self.k)
            if known := self._everywhere(Claim.positive(moving)):
                strict = True
            elif known := self._everywhere(Claim.positive(moving, False)):
                strict = False
            else:
                continue
            if signs != 1:
                return self._alternating(size, known, upper, level)
            found = self._above(size, known, strict, level) if upper == (sign > 0) else None
            if upper != (sign > 0):
                head = Add(*self._largest(size, level))
                found = Bound(head, strict, Reason("as it keeps only its largest terms", (), (known,)))
            return found and found._replace(value=sign * found.value)
        return None

    def _largest(self, term: Expr, count: int) -> list[Expr]:
        if not self.direction:
            first, last = (at(self.term**2, self.index, end) for end in (self.low, self.high))
            self.direction = 1 if self.reader.lemma(Claim(first, last)) else -1
        start = self.high if self.direction > 0 else self.low
        return [at(term, self.index, start - self.direction * i) for i in range(count)]

    def _falls(self, size: Expr, ratio: Expr, skipped: int) -> Reason | None:
        """Prove that, past the first few, each term is at most a multiple of the one before it."""
        inner, outer = (at(size, self.index, self.k + i) for i in (-self.direction, 0))
        skips = (1, skipped) if self.direction > 0 else (skipped, 1)
        return self._everywhere(Claim(inner, ratio * outer), *skips)

    def _above(self, size: Expr, known: Reason, strict: bool, level: int) -> Bound | None:
        *head, first, second = self._largest(size, level + 1)
        before, here, after = (at(size, self.index, self.k + i) for i in (-1, 0, 1))
        concave = strict and self._everywhere(Claim(before * after, here**2), 1, 1)
        rough = self._ratio_near(second / first) if concave and self._rough else None
        condition = Claim(second, first, True) if rough is None else Claim(second, rough * first)
        if concave and (falling := self.reader.lemma(condition)):
            why = Reason(
                "by a geometric series, as the ratio of its terms falls", (), (known, concave, falling)
            )
            rest = first**2 / (first - second) if rough is None else first / (1 - rough)
            return Bound(Add(*head, rest), self.finite, why)
        for ratio in _RATIOS:
            if falling := self._falls(size, ratio, len(head)):
                why = Reason("by a geometric series", (), (known, falling))
                return Bound(Add(*head, first / (1 - ratio)), strict and self.finite, why)
        if self.finite and (falling := self._falls(size, S.One, len(head))):
            others = self.high - self.low + 1 - len(head)
            return Bound(
                Add(*head, others * first), False, Reason("as its terms are monotone", (), (falling,))
            )
        return None

    def _ratio_near(self, quotient: Expr) -> Expr | None:
        """Return a short fraction below 1 that exceeds a quotient at the first point of the cell."""
        for ratio in _ROUGH_RATIOS:
            if truth_at(Claim(quotient, ratio, True), self.reader.cell.point(0)):
                return ratio
        return None

    def _alternating(self, size: Expr, known: Reason, upper: bool, level: int) -> Bound | None:
        """Bound an alternating sum of falling terms, which lies between any two consecutive partial sums."""
        *head, last = self._largest(self.term, level + 1)
        flips = at(_alternation(self.term, self.index), self.index, self.k)
        alternates = self._everywhere(Claim(flips * at(flips, self.k, self.k + 1), S.Zero))
        if not alternates or not (falling := self._falls(size, S.One, level)):
            return None
        why = Reason("as its terms alternate and fall", (), (known, falling))
        spread = self._largest(size, level + 1)[-1]
        return Bound(Add(*head, (last + spread if upper else last - spread) / 2), False, why)
