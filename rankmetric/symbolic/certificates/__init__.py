"""The checker, which confirms a proof by recurrence before it counts. See ``_rules``."""
