"""Exchange codes, vectors and formulas with SageMath or passagemath. Start with ``_convert``."""

from importlib import import_module
from importlib.util import find_spec

import lazy_loader

if find_spec("sage") is None:
    raise ImportError("rankmetric.sage needs SageMath, or the passagemath wheels that the manual lists")
# Sage's modules import only after one of its start-up modules, and which exists depends on the distribution.
import_module("sage.all__sagemath_modules" if find_spec("sage.all__sagemath_modules") else "sage.all")

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
