"""Expressions in the library's polynomial ring.

Whatever is not a polynomial, such as sin(x), 1/x or I, stands in as one more variable and is put
back at the end. That is sound because the algorithms never divide by an entry.
"""

from collections import Counter
from fractions import Fraction
from typing import Any

import sympy
from sympy.core.exprtools import decompose_power

from ... import _native
from ..._errors import PfaffianError
from ..._request import Request
from ..rational import residue
from .term_count import Terms, require_room

# The library's limit on the degree of an entry.
MAX_DEGREE = 1 << 40


class Variables(dict[Any, int]):
    """The index of each expression that stands as a variable."""

    def terms(self, expression: Any) -> Terms:
        """The expression as a polynomial. Its new variables are added."""
        if expression == 0:
            return []
        return [self._term(product) for product in sympy.Add.make_args(expression.expand())]

    def _term(self, product: Any) -> tuple[Fraction, list[tuple[int, int]]]:
        coefficient, powers = Fraction(1), Counter[int]()
        for factor in sympy.Mul.make_args(product):
            if factor.is_Number or factor is sympy.zoo:
                if not factor.is_finite:
                    raise PfaffianError("an entry has a coefficient that is NaN or infinite")
                number = sympy.Rational(factor)
                coefficient *= Fraction(number.p, number.q)
                continue
            base, exponent = decompose_power(factor)
            variable = base if exponent > 0 else sympy.Pow(base, -1)
            powers[self.setdefault(variable, len(self))] += abs(exponent)
        if powers.total() > MAX_DEGREE:
            raise PfaffianError(f"an entry has a degree above the limit of {MAX_DEGREE}")
        return coefficient, list(powers.items())

    def expression(self, terms: Terms, modulus: int | None = None) -> Any:
        variables = list(self)
        products = (
            sympy.Mul(
                sympy.Rational(factor.numerator, factor.denominator),
                *(variables[index] ** exponent for index, exponent in powers),
            )
            for factor, powers in terms
        )
        total = sympy.Add(*products)
        if any(variable.is_Pow for variable in variables):
            # The square of a root can be a sum.
            total = sympy.expand_mul(total)
        if modulus is None:
            return total
        pairs = total.as_coefficients_dict().items()
        return sympy.Add(*(residue(Fraction(x.p, x.q), modulus) * term for term, x in pairs))


def solve_polynomials(entries: list[Terms], variables: int, request: Request) -> list[Terms]:
    require_room(entries, request)
    return _native.polynomials(request.task, entries, variables, request.settings)
