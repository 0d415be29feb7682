"""Closed and simplified forms, as a user reads them. Start with ``_closed_form``."""
