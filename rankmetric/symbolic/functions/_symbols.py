"""The symbols in which every formula is written."""

from sympy import Symbol

# SymPy is corrected before anything can be built from these symbols.
from rankmetric.symbolic.functions import _hook  # noqa: F401

#: The order of the base field.
q = Symbol("q", integer=True, positive=True)
#: The degree of the extension field, or the number of rows.
m = Symbol("m", integer=True, positive=True)
#: The length, or the number of columns.
n = Symbol("n", integer=True, positive=True)
#: The covering radius.
rho = Symbol("rho", integer=True, nonnegative=True)
#: The minimum distance, or the distance between two centres.
d = Symbol("d", integer=True, nonnegative=True)
#: The parameter of the overlap bound.
l = Symbol("l", integer=True, nonnegative=True)
#: The limit of n/m.
b = Symbol("b", positive=True)
#: The limit of rho/n.
r = Symbol("r", nonnegative=True)
