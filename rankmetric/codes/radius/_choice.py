"""Exact covering: choose between the methods, and climb through the radii."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from rankmetric._arguments import LimitError
from rankmetric.codes.radius import _columns, _corners, _projections
from rankmetric.codes.radius._running import Options, check_cost, describe_cost
from rankmetric.codes.radius._sweep import Sweep
from rankmetric.codes.space._checks import approximate
from rankmetric.codes.space._digits import Vector
from rankmetric.codes.space._grassmannian import ball_size

if TYPE_CHECKING:
    from rankmetric.codes.core._code import Code

PROBE_STEPS = 10**8
WORTH_PROJECTING = 10**7


def certain_radius(code: "Code") -> int:
    """Return a radius that needs no check: any vector agrees with a codeword on an information set."""
    space = code.space
    if code.size == space.size:
        return 0
    return min(space.m, space.n - (code.dimension if code.span == "extension" else 0))


def least_radius(code: "Code") -> int:
    """Return the least radius at which the balls are large enough, in total, to cover."""
    q, m, n = code.space.q, code.space.m, code.space.n
    needed = -(-code.space.size // code.size)
    # A ball has fewer than 4 q^(rho (m + n - rho)) vectors, which rules out most radii without a sum.
    radii = (rho for rho in range(min(m, n) + 1) if 4 * q ** (rho * (m + n - rho)) >= needed)
    return next(rho for rho in radii if ball_size(q, m, n, rho) >= needed)


def _uses_columns(code: "Code", options: Options) -> bool:
    if options.method == "columns" and not _columns.applies(code):
        raise ValueError(
            f"the method 'columns' needs an even q, q^max(m, n) at most {_columns.MAX_FIELD_ORDER} "
            f"and at most {_columns.MAX_WORDS} words"
        )
    return options.method != "syndromes" and _columns.applies(code)


def _projection(
    code: "Code", rho: int, options: Options
) -> tuple[int, _projections.Projections | _corners.Corners] | None:
    """Return the cheapest plan by projections with its cost, if that is the method to use."""
    if options.method not in ("auto", "projections"):
        return None
    direct = _direct_cost(code, rho, options)
    if options.method == "auto" and direct < WORTH_PROJECTING:
        return None
    inner = replace(options, method="auto")
    candidates = _projections.candidates(code, rho) + _corners.candidates(code, rho, options)
    plans = [(plan.cost(partial(cost, options=inner)), plan) for plan in candidates]
    best = min(plans, key=lambda pair: pair[0], default=None)
    if options.method == "projections" and best is None:
        raise ValueError("the method 'projections' needs a small code with a zero column, row or corner")
    return best if best and (options.method == "projections" or best[0] < direct) else None


def cost(code: "Code", rho: int, options: Options) -> int:
    """Return the estimated steps to show that the code covers at radius rho."""
    if rho >= certain_radius(code):
        return 0
    projection = _projection(code, rho, options)
    return projection[0] if projection else _direct_cost(code, rho, options)


def _direct_cost(code: "Code", rho: int, options: Options) -> int:
    costs = [_columns.estimate(code, rho)] if _uses_columns(code, options) else []
    return min(costs if options.method == "columns" else [*costs, Sweep(code, rho, options).cost])


def _check(sweep: Sweep, job: str, steps: int) -> None:
    check_cost(job, steps, sweep.options.limit)
    if not sweep.is_possible:
        raise LimitError(
            f"{job} takes {describe_cost(steps)} on {approximate(sweep.p**sweep.digits)} syndromes; "
            "the limits are 2^62 syndromes and a characteristic below 2^31"
        )


def find_hole(code: "Code", rho: int, options: Options) -> Vector | None:
    """Return a vector farther than rho from the code, or None if the code covers."""
    uses_columns = _uses_columns(code, options)
    if rho >= certain_radius(code):
        return None
    sweep, limit, job = Sweep(code, rho, options), options.limit, f"the check of radius {rho}"
    if projection := _projection(code, rho, options):
        steps, plan = projection
        check_cost(job, steps, limit)
        return plan.find_hole(find_hole, steps, options)
    can_sweep = options.method != "columns" and sweep.is_possible and (limit is None or sweep.cost <= limit)
    if uses_columns:
        expected = _columns.estimate(code, rho)
        budget = sweep.cost if can_sweep else limit
        is_hopeful = budget is None or expected <= budget
        if is_hopeful or not can_sweep:
            # Where holes abound the search meets one at once, so it is worth a moment before a refusal.
            with suppress(_columns.OverBudgetError):
                allowance = budget if is_hopeful else min(PROBE_STEPS, budget or 0)
                return _columns.find_hole(code, rho, options, allowance)
        if not can_sweep:
            check_cost(job, cost(code, rho, options), limit)
            raise LimitError(f"{job} passed the limit of {approximate(limit or 0)} steps")
    _check(sweep, job, sweep.cost)
    with sweep.outcomes() as outcomes:
        hole = next((outcome.hole for outcome in outcomes if outcome.uncovered), None)
    return None if hole is None else code._syndromes.lift(hole)


def radius(code: "Code", options: Options) -> tuple[int, Vector | None]:
    """Return the covering radius, and a deepest hole if one was met on the way."""
    rho, deepest = least_radius(code), None
    while (hole := find_hole(code, rho, options)) is not None:
        rho, deepest = rho + 1, hole
        code._radius_reached = rho
    return rho, deepest


def distribution(code: "Code", options: Options) -> list[int]:
    """Return the number of cosets of the span at each distance from the code."""
    if options.method in ("columns", "projections"):
        raise ValueError(
            f"the method {options.method!r} finds holes but does not count them; use 'syndromes'"
        )
    sweeps = [Sweep(code, rho, options) for rho in range(1, certain_radius(code))]
    if sweeps:
        _check(sweeps[0], "the coset distribution", sum(sweep.cost for sweep in sweeps))
    counts = [code._coset_count]
    farther = code.space.size * code._coset_count // code.size - code._coset_count
    for sweep in sweeps:
        if farther:
            with sweep.outcomes() as outcomes:
                uncovered = sum(outcome.uncovered for outcome in outcomes)
            counts.append(farther - uncovered)
            farther = uncovered
    return [*counts, farther] if farther else counts
