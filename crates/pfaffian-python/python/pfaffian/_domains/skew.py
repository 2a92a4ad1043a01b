"""The tests of skew symmetry, for entries whose sums only Python can judge."""

import operator
from collections.abc import Callable
from decimal import Context, Decimal
from fractions import Fraction
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

from .._errors import SKEW_REMEDY, NotSkewError
from .._native import ROUNDED_SKEW_REMEDY

# The library's first bound on the miss of floats, in units of their precision.
TOLERANCE = 256
# The most digits that a message gives to tell a miss from its bound.
MAX_DIGITS = 30


def require_skew(entries: list[Any], n: int, cancel: Callable[[Any, Any], bool]) -> None:
    """For entries that were not rounded."""
    for i, j in combinations_with_replacement(range(n), 2):
        if not cancel(entries[i * n + j], 0 if i == j else entries[j * n + i]):
            raise _not_skew(i, j, f"; {SKEW_REMEDY}")


class Rounded(NamedTuple):
    """Entries of a relative precision ε, judged as the library judges floats.

    A pair passes if its sum is within 256·ε of the largest entry, or within √ε·√(rᵢ·rⱼ), where rᵢ
    is the largest entry of row i. A caller's tolerance replaces the first bound and rules out the
    second.
    """

    precision: Any
    half_difference: Callable[[Any, Any], Any]
    size: Callable[[Any], Any] = abs
    vanishes: Callable[[Any], bool] = operator.not_
    """The last word on a sum that seems too large."""

    def skew(self, entries: list[Any], n: int, tolerance: float | None) -> list[Any]:
        """Entries whose upper triangle is to be used: the skew part, if a pair needs √ε."""
        places = combinations_with_replacement(range(n), 2)
        sums = {(i, j): x for i, j in places if (x := entries[i * n + j] + entries[j * n + i]) != 0}
        if not sums:
            return entries
        rows = [max(map(self.size, entries[i * n : (i + 1) * n])) for i in range(n)]
        largest, is_close = max(rows), True
        first = TOLERANCE * self.precision if tolerance is None else tolerance
        for (i, j), total in sums.items():
            miss = self.size(total) / largest if largest else 0
            if miss <= first:
                continue
            second_squared = self.precision * rows[i] * rows[j] / largest**2
            if tolerance is None and miss**2 <= second_squared:
                is_close = False
            elif not self.vanishes(total):
                second = _decimal(second_squared).sqrt(_context()) if tolerance is None else 0
                raise _not_skew(i, j, _figures(miss, max(_decimal(first), second)), float(miss))
        if is_close:
            return entries
        mirrors = (entries[j * n + i] for i in range(n) for j in range(n))
        return list(map(self.half_difference, entries, mirrors))


def _not_skew(i: int, j: int, rest: str, residual: float | None = None) -> NotSkewError:
    why = "on the diagonal is not zero" if i == j else f"is not minus entry [{j}, {i}]"
    message = f"the matrix is not skew-symmetric: entry [{i}, {j}] {why}{rest}"
    return NotSkewError(message, entry=(i, j), residual=residual)


def _figures(miss: Any, allowed: Any) -> str:
    for digits in range(1, MAX_DIGITS):
        texts = [f"{_decimal(x):.{digits}e}" if x else "0" for x in (miss, allowed)]
        if texts[0] != texts[1]:
            break
    figures = f"a miss of {texts[0]} times the largest entry where {texts[1]} is allowed"
    return f", {figures}; {ROUNDED_SKEW_REMEDY}"


def _context() -> Context:
    return Context(prec=MAX_DIGITS)


def _decimal(number: Any) -> Decimal:
    """A float would underflow at a high precision."""
    if isinstance(number, Fraction):
        return _context().divide(number.numerator, number.denominator)
    return Decimal(str(number.evalf(MAX_DIGITS) if hasattr(number, "evalf") else number))
