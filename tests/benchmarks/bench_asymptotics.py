"""The rates of all catalog bounds together, against the time of ``import sympy``.

Each side runs in a fresh interpreter, so no cache is warm. The rates' time includes importing the
package and building every formula.
"""

import subprocess
import sys

from timing import report

SCRIPT = """
import time
start = time.perf_counter()
import sympy
imported = time.perf_counter()
import rankmetric as rm
found = 0
for bound in rm.bounds.catalog.values():
    try:
        rm.asymptotic_rate(bound)
        found += 1
    except ValueError:
        assert bound.source != "paper", bound
print(imported - start, time.perf_counter() - imported, found, len(rm.bounds.catalog))
"""


def main():
    runs = [subprocess.check_output([sys.executable, "-c", SCRIPT], text=True).split() for _ in range(3)]
    baseline, ours = (min(float(run[column]) for run in runs) for column in (0, 1))
    report("{} rates of {} bounds against import sympy".format(*runs[0][2:]), ours, baseline, at_most=10)


if __name__ == "__main__":
    main()
