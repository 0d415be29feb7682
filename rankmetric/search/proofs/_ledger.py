"""The state file of an exhaustive search: how far each of its loops has come, and what each has found."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from hashlib import sha256
from time import monotonic
from typing import Any

import numpy as np

from rankmetric.codes.files import ADVICE, claimed, has_content, read_object, write_atomically

FORMAT = "rankmetric-exhaustive/1"
#: Raise this whenever a loop is renamed or changes its items, so that older notes are not believed.
SCHEME = 1
SAVE_SECONDS = 5.0
#: The start of the name of the note that has the time spent on a target.
SECONDS = "seconds for"


def _checksum(notes: Any) -> str:
    return sha256(json.dumps(notes).encode()).hexdigest()


class Ledger:
    """Notes by name. One file serves every target of a cell."""

    def __init__(self, path: str | os.PathLike[str], cell: tuple[int, int, int, int]) -> None:
        # NumPy does not promise the same random numbers from one version to the next.
        self._head = {"format": FORMAT, "cell": list(cell), "scheme": [SCHEME, np.__version__]}
        self.path, self._due = path, monotonic() + SAVE_SECONDS
        self._notes: dict[str, Any] = {}

    @contextmanager
    def held(self) -> Iterator[None]:
        """Lock and read the file, and write it when the block ends, however that happens."""
        with claimed(self.path, "search state"):
            if has_content(self.path):
                self._read()
            try:
                yield
            finally:
                # A search that was refused, or had no loop to run, leaves no file.
                if any(not name.startswith(SECONDS) for name in self._notes):
                    self.save()

    def _read(self) -> None:
        state = read_object(self.path)
        if state.get("format") != FORMAT or state.get("checksum") != _checksum(state.get("notes")):
            raise ValueError(f"{self.path} is not the intact state of an exhaustive search; {ADVICE}")
        if state.get("cell") != self._head["cell"]:
            raise ValueError(f"{self.path} holds the state of a search in another cell; {ADVICE}")
        if state.get("scheme") == self._head["scheme"]:
            self._notes = state["notes"]

    def recall(self, name: str) -> Any:
        """Return a note, or None."""
        note = self._notes.get(name)
        return note() if callable(note) else note

    def note(self, name: str, content: Callable[[], Any]) -> None:
        """Set a note in one step, which Ctrl-C cannot cut. Its content is only built when it is needed."""
        self._notes[name] = content

    def forget(self, name: str) -> None:
        """Drop a note."""
        self._notes.pop(name, None)

    def save_if_due(self) -> None:
        """Save now and then, so that a kill loses little."""
        if monotonic() >= self._due:
            self.save()

    def save(self) -> None:
        """Write the file."""
        started, notes = monotonic(), {name: self.recall(name) for name in self._notes}
        state = self._head | {"checksum": _checksum(notes), "notes": notes}
        write_atomically(self.path, [json.dumps(state, separators=(",", ":"))], "search state")
        self._due = monotonic() + max(SAVE_SECONDS, 30 * (monotonic() - started))
