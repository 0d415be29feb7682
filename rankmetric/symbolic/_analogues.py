"""The q-analogues. They accept any q, not only a prime power."""

from collections.abc import Sequence
from typing import Any

import mpmath
import sympy
from sympy import Expr, Product, S
from sympy.printing.pretty.stringpict import prettyForm, stringPict

from rankmetric.symbolic import _kernels
from rankmetric.symbolic._function import SpecialFunction, fresh_index, subscripted, to_mpmath
from rankmetric.symbolic._numbers import check_index


def _numeric_qinteger(n: int, q: Any) -> Any:
    # Summing the powers avoids 0/0 at q = 1 and the cancellation near it.
    return mpmath.fsum(q**i for i in range(n)) if n >= 0 else -(q**n) * _numeric_qinteger(-n, q)


def _numeric_qbinomial(n: int, k: int, q: Any) -> Any:
    if k < 0:
        return mpmath.mpf(0)
    if n < 0:
        return (-1) ** k * q ** (n * k - k * (k - 1) // 2) * _numeric_qbinomial(k - n - 1, k, q)
    # The q-Pascal rule never divides, so it also holds at roots of unity.
    row = [mpmath.mpf(1)] + [mpmath.mpf(0)] * k
    for _ in range(n):
        row = [row[0]] + [row[j - 1] + q**j * row[j] for j in range(1, k + 1)]
    return row[k]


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

    def _numeric(self) -> Any:
        return _numeric_qinteger(int(self.args[0]), to_mpmath(self.args[1]))

    def _eval_is_integer(self) -> bool | None:
        return (self.args[0].is_nonnegative and self.args[1].is_integer) or None

    def _latex_body(self, printer: Any) -> str:
        return r"\left[{}\right]_{{{}}}".format(*map(printer._print, self.args))

    def _pretty(self, printer: Any) -> prettyForm:
        n, q = map(printer._print, self.args)
        return subscripted(stringPict(*n.parens("[", "]")), q)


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

    def _numeric(self) -> Any:
        q = to_mpmath(self.args[1])
        return mpmath.fprod(_numeric_qinteger(i + 1, q) for i in range(self.args[0]))

    def _eval_is_integer(self) -> bool | None:
        return self.args[1].is_integer or None

    def _latex_body(self, printer: Any) -> str:
        return qinteger(*self.args, evaluate=False)._latex_body(printer) + "!"

    def _pretty(self, printer: Any) -> prettyForm:
        return prettyForm(*qinteger(*self.args, evaluate=False)._pretty(printer).right("!"))


class qpochhammer(SpecialFunction):
    r"""The q-Pochhammer symbol :math:`(a; q)_n = \prod_{i=0}^{n-1} (1 - a q^i)`.

    A negative n gives :math:`1/(a q^n; q)_{-n}`. For :math:`|q| < 1`, n may be ``sympy.oo``.

    Examples
    --------
    >>> from sympy import Rational, oo
    >>> from rankmetric.symbolic import qpochhammer
    >>> qpochhammer(3, 2, 3), qpochhammer(Rational(1, 2), Rational(1, 2), oo).evalf(6)
    (-110, 0.288788)
    """

    parameters = ("a", "q", "n")

    @classmethod
    def _check(cls, a: Expr, q: Expr, n: Expr) -> None:
        if n is not S.Infinity:
            check_index(n, "n")
        elif q.is_number and abs(q) >= 1:
            raise ValueError(f"the infinite q-Pochhammer symbol needs |q| < 1, not q = {q}")

    @classmethod
    def _kernel(cls, a: Any, q: Any, n: Any) -> Any:
        return _kernels.q_pochhammer(a, q, int(n))

    @classmethod
    def _certain(cls, a: Expr, q: Expr, n: Expr) -> Expr | None:
        if a is S.Zero:
            return S.One
        return (1 - a) ** n if q is S.One or n in (0, 1) else None

    def _definition(self) -> Expr:
        a, q, n = self.args
        i = fresh_index("i", a, q, n)
        if n.is_negative:
            return 1 / Product(1 - a / q**i, (i, 1, -n))
        return Product(1 - a * q**i, (i, 0, n - 1))

    def _numeric(self) -> Any:
        a, q, n = to_mpmath(self.args[0]), to_mpmath(self.args[1]), self.args[2]
        if n is S.Infinity:
            return mpmath.qp(a, q, maxterms=10**6)
        value = mpmath.fprod(1 - a * q**i for i in range(min(n, 0), max(n, 0)))
        return value if n >= 0 else 1 / value

    def _latex_body(self, printer: Any) -> str:
        return r"\left({}; {}\right)_{{{}}}".format(*map(printer._print, self.args))

    def _pretty(self, printer: Any) -> prettyForm:
        pair = printer._print_seq(self.args[:2], delimiter="; ")
        return subscripted(stringPict(*pair.parens()), printer._print(self.args[2]))


class qbinomial(SpecialFunction):
    r"""The Gaussian binomial, the number of k-dimensional subspaces of :math:`\mathrm{GF}(q)^n`.

    .. math:: \genfrac{[}{]}{0pt}{}{n}{k}_q = \prod_{i=0}^{k-1} \frac{q^{n-i} - 1}{q^{i+1} - 1}

    It is 0 for k < 0 and for 0 ≤ n < k, and the ordinary binomial at q = 1. The product also
    defines it for negative n.

    Examples
    --------
    >>> from sympy import expand_func
    >>> from rankmetric import qbinomial, n, q
    >>> qbinomial(4, 2, 2), qbinomial(4, 5, 2), qbinomial(4, 2, 1), qbinomial(-1, 1, 2)
    (35, 0, 6, -1/2)
    >>> qbinomial(n, 1, q), expand_func(qbinomial(n, 1, q))
    (qbinomial(n, 1, q), (q**n - 1)/(q - 1))
    """

    parameters = ("n", "k", "q")

    @classmethod
    def _check(cls, n: Expr, k: Expr, q: Expr) -> None:
        check_index(n, "n")
        check_index(k, "k")

    @classmethod
    def _kernel(cls, n: Any, k: Any, q: Any) -> Any:
        return _kernels.q_binomial(int(n), int(k), q)

    @classmethod
    def _certain(cls, n: Expr, k: Expr, q: Expr) -> Expr | None:
        if k.is_negative or (n.is_nonnegative and (k - n).is_positive):
            return S.Zero
        if k is S.Zero or (k == n and n.is_nonnegative):
            return S.One
        return sympy.binomial(n, k) if q is S.One else None

    def _definition(self) -> Expr:
        n, k, q = self.args
        i = fresh_index("i", n, k, q)
        return Product((q ** (n - i) - 1) / (q ** (i + 1) - 1), (i, 0, k - 1))

    def _typical(self) -> tuple[Expr, ...]:
        n, k, _ = self.args
        return () if k.is_Integer else (k, n, n - k)

    def _eval_expand_func(self, **hints: Any) -> Expr:
        n, k, q = self.args
        if (n - k).is_Integer and not k.is_Integer and n.is_nonnegative:
            return sympy.expand_func(qbinomial(n, n - k, q))
        return super()._eval_expand_func(**hints) if k.is_Integer else self

    def _numeric(self) -> Any:
        return _numeric_qbinomial(int(self.args[0]), int(self.args[1]), to_mpmath(self.args[2]))

    def _eval_is_integer(self) -> bool | None:
        return (self.args[0].is_nonnegative and self.args[2].is_integer) or None

    def _eval_is_nonnegative(self) -> bool | None:
        return (self.args[0].is_nonnegative and self.args[2].is_positive) or None

    def _eval_is_real(self) -> bool | None:
        return self.args[2].is_positive or None

    def _latex_body(self, printer: Any) -> str:
        return r"\genfrac{{[}}{{]}}{{0pt}}{{}}{{{}}}{{{}}}_{{{}}}".format(*map(printer._print, self.args))

    def _pretty(self, printer: Any) -> prettyForm:
        n, k, q = map(printer._print, self.args)
        column = stringPict(stringPict.stack(n, " ", k)[0], n.height())
        return subscripted(stringPict(*column.parens("[", "]")), q)


class independent_tuples(SpecialFunction):
    r"""The paper's :math:`\alpha(m, u) = \prod_{i=0}^{u-1} (q^m - q^i)`.

    It counts the u-tuples of linearly independent vectors in :math:`\mathrm{GF}(q)^m`.

    Examples
    --------
    >>> from rankmetric.symbolic import independent_tuples
    >>> independent_tuples(2, 3, 3)
    168
    """

    parameters = ("q", "m", "u")

    @classmethod
    def _check(cls, q: Expr, m: Expr, u: Expr) -> None:
        check_index(m, "m")
        check_index(u, "u", 0)

    @classmethod
    def _kernel(cls, q: Any, m: Any, u: Any) -> Any:
        return _kernels.independent_tuples(q, int(m), int(u))

    @classmethod
    def _certain(cls, q: Expr, m: Expr, u: Expr) -> Expr | None:
        if u is S.Zero:
            return S.One
        return S.Zero if m.is_nonnegative and (u - m).is_positive else None

    def _definition(self) -> Expr:
        q, m, u = self.args
        i = fresh_index("i", q, m, u)
        return Product(q**m - q**i, (i, 0, u - 1))

    def _domain(self) -> tuple[Expr, ...]:
        return self.args[2:]

    def _typical(self) -> tuple[Expr, ...]:
        _, m, u = self.args
        return () if u.is_Integer else (u, m, m - u)

    def _numeric(self) -> Any:
        q = to_mpmath(self.args[0])
        return mpmath.fprod(q ** int(self.args[1]) - q**i for i in range(self.args[2]))

    def _eval_is_integer(self) -> bool | None:
        return (self.args[0].is_integer and self.args[1].is_nonnegative) or None

    def _notation(self) -> tuple[str, str, Sequence[Expr], Sequence[Expr]]:
        return r"\alpha", "α", self.args[:1], self.args[1:]


class invertible_fraction(SpecialFunction):
    r"""The paper's :math:`K_q = \prod_{j \ge 1} (1 - q^{-j})`, for q > 1.

    It is the limit of the fraction of square matrices over GF(q) that are invertible.

    Examples
    --------
    >>> from rankmetric.symbolic import invertible_fraction
    >>> invertible_fraction(2), invertible_fraction(2).evalf(10)
    (invertible_fraction(2), 0.2887880951)
    """

    parameters = ("q",)
    is_positive = True

    @classmethod
    def _check(cls, q: Expr) -> None:
        if q.is_number and not (q.is_real and q > 1):
            raise ValueError(f"K_q needs q > 1, not q = {q}")

    @classmethod
    def _kernel(cls, q: Any) -> Any:
        return _kernels.invertible_fraction(q)

    def _definition(self) -> Expr:
        j = fresh_index("j", *self.args)
        return Product(1 - self.args[0] ** -j, (j, 1, S.Infinity))

    def _numeric(self) -> Any:
        return mpmath.qp(1 / to_mpmath(self.args[0]), maxterms=10**6)

    def _notation(self) -> tuple[str, str, Sequence[Expr], Sequence[Expr]]:
        return "K", "K", self.args, ()
