"""The best known bounds: the catalog, the records and the rules between cells. Start with ``_best``.

The public names are in ``__init__.pyi``. Other packages may also use ``shared``.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
