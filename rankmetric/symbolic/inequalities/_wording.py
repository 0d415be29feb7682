"""The reasons that the search has found, as the steps of a verdict."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

import sympy
from sympy import Add, Basic, Eq, Expr, Mul, Rational, S, Symbol

from rankmetric.symbolic.algebra._setting import Setting
from rankmetric.symbolic.functions._qpochhammer import qpochhammer
from rankmetric.symbolic.functions._substitution import rebuild
from rankmetric.symbolic.inequalities.signs._cells import Cell
from rankmetric.symbolic.inequalities.signs._claims import AS_TAILS, BY_CASES, CASE, CLAIM, Claim, Reason
from rankmetric.symbolic.inequalities.signs._positivity import Shifted
from rankmetric.symbolic.inequalities.signs._powers import Power
from rankmetric.symbolic.inequalities.signs._tails import tail
from rankmetric.symbolic.proving._steps import Step, step

_MAX_SHOWN_TERMS = 10


class Writer:
    """Words one proof, in the user's symbols. A lemma is proved where it is first used."""

    def __init__(self, setting: Setting, claim: Claim) -> None:
        self._setting, self._claim = setting, claim
        taken = {
            x.name.split("_")[0].rstrip("0123456789") for x in sympy.Tuple(*setting.expressions).free_symbols
        }
        self._letters = [letter for letter in ("u", "x", "v", "y", "w", "z", "U", "X") if letter not in taken]
        self._said: set[object] = set()

    def proof(self, reason: Reason) -> list[Step]:
        u, x = (Symbol(f"{letter}_i") for letter in self._letters[:2])
        opening = step(
            "Below, each ", u, " is any integer from 0 on, and each ", x, " is a number from 0 on."
        )
        return [opening, *self._steps([reason], self._claim, None)]

    def _steps(self, reasons: Iterable[Reason], claim: Claim, cell: object) -> Iterator[Step]:
        """Yield steps. Bounds that have the same reason and need no proof are shown together."""
        flat = list(_flattened(reasons, claim))
        if [reason.template for reason in flat] == [CASE]:
            (only,) = flat
            if (own := only.values[0].key[:-1]) != cell and own:
                yield step(*self._words(only._replace(template="Write {}.")))
            yield from self._steps(only.reasons, claim, own)
            return
        distinct = {(x.template, *map(_identity, x.values)): x for x in flat}.values()
        for why, group in groupby(distinct, _plain_bound):
            alike = list(group)
            if why and len(alike) > 1:
                yield step(f"{why[0].upper()}{why[1:]}:", show=(self._object(x.values[0]) for x in alike))
            else:
                yield from (found for reason in alike if (found := self._step(reason, claim, cell)))

    def _step(self, reason: Reason, claim: Claim, cell: object) -> Step | None:
        subject = reason.values[0] if reason.values else None
        if isinstance(subject, Shifted):
            return self._shifted(subject)
        if reason.template == AS_TAILS and type(subject) in self._said:
            return None
        if id(reason.reasons) in self._said:
            return step(*self._words(reason), " As above.")
        self._said.add(type(subject) if reason.template == AS_TAILS else id(reason.reasons or reason))
        claims = [value for value in reason.values if isinstance(value, Claim)]
        if claims and reason.template.endswith("{}:") and _is_plain(self._object(claims[-1])):
            return step(*self._words(reason._replace(template=f"{reason.template[:-1]}, plainly.")))
        cells = [value.key[:-1] for value in reason.values if isinstance(value, Cell)]
        inner = list(self._steps(reason.reasons, [claim, *claims][-1], [cell, *cells][-1]))
        if len(inner) == 1 and not inner[0].steps:
            return step(*self._words(reason), " ", *inner[0].words, show=inner[0].formulas)
        return step(*self._words(reason), steps=inner)

    def _words(self, reason: Reason) -> tuple[str | Basic, ...]:
        template, values = reason.template, reason.values
        if template.endswith("{} = {}."):
            template, values = (
                template.replace("{} = {}.", "{}."),
                (Eq(*map(self._object, values), evaluate=False),),
            )
        first, *rest = template.split("{}")
        words = [first]
        for value, after in zip(values, rest, strict=True):
            shown = _listed(self._equations(value)) if isinstance(value, Cell) else [self._object(value)]
            if isinstance(value, Claim | Eq) and _is_plain(relation := shown[0]):
                # As a relation, it would come back from a pickle as True.
                shown = [relation.lhs, f" {relation.rel_op.replace('==', '=')} ", relation.rhs]
            words += [*shown, after]
        return tuple(word for word in words if word != "")

    def _equations(self, cell: Cell) -> list[Basic]:
        return [
            Eq(self._object(symbol), _expression(value, self._object), evaluate=False)
            for symbol, value in cell.values.items()
        ]

    def _object(self, value: Any) -> Any:
        if isinstance(value, Claim):
            return (sympy.Lt if value.strict else sympy.Le)(*map(self._object, value[:2]), evaluate=False)
        if isinstance(value, Power):
            factors = (sympy.binomial(self._object(i), k) for i, k in enumerate(value.degrees) if k)
            return self._object(value.base) ** Mul(*factors)
        if isinstance(value, int):
            return Symbol(f"{self._letters[0]}_{value}")
        return self._outward(value) if isinstance(value, Expr) else value

    def _outward(self, expr: Basic) -> Basic:
        if isinstance(expr, sympy.Dummy):
            own = self._setting.outward(expr)
            return Symbol(expr.name.lstrip("~"), **expr.assumptions0) if own == expr else own
        if not expr.has(sympy.Dummy, tail):
            return expr
        args = tuple(map(self._outward, expr.args))
        return qpochhammer(*args, S.Infinity) if isinstance(expr, tail) else rebuild(expr, args)

    def _shifted(self, shifted: Shifted) -> Step:
        moved = {slot for slot, _ in shifted.moves}

        def old(slot: int) -> Expr:
            return self._object(shifted.unknowns[slot].meaning)

        def new(slot: int) -> Expr:
            return Symbol(f"{self._letters[1]}_{slot}") if slot in moved else old(slot)

        moves = [
            Eq(old(slot), _expression(image, lambda i: new(i) if i == slot else old(i)), evaluate=False)  # noqa: B023
            for slot, image in shifted.moves
        ]
        start = ["With ", *_listed(moves), ", and positive"] if moves else ["With positive"]
        if len(shifted.polynomial) > _MAX_SHOWN_TERMS:
            return step(*start, f" factors left out, all {len(shifted.polynomial)} terms are positive.")
        return step(*start, " factors left out, what remains is ", _expression(shifted.polynomial, new), ".")


def _flattened(reasons: Iterable[Reason], claim: Claim) -> Iterator[Reason]:
    """Yield reasons without those that only repeat the claim, and with cases in place of their parents."""
    for reason in reasons:
        if reason.template == BY_CASES or (reason.template == CLAIM and reason.values[0] == claim):
            yield from _flattened(reason.reasons, claim)
            continue
        inner = list(_flattened(reason.reasons, claim)) if reason.template == CASE else []
        yield from inner if {x.template for x in inner} == {CASE} else [reason]


def _identity(value: Any) -> object:
    return id(value) if isinstance(value, Shifted) else value


def _plain_bound(reason: Reason) -> str:
    start, _, why = reason.template.partition(", ")
    return why.rstrip(".") if start == "{}" and len(reason.values) == 1 and not reason.reasons else ""


def _is_plain(relation: Basic) -> bool:
    return relation.func(*relation.args) is sympy.true


def _listed(parts: list[Any]) -> list[Any]:
    return [word for part in parts for word in (", ", part)][1:]


def _expression(polynomial: Any, name: Any) -> Expr:
    terms = (
        Rational(str(value)) * Mul(*(name(slot) ** int(power) for slot, power in enumerate(powers) if power))
        for powers, value in polynomial.terms()
    )
    return Add(*terms)
