"""The limit on how many vectors are written out, in memory or in a file."""

from rankmetric._arguments import LimitError
from rankmetric.codes.space._checks import approximate
from rankmetric.codes.space._space import RankSpace

MAX_BYTES = 2**28


def check_size(space: RankSpace, vectors: int) -> None:
    """Refuse to write out more vectors than a file may hold."""
    size = vectors * space.n * (len(str(space._field.order)) + 2)
    if size > MAX_BYTES:
        raise LimitError(
            f"writing out {approximate(vectors)} vectors of {space._name} takes up to "
            f"{approximate(size >> 20)} MiB; the limit is {MAX_BYTES >> 20} MiB"
        )
