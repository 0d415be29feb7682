"""The type of a bound, the catalog, and the decorator that fills it. Start with ``_bound``."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
