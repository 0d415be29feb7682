"""Cells: sets of integer points on which every symbol is a linear form in free variables 0, 1, 2, ...

On a cell, a linear form is nowhere negative exactly if none of its coefficients is. Any other
linear condition cuts the cell into finitely many cells, by Elliott's reduction: two variables of
opposite sign are ordered, and the larger is written as the smaller plus a new variable.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property
from itertools import product
from typing import TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz
from sympy import Expr

from rankmetric.symbolic.inequalities.signs._claims import Claim, Stuck, spend

#: The most integer symbols in a claim, with the indices of the sums that are open at one time.
MAX_VARIABLES = 12
#: Further variables, which stand for the indices inside a sum when two sums are compared.
SPARE_VARIABLES = 3
INDICES = fmpq_mpoly_ctx.get(("u", MAX_VARIABLES + SPARE_VARIABLES), "lex")
VARIABLES = INDICES.gens()
ORIGIN = (0,) * len(VARIABLES)

#: A polynomial in the variables of a cell.
Index: TypeAlias = fmpq_mpoly


class Split(Exception):
    """The expression has another form on each of these parts of the cell."""

    def __init__(self, parts: Iterable["Cell"], form: Expr | None = None) -> None:
        self.parts = parts
        #: The form whose sign tells the parts apart, if there is one.
        self.form = form


def constant_of(index: Index) -> fmpq:
    return index[ORIGIN]


def slopes(index: Index) -> dict[int, fmpq]:
    """Return the coefficient of each variable in a linear form."""
    return {powers.index(1): value for powers, value in index.terms() if any(powers)}


def binomial_terms(index: Index) -> dict[tuple[int, ...], fmpq]:
    """Return the coefficients in the basis of products of binomial(u, k).

    The values of the polynomial are integers exactly if these are.
    """
    if index.total_degree() <= 1:
        return dict(index.terms())
    total: dict[tuple[int, ...], fmpq] = {}
    for powers, value in index.terms():
        for lower in product(*(range(1, power + 1) if power else (0,) for power in powers)):
            weight = math.prod(_surjections(int(p), k) for p, k in zip(powers, lower, strict=True) if p)
            total[lower] = total.get(lower, 0) + value * weight
    return {powers: value for powers, value in total.items() if value}


@cache
def _surjections(size: int, image: int) -> int:
    return int(fmpz.stirling_s2(size, image)) * math.factorial(image)


class Cell:
    """The values of the integer symbols, and what else is known at the points that matter."""

    def __init__(
        self, values: Mapping[Expr, Index], facts: tuple[Claim, ...] = (), parent: "Cell | None" = None
    ) -> None:
        self.values = values
        #: Conditions that the linear forms do not express.
        self.facts = facts
        #: A cell that holds this one, and on which a lemma is worth trying first.
        self.parent = parent

    @cached_property
    def key(self) -> tuple[object, ...]:
        return *((symbol, str(value)) for symbol, value in self.values.items()), self.facts

    @cached_property
    def variables(self) -> list[int]:
        degrees = [value.degrees() for value in self.values.values()]
        return [i for i, column in enumerate(zip(*degrees, strict=True)) if max(column) > 0]

    def point(self, height: int) -> dict[Expr, fmpz]:
        """Return the point at which every variable has this value."""
        return {symbol: value(*[height] * len(VARIABLES)).p for symbol, value in self.values.items()}

    def knowing(self, facts: Iterable[Claim]) -> "Cell":
        return Cell(self.values, tuple(facts))

    def with_symbol(self, symbol: Expr, start: Index, direction: int = 1) -> "Cell":
        """Return the cell with one more symbol, which runs up or down from ``start``."""
        free = [i for i in range(MAX_VARIABLES) if i not in self.variables]
        if not free or symbol in self.values:
            raise Stuck(f"the limit is {MAX_VARIABLES} integer symbols")
        return Cell({**self.values, symbol: start + direction * VARIABLES[free[0]]}, self.facts)

    def moved(self, variable: int, value: Index | int) -> "Cell":
        """Return the part on which a variable has this form."""
        spend(1)
        values = {symbol: _moved(form, variable, value) for symbol, form in self.values.items()}
        return Cell(values, self.facts, self.parent)

    def peeled(self, variable: int) -> tuple["Cell", "Cell"]:
        """Return the parts on which a variable is positive, and 0."""
        return self.moved(variable, VARIABLES[variable] + 1), self.moved(variable, 0)

    def residues(self, variable: int, modulus: int) -> Iterator["Cell"]:
        return (self.moved(variable, modulus * VARIABLES[variable] + rest) for rest in range(modulus))

    def where(self, form: Index, strict: bool = False) -> Iterator["Cell"]:
        """Yield disjoint cells that make up the part on which a linear form is at least 0, or positive."""
        form *= math.lcm(*(int(value.q) for value in form.coeffs()))
        pending = [(self, form - int(strict))]
        while pending:
            cell, form = pending.pop()
            weights, constant = slopes(form), constant_of(form)
            if constant >= 0 and all(weight > 0 for weight in weights.values()):
                yield cell
            elif constant >= 0 or any(weight > 0 for weight in weights.values()):
                for variable, value in _reductions(weights, constant):
                    pending.append((cell.moved(variable, value), _moved(form, variable, value)))

    def divided(self, form: Index) -> Iterator["Cell"]:
        """Yield the cells on which a linear form is at least 0, and then those on which it is not."""
        yield from self.where(form)
        yield from self.where(-form, strict=True)


def _moved(form: Index, variable: int, value: Index | int) -> Index:
    return form + form.derivative(variable) * (value - VARIABLES[variable])


def _reductions(weights: dict[int, fmpq], constant: fmpq) -> list[tuple[int, Index | int]]:
    """Return substitutions that cover the solutions of a condition, and bring it nearer to a trivial one."""
    divisor = math.gcd(*(int(weight) for weight in weights.values()))
    weights, constant = {i: weight / divisor for i, weight in weights.items()}, (constant / divisor).floor()
    rising = [i for i, weight in weights.items() if weight > 0]
    up, down = max(weights, key=weights.__getitem__), min(weights, key=weights.__getitem__)
    u, v = VARIABLES[up], VARIABLES[down]
    if len(rising) == 1 and weights[up] == 1 and constant <= 0:
        return [(up, u - constant - sum(weights[i] * VARIABLES[i] for i in weights if i != up))]
    if not rising:
        return [(down, v + 1), (down, 0)]
    if len(rising) == len(weights):
        return [(up, u + 1), (up, 0)]
    return [(down, u + v + 1), (up, u + v)]
