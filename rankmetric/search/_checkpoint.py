"""The files of a run: the best code so far, and beside it the number of the next trial."""

import json
import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rankmetric.codes import LinearCode, load_code
from rankmetric.codes.files import SUFFIXES, write_atomically
from rankmetric.search._job import Found, Job, checked

FORMAT = "rankmetric-search/1"


def _read_object(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except ValueError:
        return {}
    return content if isinstance(content, dict) else {}


class Checkpoint:
    """Both files are replaced atomically, so a kill at any moment leaves a run that can go on."""

    def __init__(self, path: str | os.PathLike[str], job: Job, size: int | None) -> None:
        self.path, self.job = Path(path), job
        if self.path.exists() and not self.path.is_file():
            raise ValueError(f"{path} is not a regular file, and a search must read its output back")
        if SUFFIXES.get(self.path.suffix.lower(), "json") != "json":
            raise ValueError(f"a search writes JSON, so its output cannot end in {self.path.suffix}")
        self.state_path = self.path.with_name(f"{self.path.name}.state")
        self._settings = {"format": FORMAT, **asdict(job), "size": size}

    def best(self) -> Found | None:
        """Return the code that the file holds, checked again. Any other content is left alone."""
        if not self.path.exists() or not self.path.stat().st_size:
            return None
        job, advice = self.job, "name another output, or remove it"
        try:
            code = load_code(self.path)
        except ValueError as error:
            raise ValueError(f"cannot resume: {error}; {advice}") from None
        if (code.space.q, code.space.m, code.space.n) != (job.q, job.m, job.n):
            raise ValueError(f"{self.path} holds a code in another space, {code.space._name}; {advice}")
        if job.method == "linear" and not isinstance(code, LinearCode):
            raise ValueError(f"{self.path} holds a code that is not given as linear; {advice}")
        found = checked(code, job.rho, "given")
        if found is None:
            raise ValueError(f"{self.path} holds a code of covering radius above {job.rho}; {advice}")
        record = _read_object(self.path).get("record")
        if isinstance(record, dict) and (record.get("rho"), record.get("size")) == (job.rho, code.size):
            return Found(code, found.record | record)
        return found

    def next_trial(self) -> int:
        """Return where an earlier run with the same settings stopped, or else 0."""
        if not self.state_path.exists():
            return 0
        state = _read_object(self.state_path)
        number = state.pop("next_trial", None)
        if state.get("format") != FORMAT or type(number) is not int or number < 0:
            raise ValueError(f"{self.state_path} is not the state of a search; remove it to start at trial 0")
        return number if state == self._settings else 0

    def save_code(self, found: Found) -> None:
        found.code.save(self.path, {"record": found.record}, format="json")

    def save_state(self, next_trial: int) -> None:
        write_atomically(self.state_path, [json.dumps(self._settings | {"next_trial": next_trial})])
