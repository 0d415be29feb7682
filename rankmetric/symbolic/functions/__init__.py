"""The symbols, the q-functions and their kernels. Start with ``_base``, then ``_qbinomial``."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
