"""The bounds that the paper lacks; the manual has their proofs. Start with ``_axes``."""
