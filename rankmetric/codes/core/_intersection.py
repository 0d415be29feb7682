"""The words that two codes share, and those of a code that are zero in a column."""

from collections import defaultdict
from typing import TYPE_CHECKING

from rankmetric.codes.core._cosets import Cosets
from rankmetric.codes.space._checks import check_listing
from rankmetric.codes.space._digits import Matrix, Vector

if TYPE_CHECKING:
    from rankmetric.codes.core._code import Code


def intersection(left: "Code", right: "Code") -> tuple[Matrix, Matrix, str]:
    """Return generators, translates and the span of the common words, by Zassenhaus's method.

    The pairs (u + v, u), for u and v in the two spans, have a basis whose part (0, w) spans what is common.
    Two cosets s + U and t + V meet if (s, s) and (t, 0) reduce to the same first half.
    """
    for words, other in (left, right), (right, left):
        if not words.dimension:
            return (), tuple(word for word in words._leaders if word in other), "base"
    space, n = left.space, left.space.n
    span, zero = "extension" if left.span == right.span == "extension" else "base", (0,) * n
    first, second = (
        code.generators if code.span == span else code._base_generators for code in (left, right)
    )
    pairs = Cosets(space._with_length(2 * n), [u + u for u in first] + [v + zero for v in second], None, span)
    shifts = defaultdict[Vector, list[Vector]](list)
    for reduced in (pairs._reduce(t + zero) for t in right._leaders):
        shifts[reduced[:n]].append(reduced[n:])
    meeting = [pairs._reduce(s + s) for s in left._leaders]
    check_listing(sum(len(shifts[reduced[:n]]) for reduced in meeting), "translates")
    translates = tuple(space._field.add(s[n:], t, -1) for s in meeting for t in shifts[s[:n]])
    return tuple(row[n:] for row in pairs.systematic_form()[0] if not any(row[:n])), translates, span


def shortened(code: "Code", column: int) -> tuple[Matrix, Matrix]:
    """Return generators and translates of the words that are zero in a column, without that column."""
    generators, translates = (
        [row[column : column + 1] + row[:column] + row[column + 1 :] for row in rows]
        for rows in (code.generators, code._leaders)
    )
    # With the column in front, elimination clears it wherever it can be cleared.
    moved = Cosets(code.space, generators, translates, code.span)
    return (
        tuple(row[1:] for row in moved.systematic_form()[0] if not row[0]),
        tuple(row[1:] for row in moved._leaders if not row[0]),
    )
