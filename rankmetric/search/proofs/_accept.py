"""The exact check of a candidate that sampling could not reject."""

from rankmetric._arguments import LimitError
from rankmetric.codes import Code
from rankmetric.search.proofs._run import OutOfTimeError, Run

STEPS_PER_SECOND = 10**9


class Examiner:
    """Checks codes exactly. One that costs too much is passed over, and then nothing is proved."""

    def __init__(self, rho: int, run: Run) -> None:
        self._rho, self._run = rho, run
        self._obstacle: Exception | None = None

    def examine(self, code: Code) -> tuple[bool, tuple[int, ...] | None]:
        """Return whether the code was checked, and if so a hole, or ``None`` if it covers."""
        try:
            if code.covering_cost(self._rho) > STEPS_PER_SECOND * self._run.seconds_left:
                raise OutOfTimeError
            return True, code.find_hole(self._rho, threads=1, progress=False)
        except (LimitError, OutOfTimeError) as obstacle:
            self._obstacle = obstacle
            return False, None

    def finish(self) -> None:
        """Raise the reason why a code was passed over, if one was."""
        if self._obstacle:
            raise self._obstacle
