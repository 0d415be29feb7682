"""Proofs and refutations of identities. Start with ``_identity``."""
