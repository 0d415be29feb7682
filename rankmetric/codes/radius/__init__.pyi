from ._running import available_cores as available_cores
from ._syndromes import SyndromeMap as SyndromeMap
