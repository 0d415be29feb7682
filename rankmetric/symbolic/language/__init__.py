"""Expressions in users' text, parsed and never run. Start with ``_syntax``, then ``_reader``."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
