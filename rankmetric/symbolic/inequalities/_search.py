"""The search for a proof: bounds on ever smaller cells, and then the tactics that restate the claim."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from sympy import Expr, S

from rankmetric.symbolic.inequalities._direct import directly
from rankmetric.symbolic.inequalities.signs._cells import Cell, Split
from rankmetric.symbolic.inequalities.signs._claims import (
    BY_CASES,
    CASE,
    CLAIM,
    EXCLUDED,
    UNDEFINED,
    Claim,
    Envelope,
    Reason,
    Spent,
    Stuck,
    Undefined,
    allowance,
    share,
    truth_at,
)
from rankmetric.symbolic.inequalities.signs._positivity import Precision
from rankmetric.symbolic.inequalities.signs._reader import Reader
from rankmetric.symbolic.inequalities.signs._ring import Ratio

#: Proves a claim on the cell of a reader from other claims, which it hands back to the search.
Tactic = Callable[["Search", Claim, Reader], Reason | None]

_MAX_LEMMA_DEPTH = 5
_EMPTINESS_WORK = 500
#: The work that is set aside for lemmas, and the most for one of them, as parts of that of an effort.
RESERVE, _LEMMA_SHARE = 0.5, 0.08


class Effort(NamedTuple):
    work: int
    precisions: tuple[Precision, ...]
    #: How often the value 0 of one variable may be split off.
    peels: int
    #: How many tactics may follow one another.
    depth: int


class Search:
    """Proves claims on cells. It remembers what it has proved, and what has failed at this effort."""

    def __init__(
        self, openers: Sequence[Tactic], tactics: Sequence[Tactic], bases: frozenset[Expr], probe: bool
    ) -> None:
        #: The tactics that go before the bounds, and those that follow them.
        self._openers, self._tactics, self._bases = openers, tactics, bases
        #: Whether a claim is given up as soon as a point shows that it is false.
        self._probe = probe
        self._proved: dict[object, Reason] = {}
        self._failed: set[object] = set()
        self._depth = self._lemma_depth = 0
        self.effort, self._reserve = Effort(0, (), 0, 0), 0.0
        #: The cells on which some attempt ended. A counterexample is likely to lie there.
        self.doubtful: list[Cell] = []
        #: What was met that could not be read.
        self.obstacle = ""

    def set_effort(self, effort: Effort) -> None:
        self.effort, self._reserve = effort, effort.work * RESERVE
        self._failed.clear()

    def reader(self, cell: Cell) -> Reader:
        return Reader(cell, self.lemma, self._bases)

    def lemma(self, claim: Claim, cell: Cell) -> Reason | None:
        """Prove a side claim by bounds alone."""
        if self._lemma_depth == _MAX_LEMMA_DEPTH:
            return None
        attempt = partial(self._by_bounds, claim, cell, Counter(), self.effort)
        self._lemma_depth += 1
        try:
            if self._lemma_depth > 1 or self._reserve <= 0:
                return self._remembered(claim, cell, 0.5, attempt, None)
            # A lemma serves many attempts, so it must not fail because one of them has little work left.
            grant = self.effort.work * _LEMMA_SHARE
            with allowance(grant) as left:
                step = self._remembered(claim, cell, 1, attempt, None)
            self._reserve -= grant - left[0]
            return step
        finally:
            self._lemma_depth -= 1

    def is_empty(self, cell: Cell) -> bool:
        """Return True only if the facts of a cell contradict each other."""
        attempt = partial(
            directly, Claim(S.One, S.Zero), self.reader(cell), Ratio.number(-1), self.effort.precisions
        )
        with suppress(Split), allowance(_EMPTINESS_WORK):
            return bool(cell.facts and _attempt(1, attempt))
        return False

    def prove_by_bounds(self, claim: Claim, cell: Cell, fraction: float) -> Reason | None:
        """Prove a claim without tactics. Unlike a lemma, it may take much of the work."""
        self._depth += 1
        try:
            return self._remembered(claim, cell, fraction, lambda: self._by_plans(claim, cell), 0)
        finally:
            self._depth -= 1

    def prove(self, claim: Claim, cell: Cell, fraction: float = 1) -> Reason | None:
        """Prove a claim by any means, on a part of the work that is left."""
        self._depth += 1
        try:
            return self._remembered(claim, cell, fraction, lambda: self._settle(claim, cell), self._depth)
        finally:
            self._depth -= 1

    def _remembered(
        self,
        claim: Claim,
        cell: Cell,
        fraction: float,
        attempt: Callable[[], Reason | None],
        depth: int | None,
    ) -> Reason | None:
        key = claim, cell.key
        if key not in self._proved and (key, depth) not in self._failed:
            # It counts as failed while it is being tried, so that no proof can lean on itself.
            self._failed.add((key, depth))
            if step := _attempt(0.1, lambda: self._by_signs(claim, cell)) or _attempt(fraction, attempt):
                self._proved[key] = Reason(CLAIM, (claim,), (step,))
        return self._proved.get(key)

    def _by_signs(self, claim: Claim, cell: Cell) -> Reason | None:
        """Use only that counts are nonnegative and lie within others, which saves many cases."""
        if not claim.has_stated_bounds():
            return None
        reader = Reader(cell, self.lemma, self._bases, opaque=True)
        try:
            return directly(
                claim, reader, reader.read(claim.large) - reader.read(claim.small), self.effort.precisions
            )
        except Split as split:
            parts = split.parts
        except Undefined:
            return None
        return in_cases(parts, partial(self._by_signs, claim))

    def _is_false(self, claim: Claim, cell: Cell, heights: Iterable[int]) -> bool:
        for point in map(cell.point, heights if self._probe else ()):
            if truth_at(claim, point) is False and all(truth_at(fact, point) for fact in cell.facts):
                self._doubt(cell)
                return True
        return False

    def _doubt(self, cell: Cell) -> None:
        if self._depth == 1 and not self._lemma_depth:
            self.doubtful.append(cell)

    def _settle(self, claim: Claim, cell: Cell) -> Reason | None:
        """Bound the difference wherever it has one form. Where that fails, restate the claim."""
        if self._is_false(claim, cell, (0, 1, 3)):
            return None
        tactics = self._tactics if self._depth <= self.effort.depth else ()
        if step := self._restated(self._openers if tactics else (), claim, cell, 0.7):
            return step
        whole: list[Reason | None] = []

        def on_part(part: Cell) -> Reason | None:
            fraction = 0.6 if tactics else 1
            step = self._remembered(claim, part, fraction, lambda: self._by_plans(claim, part), 0)
            if step or self._is_false(claim, part, (0, 1, 3)):
                return step and step.reasons[0]
            if not whole:
                whole.append(self._restated(tactics, claim, cell, 0.6 if part is not cell else 1))
            return None if whole[0] or part is cell else self._restated(tactics, claim, part, 0.8)

        return in_cases(self._forms(claim, cell), on_part) or next(iter(whole), None)

    def _by_plans(self, claim: Claim, cell: Cell) -> Reason | None:
        """With envelopes at hand, many small cells with rough bounds cost less than few with sharp ones."""
        if any(isinstance(fact, Envelope) for fact in cell.facts):
            rough = self.effort._replace(precisions=self.effort.precisions[:1], peels=self.effort.peels + 1)
            if step := _attempt(0.6, lambda: self._by_bounds(claim, cell, Counter(), rough)):
                return step
        return self._by_bounds(claim, cell, Counter(), self.effort)

    def _forms(self, claim: Claim, cell: Cell) -> Iterator[Cell]:
        """Yield the parts of a cell on each of which a claim is read in one way."""
        pending = [iter((cell,))]
        while pending:
            if (part := next(pending[-1], None)) is None:
                pending.pop()
                continue
            try:
                with suppress(Stuck, Undefined, Spent), share(0.2):
                    reader = self.reader(part)
                    reader.read(claim.large), reader.read(claim.small)
            except Split as split:
                pending.append(iter(split.parts))
            else:
                yield part

    def _restated(
        self, tactics: Sequence[Tactic], claim: Claim, cell: Cell, fraction: float
    ) -> Reason | None:
        with share(fraction):
            steps = (_attempt(0.6, partial(self._applied, tactic, claim, cell)) for tactic in tactics)
            return next(filter(None, steps), None)

    def _applied(self, tactic: Tactic, claim: Claim, cell: Cell) -> Reason | None:
        try:
            return tactic(self, claim, self.reader(cell))
        except Split as split:
            parts = split.parts
        except Undefined:
            return None

        def on_part(part: Cell) -> Reason | None:
            return self.lemma(claim, part) or self._applied(tactic, claim, part)

        return in_cases(parts, on_part)

    def _by_bounds(self, claim: Claim, cell: Cell, peeled: Counter[int], effort: Effort) -> Reason | None:
        """Bound the difference. If that fails, split off the value 0 of a variable and try on both parts."""
        if self._is_false(claim, cell, (0,) if peeled else (0, 2)):
            return None
        reader = self.reader(cell)
        try:
            try:
                gap = reader.read(claim.large) - reader.read(claim.small)
            except Undefined:
                return Reason(UNDEFINED)
            if step := directly(claim, reader, gap, effort.precisions):
                return step
        except Split as split:
            return in_cases(split.parts, lambda part: self._by_bounds(claim, part, peeled, effort))
        except Stuck as stuck:
            self.obstacle = self.obstacle if self._lemma_depth else str(stuck)
            for fact in cell.facts:
                if step := self.lemma(fact.negated(), cell.knowing(())):
                    return Reason(EXCLUDED, (fact,), (step,))
            return None
        variable = min(self._relevant(claim, cell), key=lambda i: peeled[i], default=None)
        if variable is None or peeled[variable] >= effort.peels:
            self._doubt(cell)
            return None
        parts = Cell(cell.values, cell.facts, cell.parent or cell).peeled(variable)
        return in_cases(
            parts, lambda part: self._by_bounds(claim, part, peeled + Counter([variable]), effort)
        )

    @staticmethod
    def _relevant(claim: Claim, cell: Cell) -> list[int]:
        symbols = claim.symbols().union(*(fact.symbols() for fact in cell.facts))
        # The bases come first: every bound is at its worst for q = 2.
        ordered = sorted(symbols & cell.values.keys(), key=lambda symbol: (symbol.name != "q", symbol.name))
        return [
            i for symbol in ordered for i, degree in enumerate(cell.values[symbol].degrees()) if degree > 0
        ]


def _attempt(fraction: float, job: Callable[[], Reason | None]) -> Reason | None:
    try:
        with share(fraction):
            return job()
    except (Spent, Stuck):
        return None


def in_cases(parts: Iterable[Cell], prove: Callable[[Cell], Reason | None]) -> Reason | None:
    """Prove something on each of some cells, stopping at the first failure."""
    steps: list[Reason] = []
    for part in parts:
        if not (step := prove(part)):
            return None
        nested = step.template == BY_CASES and step.reasons and step.reasons[0].template == CASE
        steps += step.reasons if nested else [Reason(CASE, (part,), (step,))]
    return Reason(BY_CASES, (), tuple(steps))
