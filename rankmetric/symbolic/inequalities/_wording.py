"""The reasons that the search has found, as the steps of a verdict."""

from collections.abc import Iterable, Iterator
from typing import Any

import sympy
from sympy import Add, Basic, Eq, Expr, Mul, Rational, S, Symbol

from rankmetric.symbolic.algebra._setting import Setting
from rankmetric.symbolic.functions._qpochhammer import qpochhammer
from rankmetric.symbolic.functions._substitution import rebuild
from rankmetric.symbolic.inequalities.signs._cells import Cell
from rankmetric.symbolic.inequalities.signs._claims import BY_CASES, CASE, Claim, Reason
from rankmetric.symbolic.inequalities.signs._positivity import Shifted
from rankmetric.symbolic.inequalities.signs._powers import Power
from rankmetric.symbolic.inequalities.signs._products import tail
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
        self._proved: set[int] = set()

    def proof(self, reason: Reason) -> list[Step]:
        u, x = (Symbol(f"{letter}_i") for letter in self._letters[:2])
        opening = step(
            "Below, each ", u, " is any integer from 0 on, and each ", x, " is a number from 0 on."
        )
        return [opening, *self._steps([reason], self._claim, None)]

    def _steps(self, reasons: Iterable[Reason], claim: Claim, cell: object) -> Iterator[Step]:
        """Yield steps, without those that only repeat the claim or the cell at hand."""
        said = set()
        for reason in reasons:
            subject = reason.values[0] if reason.values else None
            if reason.template == BY_CASES and [x.template for x in reason.reasons] == [CASE]:
                (only,) = reason.reasons
                if (own := only.values[0].key[:-1]) != cell and own:
                    yield step(*self._words(only._replace(template="Write {}.")))
                yield from self._steps(only.reasons, claim, own)
            elif reason.template == BY_CASES or (reason.template == "{}:" and subject == claim):
                yield from self._steps(reason.reasons, claim, cell)
            elif isinstance(subject, Shifted):
                yield self._shifted(subject)
            elif (words := self._words(reason)) not in said:
                said.add(words)
                if reason.reasons and id(reason.reasons) in self._proved:
                    yield step(*words, " As above.")
                    continue
                self._proved.add(id(reason.reasons))
                claims = [value for value in reason.values if isinstance(value, Claim)]
                cells = [value.key[:-1] for value in reason.values if isinstance(value, Cell)]
                yield step(
                    *words, steps=self._steps(reason.reasons, [claim, *claims][-1], [cell, *cells][-1])
                )

    def _words(self, reason: Reason) -> tuple[str | Basic, ...]:
        first, *rest = reason.template.split("{}")
        words = [first]
        for value, after in zip(reason.values, rest, strict=True):
            parts = self._equations(value) if isinstance(value, Cell) else [self._object(value)]
            words += [*_listed(parts), after]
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
        return self._outward(value) if isinstance(value, Basic) else value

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


def _listed(parts: list[Any]) -> list[Any]:
    return [word for part in parts for word in (", ", part)][1:]


def _expression(polynomial: Any, name: Any) -> Expr:
    terms = (
        Rational(str(value)) * Mul(*(name(slot) ** int(power) for slot, power in enumerate(powers) if power))
        for powers, value in polynomial.terms()
    )
    return Add(*terms)
