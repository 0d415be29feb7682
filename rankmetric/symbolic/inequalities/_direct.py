"""The attempt on one cell as it stands: by the sign of the difference, with the help of the facts."""

from collections.abc import Sequence
from contextlib import suppress

from rankmetric.symbolic.inequalities.signs._claims import (
    BY_CASES,
    EXCLUDED,
    Claim,
    Envelope,
    Reason,
    Spent,
    Stuck,
    Undefined,
    share,
    spend,
    truth_at,
)
from rankmetric.symbolic.inequalities.signs._positivity import Positivity, Precision, Sign
from rankmetric.symbolic.inequalities.signs._reader import Reader
from rankmetric.symbolic.inequalities.signs._ring import Ratio, slots, weight


def directly(claim: Claim, reader: Reader, gap: Ratio, precisions: Sequence[Precision]) -> Reason | None:
    """Prove a claim from the difference of its sides, at each precision in turn."""
    strict, steps = claim.strict, []
    if gap.top.is_zero() and not strict:
        return Reason("The sides are equal.", (), tuple(reader.rewritten))
    # Where every unknown is an integer, the same is done factor by factor.
    mixed = not all(reader.unknowns[slot].is_integer for slot in slots(gap.top))
    if not strict and mixed and claim.has_rounding() and all(map(reader.is_whole, claim[:2])):
        strict, gap = True, gap + Ratio.number(1)
        steps.append(Reason("Both sides are integers, so it is enough that their difference exceeds -1."))
    tried: list[tuple[Precision, set[int]]] = []
    for precision in precisions:
        if any(all(precision[part] == other[part] for part in used) for other, used in tried):
            continue
        positivity = Positivity(reader, precision)
        tried.append((precision, positivity.used))
        with suppress(Spent), share(0.25):
            found = positivity.of_ratio(gap)
            if not found or (strict and not found.strict):
                found = _from_facts(positivity, reader, gap, strict)
            if found:
                plain = [] if found.steps else [Reason("The difference is a product of nonnegative factors.")]
                return Reason(BY_CASES, (), (*reader.rewritten, *steps, *found.steps, *plain))
    if not reader.cell.variables and truth_at(claim, reader.cell.point(0)):
        return Reason("The claim holds, by exact evaluation.")
    return None


def _from_facts(positivity: Positivity, reader: Reader, gap: Ratio, strict: bool) -> Sign | None:
    """Show that a fact fails on the whole cell, or that the gap is a multiple of one plus a remainder."""
    for fact in (fact for fact in reader.cell.facts if not isinstance(fact, Envelope)):
        try:
            known = reader.read(fact.large) - reader.read(fact.small)
        except (Stuck, Undefined):
            continue
        if (found := positivity.of_ratio(-known)) and (found.strict or fact.strict):
            return Sign(True, (Reason(EXCLUDED, (fact,), found.steps),))
        if known.top.is_constant():
            continue
        spend(2 + weight(gap.top) * weight(known.top) / 300)
        lead = abs(known.top.leading_coefficient())
        multiple = Ratio((lead * gap.top) // known.top * known.bottom) / Ratio(lead * gap.bottom)
        if multiple.top.is_zero() or not (first := positivity.of_ratio(multiple)):
            continue
        second = positivity.of_ratio(gap - multiple * known)
        if second and (second.strict or not strict or (first.strict and fact.strict)):
            used = Reason("A nonnegative multiple of the slack in {} is taken off.", (fact,))
            return Sign(strict, (used, *first.aside().steps, *second.steps))
    return None
