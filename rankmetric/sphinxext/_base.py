"""What the directives and roles share: options, warnings in place of errors, and nodes for text."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar

from docutils import nodes
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

from rankmetric._arguments import unknown_name
from rankmetric.report.shared import Entry, split_mathematics

Converter = Callable[[str], Any]
_LOGGER = logging.getLogger(__name__)


def flag(text: str) -> bool:
    """Read an option that needs no value. MyST users write true or false."""
    if text.lower() not in ("", "true", "yes", "false", "no"):
        raise ValueError(f"expected no value, true or false, not {text!r}")
    return text.lower() not in ("false", "no")


def integer(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise ValueError(f"expected an integer, not {text!r}") from None


def one_of(*choices: str) -> Converter:
    def convert(text: str) -> str:
        if text not in choices:
            raise ValueError(unknown_name("value", text, choices))
        return text

    return convert


def warn(name: str, error: Exception, location: str) -> None:
    """Report a fault in a directive or role as one warning."""
    message = " ".join(str(error).split())
    if not isinstance(error, ValueError | OSError | ImportError):
        message = f"{type(error).__name__}: {message}"
    _LOGGER.warning("%s: %s", name, message, location=location, type="rankmetric")


def inline_nodes(entries: Iterable[Entry], letters: bool = False) -> list[nodes.Node]:
    """Return text and mathematics as nodes. Text is never read as markup."""
    stretches = (
        stretch
        for entry in entries
        for stretch in (split_mathematics(entry, letters) if isinstance(entry, str) else [entry])
    )
    # MathJax does not join two hyphens into a dash.
    return [
        nodes.math(text, math.replace("--", "–")) if math else nodes.Text(text) for text, math in stretches
    ]


class _AnyOption(dict[str, Converter]):
    """Lets every option through as text, so that ``Directive.run`` can suggest the nearest name."""

    def __missing__(self, name: str) -> Converter:
        return lambda text: "" if text is None else str(text).strip()

    def __bool__(self) -> bool:
        return True


class Directive(SphinxDirective):
    """A directive whose every fault is a warning with the file and the line."""

    option_spec = _AnyOption()
    final_argument_whitespace = True
    #: The options, each with the function that reads its text.
    converters: ClassVar[Mapping[str, Converter]]

    def build(self, **options: Any) -> list[nodes.Node]:
        """Return the nodes. An option such as ``max-m`` comes as ``max_m``."""
        raise NotImplementedError

    def run(self) -> list[nodes.Node]:
        try:
            return self.build(**{name.replace("-", "_"): self._option(name) for name in self.options})
        # SymPy raises many kinds of error, and none of them may stop an author's build.
        except Exception as error:
            warn(self.name, error, self.get_location())
            return []

    def _option(self, name: str) -> Any:
        if name not in self.converters:
            raise ValueError(unknown_name("option", name, self.converters))
        try:
            return self.converters[name](self.options[name])
        except ValueError as error:
            raise ValueError(f"option {name}: {error}") from None

    def argument(self, what: str) -> tuple[str, str]:
        """Return the first word after the directive's name, and the rest."""
        if not self.arguments:
            raise ValueError(f"give {what}")
        first, *rest = self.arguments[0].split(maxsplit=1)
        return first, "".join(rest)

    def parsed(self, markup: str) -> list[nodes.Node]:
        """Return an author's caption, which may hold roles."""
        parsed, messages = self.state.inline_text(markup, self.lineno)
        return [*parsed, *messages]
