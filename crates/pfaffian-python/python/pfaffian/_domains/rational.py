"""Integers and fractions, and real numbers that are computed exactly and then rounded once."""

import math
from decimal import Context, Decimal, getcontext
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from .. import _native
from .._errors import PfaffianError, not_finite, warn_out_of_range
from .._inputs import Array
from .._request import Request
from .base import Domain
from .skew import Rounded

Rational: TypeAlias = int | Fraction

# The range of the default context. A few characters past it could stand for gigabytes of digits.
MAX_DECIMAL_EXPONENT = 10**6


def exact_entries(matrix: Array) -> list[Rational]:
    """The values of the entries, by rows."""
    entries: list[Any] = matrix.ravel().tolist()
    if matrix.dtype.kind in "biu":
        return entries
    for place, entry in enumerate(entries):
        if type(entry) not in (int, Fraction):
            try:
                entries[place] = _exact_value(entry)
            except (ValueError, OverflowError):
                raise not_finite(divmod(place, len(matrix))) from None
    return entries


def _exact_value(number: Any) -> Rational:
    if hasattr(number, "as_integer_ratio") and not hasattr(number, "__index__"):
        return Fraction(*map(int, number.as_integer_ratio()))
    if hasattr(number, "denominator") and number.denominator != 1:
        return Fraction(int(number.numerator), int(number.denominator))
    return int(number)


def residue(number: Rational, modulus: int) -> int:
    try:
        return number.numerator * pow(number.denominator, -1, modulus) % modulus
    except ValueError:
        message = f"{number} has no residue: its denominator shares a factor with {modulus}"
        raise PfaffianError(message) from None


def solve_exactly(entries: list[Any], request: Request) -> list[Any]:
    task, settings, modulus = request.task, request.settings, request.modulus
    has_fractions = Fraction in set(map(type, entries))
    if settings.precision is not None:
        return [_native.precise_of_fractions(task, entries, settings)]
    if modulus is not None:
        entries = [residue(entry, modulus) for entry in entries] if has_fractions else entries
        return _native.residues(task, entries, modulus, settings)
    return (_native.rationals if has_fractions else _native.integers)(task, entries, settings)


class Rationals(Domain):
    """Exact results, from entries that were rounded to a relative `precision`."""

    log_dtype: Any = np.float64

    def __init__(self, precision: Rational = 0) -> None:
        self.precision = precision

    def solve(self, matrix: Array, request: Request) -> list[Any]:
        entries = exact_entries(matrix)
        if self.precision and request.checks_skew:
            rounded = Rounded(self.precision, lambda x, y: Fraction(x - y, 2))
            entries = rounded.skew(entries, len(matrix), request.settings.skew_tolerance)
            request = request.trusting()
        return solve_exactly(entries, request)

    def signed_log(self, value: Rational) -> tuple[Any, Any]:
        if not value:
            return 0, -math.inf
        size = abs(Fraction(value))
        shift = size.numerator.bit_length() - size.denominator.bit_length()
        if abs(shift) <= 1 and size > 0.5:
            return _sign(value), math.log1p(size - 1)
        return _sign(value), math.log(size / Fraction(2) ** shift) + shift * math.log(2)


class Decimals(Rationals):
    """Rounded in the current context, unless `exact`."""

    log_dtype = object
    nan = Decimal("NaN")

    def __init__(self, exact: bool) -> None:
        super().__init__(Fraction(10) ** (1 - getcontext().prec))
        self.exact = exact

    def solve(self, matrix: Array, request: Request) -> list[Any]:
        for entry, x in np.ndenumerate(matrix):
            if isinstance(x, Decimal) and x and abs(x.adjusted()) > MAX_DECIMAL_EXPONENT:
                limit = f"an exponent past the limit of {MAX_DECIMAL_EXPONENT}"
                raise PfaffianError(f"entry {list(entry)} has {limit}", entry=entry)
        return super().solve(matrix, request)

    def finish(self, value: Rational) -> Any:
        return value if self.exact else _decimal(value, getcontext())

    def signed_log(self, value: Rational) -> tuple[Any, Any]:
        return Decimal(_sign(value)), _decimal(_size(value), _wide(2 * getcontext().prec)).ln()


class LongDoubles(Rationals):
    """NumPy's widest float, which has up to 36 digits and is read from decimal text."""

    dtype = log_dtype = np.longdouble

    def __init__(self) -> None:
        limits = np.finfo(np.longdouble)
        super().__init__(_exact_value(limits.eps))
        self.smallest, self.largest = _exact_value(limits.tiny), _exact_value(limits.max)
        self.context = _wide(72)

    def finish(self, value: Rational) -> Any:
        decimal = _decimal(value, self.context)
        if value and not self.smallest <= _size(value) <= self.largest:
            warn_out_of_range(f"{decimal:.3e}", "longdouble")
            return _sign(value) * np.longdouble(math.inf if _size(value) > 1 else 0)
        return np.longdouble(str(decimal))

    def signed_log(self, value: Rational) -> tuple[Any, Any]:
        logarithm = _decimal(_size(value), self.context).ln(self.context)
        return _sign(value), np.longdouble(str(logarithm))


def _size(value: Rational) -> Rational:
    return -value if value < 0 else value


def _sign(value: Rational) -> int:
    return (value > 0) - (value < 0)


def _wide(digits: int) -> Context:
    return Context(prec=digits, Emin=-(10**8), Emax=10**8)


def _decimal(value: Rational, context: Context) -> Decimal:
    return context.divide(Decimal(value.numerator), Decimal(value.denominator))
