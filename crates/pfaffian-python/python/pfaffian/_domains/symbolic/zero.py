"""Whether an expression is zero for all values of its symbols.

No method decides that for every expression. It is not zero if an enclosure of its value at some
point excludes zero, and it is zero if an exact transformation shows so. Anything else is an error.
"""

from typing import Any

import sympy

from ..._errors import PfaffianError
from .enclosure import excludes_zero
from .number_fields import MAX_DEGREE, degree_bound

# The precision of the first look, and of the last, which follows the search for a proof of zero.
FIRST_DIGITS, LAST_DIGITS = 50, 1500
MAX_QUOTED = 120


def is_zero(
    expression: Any,
    name: str = "the determinant",
    remedy: str = "adjugate and det need no such decision",
) -> bool:
    if expression.is_Number:
        return bool(expression.is_zero)
    if _is_expanded_polynomial(expression) or excludes_zero(expression, FIRST_DIGITS):
        return False
    exact = expression.xreplace({x: sympy.Rational(x) for x in expression.atoms(sympy.Float)})
    numerator = sympy.expand(exact.as_numer_denom()[0])
    if _is_expanded_polynomial(numerator):
        return False
    if _has_zero_coefficients(numerator) or _simplifies_to_zero(exact):
        return True
    if excludes_zero(expression, LAST_DIGITS):
        return False
    text = str(expression)
    quoted = text if len(text) <= MAX_QUOTED else text[:MAX_QUOTED] + "…"
    raise PfaffianError(
        f"it cannot be decided whether {name}, {quoted}, is zero; simplify the entries ({remedy})"
    )


def _is_expanded_polynomial(expression: Any) -> bool:
    """In symbols, with coefficients other than zero."""
    return all(
        (factor.is_Number and not factor.is_zero) or _is_power_of_symbol(factor)
        for term in sympy.Add.make_args(expression)
        for factor in sympy.Mul.make_args(term)
    )


def _is_power_of_symbol(factor: Any) -> bool:
    base, exponent = factor.as_base_exp()
    return bool(base.is_Symbol and not base.is_zero and exponent.is_Integer)


def _has_zero_coefficients(expanded: Any) -> bool:
    """Whether the algebraic number beside each product of other factors is zero."""
    coefficients: dict[Any, Any] = {}
    for term in sympy.Add.make_args(expanded):
        factors = sympy.Mul.make_args(term)
        numbers, others = sympy.sift(
            factors, lambda x: degree_bound([x]) <= MAX_DEGREE, binary=True
        )
        coefficients.setdefault(sympy.Mul(*others), []).append(sympy.Mul(*numbers))
    sums = [sympy.Add(*terms) for terms in coefficients.values()]
    if any(excludes_zero(x, FIRST_DIGITS) or degree_bound([x]) > MAX_DEGREE for x in sums):
        return False
    return all(sympy.minimal_polynomial(x).is_Symbol for x in sums)


def _simplifies_to_zero(expression: Any) -> bool:
    if sympy.simplify(expression) == 0:
        return True
    return bool(sympy.expand(expression.rewrite(sympy.exp).as_numer_denom()[0]) == 0)
