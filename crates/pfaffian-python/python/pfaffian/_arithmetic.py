"""Tells plain numbers and arrays from those whose meaning a conversion would lose."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from ._errors import EntryTypeError

_OPERATORS = (
    *("__add__", "__sub__", "__mul__", "__radd__", "__rsub__", "__rmul__", "__neg__"),
    "__array_ufunc__",
)
# Their classes, such as `numpy.matrix` and `numpy.memmap`, hold or are ordinary numbers.
_PLAIN_PACKAGES = ("numpy", "mpmath")


def has_own_arithmetic(kind: type) -> bool:
    """Whether this is a subclass of a number or array that replaces one of its operators."""
    base = next(filter(_is_plain, kind.__mro__), kind)
    return base is not kind and any(
        getattr(kind, name, None) is not getattr(base, name, None) for name in _OPERATORS
    )


def has_unit(value: Any) -> bool:
    """As a quantity of Pint, Astropy or unyt has."""
    # A column of a data frame may have any name, but is not an attribute of its class.
    names = [x for x in ("unit", "units") for kind in type(value).__mro__ if x in vars(kind)]
    return any(_is_unit(getattr(value, name, None)) for name in names)


def require_plain(a: Any) -> None:
    """Refuses an array that means more than the numbers which it stores."""
    if has_unit(a):
        raise EntryTypeError(
            f"the result would lose the unit of this {type(a).__name__}; pass its magnitudes, "
            "in a unit of your choice"
        )
    # A masked array hides the class of what it wraps.
    kind: type = getattr(a, "_baseclass", type(a))
    for suspect in filter(has_own_arithmetic, (type(a), kind)):
        raise EntryTypeError(
            f"{suspect.__name__} has arithmetic of its own, which would be lost; pass "
            "numpy.asarray(a) if plain numbers are meant, with modulus=p for a prime field, or "
            "else nested lists of entries that have this arithmetic"
        )


def _is_plain(kind: type) -> bool:
    numbers = (int, float, complex, Fraction, Decimal)
    return kind in numbers or str(kind.__module__).partition(".")[0] in _PLAIN_PACKAGES


def _is_unit(attribute: Any) -> bool:
    return attribute is not None and not callable(attribute)
