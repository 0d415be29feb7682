"""The best known bounds on one cell."""

from dataclasses import dataclass
from typing import Any

import sympy

from rankmetric._arguments import unknown_name
from rankmetric._integers import short_form
from rankmetric.bounds.base import Side
from rankmetric.known._direct import formula_reasons, trivial_reasons
from rankmetric.known._general import general_reasons
from rankmetric.known._grid import MAX_GRID_SIDE, checked_reasons, grid_over, rule_reason
from rankmetric.known._printed import cited_reasons, printed_table
from rankmetric.known._reasons import Cell, Reason, oriented, tightest
from rankmetric.known._rules import least_dimension
from rankmetric.pickles import pickled_as
from rankmetric.symbolic.functions import as_expression, check_index, check_space

SOURCES = ("paper", "all")


@pickled_as("rankmetric.known")
@dataclass(frozen=True, repr=False)
class BestBounds:
    """The best lower and upper bound on one cell, and where they come from.

    Examples
    --------
    >>> import rankmetric as rm
    >>> best = rm.covering_bounds(2, 6, 4, 2, sources="paper")
    >>> best.lower, best.upper, best.lower_source, best.is_exact
    (124, 256, 'overlap', False)
    """

    #: The reason for the lower bound.
    lower_reason: Reason
    #: The reason for the upper bound.
    upper_reason: Reason
    #: Every bound that applies, the best among them. For a size with n > m, they bound the transposed cell.
    reasons: tuple[Reason, ...]

    @property
    def cell(self) -> Cell:
        """The ``(q, m, n, rho, linear)`` that is bounded."""
        return self.lower_reason.cell

    @property
    def lower(self) -> Any:
        """The best lower bound."""
        return self.lower_reason.value

    @property
    def upper(self) -> Any:
        """The best upper bound."""
        return self.upper_reason.value

    @property
    def lower_source(self) -> str:
        """The name of the bound, rule or kind of record behind ``lower``."""
        return self._upright(self.lower_reason).source

    @property
    def upper_source(self) -> str:
        """The name of the bound, rule or kind of record behind ``upper``."""
        return self._upright(self.upper_reason).source

    @property
    def is_exact(self) -> bool:
        """Whether the bounds meet."""
        return bool(self.lower == self.upper)

    def explain(self) -> str:
        """Return both bounds, each with the chain of reasons behind it.

        >>> import rankmetric as rm
        >>> print(rm.covering_bounds(2, 3, 4, 1, sources="paper").explain())
        40 <= K_R(2^3, 4, 1) <= 64
          K_R(2^3, 4, 1) >= 40 by transposition (transposing a code keeps its covering radius)
            K_R(2^4, 3, 1) >= 40 by overlap_mrd (Cor. 3)
          K_R(2^3, 4, 1) <= 64 by transposition (transposing a code keeps its covering radius)
            K_R(2^4, 3, 1) <= 64 by mrd_embedding (Cor. 6)
        """
        return "\n".join([repr(self), *self.lower_reason.lines(), *self.upper_reason.lines()])

    @staticmethod
    def _upright(reason: Reason) -> Reason:
        return reason.premises[0] if reason.source == "transposition" else reason

    def _shown(self, side: Side, latex: bool) -> str:
        value = getattr(self, side)
        if isinstance(value, int):
            return short_form(value, self.cell.q, side, latex)
        if not latex:
            return str(value)
        from rankmetric import typeset

        return typeset.latex(value)

    def _sentence(self, quantity: str, at_most: str, latex: bool) -> str:
        lower, upper = self._shown("lower", latex), self._shown("upper", latex)
        if self.is_exact and lower == upper:
            return f"{quantity} = {upper}"
        return f"{lower} {at_most} {quantity} {at_most} {upper}"

    def _latex(self, printer: Any = None) -> str:
        return self._sentence(
            sympy.latex(self.cell.quantity.function(*self.cell.parameters)), r"\le", latex=True
        )

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self._latex()}$"

    def __repr__(self) -> str:
        return self._sentence(str(self.cell), "<=", latex=False)


def covering_bounds(q: Any, m: Any, n: Any, rho: Any, sources: str = "all") -> BestBounds:
    """Return the best known bounds on :math:`K_R(q^m, n, \\rho)`, the least size of a covering code.

    Parameters
    ----------
    q, m, n, rho
        Integers, in any relation to each other. With symbols the bounds are expressions, which hold
        for 0 < rho < n <= m.
    sources
        ``"paper"`` for the paper's formulas, recomputed, with its computer results as cited.
        ``"all"`` adds the project's bounds, rules and records.

    Examples
    --------
    >>> import rankmetric as rm
    >>> rm.covering_bounds(2, 4, 4, 2, sources="paper")
    10 <= K_R(2^4, 4, 2) <= 48
    >>> rm.covering_bounds(rm.q, 7, 3, 2)
    K_R(q^7, 3, 2) = q**5
    """
    return best_bounds(checked_cell(q, m, n, rho, linear=False), sources)


def linear_covering_bounds(q: Any, m: Any, n: Any, rho: Any, sources: str = "all") -> BestBounds:
    """Return the best known bounds on the least dimension of a GF(q^m)-linear covering code.

    The arguments are those of :func:`covering_bounds`. Swapping m and n changes this problem.

    Examples
    --------
    >>> import rankmetric as rm
    >>> rm.linear_covering_bounds(2, 5, 5, 2, sources="paper")
    2 <= k_R(2^5, 5, 2) <= 3
    """
    return best_bounds(checked_cell(q, m, n, rho, linear=True), sources)


def checked_cell(q: Any, m: Any, n: Any, rho: Any, linear: bool) -> Cell:
    """Return a user's arguments as a cell of Python integers and, where given, SymPy expressions."""
    arguments = [
        as_expression(value, name) for value, name in zip((q, m, n, rho), Cell._fields, strict=False)
    ]
    q, m, n, rho = arguments
    check_space(q, m, n, minimum=1)
    check_index(rho, "rho", 0)
    q, m, n, rho = (int(value) if value.is_Integer else value for value in arguments)
    return Cell(q, m, n, rho, linear)


def best_bounds(cell: Cell, sources: str) -> BestBounds:
    if sources not in SOURCES:
        raise ValueError(unknown_name("choice of sources", sources, SOURCES))
    if not all(isinstance(value, int) for value in cell):
        lower, upper = general_reasons(cell, sources)
        return BestBounds(lower, upper, (lower, upper))
    reasons = trivial_reasons(cell) if cell.is_trivial else _reasons(cell.upright(), sources)
    # Under "all" the citations come last, behind any equal bound that can be checked.
    credited = _with_printed_letters_first(reasons) if sources == "paper" else reasons
    lower, upper = (oriented(tightest(credited, side), cell) for side in ("lower", "upper"))
    if lower.value > upper.value:
        raise RuntimeError(f"the bounds contradict each other, so one is wrong: {lower}; {upper}")
    return BestBounds(lower, upper, tuple(reasons))


def _reasons(cell: Cell, sources: str) -> list[Reason]:
    if sources == "paper":
        return formula_reasons(cell, sources) + cited_reasons(cell)
    reasons = checked_reasons(cell)
    if max(cell.m, cell.n) <= MAX_GRID_SIDE:
        derived = (grid_over(cell.q).best(cell, side) for side in ("lower", "upper"))
        reasons += [reason for reason in derived if reason.kind == "rule"]
    elif cell.linear:
        size = best_bounds(cell._replace(linear=False), sources).lower_reason
        reasons.append(rule_reason(cell, "lower", least_dimension(cell, size.value), "cardinality", (size,)))
    return reasons + cited_reasons(cell)


def _with_printed_letters_first(reasons: list[Reason]) -> list[Reason]:
    """Order the reasons so that, among equal bounds, the one that the paper credits comes first."""
    cell = reasons[0].cell
    printed = printed_table(cell.linear).get(cell)
    if printed is None:
        return reasons
    return sorted(reasons, key=lambda reason: reason.letter != getattr(printed, f"{reason.side}_letter"))
