"""Pfaffians with a proved bound on their error."""

import math
from typing import Any, NamedTuple

import numpy as np

from . import _domains, _native
from ._domains.gaussian import Gaussians
from ._domains.rational import Rationals
from ._errors import EntryTypeError, PfaffianError
from ._inputs import Array, as_array, is_sparse, readable, square_size
from ._memory import EXACT_ENTRY_BYTES, require_memory
from ._request import Request, Settings

# Every integer up to this one is a float64.
_LARGEST_EXACT = 2**53


class CertifiedResult(NamedTuple):
    """A Pfaffian as ``sign * exp(logabs)``, and how far that can be from the truth."""

    sign: Any
    """±1, or a complex number of modulus 1. It is 0 only if the matrix is exactly singular."""
    logabs: Any
    """The natural logarithm of the absolute value. It is ``-inf`` if the value is 0."""
    error: Any
    """A proved bound on ``abs(pf / (sign * exp(logabs)) - 1)``. It is 0 if the value is."""


def certified_slogpf(
    a: Any,
    *,
    rtol: float = 1e-9,
    backend: str = "auto",
    threads: int | None = None,
    check: bool = True,
    skew_tolerance: float | None = None,
) -> CertifiedResult:
    """`slogpf` with a proof that the relative error is at most `rtol`, at any condition number.

    The proof is for the entries as they are stored, and covers every rounding. It is usually
    O(n³), as `slogpf` is, but slower. An ill-conditioned matrix gets extra precision, and at last
    exact arithmetic. The results have double precision, whatever the dtype.

    Parameters
    ----------
    a : (..., n, n) array_like
        Real or complex floats, integers, fractions or decimals. A sparse matrix is made dense,
        and any duplicates of floats in it are added with rounding.
    rtol : float
        Below 1. One that rounding `logabs` alone could exceed raises `PfaffianError`.

    The other keywords are those of `pfaffian`.

    Examples
    --------
    >>> x, y = 1 + 2.0**-52, 1 - 2.0**-52
    >>> a = [[0, x, 1, 0], [-x, 0, 0, 1], [-1, 0, 0, y], [0, -1, -y, 0]]
    >>> sign, logabs, error = certified_slogpf(a)
    >>> print(sign, round(logabs, 6), error <= 1e-9)
    -1.0 -72.087307 True
    """
    settings = Settings("auto", backend, threads, check, skew_tolerance)
    request, rtol = Request("pfaffian", settings, exact=True).validated(), float(rtol)
    # The tolerance is judged before any work.
    _native.certified_exact(0, 0, rtol)
    array = as_array(a, exact=not is_sparse(a))
    n, leading = square_size(array.shape), array.shape[:-2]
    entry_bytes = EXACT_ENTRY_BYTES if array.dtype == object else 6 * max(array.itemsize, 8)
    require_memory(n * n * entry_bytes + 32 * math.prod(leading), array.shape)
    signs, logabs, errors = (np.empty(leading, dtype) for dtype in (complex, float, float))
    is_complex = array.dtype.kind == "c"
    for index in np.ndindex(leading):
        try:
            sign, logabs[index], errors[index] = _of_matrix(array[index], request, rtol)
        except PfaffianError as error:
            error.index = index or None
            raise
        signs[index], is_complex = sign, is_complex or isinstance(sign, complex)
    return CertifiedResult((signs if is_complex else signs.real)[()], logabs[()], errors[()])


def _of_matrix(matrix: Array, request: Request, rtol: float) -> tuple[complex, float, float]:
    if matrix.dtype.char in "efdFD":
        floats = readable(matrix, np.result_type(matrix.dtype, np.float64))
        sign, *rest = _native.certified(floats, rtol, request.settings.for_entries_of(matrix))
        return complex(*sign) if floats.dtype.kind == "c" else sign[0], rest[0], rest[1]
    matrix = matrix if request.settings.check else np.triu(matrix, 1)
    domain = _domains.choose(matrix, request)
    if not isinstance(domain, Rationals | Gaussians):
        raise EntryTypeError("a proof needs floats, integers, fractions or decimals; convert them")
    is_complex = isinstance(domain, Gaussians)
    if _are_floats(matrix):
        # Integers have no rounding to forgive.
        tolerance = request.settings.skew_tolerance if domain.precision else 0.0
        request = request._replace(settings=request.settings._replace(skew_tolerance=tolerance))
        return _of_matrix(matrix.astype(complex if is_complex else float), request, rtol)
    (value,) = domain.solve(matrix, request)
    sign, *rest = _native.certified_exact(value.real, value.imag, rtol)
    return complex(*sign) if is_complex else sign[0], rest[0], rest[1]


def _are_floats(matrix: Array) -> bool:
    """Whether double precision holds every entry exactly."""
    if matrix.dtype.kind in "biu":
        return not matrix.size or max(-int(matrix.min()), int(matrix.max())) <= _LARGEST_EXACT
    return all(
        isinstance(x, float | complex) or (type(x) is int and abs(x) <= _LARGEST_EXACT)
        for x in matrix.flat
    )
