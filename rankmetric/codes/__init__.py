"""Vectors, codes and constructions in the rank metric, with exact covering radii and code files."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
