"""The normal form of an expression on a region of integer points. Start with ``_normal_form``."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
