"""Finding covering codes, and proving that none exists. Start with ``_driver``.

The public names are in ``__init__.pyi``. Other packages may also use the faces of the folders.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
