"""What other packages and pickles use of ``known``. These names are not public."""

from rankmetric.known._best import best_bounds, checked_cell
from rankmetric.known._build import build, constructive_reason
from rankmetric.known._direct import bounds_for
from rankmetric.known._printed import CITED, PrintedCell, printed_table
from rankmetric.known._reasons import Cell
from rankmetric.known._records import RECORDS, Record, read_record, record_paths
from rankmetric.known._verify import CHEAP_SECONDS, verify

__all__ = [
    "CHEAP_SECONDS",
    "CITED",
    "RECORDS",
    "Cell",
    "PrintedCell",
    "Record",
    "best_bounds",
    "bounds_for",
    "build",
    "checked_cell",
    "constructive_reason",
    "printed_table",
    "read_record",
    "record_paths",
    "verify",
]
