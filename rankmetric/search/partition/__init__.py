"""Lower bounds from linear programs on the partition of the space by its first columns."""

from ._proof import METHOD, check_partition_proof, partition_proof

__all__ = ["METHOD", "check_partition_proof", "partition_proof"]
