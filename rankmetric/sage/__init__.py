"""Exchange codes, vectors and formulas with SageMath or passagemath. Start with ``_convert``."""

from importlib import import_module
from importlib.util import find_spec

if find_spec("sage") is None:
    raise ImportError("rankmetric.sage needs SageMath, or the passagemath wheels that the manual lists")
# Sage's modules import only after one of its start-up modules, and which exists depends on the distribution.
import_module("sage.all__sagemath_modules" if find_spec("sage.all__sagemath_modules") else "sage.all")

from rankmetric.sage._convert import from_sage, to_sage  # noqa: E402

__all__ = ["from_sage", "to_sage"]
