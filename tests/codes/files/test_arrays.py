"""NumPy's files, and codes that are given as arrays of matrices."""

import io

import galois
import numpy as np
import pytest

import rankmetric as rm

WORDS = [(1, 2, 3), (2, 2, 1), (0, 3, 0)]
MATRICES = np.array([[[1, 0, 1], [0, 1, 1]], [[0, 0, 1], [1, 1, 0]], [[0, 1, 0], [0, 1, 0]]])


def saved(*arrays, save=np.save):
    save(stream := io.BytesIO(), *arrays)
    return stream.getvalue()


@pytest.mark.parametrize(
    "array",
    [np.array(WORDS), np.array(WORDS, ">u2", order="F"), np.array(WORDS, float), MATRICES, MATRICES == 1],
)
def test_words_and_matrices_come_from_npy_and_npz(array, read):
    for name, data in (
        ("a.npy", saved(array)),
        ("a.bin", saved(array)),
        ("a.npz", saved(array, save=np.savez)),
    ):
        code, notes = read(data, 2, 2, name=name)
        assert list(code) == WORDS and not notes


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (saved(np.array(WORDS, dtype=object)), "would need pickle"),
        (saved(np.array(WORDS))[:-3], "truncated"),
        (saved(np.array(WORDS))[:20], "damaged"),
        (saved(np.array(WORDS)) * 2, "more than one array"),
        (saved(np.array([[1.5, 0.0]])), "no exact integer"),
        (saved(np.array([[np.nan, 0.0]])), "no exact integer"),
        (saved(np.array([[1, 4]])), "entry 2 of row 1 is 4"),
        (saved(MATRICES * 2), "GF.2. are 0 to 1"),
        (saved(MATRICES.transpose(0, 2, 1)), "m = 3, not 2"),
        (saved(np.zeros((0, 3))), "shape"),
        (saved(WORDS, WORDS, save=np.savez), "2 arrays"),
        (saved(WORDS, save=np.savez)[:-30], "damaged"),
    ],
    ids=range(12),
)
def test_a_bad_array_is_refused(data, message, read):
    with pytest.raises(ValueError, match=message):
        read(data, 2, 2, name="a.npz")


@pytest.mark.parametrize("q", [2, 3, 4])
def test_a_code_may_be_a_list_of_matrices(q):
    space, field = rm.RankSpace(q, 2, 3), galois.GF(q, compile="python-calculate")
    stack = np.random.default_rng(q).integers(0, q, (3, 2, 3))
    vectors = [tuple((matrix[0] + q * matrix[1]).tolist()) for matrix in stack]
    for given in stack, stack.tolist(), list(stack), stack.astype(float), field(stack), list(field(stack)):
        assert rm.codes.Code.from_words(space, given).translates == tuple(vectors)
        code = rm.codes.Code(space, given)
        assert code == rm.codes.Code(space, vectors) and given[0] in code
    assert space.rank(stack[0]) == np.linalg.matrix_rank(field(stack[0]))
    with pytest.raises(ValueError, match=r"generator 1, as a matrix .* has 3 rows, not m = 2"):
        rm.codes.Code(space, stack.transpose(0, 2, 1))
