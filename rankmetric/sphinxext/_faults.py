"""A fault is a warning at every build until it is mended, though its page is read only once."""

from typing import Any

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

_LOGGER = logging.getLogger(__name__)


def _faults(env: Any) -> dict[str, list[tuple[str, str]]]:
    """Return the message and the place of each fault, by page. Sphinx keeps them between builds."""
    return vars(env).setdefault("rankmetric_faults", {})


def warn(env: BuildEnvironment, name: str, fault: Exception | str, location: str) -> None:
    """Report a fault in a directive or role as one warning."""
    message = " ".join(str(fault).split())
    if not isinstance(fault, str | ValueError | OSError | ImportError):
        message = f"{type(fault).__name__}: {message}"
    _faults(env).setdefault(env.docname, []).append((f"{name}: {message}", location))
    _LOGGER.warning("%s: %s", name, message, location=location, type="rankmetric")


def _repeat(app: Sphinx, env: BuildEnvironment, to_read: list[str]) -> None:
    for page in sorted(_faults(env).keys() - set(to_read)):
        for message, location in _faults(env)[page]:
            _LOGGER.warning("%s", message, location=location, type="rankmetric")


def _forget(app: Sphinx, env: BuildEnvironment, page: str) -> None:
    _faults(env).pop(page, None)


def _merge(app: Sphinx, env: BuildEnvironment, pages: set[str], other: BuildEnvironment) -> None:
    _faults(env).update({page: found for page, found in _faults(other).items() if page in pages})


def connect(app: Sphinx) -> None:
    app.connect("env-before-read-docs", _repeat)
    app.connect("env-purge-doc", _forget)
    app.connect("env-merge-info", _merge)
