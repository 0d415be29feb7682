"""What a search is for, and one checked attempt at it."""

import time
from dataclasses import dataclass
from functools import cache
from random import Random
from typing import Any

from rankmetric._arguments import LimitError, unknown_name
from rankmetric.codes import Code, LinearCode, RankSpace
from rankmetric.search._frame import Frame, frames
from rankmetric.search._trials import METHODS

PROVERS = {"exhaustive": "exhaustive_search", "partition": "partition_proof"}
MAX_Q = 256
MAX_AUTOMATIC_GREEDY = 2**16


@dataclass(frozen=True)
class Found:
    """A code that has passed the exhaustive check, and the ``record`` key of its file."""

    code: Code
    record: dict[str, Any]


def checked(code: Code, rho: int, method: str, seed: int | None = None, **options: int) -> Found | None:
    """Return the code with its record if the exhaustive check accepts it."""
    started = time.perf_counter()
    if not code.covers(rho, threads=1, progress=False):
        return None
    record = {"rho": rho, "size": code.size, "method": method, "seed": seed}
    if options:
        record["options"] = options
    record |= {
        "check_seconds": round(time.perf_counter() - started, 3),
        "check_cost": code.covering_cost(rho),
    }
    return Found(code, record)


@dataclass(frozen=True)
class Job:
    """A cell with 0 < rho < min(m, n), a method and a seed."""

    q: int
    m: int
    n: int
    rho: int
    method: str
    seed: int

    def frames(self, method: str) -> list[Frame]:
        """Return the frames in which a method can work."""
        return [frame for frame in frames(self.q, self.m, self.n, self.rho) if METHODS[method].suits(frame)]

    def methods(self) -> list[str]:
        """Return the methods that take turns, or raise LimitError if the cell is too large for all."""
        wanted = list(METHODS) if self.method == "auto" else [self.method]
        if self.method == "auto" and self.q ** (self.m * self.n) > MAX_AUTOMATIC_GREEDY:
            wanted.remove("greedy")
        usable = [method for method in wanted if self.q <= MAX_Q and self.frames(method)]
        if not usable:
            limit = METHODS[wanted[-1]].limit if self.q <= MAX_Q else f"q at most {MAX_Q}"
            raise LimitError(
                f"a space of {self.q}^{self.m * self.n} words at radius {self.rho} is too large for "
                f"method {self.method}, which needs {limit}"
            )
        return usable

    def attempt(self, number: int, below: int) -> Found | None:
        """Run one trial, and return its code if that has fewer than ``below`` words and covers."""
        methods = self.methods()
        shares = [METHODS[method].share for method in methods]
        method = Random(f"{self.seed} {number}").choices(methods, shares)[0]
        rng = Random(f"{method} {self.seed} {number}")
        candidate = METHODS[method].run(self.frames(method), below, rng)
        if candidate is None:
            return None
        space = RankSpace(self.q, self.m, self.n)
        if method == "linear":
            code: Code = LinearCode(space, LinearCode(space, candidate.generators).systematic_form()[0])
        else:
            generators = Code(space, candidate.generators).systematic_form()[0]
            code = Code(space, generators, sorted(candidate.translates))
        if code.size >= below:
            return None
        return checked(code, self.rho, method, self.seed, size=below - 1, first_trial=number)


def check_method(method: str, linear: bool) -> str:
    """Return the method to run, after checking that it exists and gives the kind of code asked for."""
    if method in PROVERS:
        raise ValueError(f"the {method} method has its own call, rankmetric.search.{PROVERS[method]}")
    if method != "auto" and method not in METHODS:
        raise ValueError(unknown_name("method", method, ["auto", *METHODS, *PROVERS]))
    if linear and method not in ("auto", "linear"):
        raise ValueError(f"method {method} does not keep to linear codes; use method linear")
    return "linear" if linear else method


@cache
def compile_kernels(method: str, odd: bool) -> None:
    """Compile, or load from the cache, before the clock starts and before each worker would."""
    job = Job(3 if odd else 2, 3, 3, 2, method, 0)
    for name in job.methods():
        for number in range(6):
            Job(job.q, job.m, job.n, job.rho, name, 0).attempt(number, job.q**3 + 1)
