"""The symbols that stay fixed: their arithmetic, and the signs that facts imply. Start with ``_facts``."""
