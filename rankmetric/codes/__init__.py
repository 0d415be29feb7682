"""Vectors, codes and constructions, with exact covering radii and code files. Start with ``core/``.

The public names are in ``__init__.pyi``. Other packages may also use the faces of the folders.
"""

import lazy_loader

from rankmetric._supply import supply

supply(save_code="rankmetric.codes.files._writing:save")

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
