"""The search for recurrences, closed forms and proofs. It is not trusted. Start with ``_search``."""
