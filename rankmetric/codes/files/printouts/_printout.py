"""What the readers of this folder take and give."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple


class Line(NamedTuple):
    """A line without its comment. An empty one parts two blocks."""

    number: int
    text: str


@dataclass(slots=True)
class Row:
    """The entries of one row, as text."""

    line: int
    fields: list[str]
    starts_block: bool = False


@dataclass
class Printout:
    """The choices of the caller, and what has been learnt about a file besides its rows."""

    n: int | None = None
    header: bool | None = None
    index: bool | None = None
    matrices: bool | None = None
    #: Called with the number of the line that is being read.
    tick: Callable[[int], None] = lambda number: None

    #: Titles, comments and arguments, which may name the field or its modulus.
    prose: list[str] = field(default_factory=list)
    #: Where the file can be read in another way.
    doubts: list[str] = field(default_factory=list)
    #: The same, but only if the rows are words. Those of a matrix have no such patterns.
    word_doubts: list[str] = field(default_factory=list)
    #: The line, length and dimension of a title such as Magma's "[3, 2] Linear Code".
    parameters: tuple[int, int, int] | None = None
    last_line: int = 0
    is_table: bool = False
    #: The first column was dropped, or doubted, because it counts the rows.
    is_counted: bool = False
    #: The integers are those of galois or MATLAB, whose digits are in base p.
    is_packed: bool = False
    #: The integers were to be taken modulo p, as in Sage's ``matrix(F, ...)``.
    is_coerced: bool = False


def option(name: str, value: bool) -> str:
    """Return how a choice is made in Python and in the shell."""
    return f"{name}={value} (--{'' if value else 'no-'}{name})"
