"""The sign of one expression on one cell of integer points. Start with ``_cells`` and ``_positivity``."""
