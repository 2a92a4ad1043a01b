"""Floats that are computed at a `precision` of the caller's."""

from fractions import Fraction
from typing import Any

import numpy as np

from .. import _native
from .._complex_fraction import ComplexFraction
from .._inputs import Array, readable
from .._request import Request
from .base import Domain


def from_parts(parts: tuple[Fraction, Fraction], dtype: np.dtype[Any]) -> Any:
    """The result for entries of this type, from its real and imaginary parts."""
    return ComplexFraction(*parts) if dtype.kind == "c" else parts[0]


class PreciseFloats(Domain):
    """Results are fractions, which keep every bit."""

    def solve(self, matrix: Array, request: Request) -> list[Any]:
        settings = request.settings.for_entries_of(matrix)
        matrix = readable(matrix, np.float32 if matrix.dtype.char == "e" else None)
        return [from_parts(_native.precise(request.task, matrix, settings), matrix.dtype)]
