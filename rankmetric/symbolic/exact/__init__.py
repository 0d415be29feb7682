"""Exact values: expressions compiled to big integers and enclosures. Start with ``_compiler``."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
