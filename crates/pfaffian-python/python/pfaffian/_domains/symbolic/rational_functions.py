"""Rational functions, as one fraction in lowest terms.

SymPy's polynomial ring clears the denominators and cancels the result. Between the two, the library
works on polynomials, which spares a greatest common divisor in every operation. With D diagonal:

    det(D·A) = det D · det A        adj(D·A)·D = det D · adj A
    pf(D·A·D) = det D · pf A        D·P(D·A·D)·D = det D · P(A), for the Pfaffian's adjugate P

and for a scalar d, coefficient k of either polynomial of d·A is dᵏ times that of A.
"""

import math
from collections import Counter
from fractions import Fraction
from functools import reduce
from itertools import product
from typing import Any

import sympy
from sympy.polys.rings import PolyRing

from ..._request import Request
from ..base import adjugate_and_det
from .polynomials import Variables, solve_polynomials
from .term_count import Terms
from .zero import is_zero

# Cancelling costs as much as if every monomial within the degrees were there. Past this many, as
# with a different denominator for each of many symbols, a sum of fractions is the shorter form.
MAX_MONOMIALS = 1 << 18


def solve(
    entries: list[Any], polynomials: list[Terms], stand_ins: Variables, request: Request
) -> list[Any] | None:
    """None unless a sum is in a denominator, and one fraction is of a modest size."""
    if not any(x.is_Pow and x.exp == -1 and x.base.is_Add for x in stand_ins):
        return None
    n, variables = math.isqrt(len(entries)), Variables()
    pairs = []
    for entry in entries:
        pairs.append([variables.terms(part) for part in entry.as_numer_denom()])
        if 2 ** len(variables) > MAX_MONOMIALS:
            return None
    if not variables or _monomials(pairs, n) > MAX_MONOMIALS:
        return None
    ring = PolyRing(sympy.symbols(f"x:{len(variables)}"), sympy.QQ)
    fractions = [(_element(ring, top), _element(ring, bottom)) for top, bottom in pairs]

    def expression(element: Any) -> Any:
        return variables.expression(_terms(element))

    results = _Cleared(ring, fractions, request).solve(lambda x: is_zero(expression(x)))
    return [expression(top) / expression(bottom) for top, bottom in results]


class _Cleared:
    """The matrix of polynomials `rows[i] * a[i, j] * columns[j]`."""

    def __init__(self, ring: Any, fractions: list[tuple[Any, Any]], request: Request) -> None:
        n = math.isqrt(len(fractions))
        self.ring, self.request = ring, request
        self.places = list(product(range(n), repeat=2))
        self.is_polynomial = request.task in ("charpoly", "pfaffian_polynomial")
        denominators = [bottom for _, bottom in fractions]
        if self.is_polynomial:
            self.rows = [self._multiple(denominators)] * n
        else:
            firsts = [i * n + (i + 1) * request.is_skew for i in range(n)]
            self.rows = [
                self._multiple(denominators[k : (i + 1) * n]) for i, k in enumerate(firsts)
            ]
        is_congruence = request.is_skew and not self.is_polynomial
        self.columns = self.rows if is_congruence else [ring.one] * n
        self.entries = [
            []
            if request.is_skew and i >= j
            else _terms(top * self.rows[i].exquo(bottom) * self.columns[j])
            for (i, j), (top, bottom) in zip(self.places, fractions, strict=True)
        ]

    def solve(self, is_zero: Any) -> list[tuple[Any, Any]]:
        """Numerators and denominators in lowest terms."""
        request = self.request
        if request.task == "inverse":
            values, divisor = adjugate_and_det(self._polynomials, request, is_zero)
        else:
            values, divisor = self._polynomials(request), math.prod(self.rows)
        if self.is_polynomial:
            return [value.cancel(self.rows[0] ** k) for k, value in enumerate(values)]
        if request.gives_matrix:
            pairs = zip(self.places, values, strict=True)
            values = [self.columns[i] * value * self.rows[j] for (i, j), value in pairs]
        return [value.cancel(divisor) for value in values]

    def _polynomials(self, request: Request) -> list[Any]:
        results = solve_polynomials(self.entries, self.ring.ngens, request)
        return [_element(self.ring, terms) for terms in results]

    def _multiple(self, denominators: list[Any]) -> Any:
        multiple = reduce(lambda x, y: x.lcm(y), set(denominators), self.ring.one)
        return multiple.clear_denoms()[1]


def _monomials(pairs: list[list[Terms]], n: int) -> int:
    """How many lie within the degrees that the determinant of the cleared matrix can have."""
    total = Counter[int]()
    for i in range(n):
        numerators, denominators = zip(*pairs[i * n : (i + 1) * n], strict=True)
        total += _degrees([term for terms in numerators for term in terms])
        for terms in {repr(terms): terms for terms in denominators}.values():
            total += _degrees(terms)
    return math.prod(degree + 1 for degree in total.values())


def _degrees(terms: Terms) -> Counter[int]:
    degrees = Counter[int]()
    for _, powers in terms:
        degrees |= Counter(dict(powers))
    return degrees


def _element(ring: Any, terms: Terms) -> Any:
    element = ring.zero
    for factor, powers in terms:
        exponents = dict(powers)
        monomial = tuple(exponents.get(index, 0) for index in range(ring.ngens))
        element[monomial] = element.get(monomial, 0) + sympy.QQ(
            factor.numerator, factor.denominator
        )
    element.strip_zero()
    return element


def _terms(element: Any) -> Terms:
    return [
        (
            Fraction(int(factor.numerator), int(factor.denominator)),
            [(index, exponent) for index, exponent in enumerate(monomial) if exponent],
        )
        for monomial, factor in element.items()
    ]
