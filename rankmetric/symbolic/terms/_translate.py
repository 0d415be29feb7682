"""SymPy expressions as pieces. The pieces equal the expression wherever that is defined."""

from collections.abc import Callable
from typing import Any

import sympy
from sympy import Expr, S

from rankmetric.symbolic.algebra._budget import spend
from rankmetric.symbolic.functions._base import SpecialFunction
from rankmetric.symbolic.functions._independence import independent_tuples
from rankmetric.symbolic.functions._qbinomial import qbinomial
from rankmetric.symbolic.functions._qintegers import qfactorial
from rankmetric.symbolic.functions._qpochhammer import qpochhammer
from rankmetric.symbolic.functions._substitution import peel
from rankmetric.symbolic.terms._alphabet import SPARE, Alphabet, Outgrown
from rankmetric.symbolic.terms._conditions import Conditions, Scope, both, complement
from rankmetric.symbolic.terms._pieces import Piece
from rankmetric.symbolic.terms._polyhedra import (
    EVERYWHERE,
    Form,
    Rows,
    add,
    equation,
    implies,
    is_bounded,
    is_empty,
    plus,
    project,
    rows_of,
    solved,
    times,
)
from rankmetric.symbolic.terms._products import (
    NeedsResidue,
    Value,
    exponents_of,
    factorials,
    floor_of,
    joined,
    multiplied,
    plain,
    pochhammer,
    product,
    zero_to,
)
from rankmetric.symbolic.terms._rational import Base, Factor, Ring, Unsupported
from rankmetric.symbolic.terms._roots import avoiding, poles
from rankmetric.symbolic.terms._term import Exponents, Fractional, Term, as_exponents, constant, total

MAX_MODULUS = 12
MAX_INDICES = 4
_MAX_PIECES = 2000


class Translator(Conditions):
    """Each method takes the forms of the integer symbols, and the rows that are known to hold."""

    def __init__(self, alphabet: Alphabet, ring: Ring, positive: set[Expr]) -> None:
        super().__init__(alphabet, ring)
        self.positive = positive
        #: The symbols on which an opaque part may not depend.
        self.moving: list[Expr] = []
        #: The functions that were replaced, with what stood in for each, and why.
        self.definitions: dict[Expr, tuple[Expr, str]] = {}
        #: Why each opaque part is opaque.
        self.opaque: dict[Expr, str] = {}
        self._next_index = len(alphabet.variables)
        self._in_product = False
        self.one = plain(Term(ring.one))

    def value(self, expr: Expr, scope: Scope, known: Rows) -> Value:
        spend(30)
        ring = self.ring
        if (polynomial := self.plain_polynomial(expr, scope)) is not None:
            return plain(Term(ring.polynomial(polynomial)))
        if expr.is_Add:
            return self._tidy(joined([self.value(term, scope, known) for term in expr.args]))
        if expr.is_Mul:
            return self._product([self.value(factor, scope, known) for factor in expr.args], known)
        if expr is sympy.nan or expr is sympy.zoo:
            return Value([], [EVERYWHERE])
        if not expr.is_commutative or expr.is_infinite:
            raise Unsupported(f"{expr} is not a finite number")
        try:
            return self._compound(expr, scope, known) if expr.args else self._symbol(expr)
        except Unsupported as error:
            if isinstance(error, Fractional) and isinstance(error.base, Factor):
                self._take_root(error.base, error.denominator)
            if expr.free_symbols & set(self.moving):
                raise
            self.opaque.setdefault(expr, str(error))
            return self._symbol(expr)

    def _symbol(self, expr: Expr) -> Value:
        if expr not in self.alphabet.symbols:
            self.alphabet.symbols.append(expr)
            raise Outgrown
        sign, degree = self.alphabet.roots.get(expr, (1, 1))
        letter = self.ring.letter(self.ring.size + self.alphabet.symbols.index(expr))
        return plain(Term((letter if sign > 0 else -letter) ** degree))

    def _take_root(self, base: Factor, degree: int) -> None:
        if len(base.polynomial) == 1:
            symbol = self.alphabet.symbols[base.number - self.ring.size]
            sign, old = self.alphabet.roots.get(symbol, (1, 1))
            if symbol in self.positive and old * degree <= MAX_MODULUS and sign > 0:
                self.alphabet.roots[symbol] = 1, old * degree
                raise Outgrown

    def need_base(self, base: Base) -> None:
        """Make the powers of a base part of the rational functions."""
        if base != -1 and base not in self.ring.bases:
            if isinstance(base, Factor) and len(base.polynomial) > 1:
                raise Unsupported("the base of a q-function is not a product of powers")
            self.alphabet.add_base(
                base if isinstance(base, int) else self.alphabet.symbols[base.number - self.ring.size]
            )
            raise Outgrown

    def part_signs(self, terms: list[Term]) -> None:
        for base in {base: None for term in terms for base in term.powers}:
            if len({term.powers.get(base) for term in terms}) > 1:
                self.need_base(base)
        super().part_signs(terms)

    def _tidy(self, value: Value) -> Value:
        groups: dict[Any, list[Term]] = {}
        for piece in value.pieces:
            groups.setdefault((piece.indices, piece.rows, piece.term.shape), []).append(piece.term)
        pieces = (Piece(indices, rows, total(terms)) for (indices, rows, _), terms in groups.items())
        return Value([piece for piece in pieces if piece.term.coefficient], list(dict.fromkeys(value.holes)))

    def _index(self, position: int) -> int:
        if position >= len(self.alphabet.variables) + MAX_INDICES:
            raise Unsupported(f"a term has more than {MAX_INDICES} indices of summation")
        if position >= self.ring.size - SPARE:
            self.alphabet.indices += 1
            raise Outgrown
        return position

    def _product(self, values: list[Value], known: Rows) -> Value:
        result = values[0]
        for value in values[1:]:
            if len(result.pieces) * len(value.pieces) > _MAX_PIECES:
                raise Unsupported(f"multiplying out gives more than {_MAX_PIECES} terms")
            taken = {index for piece in result.pieces for index in piece.indices}
            pieces = []
            for piece in value.pieces:
                for index in sorted(piece.indices & taken):
                    piece = piece.renamed(index, self._index(max(taken | piece.indices) + 1))
                pieces.append(piece)
            result = self._tidy(multiplied(result, Value(pieces, value.holes), known))
        return result

    def _compound(self, expr: Expr, scope: Scope, known: Rows) -> Value:
        if expr.is_Pow:
            return self._power(expr, scope, known)
        if isinstance(expr, sympy.Sum | sympy.Product):
            return self._loop(expr, scope, known)
        if isinstance(expr, SpecialFunction):
            return self._special(expr, scope, known)
        if isinstance(expr, sympy.Piecewise):
            return self._branches(
                [(x, self.where(test, scope, known)) for x, test in expr.args], scope, known
            )
        if isinstance(expr, sympy.KroneckerDelta) and len(expr.args) == 2:
            return joined([self.one.within(x) for x in self.zeros(expr.args[0] - expr.args[1], scope, known)])
        if isinstance(expr, sympy.Min | sympy.Max | sympy.Abs):
            options = (expr.args[0], -expr.args[0]) if isinstance(expr, sympy.Abs) else expr.args
            sign, branches = -1 if isinstance(expr, sympy.Min) else 1, []
            for position, option in enumerate(options):
                wins = [EVERYWHERE]
                for later in options[position + 1 :]:
                    wins = both(wins, self.at_least_zero(sign * (option - later), scope, known), known)
                branches.append((option, wins))
            return self._branches(branches, scope, known)
        if isinstance(expr, sympy.floor | sympy.ceiling):
            up, cells = isinstance(expr, sympy.ceiling), self.fractions(expr.args[0], scope, known)
            if any(divisor > MAX_MODULUS for _, _, divisor in cells):
                raise Unsupported(f"{expr} divides by more than {MAX_MODULUS}")
            forms = ((rows, floor_of(plus(form, up * (x - 1)), x)) for rows, form, x in cells)
            return joined([plain(Term(self.ring.polynomial(self.ring.linear(x))), rows) for rows, x in forms])
        if isinstance(expr, sympy.Mod) and expr.args[1].is_Integer:
            rounded = sympy.floor(expr.args[0] / expr.args[1], evaluate=False)
            return self.value(expr.args[0] - expr.args[1] * rounded, scope, known)
        if isinstance(expr, sympy.factorial | sympy.binomial):
            return self._by_forms(list(expr.args), scope, known, self._ordinary)
        raise Unsupported(f"{expr} is not q-hypergeometric")

    def _branches(self, branches: list[tuple[Expr, list[Rows]]], scope: Scope, known: Rows) -> Value:
        rest, values = [EVERYWHERE], []
        for option, parts in branches:
            values += [self.value(option, scope, known | x).within(x) for x in both(rest, parts, known)]
            rest = both(rest, complement(parts, known), known)
        return joined([*values, Value([], rest)])

    def _by_forms(self, indices: list[Expr], scope: Scope, known: Rows, make: Callable[..., Value]) -> Value:
        cells = self.forms(indices, scope, known)
        values = [make(known | rows, *forms).within(rows) for rows, forms in cells]
        return joined([*values, Value([], complement([rows for rows, _ in cells], known))])

    def _ordinary(self, known: Rows, top: Form, bottom: Form | None = None) -> Value:
        ring, first = self.ring, plus(self.ring.zero, 1)
        length = top if bottom is None else bottom
        rows = rows_of([length])
        if is_empty(known | rows):
            return Value([], [])
        value = factorials(ring, first, length, 1 if bottom is None else -1, known | rows)
        if bottom is not None:
            above = factorials(ring, plus(add(top, bottom, -1), 1), top, 1, known | rows)
            value = multiplied(above, value, known | rows)
        return value.within(rows)

    def _power(self, expr: Expr, scope: Scope, known: Rows) -> Value:
        base, exponent = expr.args
        if exponent.is_Integer:
            value = self.value(base, scope, known)
            if exponent < 0:
                cells = self.single_terms(value, known)
                inverses = [self._inverse(term, known | rows).within(rows) for rows, term in cells]
                value = joined([*inverses, Value([], value.holes)])
            if len(value.pieces) == 1 and not value.pieces[0].indices:
                return Value(
                    [x._replace(term=x.term ** abs(int(exponent))) for x in value.pieces], value.holes
                )
            spend(abs(int(exponent)))
            return self._product([value] * abs(int(exponent)), known)
        loose = [x for x in sympy.ordered(exponent.free_symbols) if x not in scope]
        if loose and (base in self.positive or base.is_positive):
            rest, weight = sympy.expand(exponent).as_independent(loose[0], as_Add=True)
            weight = sympy.expand(weight / loose[0])
            if weight.has(*loose) or base.has(*scope):
                raise Unsupported(f"{expr} is not q-hypergeometric")
            raised = self._raised(self._symbol(base ** loose[0]), weight, scope, known, False)
            return multiplied(raised, self.value(base**rest, scope, known), known)
        return self._raised(
            self.value(base, scope, known), exponent, scope, known, base.is_positive or base in self.positive
        )

    def _raised(self, base: Value, exponent: Expr, scope: Scope, known: Rows, is_positive: bool) -> Value:
        values = [Value([], base.holes)]
        for outer, term in self.single_terms(base, known):
            if term is None:
                values.append(
                    self._by_forms(
                        [exponent], scope, known | outer, lambda _, x: zero_to(self.ring, x)
                    ).within(outer)
                )
                continue
            pairs = exponents_of(term)
            for rows, polynomial in self.polynomials(exponent, scope, known | outer):
                if not (is_positive and all(map(self._is_positive, (simple for simple, _ in pairs)))):
                    # Only a whole exponent may be taken into a product, or a power, of other bases.
                    self._check_whole(polynomial)
                power = Term.of(self.ring.one, [(simple, count * polynomial) for simple, count in pairs])
                values.append(plain(power, rows_of(outer | rows)))
        return joined(values)

    def _is_positive(self, base: Base) -> bool:
        if isinstance(base, int):
            return base > 0
        symbol = self.alphabet.symbols[base.number - self.ring.size] if len(base.polynomial) == 1 else None
        return symbol in self.positive and self.alphabet.roots.get(symbol, (1, 1))[0] > 0

    def _check_whole(self, polynomial: Any) -> None:
        try:
            Term.of(self.ring.one, [(-1, polynomial)])
        except Fractional:
            raise Unsupported("an exponent is not always an integer") from None

    def _inverse(self, term: Term | None, known: Rows) -> Value:
        if term is None or not term.coefficient:
            return Value([], [EVERYWHERE])
        inverse = term**-1
        if self._in_product:
            return plain(inverse)
        forms = poles(inverse.coefficient, known)
        values = [plain(inverse, rows) for rows in avoiding(EVERYWHERE, forms, known)]
        for position, form in enumerate(forms):
            variable = next((v for v in reversed(range(self.ring.size)) if abs(form[v]) == 1), None)
            if variable is None:
                raise Unsupported("a denominator has zeros that could not be told apart")
            for rows in avoiding(equation(form), forms[:position], known):
                there = term.substitute(variable, solved(form, variable))
                values.append(self._inverse(there, known | rows).within(rows))
        return joined(values)

    def _base(self, expr: Expr, scope: Scope) -> Exponents:
        term = self.cells(expr, scope, EVERYWHERE)[0][1] if not expr.has(*scope) else None
        logarithm = None if term is None or not term.is_rational() else term.coefficient.logarithm()
        if logarithm is None:
            raise Unsupported(f"the base {expr} is not a product of powers")
        for base in logarithm:
            self.need_base(base)
        return as_exponents({base: form[-1] for base, form in logarithm.items()})

    def _special(self, function: SpecialFunction, scope: Scope, known: Rows) -> Value:
        inside = [EVERYWHERE]
        for form in function._domain():
            inside = both(inside, self.at_least_zero(form, scope, known), known)
        values = [Value([], complement(inside, known))]
        for rows in inside:
            rows = frozenset(row for row in rows if not implies(known, row))
            values.append(self._defined(function, scope, known | rows).within(rows))
        return joined(values)

    def _defined(self, function: SpecialFunction, scope: Scope, known: Rows) -> Value:
        named = dict(zip(function.parameters, function.args, strict=True))
        if isinstance(function, qbinomial | qfactorial | independent_tuples | qpochhammer):
            return self._analogue(function, self._base(named.pop("q"), scope), named, scope, known)

        def holds(form: Expr) -> bool:
            try:
                return all(is_empty(x | known) for x in self.at_least_zero(-S(form), scope, known, True))
            except (Unsupported, NeedsResidue):
                return False

        reduced = function._reduced(holds) if hasattr(function, "_reduced") else None
        definition = function._definition() if reduced is None else reduced
        if definition is None:
            raise Unsupported(f"{function} is not q-hypergeometric")
        self.definitions[function] = (
            definition,
            "" if reduced is None else getattr(function, "_reduction", ""),
        )
        return self.value(definition, scope, known)

    def _analogue(
        self, function: Expr, ratio: Exponents, named: dict[str, Expr], scope: Scope, known: Rows
    ) -> Value:
        ring, first = self.ring, plus(self.ring.zero, 1)

        def falling(known: Rows, top: Form, length: Form) -> Value:
            return pochhammer(ring, {}, ratio, plus(add(top, length, -1), 1), top, 1, known)

        def binomial(known: Rows, top: Form, length: Form) -> Value:
            rows = rows_of([length])
            if is_empty(known | rows):
                return Value([], [])
            below = pochhammer(ring, {}, ratio, first, length, -1, known | rows)
            return multiplied(falling(known | rows, top, length), below, known | rows).within(rows)

        def factorial(known: Rows, length: Form) -> Value:
            pairs = exponents_of(Term(ring.one - constant(ring, ratio)))
            scale = Term.of(ring.one, [(base, -count * ring.linear(length)) for base, count in pairs])
            return multiplied(falling(known, length, length), plain(scale), known)

        def tuples(known: Rows, top: Form, length: Form) -> Value:
            size = ring.linear(length)
            scale = Term.of(
                ring.one, [(-1, size), *((x, count * size * (size - 1) / 2) for x, count in ratio)]
            )
            return multiplied(falling(known, top, length), plain(scale), known)

        def rising(known: Rows, length: Form) -> Value:
            values = []
            for rows, term in self.cells(named["a"], scope, known):
                if term is None:
                    values.append(self.one.within(rows))
                    continue
                self.part_signs([term, Term(ring.one)])
                start = term.coefficient.logarithm() if term.is_rational() else None
                if start is None:
                    raise Unsupported(f"the first argument of {function} is not a product of powers")
                run = pochhammer(ring, start, ratio, ring.zero, plus(length, -1), 1, known | rows)
                values.append(run.within(rows))
            return joined(values)

        makers = {qbinomial: binomial, qfactorial: factorial, independent_tuples: tuples, qpochhammer: rising}
        return self._by_forms(
            [x for name, x in named.items() if name != "a"], scope, known, makers[type(function)]
        )

    def _loop(self, loop: Expr, scope: Scope, known: Rows) -> Value:
        body, symbol, low, high = peel(loop)
        if low.has(symbol) or high.has(symbol):
            raise Unsupported(f"a limit of {loop} holds its index")
        index, outer = self._index(self._next_index), self._in_product
        self.alphabet.index_symbols.setdefault(index, symbol)
        is_sum, modulus = isinstance(loop, sympy.Sum), 1
        self._next_index += 1
        self.moving.append(symbol)
        try:
            while modulus <= MAX_MODULUS:
                steps = [plus(times(self.ring.variable(index), modulus), x) for x in range(modulus)]
                try:
                    self._in_product = False
                    part = self._sum if is_sum else self._factors
                    values = [part(body, index, low, high, scope | {symbol: x}, x, known) for x in steps]
                    return joined(values) if is_sum else self._product(values, known)
                except NeedsResidue as need:
                    if need.variable != index:
                        raise
                    modulus *= need.modulus
            raise Unsupported(f"the terms of {loop} have a period above {MAX_MODULUS}")
        finally:
            self._next_index, self._in_product = index, outer
            self.moving.pop()

    def _sum(
        self, body: Expr, index: int, low: Expr, high: Expr, scope: Scope, at: Form, known: Rows
    ) -> Value:
        symbol = self.moving[-1]
        sides = [self.at_least_zero(gap, scope, known) for gap in (symbol - low, high - symbol)]
        backwards = both(complement(sides[0], known), complement(sides[1], known), known)
        pieces, holes = [], []
        for sign, rows in [*((1, x) for x in both(*sides, known)), *((-1, x) for x in backwards)]:
            value = self.value(body, scope, known | rows).within(rows)
            for piece in value.pieces:
                if not is_empty(piece.rows | known):
                    piece = piece._replace(indices=piece.indices | {index})
                    if not is_bounded(piece.rows, piece.indices):
                        raise Unsupported("a sum has infinitely many terms")
                    pieces.append(piece if sign > 0 else piece.negated())
            # With coefficients of 1 or -1, each point of the projection has an integer index above it.
            holes += [project(x, index) for x in value.holes if all(abs(row[index]) <= 1 for row in x)]
        return Value(pieces, holes)

    def _factors(
        self, body: Expr, index: int, low: Expr, high: Expr, scope: Scope, at: Form, known: Rows
    ) -> Value:
        values, modulus, residue = [], at[index], at[-1]
        for outer, (first, last) in self.forms([low, high], scope, known):
            first, last = (
                floor_of(plus(first, modulus - 1 - residue), modulus),
                floor_of(plus(last, -residue), modulus),
            )
            # The poles of the factors are found from the product, so the factors need no cases for them.
            self._in_product = True
            cells = self.cells(body, scope, known | outer)
            self._in_product = False
            for rows, term in cells:
                if any(row[index] for row in rows) or (term is not None and term.runs):
                    raise Unsupported("the factors of a product are not rational in powers of q")
                rows = rows_of(rows | outer)
                if term is None:
                    values.append(zero_to(self.ring, plus(add(last, first, -1), 1)).within(rows))
                else:
                    values.append(product(term, index, first, last, known | rows).within(rows))
        return joined(values)
