"""Rational functions of the building blocks of some SymPy expressions.

Symbols, sin(θ), f(r), f'(r) and the like are variables, tied only by sin² + cos² = 1 and its
hyperbolic twin. A denominator is kept as a product of irreducible factors, so cancelling is trial
division. SymPy's own fields take a greatest common divisor in every operation, at far more cost.
"""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import sympy
from sympy.core.exprtools import decompose_power
from sympy.polys.rings import PolyRing

Polynomial = Any
Factored = tuple[Any, dict[Any, int]]
"""A rational number, and SymPy expressions with their exponents."""


class Quotient:
    """A polynomial over a product of powers of irreducible ones."""

    def __init__(self, numerator: Polynomial, denominator: Counter[Polynomial]) -> None:
        self.numerator = numerator
        self.denominator = denominator if numerator else Counter()

    def lift(self, other: "Quotient | int") -> "Quotient":
        if isinstance(other, Quotient):
            return other
        return Quotient(self.numerator.ring(other), Counter())

    def __bool__(self) -> bool:
        return bool(self.numerator)

    def __neg__(self) -> "Quotient":
        return Quotient(-self.numerator, self.denominator)

    def __add__(self, other: "Quotient | int") -> "Quotient":
        other = self.lift(other)
        if not (self and other):
            return self or other
        common = self.denominator | other.denominator
        return Quotient(self._over(common) + other._over(common), common)

    def __sub__(self, other: "Quotient") -> "Quotient":
        return self + -other

    def __mul__(self, other: "Quotient | int") -> "Quotient":
        other = self.lift(other)
        return Quotient(self.numerator * other.numerator, self.denominator + other.denominator)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, divisor: int) -> "Quotient":
        return Quotient(self.numerator.quo_ground(divisor), self.denominator)

    def __pow__(self, exponent: int) -> "Quotient":
        """For an exponent other than 0."""
        if exponent < 0:
            if not self:
                raise ZeroDivisionError
            constant, factors = self.numerator.factor_list()
            one = Quotient(self.numerator.ring(1 / constant), Counter())
            return Quotient(one._over(self.denominator), Counter(dict(factors))) ** -exponent
        powers = Counter({factor: k * exponent for factor, k in self.denominator.items()})
        return Quotient(self.numerator**exponent, powers)

    def _over(self, denominator: Counter[Polynomial]) -> Polynomial:
        """The numerator that goes with a multiple of the denominator."""
        numerator = self.numerator
        for factor, exponent in (denominator - self.denominator).items():
            numerator = numerator * factor**exponent
        return numerator


class Field:
    """Holds `expressions`, in which tangents and the like are written by sines and cosines.

    Of a sine and its cosine, the square of one is always rewritten by the other. The one that stays
    is chosen so that `template` keeps its factors, as (2 + cos θ)² would not in terms of sin θ.
    """

    def __init__(self, expressions: Iterable[Any], template: Any) -> None:
        leaves: set[Any] = set()
        seen: set[Any] = set()
        for expression in expressions:
            _gather(expression, leaves, seen)
        relations = [found for leaf in leaves if (found := _relation(leaf, template))]
        squares = {rewritten: square for rewritten, _, square in relations}
        leaves.update(kept for _, kept, _ in relations)
        # In lexicographic order, a square must lead its relation for division to remove it.
        first, rest = (
            sorted(x, key=sympy.default_sort_key) for x in (squares, leaves - {*squares})
        )
        self.ring = PolyRing(first + rest, sympy.QQ)
        pairs = zip(self.ring.symbols, self.ring.gens, strict=True)
        self._known = {leaf: Quotient(variable, Counter()) for leaf, variable in pairs}
        self._squares: list[tuple[Polynomial, Polynomial]] = []
        self._squares = [(self(x).numerator, self(squares[x]).numerator) for x in first]

    def __call__(self, expression: Any) -> Quotient:
        """One of the expressions, or a rational number."""
        if expression not in self._known:
            self._known[expression] = self._convert(sympy.sympify(expression))
        return self._known[expression]

    def _convert(self, expression: Any) -> Quotient:
        if expression.is_Rational:
            return Quotient(self.ring(sympy.QQ(expression.p, expression.q)), Counter())
        if expression.is_Add:
            return self.sum(map(self, expression.args))
        if expression.is_Mul:
            product = self(1)
            for factor in expression.args:
                product = product * self(factor)
            return product
        base, exponent = decompose_power(expression)
        return self.simplified(self(base)) ** int(exponent)

    def sum(self, terms: Iterable[Quotient]) -> Quotient:
        """The simplified sum."""
        return self.simplified(sum(terms, self(0)))

    def simplified(self, quotient: Quotient | int) -> Quotient:
        quotient = self(0).lift(quotient)
        numerator, denominator = quotient.numerator, quotient.denominator.copy()
        for variable, square in self._squares:
            if numerator.degree(variable) >= 2:
                numerator = numerator.rem(variable**2 - square)
        for factor in denominator if numerator else ():
            while denominator[factor]:
                smaller, remainder = numerator.div(factor)
                if remainder:
                    break
                numerator, denominator[factor] = smaller, denominator[factor] - 1
        return Quotient(numerator, +denominator)

    def factored(self, quotient: Quotient) -> Factored:
        constant, factors = quotient.numerator.factor_list()
        exponents = Counter(dict(factors))
        exponents.subtract(quotient.denominator)
        for variable, square in self._squares:
            unit, parts = square.factor_list()
            shared = [exponents[part] for part, _ in parts]
            count = max(min(shared), 0) + min(max(shared), 0)
            exponents.subtract({part: count for part, _ in parts})
            exponents[variable] += 2 * count
            constant /= unit**count
        powers = {factor.as_expr(): k for factor, k in exponents.items() if k}
        return sympy.QQ.to_sympy(constant), powers


def _gather(expression: Any, leaves: set[Any], seen: set[Any]) -> None:
    if expression.is_Rational or expression in seen:
        return
    seen.add(expression)
    if expression.is_Add or expression.is_Mul:
        for argument in expression.args:
            _gather(argument, leaves, seen)
        return
    base, exponent = decompose_power(expression)
    if exponent == 1:
        leaves.add(expression)
    else:
        _gather(base, leaves, seen)


def _relation(leaf: Any, template: Any) -> tuple[Any, Any, Any] | None:
    """For a sine or cosine: which of the pair is rewritten, which stays, and the first's square."""
    for functions, sign in (((sympy.sin, sympy.cos), -1), ((sympy.sinh, sympy.cosh), 1)):
        if isinstance(leaf, functions):
            sine, cosine = (function(leaf.args[0]) for function in functions)
            if not (isinstance(sine, functions) and isinstance(cosine, functions)):
                return None
            if _is_even(template, sine) and not _is_even(template, cosine):
                return sine, cosine, sign * (cosine**2 - 1)
            return cosine, sine, 1 + sign * sine**2
    return None


def _is_even(template: Any, leaf: Any) -> bool:
    return bool(template.xreplace({leaf: -leaf}) == template)
