"""Checking a proof record, by the method that it names."""

from collections.abc import Mapping
from typing import Any

from rankmetric.search import partition, proofs


def check_proof(record: Mapping[str, Any], progress: bool = False) -> None:
    r"""Run a proof of a lower bound again in full.

    Parameters
    ----------
    record : dict
        A proof record, as read from JSON. It claims :math:`K_R(q^m, n, \rho) \ge` ``lower``, or with
        ``linear`` true that a linear code needs at least that dimension.
    progress : bool
        Report on standard error.

    Raises
    ------
    ValueError
        If the record is malformed, its claim is not proved, or the check is past its limits.

    Examples
    --------
    >>> import rankmetric as rm
    >>> record = rm.search.partition_proof(2, 4, 4, 1)
    >>> rm.search.check_proof(record)
    >>> rm.search.check_proof(record | {"lower": 298})
    Traceback (most recent call last):
    ValueError: the weights do not show that 297 words leave a hole
    """
    if isinstance(record, Mapping) and record.get("method") == partition.METHOD:
        partition.check_partition_proof(record)
    else:
        proofs.check_proof(record, progress)
