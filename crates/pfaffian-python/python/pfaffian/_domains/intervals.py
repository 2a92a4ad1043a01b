"""The intervals of `mpmath.iv` and the balls of python-flint. A result encloses the true one."""

import math
import sys
from typing import Any

from .. import _native
from .._errors import EntryTypeError, SingularError, not_finite
from .._inputs import Array
from .._request import Request
from .base import Domain
from .objects import ELIMINATIONS, RECURSIONS, Operations, unboxed
from .skew import require_skew

# The module that has each pair of a real and a complex type, and their names in it.
_TYPES = {"mpmath.ctx_iv": ("ivmpf", "ivmpc"), "flint": ("arb", "acb")}


def is_interval(kind: type) -> bool:
    return any(
        issubclass(kind, getattr(sys.modules.get(module), name, ()))
        for module, names in _TYPES.items()
        for name in names
    )


class Intervals(Domain):
    """A matrix is skew if it holds a skew one; its upper triangle then holds them all."""

    def __init__(self, kinds: set[type]) -> None:
        contexts = {getattr(kind, "ctx", None) for kind in kinds}
        if len(contexts) > 1:
            raise EntryTypeError("the intervals are of different libraries or contexts; use one")
        (context,) = contexts
        flint: Any = sys.modules.get("flint")
        self.real, self.complex = (context.mpf, context.mpc) if context else (flint.arb, flint.acb)

    def solve(self, matrix: Array, request: Request) -> list[Any]:
        n, algorithm = len(matrix), request.settings.algorithm
        entries = [self._enclosure(unboxed(entry)) for entry in matrix.flat]
        for place, entry in enumerate(entries):
            if not _is_finite(entry):
                raise not_finite(divmod(place, n))
        if request.checks_skew:
            require_skew(entries, n, lambda x, y: _may_vanish(x + y))
        ring = Operations(
            divide_by_integer=(lambda x, k: x / self.real(k)) if algorithm in RECURSIONS else None,
            invert=self._invert_pivot if algorithm in ELIMINATIONS else None,
        )

        def solve(task: str) -> list[Any]:
            values = _native.objects(task, entries, ring, request.trusting().settings)
            return [self.real(value) if type(value) is int else value for value in values]

        if request.task != "inverse":
            return solve(request.task)
        (determinant,) = solve("det")
        if _may_vanish(determinant):
            raise SingularError(
                f"the matrix may be singular: its determinant {determinant} holds zero; narrow the "
                "entries, or raise the working precision"
            )
        return [entry / determinant for entry in solve("adjugate")]

    def _enclosure(self, x: Any) -> Any:
        """Plain numbers would round when they meet each other."""
        if is_interval(type(x)):
            return x
        if not x:
            return 0
        if isinstance(x, complex):
            return self.complex(x.real, x.imag)
        if isinstance(x, float):
            return self.real(x)
        return self.real(int(x.numerator)) / int(x.denominator)

    def _invert_pivot(self, x: Any) -> Any:
        if _may_vanish(x):
            raise EntryTypeError('a pivot holds zero; algorithm="auto" does not divide')
        return self.real(1) / x


def _may_vanish(x: Any) -> bool:
    return x == 0 if type(x) is int else bool(0 in x)


def _is_finite(x: Any) -> bool:
    if hasattr(x, "ctx"):
        return bool(x.ctx.absmax(x) < math.inf)
    return type(x) is int or bool(x.is_finite())
