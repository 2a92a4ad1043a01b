"""SymPy's expressions, and the ring in which a matrix of them is computed.

A `Float` is taken at its exact value, and the result is rounded once.
"""

from fractions import Fraction
from typing import Any

import sympy
from mpmath.libmp import prec_to_dps

from ..._errors import SKEW_REMEDY, EntryTypeError, PfaffianError, not_finite
from ..._inputs import Array
from ..._request import Request
from ..base import Domain, adjugate_and_det
from ..rational import residue, solve_exactly
from ..skew import Rounded, require_skew
from . import number_fields, rational_functions
from .polynomials import Variables, solve_polynomials
from .zero import is_zero


class Expressions(Domain):
    nan = sympy.nan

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
        if request.checks_skew and floats:
            precision = sympy.Rational(2) ** (1 - bits)
            rounded = Rounded(precision, lambda x, y: (x - y) / 2, _largest_coefficient, _vanishes)
            entries = rounded.skew(entries, len(matrix), request.settings.skew_tolerance)
        elif request.checks_skew:
            require_skew(entries, len(matrix), lambda x, y: _vanishes(x + y, request.modulus))
        results = _solve(entries, request.trusting(), is_rounded=bool(floats))
        if floats and not request.exact:
            return [sympy.nfloat(result, prec_to_dps(bits)) for result in results]
        return results

    def signed_log(self, value: Any) -> tuple[Any, Any]:
        if is_zero(value, "the result", "pfaffian or det gives it as an expression"):
            return sympy.S.Zero, -sympy.oo
        return sympy.sign(value), sympy.log(abs(value))


def _expression(entry: Any, place: tuple[int, int]) -> Any:
    expression = sympy.sympify(entry, strict=True)
    if not expression.is_commutative:
        raise EntryTypeError(f"entry {list(place)} is not commutative", entry=place)
    # Deeper down, infinity may be the limit of an integral.
    factors = {term.as_coeff_Mul()[0] for term in sympy.Add.make_args(expression)}
    if factors & {sympy.oo, -sympy.oo} or expression.has(sympy.nan, sympy.zoo):
        raise not_finite(place)
    return expression


def _coefficients(expression: Any) -> list[Any]:
    return [term.as_coeff_Mul()[0] for term in sympy.Add.make_args(sympy.expand(expression))]


def _largest_coefficient(expression: Any) -> Any:
    return max(map(abs, _coefficients(expression)))


def _vanishes(total: Any, modulus: int | None = None) -> bool:
    if modulus is None or total == 0:
        return is_zero(total, "aᵢⱼ + aⱼᵢ", SKEW_REMEDY)
    return not any(residue(Fraction(x.p, x.q), modulus) for x in _coefficients(total))


def _solve(entries: list[Any], request: Request, is_rounded: bool) -> list[Any]:
    variables = Variables()
    polynomials = [variables.terms(entry) for entry in entries]
    # One fraction with rounded coefficients would be far worse conditioned than its parts.
    if request.modulus is None and not is_rounded:
        for ring in (number_fields, rational_functions):
            results: list[Any] | None = ring.solve(entries, polynomials, variables, request)
            if results is not None:
                return results

    def solve(request: Request) -> list[Any]:
        results = solve_polynomials(polynomials, len(variables), request)
        return [variables.expression(terms, request.modulus) for terms in results]

    if request.task != "inverse":
        return solve(request)
    if request.modulus is not None:
        raise PfaffianError("a symbolic inverse takes no modulus; use adjugate and det")
    adjugate, determinant = adjugate_and_det(solve, request, is_zero)
    quotients = [entry / determinant for entry in adjugate]
    return [sympy.expand(x) if x.is_number else x for x in quotients]
