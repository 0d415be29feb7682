"""``rankmetric search``: look for a covering code, or prove that none exists. Start with ``_command``."""

from rankmetric.cli._search._command import EXAMPLES, configure, run

__all__ = ["EXAMPLES", "configure", "run"]
