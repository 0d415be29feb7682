"""Packing and covering in the rank metric, symbolic and exact."""

import lazy_loader

from rankmetric import pickles as pickles
from rankmetric._supply import supply

supply(sage="rankmetric.sage._bridge")

# The names are listed in __init__.pyi and load on first use, so a table never imports numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
