"""Recurrences, their certificates and the proofs in words, judged by the oracle."""

import pickle

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Sum, Symbol, floor

from rankmetric.symbolic import check_identity, find_recurrence
from tests.symbolic.known_results.checks import IDENTITIES, assert_agree
from tests.symbolic.known_results.notation import G, Galois, K, N, P, T, V, j, k, m, n, q, rho, s, t, x
from tests.symbolic.known_results.oracle import ev

TOTALS = {
    "order 0": (Sum(q**k * G(m + k, k), (k, 0, n)), n, 0),
    "no sum": (G(2 * n, n), n, 1),
    "inhomogeneous": (V(rho), rho, 1),
    "a limit alone": (Sum(q ** (k**2), (k, -n, 2 * n)), n, 1),
    "base -q": (Sum(G(n, k, -q) * x**k, (k, 0, n)), n, 2),
    "base -2": (Sum(G(n, k, -2), (k, 0, n)), n, 4),
    "a function": (K(s, t), s, 2),
    "order 3": (Sum(q ** (3 * T(k)) * G(n - 2 * k, k), (k, 0, floor(n / 3))), n, 3),
    "order 4": (Sum(q ** (4 * T(k)) * G(n - 3 * k, k), (k, 0, floor(n / 4))), n, 4),
    "two sums": (Galois(n) + Sum(N(k), (k, 0, n)), n, 3),
    "a double sum": (Sum(G(n, k) * G(k, j), (j, 0, k), (k, 0, n)), n, 3),
    "an inner recurrence": (Sum(G(n, j) * Galois(j) * x**j, (j, 0, n)), n, 3),
}


@pytest.mark.parametrize(("total", "symbol", "order"), TOTALS.values(), ids=TOTALS)
def test_recurrences_hold(total, symbol, order):
    found = find_recurrence(total, symbol)
    assert found.order <= order and not found.rhs.has(Sum)
    assert_agree(found(total), found.rhs, [found.conditions], count=6)


@settings(max_examples=8)
@given(st.sampled_from([q, 3, 4]), *[st.integers(0, 2)] * 4)
def test_recurrences_of_random_sums_hold(order, square, slope, shift, start):
    term = G(n + shift, k, order) * order ** (square * T(k) + slope * k) * P(x, k, order) ** (start % 2)
    total = Sum(term, (k, start, n))
    found = find_recurrence(total, n)
    assert_agree(found(total), found.rhs, [found.conditions], count=4)


def test_the_certificate_telescopes():
    term = G(n, k) * x**k
    found = find_recurrence(Sum(term, (k, 0, n)), n)
    g = found.certificate * term
    point = {"q": 3, "n": 6, "k": 2, "x": 5}
    assert ev(g.subs(k, k + 1) - g, point) == ev(found(term), point) != 0


def test_conditions_hold_at_every_value_that_is_linked():
    found = find_recurrence(K(s, t), t, given=[n <= m, s <= n])
    assert not found.conditions.subs({q: 2, m: 5, n: 4, s: 1, t: 3})
    assert found.conditions.subs({q: 2, m: 5, n: 4, s: 1, t: 2})


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((Galois(n), "n"), TypeError, "needs a symbol"),
        ((Galois(n), m), ValueError, "not a free symbol"),
        ((Galois(n), Symbol("n")), ValueError, "different symbols are named n"),
        ((Galois(n), q), ValueError, "is not one"),
        ((Sum(sympy.log(k) * G(n, k), (k, 1, n)), n), ValueError, "not q-hypergeometric"),
        ((Sum(q ** (k**3) * G(n, k), (k, 0, n)), n), ValueError, "order at most"),
    ],
)
def test_bad_input_names_its_cause(arguments, error, message):
    with pytest.raises(error, match=message):
        find_recurrence(*arguments)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("sum N_u = q^{mn}", ["Induction on", "recurrence of order 1", "G(k) =", "at the start"]),
        ("Gauss alternating sum, by parity", ["Let n = 2*n_1 + 1"]),
        ("MRD distribution sums to q^{mk}", ["Sum over k first"]),
    ],
)
def test_a_proof_is_told_in_steps_and_pickles(name, words):
    verdict = check_identity(*IDENTITIES[name])
    assert all(word in verdict.explain() for word in words)
    assert pickle.loads(pickle.dumps(verdict)).explain() == verdict.explain()
