"""One cell as a table entry, as a record, and as a sheet of all its bounds."""

from typing import Any

import sympy

from rankmetric._integers import short_form
from rankmetric.known import BestBounds, Reason
from rankmetric.report._sheet import Math, Sheet
from rankmetric.symbolic import evaluate
from rankmetric.symbolic.exact import ceiling, floor


class CellEntry(Math):
    """A cell of a table, which keeps the bounds that it shows."""

    best: BestBounds

    def __reduce__(self) -> tuple[Any, ...]:
        return Math, tuple(self)


def number(reason: Reason) -> Math:
    """Return a bound's value, short enough for a table."""
    return Math(*(short_form(reason.value, reason.cell.q, reason.side, latex) for latex in (False, True)))


def log2(reason: Reason) -> Math:
    """Return the binary logarithm of a bound's value, rounded so that it is still a bound."""
    rounded = floor if reason.side == "lower" else ceiling
    size = sympy.Symbol("size", positive=True)
    whole, part = divmod(evaluate(rounded(1000 * sympy.log(size) / sympy.log(2)), size=reason.value), 1000)
    text = f"{whole}.{part:03}"
    return Math(text, text)


def entry(best: BestBounds, marked: bool = False) -> Math:
    """Return a cell as the paper prints it: letter, range, letter. A star follows if ``marked``."""
    lower, upper = number(best.lower_reason), number(best.upper_reason)
    both = (
        lower
        if lower == upper and best.is_exact
        else Math(f"{lower.plain}-{upper.plain}", rf"{lower.latex}\text{{--}}{upper.latex}")
    )
    left, right = best.lower_reason.letter, best.upper_reason.letter
    if best.is_exact and not left:
        right = ""
    plain = " ".join(filter(None, (left, both.plain, right))) + "*" * marked
    latex = r"\ ".join(
        filter(None, (left and rf"\mathrm{{{left}}}", both.latex, right and rf"\mathrm{{{right}}}"))
    )
    shown = CellEntry(plain, latex + r"{}^\ast" * marked)
    shown.best = best
    return shown


def record(best: BestBounds) -> dict[str, Any]:
    """Return a cell as JSON and CSV give it."""
    return dict(zip(("q", "m", "n", "rho"), best.cell.parameters, strict=True)) | {
        "lower": best.lower,
        "upper": best.upper,
        "lower_source": best.lower_source,
        "upper_source": best.upper_source,
        "lower_letter": best.lower_reason.letter,
        "upper_letter": best.upper_reason.letter,
    }


def cell_sheet(best: BestBounds, explain: bool = False, logarithms: bool = False) -> Sheet:
    """Return every bound on one cell, with the best on each side marked. ``logarithms`` shows their log2."""
    if logarithms and best.cell.linear:
        raise ValueError("log2 is for the size of a code, and a linear cell gives a dimension")
    shown = log2 if logarithms else number
    ordered = sorted(best.reasons, key=lambda reason: (reason.side, reason.value))
    is_best = [reason.value == getattr(best, reason.side) for reason in ordered]
    rows = [
        (reason.side, "best" * flag, shown(reason), reason.letter, reason.source, reason.detail)
        for reason, flag in zip(ordered, is_best, strict=True)
    ]
    listed = [
        {"side": reason.side, "value": reason.value, "best": flag}
        | {key: getattr(reason, key) for key in ("source", "letter", "kind", "detail")}
        | ({"log2": float(log2(reason).plain)} if logarithms else {})
        for reason, flag in zip(ordered, is_best, strict=True)
    ]
    notes = (
        []
        if best.reasons[0].cell == best.cell
        else [f"These are the bounds on {best.reasons[0].cell}, which is equal."]
    )
    data = record(best) | {"bounds": listed}
    if explain:
        notes.append(best.explain())
        data["explanation"] = best.explain()
    records = [record(best) | row for row in listed]
    header = ("side", "", "log2" if logarithms else "value", "letter", "source", "detail")
    title = _title_in_log2(best) if logarithms else Math(repr(best), best._latex())
    return Sheet(title, header, rows, data, records, notes)


def _title_in_log2(best: BestBounds) -> Math:
    lower, upper = log2(best.lower_reason).plain, log2(best.upper_reason).plain
    quantity = sympy.latex(best.cell.quantity.function(*best.cell.parameters))
    return Math(f"{lower} <= log2 {best.cell} <= {upper}", rf"{lower} \le \log_2 {quantity} \le {upper}")
