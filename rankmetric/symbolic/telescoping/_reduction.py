"""Ways to rid an expression of a sum: telescoping, a recurrence of first order, an inner sum that closes.

A closed form found here is a guess, which the checker has yet to confirm.
"""

from typing import Any

from rankmetric.symbolic.algebra._budget import announce, spend
from rankmetric.symbolic.certificates._rules import Claim, Induction, Lemma, Reindex, Rejected, Rule
from rankmetric.symbolic.telescoping._gosper import alone, distance
from rankmetric.symbolic.telescoping._symmetry import shears, symmetrised
from rankmetric.symbolic.telescoping._zeilberger import Telescoper, antidifference, telescoper
from rankmetric.symbolic.terms._pieces import MAX_WIDTH, Piece, collect, partition, substitute
from rankmetric.symbolic.terms._polyhedra import (
    EVERYWHERE,
    Form,
    Rows,
    add,
    equation,
    is_empty,
    moved,
    plus,
    project,
    rows_of,
    solved,
    thin_rows,
    times,
    without_redundant,
)
from rankmetric.symbolic.terms._products import NeedsResidue, binomial_multiple, floor_of, product
from rankmetric.symbolic.terms._rational import Rational, Unsupported
from rankmetric.symbolic.terms._roots import avoiding, poles
from rankmetric.symbolic.terms._term import Term

NONE: frozenset[int] = frozenset()
_MAX_STEPS = 60


def free_variables(pieces: list[Piece], claim: Claim) -> list[int]:
    """Return the free variables that the sums depend on, other than through a factor in front."""
    found: set[int] = set()
    for piece in pieces:
        if not piece.indices:
            found |= piece.term.shape_variables()
            continue
        forms = [*piece.rows, *((*slope, 0) for _, slope in piece.term.runs)]
        found |= {v for form in forms if piece.has_index(form) for v in claim.free if form[v]}
        parts = [x.variables for x in (*piece.term.powers.values(), *piece.term.coefficient.factors)]
        parts.append(piece.term.coefficient.ring.variables_of(piece.term.coefficient.top))
        found = found.union(*(part for part in parts if part & piece.indices))
    return sorted(found & claim.free)


def walls_by_merit(claim: Claim, variables: list[int]) -> list[tuple[int, int]]:
    """Return variables with a direction, or 0 if they have no first value. Easy starts come first."""
    ranked = []
    for variable in variables:
        options = []
        for direction in (1, -1):
            walls = [row for row in claim.region if row[variable] * direction > 0]
            starts = [piece.rows | claim.region | equation(wall) for wall in walls for piece in claim.pieces]
            wide = sum(
                not is_empty(rows)
                and not any(piece.has_index(row) for _, row in thin_rows(rows, piece.rows, MAX_WIDTH))
                for rows, piece in zip(starts, claim.pieces * len(walls), strict=True)
                if piece.indices
            )
            steep = sum(abs(wall[variable]) > 1 for wall in walls)
            options += [((wide, steep, direction < 0, len(walls)), variable, direction)] * bool(walls)
        ranked.append(min(options, default=((len(claim.pieces), 9, True, 0), variable, 0)))
    return [(variable, direction) for _, variable, direction in sorted(ranked)]


def pinned(piece: Piece, claim: Claim) -> tuple[int, int] | None:
    """Return a variable and a modulus whose residue would free an index that has few values, as in 2k = n."""
    for _, row in thin_rows(piece.rows | claim.region, piece.rows, MAX_WIDTH):
        if piece.has_index(row):
            divisor = min(abs(row[index]) for index in piece.indices if row[index])
            try:
                floor_of(row, divisor)
            except NeedsResidue as need:
                if need.variable in claim.free:
                    return need.variable, need.modulus
    return None


def pruned(pieces: list[Piece], region: Rows) -> list[Piece]:
    """Return pieces without indices on disjoint cells, leaving out thin cells on which they cancel."""
    found = []
    for rows, terms in partition(pieces, region):
        cell = [Piece(NONE, without_redundant(rows, region), term) for term in terms]
        thin = (
            thin_rows(
                rows | region, [row for row in rows | region if 1 in row[:-1] or -1 in row[:-1]], MAX_WIDTH
            )
            if terms
            else []
        )
        if not thin:
            found += cell
            continue
        extent, row = thin[0]
        variable = min(v for v, weight in enumerate(row) if abs(weight) == 1)
        for form in (plus(row, -value) for value in range(extent + 1)):
            there = moved(rows | region, variable, solved(form, variable))
            lower = (
                pruned(substitute(cell, variable, solved(form, variable), there), there)
                if not is_empty(there)
                else []
            )
            found += [piece.within(rows | equation(form)) for piece in lower]
    return found


class Reducer:
    """Remembers what has been tried on each term."""

    def __init__(self) -> None:
        self._failed: dict[Any, Term] = {}

    def _once(self, piece: Piece, task: Any, attempt: Any) -> Any:
        key = id(piece.term), piece.indices, task
        found = None if key in self._failed else attempt()
        if found is None:
            self._failed[key] = piece.term
        return found

    def telescoped(self, piece: Piece, claim: Claim) -> list[Rule] | None:
        for index in sorted(piece.indices, reverse=True):
            if step := self._once(
                piece, index, lambda index=index: antidifference(piece, index, claim.region)
            ):
                return [step]
        return None

    def recurrence(
        self, piece: Piece, variable: int, direction: int, order: int, claim: Claim
    ) -> Telescoper | None:
        if len(piece.indices) > 1:
            return None
        task = variable, direction, order
        return self._once(piece, task, lambda: telescoper(piece, *task, claim.region))

    def inner_sum_closed(self, piece: Piece, claim: Claim) -> list[Rule] | None:
        """Return steps that close a multiple sum over one index, in any order or along a diagonal."""
        announce("exchanging the order of summation")
        for changes in ([], *([shear] for shear in shears(piece))):
            changed = substitute([piece], *changes[0], claim.region)[0] if changes else piece
            steps: list[Rule] = [Reindex([piece.negated()], changes)] * len(changes)
            for index in sorted(piece.indices, reverse=True):
                if (lemma := self._lemma(changed, index, claim)) is not None:
                    return [*steps, lemma]
        return None

    def _lemma(self, piece: Piece, index: int, claim: Claim) -> Lemma | None:
        term = piece.term
        whole = term.coefficient.factored()
        runs = {key: value for key, value in term.runs.items() if key[1][index]}
        powers = {base: power for base, power in term.powers.items() if index in power.variables}
        inner = Term(whole.part_with(index), powers, runs)
        rows = without_redundant(project(piece.rows, index), claim.region)
        outer = Piece(piece.indices - {index}, rows, term.with_coefficient(whole) * inner**-1)
        region, free = rows_of(claim.region | rows), claim.free | outer.indices
        statement = [Piece(frozenset({index}), piece.rows, inner)]
        try:
            closed = self.closed(Claim.of(statement, region, free))
            if closed is None or not outer.is_valid(claim.region, claim.free):
                return None
            statement += [part.negated() for part in closed]
            return Lemma(outer, statement) if all(x.is_valid(region, free) for x in statement) else None
        except NeedsResidue:
            return None

    def closed(self, claim: Claim, depth: int = 0) -> list[Piece] | None:
        """Return pieces without indices that should equal those of ``claim`` on its region, or None."""
        done: list[Piece] = []
        try:
            for _ in range(_MAX_STEPS):
                sums = sorted((x for x in claim.pieces if x.indices), key=lambda piece: -len(piece.indices))
                if not sums:
                    return collect(claim.pieces + done, claim.region)
                if depth > len(claim.free) + 4:
                    return None
                piece = sums[0]
                steps = None if self._is_thin(piece, claim) else self.telescoped(piece, claim)
                if steps is None and len(piece.indices) > 1 and not self._is_thin(piece, claim):
                    steps = self.inner_sum_closed(piece, claim)
                    if steps is None:
                        return None
                if steps is None and (value := self._value(piece, claim, depth)) is not None:
                    done += value
                    claim = claim._replace(pieces=[x for x in claim.pieces if x is not piece])
                    continue
                for step in steps or [symmetrised(piece)]:
                    if step is None:
                        return self._by_parity(piece, claim)
                    claim = step.remainder(claim) if isinstance(step, Lemma) else step.premises(claim)[0]
        except (Unsupported, Rejected, ZeroDivisionError):
            pass
        return None

    def _is_thin(self, piece: Piece, claim: Claim) -> bool:
        if (need := pinned(piece, claim)) is not None:
            raise NeedsResidue(*need)
        return bool(thin_rows(piece.rows | claim.region, piece.rows | claim.region, MAX_WIDTH))

    def _by_parity(self, piece: Piece, claim: Claim) -> None:
        """Ask for the residue of a variable in which a recurrence links only values some steps apart."""
        for order in (2, 3) if len(piece.indices) == 1 else ():
            for variable in free_variables([piece], claim):
                found = self.recurrence(piece, variable, 1, order, claim)
                if found is not None:
                    if not any(found.coefficients[1:-1]):
                        raise NeedsResidue(variable, order)
                    return

    def _value(self, piece: Piece, claim: Claim, depth: int) -> list[Piece] | None:
        """Return the value of one sum, from a recurrence of first order."""
        rows = frozenset(row for row in piece.rows if not piece.has_index(row))
        own = Claim.of([piece], claim.region | rows, claim.free)
        if not any(x.indices for x in own.pieces):
            return [x.within(rows) for x in own.pieces]
        if thin := thin_rows(own.region, own.region, MAX_WIDTH):
            parts = [self._on_plane(own, plus(thin[0][1], -x), depth) for x in range(thin[0][0] + 1)]
            return None if None in parts else [x.within(rows) for part in parts for x in part or ()]
        shadow = own.pieces[0].rows
        for index in piece.indices:
            shadow = project(shadow, index)
        options = walls_by_merit(own, free_variables(own.pieces, own))
        if any(not direction for _, direction in options):
            own, rows = Claim.of(own.pieces, own.region | shadow, own.free), rows | shadow
            options = walls_by_merit(own, free_variables(own.pieces, own))
        postponed = None
        for variable, direction in options if len(own.pieces) == 1 else ():
            found = self.recurrence(own.pieces[0], variable, direction, 1, own) if direction else None
            try:
                if found is not None and (value := self._solved(own, found, depth)) is not None:
                    return [x.within(rows) for x in value]
            except Unsupported:
                continue
            except NeedsResidue as need:
                postponed = postponed or need
        if postponed is not None:
            raise postponed
        return None

    def _on_plane(
        self, claim: Claim, form: Form, depth: int, variable: int | None = None
    ) -> list[Piece] | None:
        """Return the value where a form is 0, in the other variables."""
        if variable is None:
            variable = min((v for v in claim.free if form[v]), key=lambda v: abs(form[v]))
        value = floor_of((*form[:variable], 0, *form[variable + 1 :]), abs(form[variable]))
        value = times(value, -1 if form[variable] > 0 else 1)
        found = self.closed(claim.at(variable, value, claim.free - {variable}), depth + 1)
        return None if found is None else [piece.within(equation(form)) for piece in found]

    def _solved(self, claim: Claim, found: Telescoper, depth: int) -> list[Piece] | None:
        """Solve a recurrence of first order on each cell that its singular points cut from the region."""
        variable, direction, (early, late), steps = found
        ring = late.ring
        step = Induction(variable, direction, found.coefficients).step(claim)
        for rule in steps:
            step = rule.premises(step)[0]
        right = self.closed(step, depth + 1)
        if right is None:
            return None
        ratio, front = _without_polynomials((-early / late).factored(), variable, direction)
        right = [
            x.scaled((late * front.shifted(variable, direction)) ** -1) for x in pruned(right, step.region)
        ]
        singular = Rational(
            ring,
            ring.unity,
            {x: -1 for x in late.factors if binomial_multiple(ring, x) is not None or x.number < ring.size},
        )
        cells, planes = [EVERYWHERE], []
        for form in poles(singular, step.region):
            if form[variable]:
                form = times(form, 1 if form[variable] * direction > 0 else -1)
                cells = [rows_of([*rows, x]) for rows in cells for x in (plus(form, -1), times(form, -1))]
            else:
                planes += [(rows, form) for rows in cells]
                cells = [part for rows in cells for part in avoiding(rows, [form], claim.region)]
        values = [
            self._on_plane(Claim.of(claim.pieces, claim.region | rows, claim.free), x, depth)
            for rows, x in planes
        ]
        values = [
            None if x is None else [y.within(rows) for y in x]
            for x, (rows, _) in zip(values, planes, strict=True)
        ]
        for cell in cells:
            region = without_redundant(rows_of(claim.region | cell), EVERYWHERE)
            walls = (
                sorted(row for row in region if row[variable] * direction > 0) if not is_empty(region) else []
            )
            walls = [floor_of(wall, abs(wall[variable])) for wall in walls]
            for position, wall in enumerate(walls):
                nearest = (plus(add(other, wall, -1), -(i < position)) for i, other in enumerate(walls))
                rows = rows_of([*cell, *nearest])
                if not is_empty(region | rows):
                    part = Claim.of(claim.pieces, region | rows, claim.free)
                    value = self._from_wall(part, wall, variable, ratio, front, right, depth)
                    values.append(None if value is None else [x.within(rows) for x in value])
        return None if None in values else [piece for value in values for piece in value or ()]

    def _from_wall(
        self,
        claim: Claim,
        wall: Form,
        variable: int,
        ratio: Rational,
        front: Rational,
        right: list[Piece],
        depth: int,
    ) -> list[Piece] | None:
        """Return front * U, where U at the next point is ratio * U + right, from the values on a wall."""
        spend(200)
        ring, direction, first = ratio.ring, wall[variable], solved(wall, variable)
        start = self.closed(claim.at(variable, first, claim.free - {variable}), depth + 1)
        spare = [v for v in reversed(range(ring.size)) if v not in claim.free]
        if start is None or len(spare) < 2:
            return None
        # Steps are counted in t = direction * v, which rises.
        inner, outer = (times(ring.variable(v), direction) for v in spare[:2])
        last = plus(times(ring.variable(variable), direction), -1)
        factor = Term(ratio.substitute(variable, inner))

        def growth(since: Form, known: Rows) -> list[Piece]:
            if not ratio:
                return [Piece(NONE, equation(plus(add(last, since, -1), 1)), Term(ring.one))]
            return product(factor, spare[0], since, last, known).pieces

        scale = front / front.substitute(variable, first)
        pieces = [
            Piece(NONE, rows_of(x.rows | y.rows), (x.term * y.term).scaled(scale))
            for x in start
            for y in growth(times(first, direction), claim.region | x.rows)
        ]
        count = ring.variable(spare[1])
        between = rows_of([add(count, first, -direction), add(last, count, -1)])
        for x in substitute(right, variable, outer, claim.region | between):
            for y in growth(plus(count, 1), claim.region | between | x.rows):
                pieces.append(
                    Piece(
                        frozenset(spare[1:2]),
                        rows_of(x.rows | y.rows | between),
                        (x.term * y.term).scaled(front),
                    )
                )
        rest = Claim.of(
            [x._replace(term=x.term.with_coefficient(x.term.coefficient.factored())) for x in pieces],
            claim.region,
            claim.free,
        )
        while sums := [x for x in rest.pieces if x.indices]:
            if (need := pinned(sums[0], rest)) is not None:
                raise NeedsResidue(*need)
            steps = self.telescoped(sums[0], rest)
            if steps is None:
                return None
            rest = steps[0].premises(rest)[0]
        return rest.pieces


def _without_polynomials(ratio: Rational, variable: int, direction: int) -> tuple[Rational, Rational]:
    """Return r and p with ratio = r p(v + direction)/p(v), where p takes the factors that no run can."""
    ring, front = ratio.ring, ratio.ring.one
    while True:
        odd = {
            x: c
            for x, c in ratio.part_with(variable).factors.items()
            if binomial_multiple(ring, x) is None and len(x.polynomial) > 1
        }
        pairs = ((x, y) for x in odd if odd[x] > 0 for y in odd if odd[y] < 0)
        found = next(((steps, y) for x, y in pairs if (steps := distance(ring, x, y, variable))), None)
        if found is None:
            return ratio, front
        steps, earlier = found[0] * direction, alone(ring, found[1])
        between = ring.product(
            earlier.shifted(variable, direction * i) for i in range(min(0, steps), max(0, steps))
        )
        between **= 1 if steps > 0 else -1
        ratio, front = ratio * between / between.shifted(variable, direction), front * between
