"""Expressions in users' text, parsed and never run. Start with ``_parse``."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
