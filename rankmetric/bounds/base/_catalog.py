"""The registry of bounds."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from rankmetric._arguments import unknown_name
from rankmetric.pickles import pickled_as

if TYPE_CHECKING:
    from rankmetric.bounds.base._bound import Bound


@pickled_as("rankmetric.bounds.base")
class UnknownBoundError(KeyError, ValueError):
    """No bound has this name."""

    def __str__(self) -> str:
        return str(self.args[0])


@pickled_as("rankmetric.bounds.base")
class Catalog(Mapping[str, "Bound"]):
    """The bounds by name."""

    def __init__(self) -> None:
        self._bounds: dict[str, Bound] = {}

    def __getitem__(self, name: str) -> "Bound":
        if name not in self._bounds:
            raise UnknownBoundError(unknown_name("bound", name, self._bounds))
        return self._bounds[name]

    def __contains__(self, name: object) -> bool:
        return name in self._bounds

    def __iter__(self) -> Iterator[str]:
        return iter(self._bounds)

    def __len__(self) -> int:
        return len(self._bounds)

    def __repr__(self) -> str:
        return f"Catalog of {len(self)} bounds: {', '.join(self)}"


catalog = Catalog()


def register(bound: "Bound") -> "Bound":
    """Add a bound to the catalog, and so to the tables, the command line and the manual."""
    if bound.name in catalog:
        raise ValueError(f"the catalog already has a bound named {bound.name!r}")
    catalog._bounds[bound.name] = bound
    return bound


@pickled_as("rankmetric.bounds.base")
def from_catalog(name: str) -> "Bound":
    """Return the bound that a pickle names."""
    return catalog[name]
