"""The bounds of Gadouleau and Yan, as the paper states them. Start with ``_lower``."""
