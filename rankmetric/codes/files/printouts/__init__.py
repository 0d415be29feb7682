"""Find the rows of a code in what other programs print. Start at ``_sections.py``.

Nothing here knows the field: an entry stays text. A line that could be data is never dropped in silence.
"""
