"""Known results with sums, against the time of ``import sympy``. Each runs in a fresh fork, timed by CPU."""

import multiprocessing
import statistics
import subprocess
import sys
import time
from pathlib import Path

from sympy import S, Sum
from timing import report

sys.path.insert(0, str(Path(__file__).parents[2]))
from rankmetric import closed_form
from rankmetric.symbolic import check_identity, find_recurrence
from tests.symbolic.known_results import first_set

IMPORT = "import time; start = time.process_time(); import sympy; print(time.process_time() - start)"


def jobs():
    for _, name, left, right, given in first_set.IDENTITIES:
        yield f"prove {name}", lambda x=(left, right, given): check_identity(*x)
        if left.has(Sum) and not S(right).has(Sum):
            yield f"find {name}", lambda x=(left, given): not closed_form(*x).has(Sum)
    for name, total, symbol, _ in first_set.RECURRENCES:
        yield f"recur {name}", lambda x=(total, symbol): find_recurrence(*x).order


JOBS = dict(jobs())


def cpu_time(name):
    start = time.process_time()
    assert JOBS[name](), name
    return time.process_time() - start


def main():
    runs = (subprocess.run([sys.executable, "-c", IMPORT], check=True, capture_output=True) for _ in range(3))
    baseline = statistics.median(float(run.stdout) for run in runs)
    with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
        times = dict(zip(JOBS, pool.map(cpu_time, JOBS, chunksize=1), strict=True))
    slowest = max(times, key=times.get)
    report(
        f"the median of {len(times)} against import sympy",
        statistics.median(times.values()),
        baseline,
        at_most=1,
    )
    report(f"the slowest, {slowest}", times[slowest], baseline, at_most=10)


if __name__ == "__main__":
    main()
