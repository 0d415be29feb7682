"""The closed form of I(q^m, 8, 4, 5) in q and m, against SymPy's cancel on the expanded sum.

The baseline is handed the sum already written out, and is stopped at 60 s.
"""

import multiprocessing
import time

import sympy
from sympy.core.cache import clear_cache
from timing import best_time, report

import rankmetric as rm
from rankmetric import m, q
from rankmetric.symbolic import evaluate

BASELINE_LIMIT = 60.0
COUNT = rm.ball_intersection(q, m, 8, 4, 4, 5)


def cancel(connection):
    written_out = sympy.expand_func(COUNT)
    connection.send("ready")
    start = time.perf_counter()
    sympy.cancel(written_out)
    connection.send(time.perf_counter() - start)


def baseline_time():
    """Return the time that cancel takes, or None if it passes the limit."""
    ours, theirs = multiprocessing.Pipe()
    worker = multiprocessing.Process(target=cancel, args=(theirs,))
    worker.start()
    theirs.close()
    try:
        ours.recv()
        return ours.recv() if ours.poll(BASELINE_LIMIT) else None
    finally:
        worker.kill()
        worker.join()


def main():
    closed = rm.closed_form(COUNT)
    assert evaluate(closed, q=3, m=9) == rm.ball_intersection(3, 9, 8, 4, 4, 5)
    ours = best_time(lambda: rm.closed_form(COUNT), before=clear_cache)
    baseline = baseline_time()
    stopped = " (stopped, so the ratio is a lower bound)" if baseline is None else ""
    report(
        f"closed form of I(q^m, 8, 4, 5) against cancel{stopped}",
        ours,
        baseline or BASELINE_LIMIT,
        at_least=10,
    )


if __name__ == "__main__":
    main()
