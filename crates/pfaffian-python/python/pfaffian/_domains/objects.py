"""Any objects that form a commutative ring under their own operators."""

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .. import _native
from .._arithmetic import has_own_arithmetic
from .._errors import EntryTypeError
from .._inputs import Array
from .._request import Request
from .base import Domain, adjugate_and_det
from .skew import require_skew

RECURSIONS = ("faddeev-leverrier", "preparata-sarwate")
ELIMINATIONS = ("parlett-reid", "hessenberg", "lu")


class Operations(NamedTuple):
    """A ring, as the extension module reads it. Any argument may be an `int`."""

    add: Callable[[Any, Any], Any] = operator.add
    multiply: Callable[[Any, Any], Any] = operator.mul
    negate: Callable[[Any], Any] = operator.neg
    is_zero: Callable[[Any], bool] | None = None
    divide_by_integer: Callable[[Any, int], Any] | None = None
    invert: Callable[[Any], Any] | None = None


class Objects(Domain):
    def solve(self, matrix: Array, request: Request) -> list[Any]:
        entries = list(map(unboxed, matrix.flat))
        if request.checks_skew:
            require_skew(entries, len(matrix), _cancel)
        ring = _operations(request.settings.algorithm)

        def solve(request: Request) -> list[Any]:
            return _native.objects(request.task, entries, ring, request.trusting().settings)

        if request.task != "inverse":
            return solve(request)
        adjugate, determinant = adjugate_and_det(solve, request, _is_zero)
        return [0 if _is_integer_zero(x) else _divide(x, determinant) for x in adjugate]


def unboxed(x: Any) -> Any:
    """Python's number for one of NumPy's, whose integers would wrap."""
    return x.item() if isinstance(x, np.generic) and not has_own_arithmetic(type(x)) else x


def _operations(algorithm: str) -> Operations:
    """What `/` and `==` mean is unknown, so only an algorithm that was named may rely on them.

    A dual number, for one, may equal zero and still carry a derivative.
    """
    if algorithm in ELIMINATIONS:
        return Operations(is_zero=_is_zero, invert=lambda x: _divide(1, x))
    return Operations(divide_by_integer=_divide if algorithm in RECURSIONS else None)


def _is_integer_zero(x: Any) -> bool:
    return type(x) is int and x == 0


def _is_zero(x: Any) -> bool:
    """This needs no zero to compare with."""
    return bool(x + x == x)


def _cancel(x: Any, y: Any) -> bool:
    total = y if _is_integer_zero(x) else x if _is_integer_zero(y) else x + y
    if _is_zero(total):
        return True
    if not any("__eq__" in vars(kind) for kind in type(total).__mro__[:-1]):
        raise EntryTypeError(
            f"{type(total).__name__} has no ==, so skew symmetry cannot be tested; "
            "pass check=False to use the upper triangle"
        )
    return False


def _divide(x: Any, y: Any) -> Any:
    if type(x) is int and type(y) is int:
        return Fraction(x, y) if x % y else x // y
    return x / y
