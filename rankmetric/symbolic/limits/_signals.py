"""The ways in which an attempt at a limit stops short, and the budget that all attempts share."""

from sympy import Expr

from rankmetric._arguments import LimitError

#: The signs that a quantity may have.
Signs = frozenset[int]
NEGATIVE, ZERO, POSITIVE = (frozenset({sign}) for sign in (-1, 0, 1))
NONNEGATIVE, NONPOSITIVE, NONZERO = ZERO | POSITIVE, ZERO | NEGATIVE, NEGATIVE | POSITIVE
ANY = NONNEGATIVE | NEGATIVE

#: A step is about the work of multiplying two terms of a series.
MAX_STEPS = 60_000


class Split(Exception):
    """The answer depends on which of ``groups`` holds the sign of ``quantity``."""

    def __init__(self, quantity: Expr, groups: tuple[Signs, ...] = (POSITIVE, ZERO, NEGATIVE)) -> None:
        self.quantity, self.groups = quantity, groups


class Residues(Exception):
    """The answer depends on the residue of an integer symbol."""

    def __init__(self, symbol: Expr, modulus: int) -> None:
        self.symbol, self.modulus = symbol, modulus


class TooFewTerms(Exception):
    """The terms that were kept have cancelled, or an error term hides them."""


class Budget:
    """Counts work, not time, so that a call ends in the same way on every machine."""

    def __init__(self) -> None:
        self.spent = 0

    def spend(self, steps: int = 1) -> None:
        self.spent += steps
        if self.spent > MAX_STEPS:
            raise LimitError(
                f"the limit takes more than {MAX_STEPS} steps of work: "
                "give some symbols values, or narrow them with given"
            )
