"""Values for symbols, as in ``q=2 rho=n-1``."""

from collections.abc import Iterable

from sympy import Expr, Symbol

from rankmetric._arguments import unknown_name
from rankmetric.symbolic.language._arithmetic import substituted
from rankmetric.symbolic.language._reader import Reader
from rankmetric.symbolic.language._symbols import spelt_out
from rankmetric.symbolic.language._syntax import Node


class _ValueReader(Reader):
    """Reads a parameter's value, in which the only symbols are the other parameters."""

    def _number(self, node: Node) -> Expr:
        if not node.word.isdigit():
            raise ValueError(f"{node.word} is not an integer")
        return super()._number(node)

    def _name(self, node: Node) -> Expr:
        if spelt_out(node.word) not in self._chosen:
            raise ValueError(unknown_name("name", node.word, self._chosen))
        return super()._name(node)


def parse_substitutions(words: Iterable[str], symbols: Iterable[Symbol]) -> dict[Symbol, Expr]:
    """Return the values of words such as ``q=2`` and ``rho=n-1``. Each may use the others."""
    names = {symbol.name: symbol for symbol in symbols}
    values: dict[Symbol, Expr] = {}
    for word in words:
        name, equals, text = word.strip().rstrip(",").partition("=")
        name = spelt_out(name.strip())
        if not equals:
            raise ValueError(f"expected NAME=VALUE, such as q=2, not {word!r}")
        if name not in names:
            raise ValueError(f"there is no parameter {name!r}; the parameters are {', '.join(names)}")
        if names[name] in values:
            raise ValueError(f"{name} is given twice")
        values[names[name]] = _ValueReader(symbols=names.values()).expression(text)
    values = {symbol: value for symbol, value in values.items() if value != symbol}
    for _ in range(len(values)):
        for symbol, value in values.items():
            if value.has(symbol):
                raise ValueError(f"{symbol} is defined in terms of itself")
            values[symbol] = substituted(value, values)
    return values
