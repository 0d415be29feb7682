"""Short names for stating results."""

# ruff: noqa: E731, F401
import sympy as sp
from sympy import Eq, KroneckerDelta, Min, Mod, Piecewise, Product, Rational, S, Sum, floor, oo

import rankmetric as rm
from rankmetric import ball_intersection, ball_volume, intersection_number, m, n, q, rho, sphere_size
from rankmetric.geometry import qkrawtchouk
from rankmetric.symbolic import d, independent_tuples, qbinomial, qfactorial, qinteger, qpochhammer

k, j = sp.symbols("k j", integer=True)
a, c, e, s, t = sp.symbols("a c e s t", integer=True, nonnegative=True)
x, y, A, B, C = sp.symbols("x y A B C")
G = lambda u, v, base=q: qbinomial(u, v, base)
P = lambda z, length, base=q: qpochhammer(z, base, length)
N = lambda u, mm=m, nn=n: sphere_size(q, mm, nn, u)
V = lambda u: ball_volume(q, m, n, u)
K = lambda u, v: qkrawtchouk(q, m, n, u, v)
al = lambda u, v: independent_tuples(q, u, v)
T = lambda u: u * (u - 1) / 2
delta = lambda u, v: Piecewise((1, Eq(u, v)), (0, True))
Galois = lambda u: Sum(G(u, k), (k, 0, u))
RS = lambda u: Sum(G(u, k) * x**k, (k, 0, u))
b_ = lambda u: (q**m - q**u) * (q**n - q**u) / (q - 1)
c_ = lambda u: q ** (u - 1) * (q**u - 1) / (q - 1)
mrd = lambda w: (
    G(n, w) * Sum((-1) ** j * q ** T(j) * G(w, j) * (q ** (m * (w - d + 1 - j)) - 1), (j, 0, w - d))
)
falling = lambda u: Product(q ** (n - j) - 1, (j, 0, u - 1))
sym = lambda u: Product(q ** (2 * j) / (q ** (2 * j) - 1), (j, 1, floor(u / 2))) * falling(u)
alt = lambda h: Product(q ** (2 * j - 2) / (q ** (2 * j) - 1), (j, 1, h)) * falling(2 * h)
herm = lambda u: G(n, u, q**2) * q ** T(u) * Product(q**j + (-1) ** j, (j, 1, u))
p = lambda u, v, w: intersection_number(q, m, n, u, v, w)
lens = lambda u, v, w: ball_intersection(q, m, n, u, v, w)
