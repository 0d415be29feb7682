"""The trials that look for small covering codes. Start with ``_trials``."""
