"""Loading a million words, beside ``numpy.loadtxt`` on the same words. Each load has a process of its own."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from timing import report

import rankmetric as rm

WORDS = 10**6


def measure(job, path, m, n):
    """Print the CPU seconds and the peak megabytes of one load."""
    load, m, n = rm.load_code, int(m), int(n)
    start = time.process_time()
    if job == "ours":
        assert load(path, 2, m, n, progress=False).size > 0.9 * WORDS
    else:
        np.loadtxt(path, dtype=job, delimiter="," if path.endswith(".csv") else None)
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(seconds, peak / 1e6)


def write(folder, m, n):
    folder, space = Path(folder), rm.RankSpace(2, int(m), int(n))
    words = np.random.default_rng(0).integers(0, 2**space.m, (WORDS, space.n))
    np.savetxt(folder / "plain.csv", words, fmt="%d", delimiter=",")
    np.savetxt(folder / "floats.txt", words)
    labelled = np.column_stack([np.arange(WORDS), words])
    header = "".join(f",{i}" for i in range(space.n))
    np.savetxt(folder / "pandas.csv", labelled, fmt="%d", delimiter=",", header=header, comments="")
    (folder / "list.txt").write_text(json.dumps(words.tolist()))
    np.save(folder / "array.npy", words)
    for suffix in "json", "skip":
        rm.codes.Code.from_words(space, words).save(folder / f"saved.{suffix}")


def apart(*arguments):
    output = subprocess.run(
        [sys.executable, __file__, *map(str, arguments)], check=True, stdout=subprocess.PIPE
    )
    return list(map(float, output.stdout.split()))


def main():
    for m, n in (8, 8), (31, 4):
        with tempfile.TemporaryDirectory() as folder:
            apart("write", folder, m, n)
            integers = apart("measure", "int64", Path(folder, "plain.csv"), m, n)[0]
            floats = apart("measure", "float64", Path(folder, "floats.txt"), m, n)[0]
            for path in sorted(Path(folder).iterdir()):
                seconds, peak = apart("measure", "ours", path, m, n)
                label = f"GF(2^{m})^{n}, {path.name}, {peak:.0f} MB ({'met' if peak <= 300 else 'MISSED'})"
                report(label, seconds, floats if path.stem == "floats" else integers, at_most=5)


if __name__ == "__main__":
    {"write": write, "measure": measure}[sys.argv[1]](*sys.argv[2:]) if sys.argv[1:] else main()
