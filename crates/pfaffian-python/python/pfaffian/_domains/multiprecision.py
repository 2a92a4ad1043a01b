"""mpmath's numbers. Nothing is rounded until the end, so cancellation costs no digit."""

from fractions import Fraction
from functools import partial
from typing import Any

from .. import _native
from .._errors import not_finite
from .._inputs import Array
from .._request import Request
from .base import Domain, adjugate_and_det
from .objects import RECURSIONS, Operations
from .rational import solve_exactly
from .skew import Rounded

# Real matrices are computed as fractions, in O(n³) for each prime, unless an exponent is past this.
MAX_RATIONAL_EXPONENT = 1 << 12
# Carried beyond the working precision where a quotient must be rounded twice.
GUARD_BITS = 32


class Multiprecision(Domain):
    """Rounded to the working precision of `context`, unless `exact`."""

    def __init__(self, context: Any, exact: bool) -> None:
        self.context, self.exact, self.nan = context, exact, context.nan

    def solve(self, matrix: Array, request: Request) -> list[Any]:
        context, n = self.context, len(matrix)
        entries = [self._number(entry) for entry in matrix.flat]
        for place, entry in enumerate(entries):
            if not context.isfinite(entry):
                raise not_finite(divmod(place, n))
        if request.checks_skew:
            rounded = Rounded(+context.eps, self._half_difference)
            entries = rounded.skew(entries, n, request.settings.skew_tolerance)
        request = request.trusting()
        if all(map(self._is_moderate_real, entries)):
            values = solve_exactly([_fraction(entry) for entry in entries], request)
            return [self._quotient(value.numerator, value.denominator) for value in values]
        ring = Operations(
            add=partial(context.fadd, exact=True),
            multiply=partial(context.fmul, exact=True),
            negate=partial(context.fneg, exact=True),
            is_zero=lambda x: not x,
            divide_by_integer=self._divide if request.settings.algorithm in RECURSIONS else None,
        )

        def solve(request: Request) -> list[Any]:
            values = _native.objects(request.task, entries, ring, request.settings)
            return [context.convert(value) for value in values]

        if request.task != "inverse":
            return solve(request)
        adjugate, determinant = adjugate_and_det(solve, request, lambda x: not x)
        return [context.fdiv(x, determinant, prec=context.prec + GUARD_BITS) for x in adjugate]

    def finish(self, value: Any) -> Any:
        return value if self.exact else +value

    def signed_log(self, value: Any) -> tuple[Any, Any]:
        return self.context.sign(value), self.context.log(value).real

    def _number(self, entry: Any) -> Any:
        if isinstance(entry, Fraction):
            return self._quotient(entry.numerator, entry.denominator)
        return self.context.convert(entry)

    def _half_difference(self, x: Any, y: Any) -> Any:
        return self.context.fmul(self.context.fsub(x, y, exact=True), 0.5, exact=True)

    def _is_moderate_real(self, x: Any) -> bool:
        return hasattr(x, "_mpf_") and (not x or abs(self.context.mag(x)) <= MAX_RATIONAL_EXPONENT)

    def _quotient(self, numerator: int, denominator: int) -> Any:
        """Exact if the denominator is a power of two."""
        bits = max(numerator.bit_length(), self.context.prec + GUARD_BITS)
        return self.context.fdiv(numerator, denominator, prec=bits)

    def _divide(self, x: Any, k: int) -> Any:
        """The quotient is known to be exact, and to need no more bits than x has."""
        x = self.context.convert(x)
        bits = max(int(part.man).bit_length() for part in (x.real, x.imag)) + GUARD_BITS
        parts = [self.context.fdiv(part, k, prec=bits)._mpf_ for part in (x.real, x.imag)]
        return self.context.make_mpc(tuple(parts)) if x.imag else self.context.make_mpf(parts[0])


def _fraction(x: Any) -> Fraction:
    is_negative, mantissa, exponent, _ = x._mpf_
    return int(-mantissa if is_negative else mantissa) * Fraction(2) ** int(exponent)
