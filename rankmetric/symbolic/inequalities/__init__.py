"""Proofs and refutations of inequalities. Start with ``_check``, and then ``_search``."""
