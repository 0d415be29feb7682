"""A user's own statements and expressions: read, proved or derived, and set as a paper would.

Start with ``_theorem``. Other packages may use the names in ``__init__.pyi``, which are not public.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
