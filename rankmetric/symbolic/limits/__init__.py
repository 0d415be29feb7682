"""Limits and leading terms, with symbols that stay fixed. Start with ``_limit``, then ``_expansion``."""
