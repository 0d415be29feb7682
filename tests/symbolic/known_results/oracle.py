"""Evaluates a SymPy tree with Fractions, using no arithmetic of rankmetric or SymPy."""
# ruff: noqa: E731, E743

import itertools
import math
import random
from fractions import Fraction as F
from functools import lru_cache


class Undef(Exception):
    pass


class Unsupported(Exception):
    pass


def I(x):
    if x.denominator != 1:
        raise Undef
    return int(x)


def prod(xs):
    p = F(1)
    for x in xs:
        p *= x
    return p


@lru_cache(None)
def o_bin(n, k, q):
    if k < 0:
        return F(0)
    if q == 1:
        return prod(F(n - i, i + 1) for i in range(k))
    return prod((F(q) ** (n - i) - 1) / (F(q) ** (i + 1) - 1) for i in range(k))


def o_poch(a, q, n):
    return prod(1 - a * q**i for i in range(n)) if n >= 0 else 1 / prod(1 - a * q**i for i in range(n, 0))


def o_alpha(q, m, u):
    if u < 0:
        raise Undef
    return prod(F(q) ** m - F(q) ** i for i in range(u))


@lru_cache(None)
def o_N(q, m, n, u):
    if min(m, n, u) < 0:
        raise Undef
    return o_bin(n, u, q) * o_alpha(q, m, u)


@lru_cache(None)
def o_p(q, m, n, i, j, d):
    """Intersection numbers from the intersection array (not from eigenvalues)."""
    D = min(m, n)
    if min(m, n, i, j, d) < 0 or d > D:
        raise Undef
    if i > D or j > D:
        return F(0)
    if i == 0:
        return F(j == d)
    B = lambda t: (q**m - q**t) * (q**n - q**t) / (q - 1)
    C = lambda t: q ** (t - 1) * (q**t - 1) / (q - 1)
    A = lambda t: B(0) - B(t) - C(t)
    P = lambda s, t: o_p(q, m, n, s, j, t) if s >= 0 and 0 <= t <= D else 0
    return (
        C(d) * P(i - 1, d - 1)
        + (A(d) - A(i - 1)) * P(i - 1, d)
        + B(d) * P(i - 1, d + 1)
        - B(i - 2) * P(i - 2, d)
    ) / C(i)


def o_K(q, m, n, j, i):
    if min(m, n, i, j) < 0 or i > min(m, n):
        raise Undef
    return sum(
        (
            F(-1) ** (j - l)
            * q ** (l * m + (j - l) * (j - l - 1) // 2)
            * o_bin(n - l, j - l, q)
            * o_bin(n - i, l, q)
            for l in range(j + 1)
        ),
        F(0),
    )


def ev(e, env):
    try:
        return _ev(e, env)
    except ZeroDivisionError:
        raise Undef from None


def _ev(e, env):
    t = type(e).__name__
    if e.is_Symbol:
        return F(env[e.name])
    if e.is_Rational:
        return F(int(e.p), int(e.q))
    if t in ("NaN", "ComplexInfinity", "Infinity", "NegativeInfinity"):
        raise Undef
    if t == "BooleanTrue":
        return True
    if t == "BooleanFalse":
        return False
    if t in ("Sum", "Product"):

        def go(lims, env):
            if not lims:
                return _ev(e.args[0], env)
            x, a, b = lims[-1]
            a, b = I(_ev(a, env)), I(_ev(b, env))
            if abs(b - a) > 400:
                raise Unsupported("long")
            rev = b < a - 1
            vs = [go(lims[:-1], {**env, x.name: v}) for v in (range(b + 1, a) if rev else range(a, b + 1))]
            if t == "Sum":
                return -sum(vs, F(0)) if rev else sum(vs, F(0))
            return 1 / prod(vs) if rev else prod(vs)

        return go(e.args[1:], env)
    if t == "Piecewise":
        for v, c in e.args:
            if _ev(c, env):
                return _ev(v, env)
        raise Undef
    if t == "And":
        return all(_ev(x, env) for x in e.args)
    if t == "Or":
        return any(_ev(x, env) for x in e.args)
    a = [_ev(x, env) for x in e.args]
    if t == "Add":
        return sum(a, F(0))
    if t == "Mul":
        return prod(a)
    if t == "Pow":
        if a[1].denominator != 1:
            if a[1].denominator == 2 and a[0] >= 0:
                s = F(math.isqrt(a[0].numerator), math.isqrt(a[0].denominator))
                if s * s == a[0]:
                    return s ** a[1].numerator
            raise Unsupported("root")
        if abs(a[1]) > 10**6:
            raise Unsupported("big")
        return a[0] ** int(a[1])
    if t == "floor":
        return F(math.floor(a[0]))
    if t == "ceiling":
        return F(math.ceil(a[0]))
    if t == "Min":
        return min(a)
    if t == "Max":
        return max(a)
    if t == "Abs":
        return abs(a[0])
    if t == "Mod":
        return a[0] % a[1]
    if t == "sign":
        return F((a[0] > 0) - (a[0] < 0))
    if t == "Not":
        return not a[0]
    if t == "KroneckerDelta":
        return F(a[0] == a[1])
    if t == "Equality":
        return a[0] == a[1]
    if t == "Unequality":
        return a[0] != a[1]
    if t == "LessThan":
        return a[0] <= a[1]
    if t == "StrictLessThan":
        return a[0] < a[1]
    if t == "GreaterThan":
        return a[0] >= a[1]
    if t == "StrictGreaterThan":
        return a[0] > a[1]
    if t == "factorial":
        if a[0] < 0:
            raise Undef
        return F(math.factorial(I(a[0])))
    if t == "binomial":
        return prod((a[0] - i) / (i + 1) for i in range(I(a[1]))) if a[1] >= 0 else F(0)
    if t == "qbinomial":
        return o_bin(I(a[0]), I(a[1]), a[2])
    if t == "qinteger":
        return o_bin(I(a[0]), 1, a[1])
    if t == "qfactorial":
        if a[0] < 0:
            raise Undef
        return prod(o_bin(i, 1, a[1]) for i in range(1, I(a[0]) + 1))
    if t == "qpochhammer":
        return o_poch(a[0], a[1], I(a[2]))
    q, z = (a[0], [I(x) for x in a[1:]]) if a else (None, None)
    if t == "independent_tuples":
        return o_alpha(q, *z)
    if t == "sphere_size":
        return o_N(q, *z)
    if t == "ball_volume":
        if min(z) < 0:
            raise Undef
        return sum(o_N(q, z[0], z[1], u) for u in range(z[2] + 1))
    if t == "qkrawtchouk":
        return o_K(q, *z)
    if t == "intersection_number":
        return o_p(q, *z)
    if t == "ball_intersection":
        if min(z) < 0:
            raise Undef
        return sum(o_p(q, z[0], z[1], i, j, z[4]) for i in range(z[2] + 1) for j in range(z[3] + 1))
    raise Unsupported(t)


def points(symbols, count=150, seed=0, top=6):
    rnd = random.Random(seed)
    symbols = sorted(symbols, key=str)

    def pool(s):
        if s.name == "q":
            return [2, 3] if s.is_integer else [2, 3, F(3, 2)]
        if s.name in ("x", "y", "z", "A", "B", "C"):
            v = [F(5, 7), F(-3, 5), 7, 11, 1, -1, 0, 2, F(1, 2), 4, F(1, 4), 3]
        else:
            v = range(-3, top + 1)
        return [x for x in v if not ((s.is_positive and x <= 0) or (s.is_nonnegative and x < 0))]

    pools = [pool(s) for s in symbols]
    if math.prod(map(len, pools)) <= count:
        tuples = itertools.product(*pools)
    else:
        tuples = sorted(
            {tuple(rnd.choice(p) for p in pools) for _ in range(count)}, key=lambda t: sum(map(abs, t))
        )
    return [dict(zip((s.name for s in symbols), t, strict=True)) for t in tuples]
