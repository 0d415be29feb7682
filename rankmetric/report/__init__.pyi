from ._tables import bounds_table as bounds_table
