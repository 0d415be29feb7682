"""The one form of every code, and what it can answer. Start with ``_code``."""
