"""The one form of every code, and what it can answer. Start with ``_code``."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
