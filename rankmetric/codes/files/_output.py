"""The one rule for every writer: check the path before the work, lock it, and replace no other kind of file.

``claimed`` does all three, and ``write_atomically`` claims its path too. Whether the new content is better
than the old is for the writer to say, once it holds the claim.
"""

import errno
import os
import re
import secrets
import shutil
import stat
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from typing import Literal

Kind = Literal["code", "proof", "search state", "plot"]
FilePath = str | os.PathLike[str]

ADVICE = "name another output, or remove it"
_FORMAT = re.compile(rb'"format"\s*:\s*"rankmetric-(code|proof|search|exhaustive)/')
_KINDS = {b"code": "code", b"proof": "proof", b"search": "search state", b"exhaustive": "search state"}
_IMAGES = (b"\x89PNG", b"%PDF", b"<?xml")
_UNKNOWN = "unknown"
_SAMPLE_BYTES = 2**16


class _Claims(threading.local):
    def __init__(self) -> None:
        self.paths: set[Path] = set()


_claims = _Claims()


def is_stream(path: FilePath) -> bool:
    """Tell whether a path is a pipe or a device, which holds nothing that could be lost."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def has_content(path: FilePath) -> bool:
    """Tell whether a path is a regular file that is not empty."""
    return os.path.isfile(path) and os.path.getsize(path) > 0


def _kind_of(path: Path) -> str:
    with path.open("rb") as stream:
        head = stream.read(_SAMPLE_BYTES)
        stream.seek(max(0, path.stat().st_size - _SAMPLE_BYTES))
        tail = stream.read()
    if head.startswith(_IMAGES):
        return "plot" if b"matplotlib" in (head + tail).lower() else "picture or document"
    # Without its zero bytes, UTF-16 reads as ASCII.
    named = _FORMAT.search((head + tail).replace(b"\0", b""))
    return _KINDS[named[1]] if named else _UNKNOWN


def _check_replaceable(path: FilePath, kind: Kind) -> None:
    target = Path(path)
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    if not target.exists():
        return
    # Renaming asks only for the rights of the folder, and access() lets the superuser write anything.
    writable = target.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH)
    if not writable or not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "The file is read-only", str(path))
    held = _kind_of(target) if has_content(target) else kind
    # The text forms of a code have no mark to know them by.
    if held != kind and (held, kind) != (_UNKNOWN, "code"):
        what = f"something other than a {kind}" if held == _UNKNOWN else f"a {held}, not a {kind}"
        raise ValueError(f"{path} holds {what}; {ADVICE}")


def _try_lock(descriptor: int) -> bool:
    """Take a lock that the system frees when its process ends, or return False if it is held."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error comes from a file system that has no locks, and must not stop the work.
        return error.errno not in (errno.EAGAIN, errno.EACCES, errno.EDEADLK)
    return True


def _open_locked(lock: Path, path: FilePath) -> int:
    while True:
        try:
            descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from None
        if not _try_lock(descriptor):
            os.close(descriptor)
            raise BlockingIOError(f"another run is writing {path}; wait for it, or name another output")
        # The last holder may have removed the file between the opening and the locking.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), lock.stat()):
                return descriptor
        os.close(descriptor)


@contextmanager
def _locked(target: Path, path: FilePath) -> Iterator[None]:
    """Lock a file beside the target, since each write puts a new file in the target's place."""
    name = sha256(os.fsencode(os.path.normcase(target.name))).hexdigest()[:16]
    lock = target.with_name(f".{name}.lock")
    descriptor = _open_locked(lock, path)
    _claims.paths.add(target)
    try:
        yield
    finally:
        _claims.paths.discard(target)
        # Windows removes no open file. Elsewhere the file must go while it is still locked.
        if sys.platform == "win32":
            os.close(descriptor)
        with suppress(OSError):
            lock.unlink()
        if sys.platform != "win32":
            os.close(descriptor)


@contextmanager
def claimed(path: FilePath | None, kind: Kind) -> Iterator[None]:
    """Keep other writers off a path for the block, or raise at once if it may not be written.

    A thread may claim a path that it holds already. None claims nothing.
    """
    if path is None or is_stream(path):
        yield
        return
    _check_replaceable(path, kind)
    target = Path(os.path.realpath(path))
    if target in _claims.paths:
        yield
    else:
        with _locked(target, path):
            yield


def write_atomically(path: FilePath, content: Iterable[str] | bytes, kind: Kind = "code") -> None:
    """Replace a file with these lines or bytes, or leave it as it was."""
    chunks = [content] if isinstance(content, bytes) else (f"{line}\n".encode() for line in content)
    if is_stream(path):
        Path(path).write_bytes(b"".join(chunks))
        return
    with claimed(path, kind):
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
        try:
            with draft.open("xb") as stream:
                stream.writelines(chunks)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from None
        finally:
            draft.unlink(missing_ok=True)
