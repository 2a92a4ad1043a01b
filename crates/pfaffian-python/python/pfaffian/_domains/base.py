"""What the domains share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from numpy.typing import DTypeLike

from .._errors import EntryTypeError, SingularError
from .._inputs import Array
from .._request import Request


class Domain(ABC):
    """A kind of entry, and how matrices of it reach a ring of the library."""

    dtype: DTypeLike = object
    log_dtype: DTypeLike = object
    sign_dtype: DTypeLike | None = None
    """That of a sign, if it is not that of a logarithm."""
    nan: Any = math.nan
    """What marks the result of a bad member of a stack."""

    @abstractmethod
    def solve(self, matrix: Array, request: Request) -> list[Any]:
        """The flat result for one matrix, before any rounding."""

    def finish(self, value: Any) -> Any:
        """A result as the caller gets it."""
        return value

    def signed_log(self, value: Any) -> tuple[Any, Any]:
        raise EntryTypeError(f"a {type(value).__name__} has no logarithm here; use pfaffian or det")


def adjugate_and_det(
    solve: Callable[[Request], list[Any]], request: Request, is_zero: Callable[[Any], bool]
) -> tuple[list[Any], Any]:
    """The two parts of an inverse, for a ring that leaves the division to Python."""
    (determinant,) = solve(request._replace(task="det"))
    if is_zero(determinant):
        raise SingularError("the matrix is singular: its determinant is zero")
    return solve(request._replace(task="adjugate")), determinant
