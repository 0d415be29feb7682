"""The quantities that bounds are about, as unevaluated SymPy functions."""

from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

from sympy import Expr, Function, Pow, Symbol
from sympy.printing.pretty.stringpict import prettyForm

from rankmetric.geometry import ball_volume
from rankmetric.pickles import pickled_as
from rankmetric.symbolic import d, m, n, q, rho
from rankmetric.symbolic.functions import OwnFunction


class _Unknown(OwnFunction):
    letter: ClassVar[str]

    def _shown(self) -> Sequence[Expr]:
        return Pow(*self.args[:2], evaluate=False), *self.args[2:]

    def _one_line(self, *arguments: str) -> str:
        return next(each for each in QUANTITIES.values() if each.function is self.func).text(*arguments)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = rf"{self.letter}_{{\mathrm{{R}}}}({', '.join(map(printer._print, self._shown()))})"
        return text if exp is None else f"{text}^{{{exp}}}"

    def _pretty(self, printer: Any) -> prettyForm:
        return prettyForm(*prettyForm(*printer._print_seq(self._shown()).parens()).left(f"{self.letter}_R"))


@pickled_as("rankmetric.bounds.base")
class K_R(_Unknown):
    """The least size of a code with covering radius at most rho."""

    letter = "K"


@pickled_as("rankmetric.bounds.base")
class k_R(_Unknown):
    """The least dimension of a GF(q^m)-linear code with covering radius at most rho."""

    letter = "k"


@pickled_as("rankmetric.bounds.base")
class A_R(_Unknown):
    """The greatest size of a code with minimum distance at least d."""

    letter = "A"


class Quantity(NamedTuple):
    function: type[Function]
    symbols: tuple[Symbol, ...]
    pattern: str

    def text(self, *arguments: Any) -> str:
        """Return the quantity at ``arguments`` in plain text."""
        shown = [str(argument) for argument in arguments]
        shown[:2] = (text if text.isalnum() else f"({text})" for text in shown[:2])
        return self.pattern.format(*shown)


QUANTITIES = {
    "covering": Quantity(K_R, (q, m, n, rho), "K_R({}^{}, {}, {})"),
    "dimension": Quantity(k_R, (q, m, n, rho), "k_R({}^{}, {}, {})"),
    "packing": Quantity(A_R, (q, m, n, d), "A_R({}^{}, {}, {})"),
    "volume": Quantity(ball_volume, (q, m, n, rho), "V_{3}({0}^{1}, {2})"),
}
