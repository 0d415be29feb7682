"""The ``rankmetric`` command, one file for each subcommand. Start with ``_main``."""

from rankmetric.cli._main import main

__all__ = ["main"]
