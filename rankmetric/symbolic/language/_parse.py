"""Arithmetic in users' text, read from its syntax tree. The text is never run."""

import ast
import operator
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import sympy

from rankmetric._arguments import unknown_name
from rankmetric.symbolic.functions._limits import check_power_size

MAX_TEXT_LENGTH = 400
_MAX_SYMBOLIC_EXPONENT = 10**4


def _power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    if exponent.is_Integer:
        if base.is_Rational:
            check_power_size(base, exponent)
        elif abs(exponent) > _MAX_SYMBOLIC_EXPONENT:
            raise ValueError(f"the exponent of {base} is past the limit, {_MAX_SYMBOLIC_EXPONENT}")
    elif exponent.is_number:
        raise ValueError(f"an exponent must be an integer, not {exponent}")
    return base**exponent


def _divide(top: sympy.Expr, bottom: sympy.Expr) -> sympy.Expr:
    if bottom == 0:
        raise ValueError("division by zero")
    return top / bottom


_OPERATORS: dict[type, Callable[..., sympy.Expr]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: _divide,
    ast.Pow: _power,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


def parse_expression(text: str, names: Mapping[str, Any]) -> sympy.Expr:
    """Return the value of integers, ``names`` and calls of those that are functions, joined by + - * / ^."""
    if len(text) > MAX_TEXT_LENGTH:
        raise ValueError(f"the expression has {len(text)} characters; the limit is {MAX_TEXT_LENGTH}")
    try:
        tree = ast.parse(_normalised(text).replace("^", "**"), mode="eval")
    except (SyntaxError, ValueError, MemoryError):
        raise ValueError(f"cannot read {text!r}: use integers, names and + - * / ^ ( )") from None

    def named(node: ast.Name) -> Any:
        if node.id not in names:
            raise ValueError(unknown_name("name", node.id, names))
        return names[node.id]

    def value(node: ast.expr) -> sympy.Expr:
        match node:
            case ast.Constant(value=number) if type(number) is int:
                return sympy.Integer(number)
            case ast.Constant(value=float(number)):
                raise ValueError(f"{number} is not an integer")
            case ast.Name() if isinstance(named(node), sympy.Expr):
                return named(node)
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value(left), value(right))
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value(operand))
            case ast.Call(ast.Name() as function, args, []) if not isinstance(named(function), sympy.Expr):
                try:
                    return sympy.S(named(function)(*map(value, args)))
                except TypeError as error:
                    raise ValueError(f"in {ast.unparse(node)}: {error}") from None
        raise ValueError(f"cannot read {ast.unparse(node)!r}: use integers, names and + - * / ^ ( )")

    return value(tree.body)


def parse_substitutions(
    words: Iterable[str], symbols: Iterable[sympy.Symbol]
) -> dict[sympy.Symbol, sympy.Expr]:
    """Return the values of words such as ``q=2`` and ``rho=n-1``. Each may use the others."""
    names = {symbol.name: symbol for symbol in symbols}
    values: dict[sympy.Symbol, sympy.Expr] = {}
    for word in words:
        name, equals, text = _normalised(word).rstrip(",").partition("=")
        if not equals:
            raise ValueError(f"expected NAME=VALUE, such as q=2, not {word!r}")
        if name.strip() not in names:
            raise ValueError(f"there is no parameter {name.strip()!r}; the parameters are {', '.join(names)}")
        symbol = names[name.strip()]
        if symbol in values:
            raise ValueError(f"{symbol} is given twice")
        values[symbol] = parse_expression(text, names)
    values = {symbol: value for symbol, value in values.items() if value != symbol}
    for _ in range(len(values)):
        for symbol, value in values.items():
            if value.has(symbol):
                raise ValueError(f"{symbol} is defined in terms of itself")
            values[symbol] = _substituted(value, values)
    return values


def _substituted(expr: sympy.Expr, values: Mapping[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
    """Substitute as ``xreplace`` does, but with the parser's limit on powers."""
    if not expr.args:
        return values.get(expr, expr)
    return (_power if expr.is_Pow else expr.func)(*(_substituted(arg, values) for arg in expr.args))


def _normalised(text: str) -> str:
    return text.strip().replace("ρ", "rho").replace("−", "-")
