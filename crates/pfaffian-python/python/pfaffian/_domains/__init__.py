"""The kinds of entry other than NumPy's floats, and which of them a matrix has."""

import numbers
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from .._arithmetic import has_own_arithmetic
from .._complex_fraction import ComplexFraction
from .._errors import EntryTypeError
from .._inputs import Array
from .._request import Request
from .base import Domain
from .gaussian import Gaussians
from .intervals import Intervals, is_interval
from .multiprecision import Multiprecision
from .objects import Objects
from .precise import PreciseFloats
from .rational import Decimals, LongDoubles, Rationals


def choose(stack: Array, request: Request) -> Domain | np.dtype[Any]:
    """The domain of the entries, or else the float type that they are to be converted to."""
    if request.settings.precision is None:
        return _by_kinds(stack, request)
    if stack.dtype.char in "efdFD":
        return PreciseFloats()
    domain = _by_kinds(stack, request._replace(exact=True))
    if not isinstance(domain, Rationals | Gaussians | Multiprecision):
        raise EntryTypeError("a precision needs numbers as entries; leave it out for other rings")
    return domain


def _by_kinds(stack: Array, request: Request) -> Domain | np.dtype[Any]:
    kinds = set(map(type, stack.flat)) if stack.dtype == object else {stack.dtype.type}
    others = {kind for kind in kinds if not _is_rational(kind)}
    if not others:
        return Rationals()
    floats = set(filter(_is_float, others))
    others -= floats
    multiple = {kind for kind in others if _is_mpmath(kind)}
    expression = getattr(sys.modules.get("sympy"), "Expr", ())
    if others - multiple and all(issubclass(kind, expression) for kind in others - multiple):
        from .symbolic import Expressions

        return Expressions()
    if request.modulus is not None:
        raise _cannot("a modulus needs integers or fractions", others or floats)
    if others == {ComplexFraction}:
        if floats and not request.exact:
            return np.dtype(np.complex128)
        return _of_floats(np.result_type(np.complex64, *floats), request) if floats else Gaussians()
    if multiple and others == multiple:
        return Multiprecision(next(iter(multiple)).context, request.exact)  # type: ignore[attr-defined]
    intervals = set(filter(is_interval, others))
    if intervals and all(hasattr(kind, "denominator") for kind in others - intervals):
        return Intervals(intervals)
    if others == {Decimal}:
        if any(np.dtype(kind).kind == "c" for kind in floats):
            raise EntryTypeError("a Decimal cannot stand beside a complex number; use mpmath's mpc")
        return Decimals(request.exact)
    if not others:
        return _of_floats(np.result_type(*floats), request)
    for kind in others:
        if kind.__name__ == "MaskedConstant":
            raise EntryTypeError("an entry is masked; put its value in its place")
        if not all(hasattr(kind, name) for name in ("__add__", "__mul__", "__neg__")):
            raise _cannot("the entries must have +, * and unary -", {kind})
    return Objects()


def _of_floats(dtype: np.dtype[Any], request: Request) -> Domain | np.dtype[Any]:
    if request.exact:
        precision = Fraction(*np.finfo(dtype).eps.as_integer_ratio())
        return Gaussians(precision) if dtype.kind == "c" else Rationals(precision)
    if dtype.char == "G":
        raise EntryTypeError("clongdouble is not supported; convert to complex128 or mpmath's mpc")
    return LongDoubles() if dtype.char == "g" else dtype


def _is_rational(kind: type) -> bool:
    if kind in (int, bool, Fraction, np.bool_):
        return True
    # A subclass may have arithmetic of its own, and SymPy's numbers should give SymPy's results.
    is_special = issubclass(kind, int | Fraction) or hasattr(kind, "is_Atom")
    return issubclass(kind, numbers.Rational) and not is_special and not has_own_arithmetic(kind)


def _is_float(kind: type) -> bool:
    return kind in (float, complex) or (
        issubclass(kind, np.inexact) and not has_own_arithmetic(kind)
    )


def _is_mpmath(kind: type) -> bool:
    is_number = hasattr(kind, "context") and (hasattr(kind, "_mpf_") or hasattr(kind, "_mpc_"))
    return is_number and not has_own_arithmetic(kind)


def _cannot(need: str, kinds: set[type]) -> EntryTypeError:
    return EntryTypeError(f"{need}, but there is a {min(kind.__name__ for kind in kinds)}")
