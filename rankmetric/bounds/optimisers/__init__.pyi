from ._columns import column_depth as column_depth
from ._columns import column_share as column_share
from ._holes import MAX_THOROUGH_ENTRIES as MAX_THOROUGH_ENTRIES
from ._level import overlap_level as overlap_level
from ._merging import merging_depth as merging_depth
from ._partitions import direct_sum_gain as direct_sum_gain
from ._switching import switching_words as switching_words
