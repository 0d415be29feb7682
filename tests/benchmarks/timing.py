"""Shared clock and report line of the benchmarks. Each is a script that prints ratios."""

import time


def best_time(job, repeat=3, before=None):
    """Return the shortest wall time of ``job()``; ``before()`` runs untimed ahead of each."""
    times = []
    for _ in range(repeat):
        if before:
            before()
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def report(label, ours, baseline, at_least=None, at_most=None):
    """Print a speed-up against ``at_least``, or a slow-down against ``at_most``."""
    if at_least is not None:
        ratio, target = baseline / ours, f"as fast (target at least {at_least})"
        met = ratio >= at_least
    else:
        ratio, target = ours / baseline, f"as long (target at most {at_most})"
        met = ratio <= at_most
    verdict = "met" if met else "MISSED"
    print(f"{label}: {ours:.3g} s against {baseline:.3g} s, {ratio:,.2f} times {target}: {verdict}")
