import _thread
import threading
import time
import tracemalloc

import numpy as np
import pytest

import rankmetric as rm
from rankmetric.codes import Code
from rankmetric.codes.radius import _columns, _projections, _running, _sweep
from rankmetric.codes.space import _grassmannian
from tests.codes import brute

SHAPES = [
    *[(2, m, n) for m, n in [(1, 1), (1, 4), (4, 1), (2, 2), (3, 3), (4, 3), (3, 4), (2, 5), (7, 2), (4, 4)]],
    *[(3, m, n) for m, n in [(2, 2), (3, 2), (2, 3), (3, 3)]],
    *[(4, m, n) for m, n in [(2, 2), (3, 2), (2, 3)]],
    (5, 2, 2),
    (8, 2, 2),
    (9, 2, 2),
]


def compare_with_brute_force(space, kind, generator):
    parts = brute.random_parts(space, kind, generator)
    words = brute.words(space, *parts)
    distances = brute.distances(space, words)
    code = Code(space, *parts)
    assert code.size == len(words)
    coset = len(brute.words(space, parts[0], [[0] * space.n], parts[2]))
    expected = (np.bincount(distances) // coset).tolist()
    assert code.coset_distribution() == expected
    assert code.coset_distribution(memory=int(generator.choice([8, 64, 512])), threads=1) == expected
    check_holes(space, parts, distances, ["auto", "syndromes"] + ["columns"] * _columns.applies(code))


def check_holes(space, parts, distances, methods):
    radius = distances.max()
    for method in methods:
        fresh = Code(space, *parts)
        assert fresh.covering_radius(method=method) == radius
        assert distances[brute.index(space, fresh.deepest_hole(method=method))] == radius
        for rho in range(min(space.m, space.n) + 2):
            hole = fresh.find_hole(rho, method=method)
            assert fresh.covers(rho, method=method) == (hole is None) == (rho >= radius)
            assert hole is None or distances[brute.index(space, hole)] > rho


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("kind", brute.KINDS)
def test_radius_holes_and_distribution_match_brute_force(shape, kind):
    space = rm.RankSpace(*shape)
    generator = np.random.default_rng([*shape, brute.KINDS.index(kind)])
    for _ in range(4 if space.size < 5000 else 1):
        compare_with_brute_force(space, kind, generator)


@pytest.mark.parametrize("kind", brute.KINDS)
@pytest.mark.parametrize("shape", [(2, 4, 3, (1, 1, 1, 1, 1)), (3, 2, 3, (1, 0, 1)), (4, 2, 2, (3, 1, 1))])
def test_threads_short_calls_and_other_moduli_change_nothing(shape, kind, monkeypatch):
    monkeypatch.setattr(_running, "SMALLEST_THREADED_JOB", 0)
    monkeypatch.setattr(_sweep, "STEPS_PER_CALL", (1, 1))
    monkeypatch.setattr(_columns, "UPDATES_PER_CALL", 3)
    monkeypatch.setattr(_grassmannian, "MOST_KEPT", 0)
    monkeypatch.setattr(_grassmannian, "BLOCK", 3)
    compare_with_brute_force(rm.RankSpace(*shape), kind, np.random.default_rng(brute.KINDS.index(kind)))


@pytest.mark.parametrize(
    ("shape", "size", "rho"), [((2, 4, 4), 5, 3), ((2, 7, 3), 40, 2), ((4, 4, 2), 80, 1)]
)
def test_both_methods_agree_while_holes_are_filled_one_by_one(shape, size, rho):
    space = rm.RankSpace(*shape)
    words = [space.random_vector(seed=seed) for seed in range(size)]
    while True:
        code = Code.from_words(space, words)
        holes = [code.find_hole(rho, method=method) for method in ("columns", "syndromes")]
        assert (holes[0] is None) == (holes[1] is None)
        if holes[0] is None:
            break
        assert all(code.distance(hole) > rho for hole in holes)
        words.append(holes[0])


@pytest.mark.parametrize("shape", [(2, 3, 3), (3, 3, 2), (4, 2, 2)])
def test_a_single_hole_is_found_wherever_it_lies(shape, monkeypatch):
    monkeypatch.setattr(_sweep, "STEPS_PER_CALL", (500, 500))
    space = rm.RankSpace(*shape)
    for seed in range(20):
        hole = space.random_vector(seed=seed)
        code = Code.from_words(space, set(space) - space.ball(hole, 1))
        assert code.find_hole(1) == code.find_hole(1, method="syndromes", memory=8) == hole
        assert code.find_hole(1, method="syndromes") == hole
        assert space.q == 3 or code.find_hole(1, method="columns") == hole


@pytest.mark.parametrize(
    "shape", [(2, 3, 3), (2, 4, 3), (2, 3, 4), (2, 4, 4), (3, 3, 2), (3, 2, 3), (4, 2, 3)]
)
@pytest.mark.parametrize("kind", brute.KINDS)
def test_projections_match_brute_force(shape, kind, monkeypatch):
    space, generator = rm.RankSpace(*shape), np.random.default_rng([*shape, brute.KINDS.index(kind)])
    for trial in range(8):
        monkeypatch.setattr(_projections, "COMPILED_SYNDROME_BITS", 18 if trial % 4 else 2)
        *rows, span = brute.random_parts(space, kind, generator)
        if span == "base" and trial % 2:
            rows = [np.array(part, int) // space.q ** (1 + trial // 6) for part in rows]
        else:
            kept = generator.permutation(space.n) > trial // 6
            rows = [np.array(part, int).reshape(-1, space.n) * kept for part in rows]
        parts = (*(part.tolist() for part in rows), span)
        check_holes(space, parts, brute.distances(space, brute.words(space, *parts)), ["projections"])


@pytest.mark.parametrize(("shape", "used", "k"), [((2, 5, 5), 3, 1), ((2, 6, 5), 4, 2), ((3, 4, 4), 3, 1)])
def test_projections_match_syndromes_on_linear_codes(shape, used, k):
    space = rm.RankSpace(*shape)
    for seed in range(6):
        rows = [space.random_vector(seed=10 * seed + i)[:used] + (0,) * (space.n - used) for i in range(k)]
        code = rm.LinearCode(space, rows)
        radius = code.covering_radius(method="syndromes")
        assert code.covering_radius(method="projections") == radius
        assert code.distance(code.deepest_hole(method="projections")) == radius


def test_zero_columns_bring_a_large_space_within_reach():
    code = rm.LinearCode(rm.RankSpace(2, 8, 8), [[1, 2, 4, 0, 0, 0, 0, 0]])
    assert code.covering_cost(6) < 10**9 < 10**12 < code.covering_cost(6, method="syndromes")
    assert code.distance(code.deepest_hole()) == code.covering_radius()


def test_projective_points_count_as_all_syndromes_do():
    space = rm.RankSpace(2, 5, 5)
    code = rm.LinearCode(space, [[1, 2, 4, 0, 0]])
    assert (code.size, code.covering_radius()) == (32, 3)
    counts = code.coset_distribution()
    assert counts == code.transpose().coset_distribution()
    assert [32 * count for count in counts] == Code.from_words(space, code).coset_distribution()


def test_syndrome_map_has_the_span_as_kernel_and_marks_the_ball():
    space = rm.RankSpace(3, 2, 3)
    code = Code(space, [[1, 5, 7], [3, 0, 2]])
    syndromes = code._syndromes
    assert {word for word in space if syndromes(word) == 0} == set(code)
    assert all(syndromes(syndromes.lift(s)) == s for s in range(syndromes.count))
    assert syndromes.ball_points(1).tolist() == sorted({syndromes(x) for x in space.ball([0, 0, 0], 1)})


def test_few_words_in_a_large_space():
    space = rm.RankSpace(2, 8, 8)
    code = Code.from_words(space, [space.random_vector(seed=seed) for seed in range(5)])
    assert code.covering_radius() == 8 == code.distance(code.deepest_hole())


def test_a_wrong_estimate_of_the_column_search_falls_back_on_syndromes():
    space = rm.RankSpace(2, 5, 5)
    code = Code.from_words(space, [[0, 0, 0, 0, x] for x in range(32)])
    assert code.covering_cost(4) == code.covering_cost(4, method="columns")
    assert code.covers(4)
    with pytest.raises(rm.LimitError, match="passed the limit"):
        code.covers(4, method="columns", limit=10**6)


@pytest.mark.parametrize("shape", [(2, 16, 12), (2, 127, 40), (3, 9, 9)])
def test_an_infeasible_job_is_refused_with_its_cost(shape):
    space = rm.RankSpace(*shape)
    code = rm.LinearCode(space, [space.random_vector(seed=seed) for seed in range(3)])
    for job in (code.covering_radius, code.deepest_hole, code.coset_distribution):
        with pytest.raises(rm.LimitError, match=r"about \d\.\de\d+ steps \(roughly .* of one core\)"):
            job()


@pytest.mark.parametrize(
    ("options", "message"),
    [({"method": "column"}, "did you mean 'columns'"), ({"memory": 0}, "memory"), ({"limit": -1}, "limit")],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        Code(rm.RankSpace(2, 2, 2)).covering_radius(**options)


def test_memory_stays_within_the_budget():
    code = Code(rm.RankSpace(2, 13, 2))
    code.covers(1, method="syndromes"), Code(rm.RankSpace(2, 2, 2)).coset_distribution()
    tracemalloc.start()
    counts = code.coset_distribution(memory=2**18)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert counts == [1, 3 * (2**13 - 1), (2**13 - 1) * (2**13 - 2)]
    assert peak < 2**19  # One bitmap of the whole space has 2^23 bytes.


def test_a_long_run_shows_progress_and_stops_on_ctrl_c(monkeypatch, capsys):
    Code(rm.RankSpace(2, 2, 2)).coset_distribution()
    space = rm.RankSpace(2, 7, 6)
    code = Code(space, [space.random_vector(seed=seed) for seed in range(2)])
    monkeypatch.setattr(_running, "QUIET_SECONDS", 0)
    before = threading.active_count()
    show = _running.Progress.show

    def show_then_interrupt(progress):
        show(progress)
        _thread.interrupt_main()
        time.sleep(0.01)

    monkeypatch.setattr(_running.Progress, "show", show_then_interrupt)
    with pytest.raises(KeyboardInterrupt):
        code.coset_distribution(progress=True, limit=None)
    assert threading.active_count() == before
    assert capsys.readouterr().err.startswith("radius 1: ")
