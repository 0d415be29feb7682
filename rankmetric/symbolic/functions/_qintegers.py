"""The q-integer and the q-factorial. They accept any q, not only a prime power."""

from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Expr, Product, S
from sympy.printing.pretty.stringpict import prettyForm, stringPict

from rankmetric.pickles import pickled_as
from rankmetric.symbolic.functions import _enclosures, _kernels
from rankmetric.symbolic.functions._base import SpecialFunction, fresh_index, subscripted
from rankmetric.symbolic.functions._enclosures import enclose, first_unit, root_order
from rankmetric.symbolic.functions._numbers import check_index


@pickled_as("rankmetric.symbolic")
class qinteger(SpecialFunction):
    r"""The q-integer :math:`[n]_q = (q^n - 1)/(q - 1)`, which is n at q = 1.

    Examples
    --------
    >>> from rankmetric.symbolic import qinteger, n
    >>> qinteger(4, 2), qinteger(-2, 2), qinteger(n, 1)
    (15, -3/4, n)
    """

    parameters = ("n", "q")

    @classmethod
    def _check(cls, n: Expr, q: Expr) -> None:
        check_index(n, "n")

    @classmethod
    def _kernel(cls, n: Any, q: Any) -> Any:
        return _kernels.q_integer(int(n), q)

    @classmethod
    def _certain(cls, n: Expr, q: Expr) -> Expr | None:
        return n if q is S.One or n in (0, 1) else None

    def _definition(self) -> Expr:
        n, q = self.args
        return (q**n - 1) / (q - 1)

    def _eval_rewrite(self, rule: Any, args: Sequence[Expr], **hints: Any) -> Expr | None:
        if rule is not sympy.Sum:
            return super()._eval_rewrite(rule, args, **hints)
        n, q = args
        i = fresh_index("i", *args)
        return sympy.Sum(q**i, (i, 0, n - 1))

    def _enclosure(self) -> Any:
        return _enclosures.q_integer(int(self.args[0]), enclose(self.args[1]))

    def _vanishes(self) -> bool:
        n, q = self.args
        return first_unit(S.One, q, (1, int(n))) not in (None, 1)

    def _eval_is_integer(self) -> bool | None:
        return (self.args[0].is_nonnegative and self.args[1].is_integer) or None

    def _latex_body(self, printer: Any) -> str:
        return r"\left[{}\right]_{{{}}}".format(*map(printer._print, self.args))

    def _pretty(self, printer: Any) -> prettyForm:
        n, q = map(printer._print, self.args)
        return subscripted(stringPict(*n.parens("[", "]")), q)


@pickled_as("rankmetric.symbolic")
class qfactorial(SpecialFunction):
    r"""The q-factorial :math:`[n]_q! = [1]_q [2]_q \cdots [n]_q`, for n ≥ 0.

    Examples
    --------
    >>> from rankmetric.symbolic import qfactorial
    >>> qfactorial(3, 2), qfactorial(4, 1)
    (21, 24)
    """

    parameters = ("n", "q")

    @classmethod
    def _check(cls, n: Expr, q: Expr) -> None:
        check_index(n, "n", 0)

    @classmethod
    def _kernel(cls, n: Any, q: Any) -> Any:
        return _kernels.q_factorial(int(n), q)

    @classmethod
    def _certain(cls, n: Expr, q: Expr) -> Expr | None:
        return sympy.factorial(n) if q is S.One or n in (0, 1) else None

    def _definition(self) -> Expr:
        n, q = self.args
        i = fresh_index("i", n, q)
        return Product((q**i - 1) / (q - 1), (i, 1, n))

    def _domain(self) -> tuple[Expr, ...]:
        return self.args[:1]

    def _enclosure(self) -> Any:
        return _enclosures.q_factorial(int(self.args[0]), enclose(self.args[1]))

    def _vanishes(self) -> bool:
        return root_order(self.args[1], int(self.args[0])) not in (None, 1)

    def _eval_is_integer(self) -> bool | None:
        return self.args[1].is_integer or None

    def _latex_body(self, printer: Any) -> str:
        return qinteger(*self.args, evaluate=False)._latex_body(printer) + "!"

    def _pretty(self, printer: Any) -> prettyForm:
        return prettyForm(*qinteger(*self.args, evaluate=False)._pretty(printer).right("!"))
