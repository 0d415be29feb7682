import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import rankmetric

ROOT = Path(rankmetric.__file__).parent
LAYERS = ["symbolic", "geometry", "bounds", "codes", "search", "known", "report"]
FRONTS = ["cli", "sphinxext", "sage", "__main__"]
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


def level(name):
    if name in FRONTS:
        return len(LAYERS)
    if name in LAYERS:
        return LAYERS.index(name)
    if name in rankmetric.__all__:
        (home,) = (
            node.module
            for node in ast.parse((ROOT / "__init__.pyi").read_text()).body
            if node.names[0].name == name
        )
        return level(home)
    assert name.startswith("_"), name
    return -1


def imported_names(path):
    package = ".".join(path.relative_to(ROOT.parent).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (
                f"{alias.name}.cli" if alias.name == "rankmetric" else alias.name for alias in node.names
            )


def test_a_package_imports_only_from_the_layers_before_it():
    checked = 0
    for path in ROOT.rglob("*.py"):
        own = level(path.relative_to(ROOT).parts[0].removesuffix(".py"))
        for name in imported_names(path):
            if name.startswith("rankmetric."):
                checked += 1
                assert level(name.split(".")[1]) <= own, f"{path.relative_to(ROOT)} imports {name}"
    assert checked > 100


def test_formulas_and_tables_import_nothing_heavy():
    program = """
import sys
from rankmetric.cli import main
for line in ("table", "table --linear --compare", "bounds 2 7 7 3 --explain", "formula jsl --format latex"):
    assert main(line.split()) == 0
print(*sys.modules)
"""
    output = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout
    assert not HEAVY & set(output.splitlines()[-1].split())
