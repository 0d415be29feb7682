"""More known results, written down without sight of the prover. Their sources are from recall.

GR is Gasper and Rahman, Basic Hypergeometric Series. BCN is Brouwer, Cohen and Neumaier, Distance-Regular
Graphs. KLS is Koekoek, Lesky and Swarttouw, Hypergeometric Orthogonal Polynomials and Their q-Analogues.
"""

# ruff: noqa: F403, F405
from tests.symbolic.known_results.notation import *

# (class, name, lhs, rhs, given)
IDENTITIES = [
    # GR (II.7)
    (
        "classical",
        "q-Chu-Vandermonde, reversed",
        Sum(P(q**-n, k) * P(A, k) / (P(q, k) * P(C, k)) * (C * q**n / A) ** k, (k, 0, n)),
        P(C / A, n) / P(C, n),
        [],
    ),
    # GR (II.21)
    (
        "classical",
        "terminating very-well-poised 6phi5",
        Sum(
            (1 - A * q ** (2 * k))
            / (1 - A)
            * P(A, k)
            * P(B, k)
            * P(C, k)
            * P(q**-n, k)
            * (A * q ** (n + 1) / (B * C)) ** k
            / (P(q, k) * P(A * q / B, k) * P(A * q / C, k) * P(A * q ** (n + 1), k)),
            (k, 0, n),
        ),
        P(A * q, n) * P(A * q / (B * C), n) / (P(A * q / B, n) * P(A * q / C, n)),
        [],
    ),
    # GR (2.3.4)
    (
        "classical",
        "very-well-poised 4phi3",
        Sum(
            (1 - A * q ** (2 * k))
            / (1 - A)
            * P(A, k)
            * P(q**-s, k)
            / (P(q, k) * P(A * q ** (s + 1), k))
            * q ** (s * k),
            (k, 0, s),
        ),
        KroneckerDelta(s, 0),
        [],
    ),
    # GR, exercise 1.3
    (
        "classical",
        "q-Pochhammer symbol of a product",
        Sum(G(n, k) * y**k * P(x, k) * P(y, n - k), (k, 0, n)),
        P(x * y, n),
        [],
    ),
    # Cauchy; Andrews, The Theory of Partitions, chapter 3
    (
        "classical",
        "finite Durfee square",
        Sum(G(n, k) * q ** (k**2) * x**k / Product(1 - x * q**j, (j, 1, k)), (k, 0, n)),
        1 / Product(1 - x * q**j, (j, 1, n)),
        [],
    ),
    # Euler's telescoping lemma; Bhatnagar 2011
    (
        "classical",
        "partial sum of the q-binomial series",
        Sum(P(A, k) / P(q, k) * q**k, (k, 0, n)),
        P(A * q, n) / P(q, n),
        [],
    ),
    # Rothe's theorem, in the base used for random matrices
    (
        "classical",
        "q-binomial theorem, base 1/q",
        Sum((-1) ** k * G(n, k, 1 / q) * q ** (-k * (k + 1) / 2), (k, 0, n)),
        Product(1 - q**-j, (j, 1, n)),
        [],
    ),
    # Kac and Cheung, Quantum Calculus: the even part of Gauss's binomial formula
    (
        "classical",
        "q-binomial theorem, even terms",
        Sum(q ** (k * (2 * k - 1)) * G(n, 2 * k), (k, 0, floor(n / 2))),
        P(-q, n - 1),
        [],
    ),
    # Gauss 1811
    (
        "classical",
        "Gauss alternating sum, by parity",
        Sum((-1) ** k * G(n, k), (k, 0, n)),
        Piecewise((P(q, floor(n / 2), q**2), Eq(Mod(n, 2), 0)), (0, True)),
        [],
    ),
    # MacMahon, Combinatory Analysis II
    (
        "classical",
        "finite triple product, base q^2",
        Sum(q ** (k**2) * x**k * G(m + n, m + k, q**2), (k, -m, n)),
        P(-q / x, m, q**2) * P(-q * x, n, q**2),
        [],
    ),
    # Bailey 1941 and Daum 1942, terminating case
    (
        "classical",
        "q-Kummer",
        Sum((-1) ** k * q ** ((n - k) ** 2) * G(2 * n, k) ** 2, (k, 0, 2 * n)),
        (-1) ** n * G(2 * n, n, q**2),
        [],
    ),
    # Andrews, The Theory of Partitions, chapter 3
    (
        "classical",
        "q-Vandermonde on the upper indices",
        Sum(q ** (k * (m + 1)) * G(n + k, n) * G(m + s - k, m), (k, 0, s)),
        G(m + n + s + 1, s),
        [],
    ),
    # Shanks 1951
    (
        "classical",
        "finite pentagonal theorem (Shanks)",
        Sum((-1) ** k * q ** (k * n + k * (k + 1) / 2) * P(q, n) / P(q, k), (k, 0, n)),
        Sum((-1) ** k * q ** (k * (3 * k + 1) / 2), (k, -n, n)),
        [],
    ),
    # Berkovich and Garvan 2002
    (
        "classical",
        "finite pentagonal theorem (Berkovich-Garvan)",
        Sum((-1) ** k * q ** (k * (3 * k + 1) / 2) * G(2 * n - k, n + k), (k, -n, n)),
        S(1),
        [],
    ),
    # Rogers 1917; Slater's Bailey pair B(1)
    (
        "classical",
        "Bailey pair B(1)",
        Sum((-1) ** k * q ** (k * (3 * k - 1) / 2) / (P(q, n - k) * P(q, n + k)), (k, -n, n)),
        1 / P(q, n),
        [],
    ),
    # Schur 1917; Andrews 1970
    (
        "classical",
        "finite Rogers-Ramanujan (Schur)",
        Sum(q ** (k**2) * G(n - k, k), (k, 0, floor(n / 2))),
        Sum((-1) ** k * q ** (k * (5 * k + 1) / 2) * G(n, floor((n - 5 * k) / 2)), (k, -n, n)),
        [],
    ),
    # Andrews 1984, the Bailey chain
    (
        "classical",
        "finite Andrews-Gordon, modulus 7",
        Sum(q ** (k**2 + j**2) * G(n, k) * G(k, j), (j, 0, k), (k, 0, n)),
        P(q, n) / P(q, 2 * n) * Sum((-1) ** k * q ** (k * (7 * k + 1) / 2) * G(2 * n, n + k), (k, -n, n)),
        [],
    ),
    # Ekhad and Zeilberger 1996, on the solutions of X^2 = 0 in triangular matrices
    (
        "classical",
        "alternating q-Fibonacci sum",
        Sum((-1) ** k * q ** sp.binomial(k, 2) * G(3 * n - k, k), (k, 0, floor(3 * n / 2))),
        (-1) ** n * q ** (n * (3 * n - 1) / 2),
        [],
    ),
    # Van Hamme 1982
    (
        "classical",
        "q-harmonic numbers (Van Hamme)",
        Sum((-1) ** (k - 1) * q ** (k * (k + 1) / 2) * G(n, k) / (1 - q**k), (k, 1, n)),
        Sum(q**k / (1 - q**k), (k, 1, n)),
        [],
    ),
    # Fu and Lascoux 2005
    (
        "classical",
        "partial fractions of 1/(x;q)",
        Sum((-1) ** k * q ** T(k + 1) * G(n, k) / (1 - x * q**k), (k, 0, n)),
        P(q, n) / P(x, n + 1),
        [],
    ),
    # Fuerlinger and Hofbauer 1985
    (
        "classical",
        "q-Narayana numbers sum to q-Catalan",
        Sum(q ** (k * (k - 1)) * G(n, k) * G(n, k - 1) / qinteger(n, q), (k, 1, n)),
        G(2 * n, n) / qinteger(n + 1, q),
        [],
    ),
    # MacMahon
    (
        "recurrence",
        "q-Catalan as a difference",
        G(2 * n, n) - q * G(2 * n, n + 1),
        G(2 * n, n) * (1 - q) / (1 - q ** (n + 1)),
        [],
    ),
    # Delsarte 1976, on recurrences for eigenvalues
    (
        "recurrence",
        "q-Krawtchouk by deleting a row and a column",
        qkrawtchouk(q, m + 1, n + 1, s + 1, t + 1),
        q ** (s + 1) * K(s + 1, t) - q**s * K(s, t),
        [n <= m, s + 1 <= n, t <= n],
    ),
    # BCN, section 9.3
    (
        "rank",
        "valencies of the Grassmann graph",
        Sum(q ** (k**2) * G(s, k) * G(n - s, k), (k, 0, Min(s, n - s))),
        G(n, s),
        [s <= n],
    ),
    # BCN, section 9.4
    (
        "rank",
        "valencies of the unitary dual polar graph",
        Sum(q ** (k**2) * G(n, k, q**2), (k, 0, n)),
        Product(q ** (2 * j - 1) + 1, (j, 1, n)),
        [],
    ),
    # BCN, section 9.4; Pless 1965
    (
        "rank",
        "Lagrangian subspaces, q = 3",
        Sum(3 ** (k * (k + 1) / 2) * G(n, k, 3), (k, 0, n)),
        Product(3**j + 1, (j, 1, n)),
        [],
    ),
    # Fine and Herstein 1958, by Fitting's lemma
    (
        "rank",
        "nilpotent and invertible parts",
        Sum(G(n, k) * q ** (k * (n - k)) * q ** (k * (k - 1)) * al(n - k, n - k), (k, 0, n)),
        q ** (n**2),
        [],
    ),
    # Schmidt 2018, on Hermitian rank distance codes
    (
        "rank",
        "Hermitian matrices, base -q",
        (-1) ** s * G(n, s, -q) * Product((-q) ** n + (-q) ** j, (j, 0, s - 1)),
        herm(s),
        [s <= n],
    ),
    # Carlitz and Hodges 1955; Fulman and Goldstein 2015
    (
        "rank",
        "mean kernel size of Hermitian matrices",
        Sum(q ** (2 * (n - k)) * G(n, k, -q) * Product(-((-q) ** n) - (-q) ** j, (j, 0, k - 1)), (k, 0, n)),
        q ** (n**2) + (q ** (2 * n) - 1) * q ** ((n - 1) ** 2),
        [],
    ),
    # Fulman and Goldstein 2015
    (
        "rank",
        "mean kernel size of alternating matrices",
        Sum(q ** (n - 2 * k) * alt(k), (k, 0, floor(n / 2))),
        q ** T(n) + (q**n - 1) * q ** T(n - 1),
        [],
    ),
    # Kolchin, Random Graphs, chapter 3
    (
        "rank",
        "second moment of the kernel size, q = 2",
        Sum(4 ** (n - k) * sphere_size(2, m, n, k), (k, 0, Min(m, n))) / 2 ** (m * n),
        1 + 3 * (2**n - 1) / 2**m + (2**n - 1) * (2**n - 2) / 4**m,
        [],
    ),
    # Landsberg 1893; Brawley and Carlitz 1973
    (
        "rank",
        "N_u by adding c columns",
        Sum(N(k) * q ** (k * c) * N(s - k, m - k, c), (k, 0, s)),
        N(s, m, n + c),
        [s <= m],
    ),
    # Delsarte 1978; Gadouleau and Yan 2008, on the MacWilliams identity
    (
        "rank",
        "binomial moments of an MRD code",
        Sum(G(n - k, s) * mrd(k), (k, d, n - s)),
        G(n, s) * (q ** (m * (n - d + 1 - s)) - 1),
        [d >= 1, d + s <= n, n <= m],
    ),
    # Gabidulin 1985, the weight distribution at distance 1
    (
        "rank",
        "the whole space as an MRD code",
        G(n, s) * Sum((-1) ** (s - k) * q ** T(s - k) * G(s, k) * (q ** (m * k) - 1), (k, 1, s)),
        N(s),
        [s >= 1, s <= n],
    ),
    # Delsarte 1978: Moebius inversion, summed over the ranks
    (
        "rank",
        "ball volume as a polynomial in q^m",
        V(rho),
        Sum(
            (-1) ** (rho - k) * q ** T(rho - k + 1) * G(n, k) * G(n - k - 1, rho - k) * q ** (m * k),
            (k, 0, rho),
        ),
        [rho < n],
    ),
    # Delsarte 1978, appendix
    (
        "scheme",
        "q-Krawtchouk binomial moments",
        Sum(G(n - k, n - s) * K(k, t), (k, 0, s)),
        q ** (m * s) * G(n - t, s),
        [n <= m, s <= n, t <= n],
    ),
    # Delsarte 1978: the scheme is self-dual
    (
        "scheme",
        "q-Krawtchouk matrix squared",
        Sum(K(s, k) * K(k, t), (k, 0, n)),
        q ** (m * n) * KroneckerDelta(s, t),
        [n <= m, s <= n, t <= n],
    ),
    # Delsarte 1978; Cioaba and Gupta 2022
    ("scheme", "q-Krawtchouk at full rank", K(s, n), (-1) ** s * q ** T(s) * G(n, s), [n <= m, s <= n]),
    # Gadouleau and Yan 2008, on the MacWilliams identity
    (
        "scheme",
        "q-Krawtchouk from the q-product",
        K(s, t),
        Sum((-1) ** k * q ** (T(k) + k * (n - t)) * G(t, k) * G(n - t, s - k) * al(m - k, s - k), (k, 0, s)),
        [n <= m, s <= n, t <= n],
    ),
    # Delsarte 1973, Lloyd polynomials
    (
        "scheme",
        "Lloyd polynomial",
        Sum(K(k, t), (k, 0, s)),
        q**s * qkrawtchouk(q, m - 1, n - 1, s, t - 1),
        [n <= m, n >= 2, s < n, t >= 1, t <= n],
    ),
    # BCN, theorem 9.5.2
    ("scheme", "c_i as intersection number", p(1, s, s + 1), q**s * G(s + 1, 1), [s < n, s < m]),
    # BCN, theorem 9.5.2
    (
        "scheme",
        "a_i as intersection number",
        p(1, s, s),
        G(s, 1) * (q**m + q**n - q**s - q ** (s - 1) - 1),
        [s <= n, s <= m],
    ),
    # BCN, lemma 2.1.1
    (
        "scheme",
        "intersection numbers sum to a valency",
        Sum(p(s, k, t), (k, 0, n)),
        N(s),
        [n <= m, s <= n, t <= n],
    ),
    # BCN, lemma 2.1.1
    (
        "scheme",
        "triangles counted twice",
        N(t) * p(s, c, t),
        N(s) * p(t, c, s),
        [n <= m, s <= n, t <= n, c <= n],
    ),
    # BCN, section 4.1
    ("scheme", "touching spheres", p(s, t - s, t), q ** (s * (t - s)) * G(t, s), [s <= t, t <= n, t <= m]),
    # Gadouleau and Yan 2009, on the covering radius
    (
        "scheme",
        "ball intersections over all centres",
        Sum(N(k) * lens(s, t, k), (k, 0, n)),
        V(s) * V(t),
        [n <= m, s <= n, t <= n],
    ),
    # The triangle inequality; Gadouleau and Yan 2008, on packing and covering
    ("scheme", "a ball inside a larger one", lens(s, s + t, t), V(s), [s + t <= n, n <= m]),
]
# (name, sum, the symbol of the recurrence, the greatest order accepted)
RECURRENCES = [
    # Schur 1917; Carlitz 1974
    ("q-Fibonacci polynomials", Sum(q ** (k**2) * x**k * G(n - k, k), (k, 0, floor(n / 2))), n, 2),
    # KLS, section 14.24
    (
        "Al-Salam-Carlitz polynomials",
        Sum(G(n, k) * A ** (n - k) * Product(x - q**j, (j, 0, k - 1)), (k, 0, n)),
        n,
        2,
    ),
    # KLS, section 14.27
    ("Stieltjes-Wigert polynomials", Sum((-x) ** k * q ** (k**2) * G(n, k) / P(q, n), (k, 0, n)), n, 2),
    # KLS, section 14.12.1
    (
        "little q-Legendre polynomials",
        Sum(P(q**-n, k) * P(q ** (n + 1), k) / P(q, k) ** 2 * (q * x) ** k, (k, 0, n)),
        n,
        2,
    ),
    # Goldman and Rota 1970, with a weight for the cosets
    ("affine subspaces, q = 2", Sum(2 ** (n - k) * G(n, k, 2), (k, 0, n)), n, 2),
    # Delsarte 1978
    (
        "q-Krawtchouk numbers, in the argument",
        Sum((-1) ** (s - k) * q ** (m * k + T(s - k)) * G(n - k, s - k) * G(n - t, k), (k, 0, s)),
        t,
        2,
    ),
]
