"""Exhaustive searches that find a covering code or prove that none exists. Start with ``_decide``."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
