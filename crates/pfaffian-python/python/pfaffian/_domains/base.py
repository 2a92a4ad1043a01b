"""What the domains share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import Any

from numpy.typing import DTypeLike

from .._errors import EntryTypeError, NotSkewError, SingularError
from .._inputs import Array
from .._request import Request

# The library's tolerance for floats: entries that were rounded may miss skew symmetry by this many
# times their precision, relative to the largest of them.
SKEW_TOLERANCE = 256


class Domain(ABC):
    """A kind of entry, and how matrices of it reach a ring of the library."""

    dtype: DTypeLike = object
    log_dtype: DTypeLike = object

    @abstractmethod
    def solve(self, matrix: Array, request: Request) -> list[Any]:
        """The flat result for one matrix, before any rounding."""

    def finish(self, value: Any) -> Any:
        """A result as the caller gets it."""
        return value

    def signed_log(self, value: Any) -> tuple[Any, Any]:
        raise EntryTypeError(f"a {type(value).__name__} has no logarithm here; use pfaffian")


def require_skew(entries: list[Any], n: int, cancel: Callable[[Any, Any], bool]) -> None:
    """The test of skew symmetry, for entries whose sums only Python can judge."""
    for i, j in combinations_with_replacement(range(n), 2):
        if not cancel(entries[i * n + j], 0 if i == j else entries[j * n + i]):
            why = "on the diagonal is not zero" if i == j else f"is not minus entry [{j}, {i}]"
            message = f"the matrix is not skew-symmetric: entry [{i}, {j}] {why}"
            message += "; check=False reads only the upper triangle"
            raise NotSkewError(message, entry=(i, j))


def adjugate_and_det(
    solve: Callable[[Request], list[Any]], request: Request, is_zero: Callable[[Any], bool]
) -> tuple[list[Any], Any]:
    """The two parts of an inverse, for a ring that leaves the division to Python."""
    (determinant,) = solve(request._replace(task="det"))
    if is_zero(determinant):
        raise SingularError("the matrix is singular: its determinant is zero")
    return solve(request._replace(task="adjugate")), determinant
