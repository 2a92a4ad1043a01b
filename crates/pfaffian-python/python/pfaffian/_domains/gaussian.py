"""Complex numbers with rational parts."""

from fractions import Fraction
from typing import Any

import numpy as np

from .. import _native
from .._complex_fraction import ComplexFraction
from .._inputs import Array
from .._request import Request
from .base import Domain
from .rational import Rational, exact_entries
from .skew import Rounded


class Gaussians(Domain):
    """Exact results, from entries that were rounded to a relative `precision`."""

    log_dtype = np.float64
    sign_dtype = np.complex128

    def __init__(self, precision: Rational = 0) -> None:
        self.precision = precision

    def solve(self, matrix: Array, request: Request) -> list[Any]:
        parts = (np.frompyfunc(part, 1, 1)(matrix) for part in (_real, _imaginary))
        entries = list(map(ComplexFraction, *map(exact_entries, parts)))
        if self.precision and request.checks_skew:
            rounded = Rounded(self.precision, lambda x, y: (x - y) / 2, _size)
            entries = rounded.skew(entries, len(matrix), request.settings.skew_tolerance)
            request = request.trusting()
        lists = [list(map(part, entries)) for part in (_real, _imaginary)]
        pairs = _native.gaussians(request.task, lists, request.settings)
        return [ComplexFraction(*pair) for pair in pairs]

    def signed_log(self, value: ComplexFraction) -> tuple[Any, Any]:
        sign, logabs, _ = _native.certified_exact(value.real, value.imag, 0.5)
        return complex(*sign), logabs


def _real(number: Any) -> Any:
    return number.real


def _imaginary(number: Any) -> Any:
    return number.imag


def _size(number: ComplexFraction) -> Fraction:
    return max(abs(number.real), abs(number.imag))
