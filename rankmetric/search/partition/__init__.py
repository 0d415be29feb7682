"""Lower bounds from linear programs on the partition by first columns. Start with ``_check``."""

from rankmetric.search.partition._proof import METHOD, check_partition_proof, partition_proof

__all__ = ["METHOD", "check_partition_proof", "partition_proof"]
