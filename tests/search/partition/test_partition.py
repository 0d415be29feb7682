import json
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rankmetric as rm
from rankmetric.cli import main
from rankmetric.search.partition._check import Checker, _heaviest
from tests import counting
from tests.codes import brute

CELLS = [(2, 4, 4, 2), (2, 4, 4, 1), (2, 5, 4, 2), (3, 3, 3, 1), (4, 3, 2, 1)]


def checker_of(proof):
    weights = {(level, tuple(counts)): tuple(dual) for level, counts, dual in proof["weights"]}
    return Checker(proof["q"], proof["m"], proof["n"], proof["rho"], weights)


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 5)), min_size=1, max_size=4), st.integers(0, 30))
def test_the_outcomes_tried_dominate_all_that_fit_the_budget(pairs, budget):
    limits, weights = zip(*pairs, strict=True)
    tried = np.array(list(_heaviest(limits, weights, budget)))
    assert (tried @ weights <= budget).all()
    for outcome in product(*(range(limit + 1) for limit in limits)):
        assert np.dot(outcome, weights) > budget or (tried >= outcome).all(axis=1).any()


@pytest.mark.parametrize("cell", CELLS)
def test_following_the_weights_builds_a_real_hole(cell):
    """Play the proof against real codes, and compare each of its counts with ranks that are counted."""
    q, m, n, rho = cell
    proof = rm.search.partition_proof(*cell)
    checker, size = checker_of(proof), proof["lower"] - 1
    best = rm.known.best_code(*cell)
    assert rm.bounds.column_recursive(*cell) <= proof["lower"] <= best.size
    generator = np.random.default_rng(0)
    good = [brute.index(best.space, word) for word in best]
    for words in (generator.permutation(good)[:size], generator.integers(0, q ** (m * n), size)):
        prefix, ranks, level = 0, np.zeros(size, dtype=int), 0
        counts = (size, *[0] * rho)
        while not checker._has_too_little_cover((level, counts)):
            assert checker.is_safe((level, counts))
            weights = checker.weights.get((level, counts)) or checker.natural_weights(level)
            heads, options = words // q ** (m * (n - level - 1)), prefix * q**m + np.arange(q**m)
            after = counting.ranks(q, m, level + 1)[brute.add(q, options[:, None], heads, -1)]
            stays = np.array([((after == ranks) & (ranks == s)).sum(axis=1) for s in range(rho + 1)]).T
            assert (stays.sum(axis=0) == [np.sum(ranks == s) * q**s for s in range(rho + 1)]).all()
            choice = (stays @ weights).argmin()
            budget = int(np.dot(weights, checker.stay_totals(counts))) // q**m
            real = np.cumsum(np.bincount(after[choice], minlength=n + 1))[: rho + 1]
            successors = (checker.after((level, counts), stay) for stay in _heaviest(counts, weights, budget))
            level, counts = next(state for state in successors if (np.cumsum(state[1]) >= real).all())
            prefix, ranks = options[choice], after[choice]
        completions = prefix * q ** (m * (n - level)) + np.arange(q ** (m * (n - level)))
        covered = counting.ranks(q, m, n)[brute.add(q, completions[:, None], words, -1)] <= rho
        for rank, cover in zip(ranks, covered.sum(axis=0), strict=True):
            assert cover == (checker._covers[level][rank] if rank <= rho else 0)
        assert not covered.any(axis=1).all()


@given(
    st.sampled_from([(2, 3, 3, 1), (2, 4, 3, 2), (2, 4, 4, 2), (2, 5, 3, 2), (3, 3, 2, 1), (4, 3, 2, 1)]),
    st.integers(0, 999),
)
def test_no_weights_refute_a_code_that_exists(cell, seed):
    generator = np.random.default_rng(seed)

    class RandomWeights(Checker):
        def natural_weights(self, level):
            return tuple(map(int, generator.integers(0, 9, self.rho + 1)))

    assert not RandomWeights(*cell, {}).leaves_a_hole(rm.covering_bounds(*cell).upper)


def test_a_proof_fails_without_its_weights_or_with_negative_ones():
    proof = rm.search.partition_proof(2, 4, 4, 1)
    with pytest.raises(ValueError, match="do not show"):
        rm.search.check_proof(proof | {"weights": []})
    with pytest.raises(ValueError, match="at least 0"):
        rm.search.check_proof(proof | {"weights": [[2, [3, 32], [-1, 1]]]})


def test_out_of_time_still_gives_a_checked_bound():
    proof = rm.search.partition_proof(2, 7, 7, 3, time=1e-9)
    assert proof["lower"] <= rm.covering_bounds(2, 7, 7, 3).lower
    rm.search.check_proof(proof)


def test_the_command_writes_a_record_that_verifies(tmp_path):
    path = tmp_path / "proof.json"
    assert main(["search", "2", "6", "4", "2", "--method", "partition", "-o", str(path)]) == 0
    assert json.loads(path.read_text())["lower"] == 150
    assert main(["verify", str(path)]) == 0
