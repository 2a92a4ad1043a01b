"""The type of exact complex results, which Python lacks."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, final


@final
class ComplexFraction:
    """A complex number whose `real` and `imag` are each a `Fraction`; `complex` rounds it.

    It has exact +, -, *, / and == with its own kind, `int`, `Fraction`, `float` and `complex`.

    Examples
    --------
    >>> ComplexFraction(1, 2) / 4j
    ComplexFraction(Fraction(1, 2), Fraction(-1, 4))
    """

    __slots__ = ("_parts",)

    def __init__(self, real: float | Fraction, imag: float | Fraction) -> None:
        self._parts = Fraction(real), Fraction(imag)

    @property
    def real(self) -> Fraction:
        return self._parts[0]

    @property
    def imag(self) -> Fraction:
        return self._parts[1]

    def conjugate(self) -> ComplexFraction:
        return ComplexFraction(self.real, -self.imag)

    def __complex__(self) -> complex:
        return complex(*self._parts)

    def __abs__(self) -> float:
        return math.hypot(*self._parts)

    def __bool__(self) -> bool:
        return any(self._parts)

    def __eq__(self, other: Any) -> bool:
        return self._parts == (other.real, other.imag) if _mixes(other) else NotImplemented

    def __hash__(self) -> int:
        # Equal numbers must hash alike, and a float's hash is that of its exact value.
        try:
            return hash(complex(self)) if self.imag else hash(self.real)
        except OverflowError:
            return hash(self._parts)

    def __neg__(self) -> ComplexFraction:
        return ComplexFraction(-self.real, -self.imag)

    def __add__(self, other: Any) -> ComplexFraction:
        if not _mixes(other):
            return NotImplemented
        return ComplexFraction(self.real + Fraction(other.real), self.imag + Fraction(other.imag))

    def __mul__(self, other: Any) -> ComplexFraction:
        if not _mixes(other):
            return NotImplemented
        (a, b), c, d = self._parts, Fraction(other.real), Fraction(other.imag)
        return ComplexFraction(a * c - b * d, a * d + b * c)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Any) -> ComplexFraction:
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> ComplexFraction:
        return (-self).__add__(other)

    def __truediv__(self, other: Any) -> ComplexFraction:
        if not _mixes(other):
            return NotImplemented
        return self * ComplexFraction(other.real, other.imag).__rtruediv__(1)

    def __rtruediv__(self, other: Any) -> ComplexFraction:
        square = self.real**2 + self.imag**2
        return ComplexFraction(self.real / square, -self.imag / square).__mul__(other)

    def __reduce__(self) -> tuple[type[ComplexFraction], tuple[Fraction, Fraction]]:
        return ComplexFraction, self._parts

    def __repr__(self) -> str:
        return f"ComplexFraction{self._parts!r}"


def _mixes(other: object) -> bool:
    return isinstance(other, ComplexFraction | int | Fraction | float | complex)
