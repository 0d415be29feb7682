"""Exact counts against plain SymPy, and the commands against the import of SymPy. Caches are cold."""

import os
import subprocess
import sys

import sympy
from sympy.core.cache import clear_cache
from timing import best_time, report

import rankmetric as rm
from rankmetric import m, n, q, rho
from rankmetric.geometry import _kernels

MEMORY_TARGET_MB = 300


def clear():
    clear_cache()
    for value in vars(_kernels).values():
        getattr(value, "cache_clear", lambda: None)()


def volume():
    u, i = sympy.symbols("u i", integer=True)
    factor = (q**m - q**i) * (q**n - q**i) / (q**u - q**i)
    plain, values = (
        sympy.Sum(sympy.Product(factor, (i, 0, u - 1)), (u, 0, rho)),
        {q: 2, m: 127, n: 127, rho: 40},
    )
    if plain.subs(values).doit() != rm.ball_volume(2, 127, 127, 40):
        raise SystemExit("the two volumes differ")
    ours = best_time(lambda: rm.ball_volume(2, 127, 127, 40), before=clear)
    baseline = best_time(lambda: plain.subs(values).doit(), before=clear)
    report("ball_volume(2, 127, 127, 40)", ours, baseline, at_least=100)


def command(line):
    peaks = []

    def run(*arguments):
        child = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            raise SystemExit(f"{arguments} failed")
        peaks.append(usage.ru_maxrss / 1024)

    baseline = best_time(lambda: run("-c", "import sympy"), repeat=5)
    ours = best_time(lambda: run("-m", "rankmetric", *line.split()), repeat=5)
    report(f"rankmetric {line}", ours, baseline, at_most=3)
    print(f"  peak memory {max(peaks):.0f} MB (target under {MEMORY_TARGET_MB})")


if __name__ == "__main__":
    command("table")
    command("bounds 2 127 127 40")
    volume()
