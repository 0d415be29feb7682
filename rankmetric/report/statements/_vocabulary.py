"""The package's functions by name, loaded as text asks for them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sympy import Expr

from rankmetric import geometry, symbolic
from rankmetric.symbolic.functions import SpecialFunction

#: The functions of ``geometry`` that return an expression but are no function of SymPy's.
_COMPOSITE = (
    "ball_union",
    "count_elementary_subspaces",
    "count_elementary_complements",
    "count_elementary_decompositions",
)


@dataclass(frozen=True)
class Verb:
    """A function of the language that does more than build an expression."""

    parameters: Sequence[str]
    call: Callable[..., Any]
    #: Gives the call as it is displayed.
    shown: Callable[..., Expr] | None = None

    def __call__(self, *arguments: Expr) -> Any:
        return self.call(*arguments)


class Vocabulary(Mapping[str, Any]):
    """Functions by name. A group is loaded only when the ones before it lack the name."""

    def __init__(self, *groups: Callable[[], Mapping[str, Any]]) -> None:
        self._waiting = list(groups)
        self._loaded: dict[str, Any] = {}

    def _load(self, name: str | None) -> dict[str, Any]:
        while self._waiting and name not in self._loaded:
            self._loaded = {**self._waiting.pop(0)(), **self._loaded}
        return self._loaded

    def __getitem__(self, name: str) -> Any:
        return self._load(name)[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._load(None))

    def __len__(self) -> int:
        return len(self._load(None))


def special_functions(base: type = SpecialFunction) -> dict[str, Any]:
    """Return the package's special functions that have been imported, under the names that they print."""
    found = {}
    kind: Any
    for kind in base.__subclasses__():
        is_callable = hasattr(kind, "parameters") and not kind.__name__[0].isupper()
        if is_callable and kind.__module__.startswith("rankmetric.") and not kind.__name__.startswith("_"):
            found[kind.__name__] = kind
        found |= special_functions(kind)
    return found


def counts() -> dict[str, Any]:
    """Return the q-functions and the counts. Looking a name up imports its file."""
    composite = {name: getattr(geometry, name) for name in _COMPOSITE}
    for name in ("qinteger", "qpochhammer", "qbinomial", "independent_tuples", "invertible_fraction"):
        getattr(symbolic, name)
    return composite | special_functions()
