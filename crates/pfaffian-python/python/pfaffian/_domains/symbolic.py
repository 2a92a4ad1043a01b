"""SymPy's expressions, through the library's polynomial ring.

Whatever is not a polynomial, such as sin(x), 1/x or I, stands in as one more variable and is put
back at the end. That is sound because the algorithms never divide by an entry. A `Float` is taken
at its exact value, and the result is rounded once.
"""

from fractions import Fraction
from typing import Any

import sympy
from mpmath.libmp import prec_to_dps
from sympy.polys.polyutils import parallel_dict_from_expr

from .. import _native
from .._errors import EntryTypeError, PfaffianError, not_finite
from .._inputs import Array
from .._request import Request
from .base import SKEW_TOLERANCE, Domain, adjugate_and_det, require_skew
from .rational import residue, solve_exactly

Terms = list[tuple[Any, list[tuple[int, int]]]]
"""A polynomial: each coefficient, with the index and exponent of the variables beside it."""

# The library's limit on the degree of an entry.
MAX_DEGREE = 1 << 40


class Expressions(Domain):
    def solve(self, matrix: Array, request: Request) -> list[Any]:
        entries = [
            _expression(entry, divmod(k, len(matrix))) for k, entry in enumerate(matrix.flat)
        ]
        if all(entry.is_Rational for entry in entries):
            numbers = [x.p if x.is_Integer else Fraction(x.p, x.q) for x in entries]
            return [
                sympy.Rational(x.numerator, x.denominator) for x in solve_exactly(numbers, request)
            ]
        floats = set().union(*(entry.atoms(sympy.Float) for entry in entries))
        bits = min((number._prec for number in floats), default=0)
        if floats and request.modulus is not None:
            raise EntryTypeError("a modulus needs integers or fractions, but there is a Float")
        if request.checks_skew:
            largest = max(map(abs, floats), default=0)
            allowed = SKEW_TOLERANCE * largest / 2 ** (bits - 1) if floats else 0
            require_skew(entries, len(matrix), lambda x, y: _vanishes(x + y, allowed, request))
        results = _solve(entries, request.trusting())
        if floats and not request.exact:
            return [sympy.nfloat(result, prec_to_dps(bits)) for result in results]
        return results

    def signed_log(self, value: Any) -> tuple[Any, Any]:
        return sympy.sign(value), -sympy.oo if value == 0 else sympy.log(abs(value))


def _expression(entry: Any, place: tuple[int, int]) -> Any:
    expression = sympy.sympify(entry, strict=True)
    if not expression.is_commutative:
        raise EntryTypeError(f"entry {list(place)} is not commutative", entry=place)
    # Deeper down, infinity may be the limit of an integral.
    factors = {term.as_coeff_Mul()[0] for term in sympy.Add.make_args(expression)}
    if factors & {sympy.oo, -sympy.oo} or expression.has(sympy.nan, sympy.zoo):
        raise not_finite(place)
    return expression


def _vanishes(total: Any, allowed: Any, request: Request) -> bool:
    if total == 0:
        return True
    coefficients = sympy.expand(total).as_coefficients_dict().values()
    if request.modulus is not None:
        return not any(residue(Fraction(x.p, x.q), request.modulus) for x in coefficients)
    return all(abs(x) <= allowed for x in coefficients) or _is_zero(total)


def _is_zero(expression: Any) -> bool:
    if expression.is_polynomial() and not expression.has(sympy.Function):
        return bool(sympy.expand(expression) == 0)
    return bool(sympy.simplify(expression) == 0)


def _solve(entries: list[Any], request: Request) -> list[Any]:
    tables, generators = parallel_dict_from_expr(entries)
    polynomials = [_terms(table) for table in tables]
    variables = (*generators, sympy.I)

    def solve(request: Request) -> list[Any]:
        results = _native.polynomials(request.task, polynomials, len(variables), request.settings)
        return [_from_terms(terms, variables, request.modulus) for terms in results]

    if request.task != "inverse":
        return solve(request)
    if request.modulus is not None:
        raise PfaffianError("a symbolic inverse takes no modulus; use adjugate and det")
    adjugate, determinant = adjugate_and_det(solve, request, _is_zero)
    quotients = [entry / determinant for entry in adjugate]
    return [sympy.expand(x) if x.is_number else x for x in quotients]


def _terms(table: dict[tuple[int, ...], Any]) -> Terms:
    """The imaginary unit is the variable after the last."""
    terms: Terms = []
    for exponents, coefficient in table.items():
        if sum(exponents) > MAX_DEGREE:
            raise PfaffianError(f"an entry has a degree above the limit of {MAX_DEGREE}")
        powers = [(index, exponent) for index, exponent in enumerate(exponents) if exponent]
        for part, unit in zip(coefficient.as_real_imag(), ([], [(len(exponents), 1)]), strict=True):
            if not part.is_finite:
                raise PfaffianError("an entry has a coefficient that is NaN or infinite")
            if part:
                number = sympy.Rational(part)
                terms.append((Fraction(number.p, number.q), powers + unit))
    return terms


def _from_terms(terms: Terms, variables: tuple[Any, ...], modulus: int | None) -> Any:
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
    return sympy.Add(*(residue(Fraction(x.p, x.q), modulus) * monomial for monomial, x in pairs))
