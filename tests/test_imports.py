import subprocess
import sys

HEAVY = {
    "numba",
    "matplotlib",
    "sphinx",
    "dask",
    "distributed",
    "sage",
    "galois",
    "highspy",
    "networkx",
    "numpy",
}


def test_formulas_and_tables_import_nothing_heavy():
    program = """
import sys
from rankmetric.cli import main
for line in ("table", "table --linear --compare", "bounds 2 7 7 3 --explain", "formula jsl --format latex"):
    assert main(line.split()) == 0
assert main(["prove", "qinteger(2, q) == q + 1", "--explain"]) == main(["derive", "qinteger(2, q)"]) == 0
print(*sys.modules)
"""
    output = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout
    assert not HEAVY & set(output.splitlines()[-1].split())
