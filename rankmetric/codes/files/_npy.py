"""Read NumPy's own files, never with pickle."""

import math
import zipfile
from typing import Any, BinaryIO

import numpy as np

from rankmetric._arguments import as_field_order
from rankmetric.codes.files import _rows, _settings
from rankmetric.codes.files._entries import EXACT_FLOATS
from rankmetric.codes.files.printouts._printout import Printout
from rankmetric.codes.space._field import base_field
from rankmetric.codes.space._space import RankSpace

MAGIC = b"\x93NUMPY"


def read_array(stream: BinaryIO, size: int) -> np.ndarray:
    """Return the integers of an ``.npy`` file of this size."""
    readers = {1: np.lib.format.read_array_header_1_0, 2: np.lib.format.read_array_header_2_0}
    try:
        shape, _, dtype = readers[np.lib.format.read_magic(stream)[0]](stream)
    except (KeyError, ValueError):
        raise ValueError("this is not a plain .npy file, or its header is damaged") from None
    if dtype.kind not in "biuf":
        cause = (
            "Python objects, which would need pickle" if dtype.hasobject else f"entries of the type {dtype}"
        )
        raise ValueError(f"the array holds {cause}; save integers, or write the code with save")
    if (missing := stream.tell() + math.prod(shape) * dtype.itemsize - size) != 0:
        raise ValueError("the file is truncated" if missing > 0 else "the file holds more than one array")
    stream.seek(0)
    array = np.lib.format.read_array(stream, allow_pickle=False)
    if dtype.kind == "f":
        is_exact = (array == np.floor(array)) & (
            abs(array) < min(EXACT_FLOATS, 2 ** (np.finfo(dtype).nmant + 1))
        )
        if not is_exact.all():
            place = np.argwhere(~is_exact)[0].tolist()
            raise ValueError(f"the entry at {place} is {array[tuple(place)]}, which is no exact integer")
    return array if dtype.kind in "iu" else array.astype(np.int64)


def read_archive(stream: BinaryIO) -> np.ndarray:
    """Return the one array of an ``.npz`` file."""
    try:
        with zipfile.ZipFile(stream) as archive:
            if len(members := archive.infolist()) != 1:
                raise ValueError(f"the archive holds {len(members)} arrays; save the code alone")
            with archive.open(members[0]) as member:
                return read_array(member, members[0].file_size)  # type: ignore[arg-type]
    except (zipfile.BadZipFile, EOFError, zipfile.zlib.error) as error:  # type: ignore[attr-defined]
        raise ValueError(f"the archive is damaged: {error}") from None


def read_words(array: np.ndarray, given: dict[str, Any], out: Printout) -> tuple[RankSpace, np.ndarray]:
    """Return the space and the words of an array: one word, rows of words, or a stack of matrices."""
    if not 1 <= array.ndim <= 3 or not array.size:
        raise ValueError(f"the array has the shape {array.shape}, which is no list of words or matrices")
    as_matrices = array.ndim == 3 and array.shape[1] > 1 if out.matrices is None else out.matrices
    n = 1 if array.ndim == 1 and out.n == 1 else array.shape[-1]
    stated = {"n": n} | ({"m": array.shape[1]} if as_matrices and array.ndim == 3 else {})
    settings = _settings.settle(stated, given, "qm")
    space, rows = _settings.space_of(settings, given), array.reshape(-1, n)
    home = base_field(as_field_order(space.q)) if as_matrices else space._field
    if home.p > 2 and rows.min() < 0 and int(abs(rows).max()) < home.p:
        rows = rows.astype(object) % home.p
    _rows.check_range(rows, home, lambda i: f"row {i + 1}", as_matrices)
    if not as_matrices:
        if out.matrices is None and array.ndim == 2:
            _rows.doubt_matrices(rows, [len(rows)], space, settings, out, has_names=False)
        return space, rows
    if len(rows) % space.m:
        raise ValueError(f"the {len(rows)} rows do not make matrices of m = {space.m} rows")
    return space, _rows.pack(rows.reshape(-1, space.m, n), space.q)
