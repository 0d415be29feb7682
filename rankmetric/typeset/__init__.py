"""Any expression as a paper would set it. Knows no bound. Start with ``_display``.

The names in ``__init__.pyi`` are shared with the other packages, and are not public.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
