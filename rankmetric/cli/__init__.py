"""The ``rankmetric`` command."""

from rankmetric.cli._main import main

__all__ = ["main"]
