"""Run each benchmark that needs no Sage, or those named, in a process of its own."""

import subprocess
import sys
from pathlib import Path

if __name__ == "__main__":
    scripts = sorted(Path(__file__).parent.glob("bench_*.py"))
    for script in sys.argv[1:] or [script for script in scripts if "sage" not in script.name]:
        print(f"== {Path(script).name}", flush=True)
        subprocess.run([sys.executable, script], check=True)
