"""The Pfaffians and determinants of SciPy sparse matrices that stay sparse."""

import math
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from . import _native
from ._domains.precise import from_parts
from ._domains.rational import Rationals
from ._errors import (
    EntryTypeError,
    NotSkewError,
    PfaffianError,
    is_fault_of_entries,
    not_finite,
)
from ._inputs import Array, coordinates, is_library_float, square_size
from ._request import Request, Settings

# The one algorithm that each task has for a sparse matrix in floats.
_ELIMINATIONS = {"pfaffian": "parlett-reid", "det": "lu"}
# Up to this size, the exact value of a lattice takes a few tenths of a second at most. A logarithm
# is a float in any case, so for a larger matrix of integers it comes from a checked one in floats.
_EXACT_LOGARITHM_SIZE = 2048
# float64 holds every integer up to this.
_WHOLE_FLOATS = 2**53


def compute_sparse(a: Any, request: Request) -> Any:
    """The result, or None if this request needs a dense matrix."""
    if request.task not in _ELIMINATIONS or a.ndim != 2 or request.modulus is not None:
        return None
    n, settings = square_size(a.shape), request.settings
    may_round = settings.algorithm in ("auto", _ELIMINATIONS[request.task]) and not request.exact
    may_be_exact = settings.algorithm in ("auto", "multimodular")
    if a.dtype.kind in "biu":
        if may_round and request.logarithm and n > _EXACT_LOGARITHM_SIZE:
            try:
                return _of_floats(n, a, request)
            except EntryTypeError:
                # An integer does not fit a float.
                pass
        is_sparse = may_round if settings.precision else may_be_exact
        return _of_fractions(n, a, request) if is_sparse else None
    if is_library_float(a.dtype) and may_round:
        return _of_floats(n, a, request)
    if is_library_float(a.dtype) and a.dtype.kind == "f" and request.exact and may_be_exact:
        try:
            return _of_fractions(n, a, request.raising())
        except NotSkewError:
            # The dense code can forgive rounding.
            return None
        except PfaffianError as error:
            return _nan_or_raise(error, request)
    return None


def in_digits(compute: Callable[[], Any], dtype: np.dtype[Any], request: Request) -> Any:
    """What the extension module computes for entries of this type, as the caller gets it."""
    if request.logarithm or request.settings.precision is None:
        return compute()
    try:
        return from_parts(compute(), dtype)
    except PfaffianError as error:
        return _nan_or_raise(error, request)


def _of_floats(n: int, a: Any, request: Request) -> Any:
    entries, settings = in_floats(a, request)
    task, logarithm = request.task, request.logarithm
    return in_digits(
        lambda: _native.sparse(task, n, entries, logarithm, settings), a.dtype, request
    )


def _of_fractions(n: int, a: Any, request: Request) -> Any:
    """For integers, or for real floats at their exact values."""
    entries = _with_sums_of_booleans(a)
    rows, columns, data = entries.row, entries.col, entries.data
    if request.is_skew and not request.settings.check:
        rows, columns, data = (part[rows < columns] for part in (rows, columns, data))
    try:
        for k in np.flatnonzero(~np.isfinite(data))[:1]:
            raise not_finite((int(rows[k]), int(columns[k])))
        values = list(map(Fraction, data.tolist())) if a.dtype.kind == "f" else data.tolist()
        listed = list(zip(rows.tolist(), columns.tolist(), values, strict=True))
        value = _native.sparse_fractions(request.task, n, listed, request.settings)
    except PfaffianError as error:
        return _nan_or_raise(error, request)
    if request.logarithm:
        return tuple(map(np.float64, Rationals().signed_log(value)))
    return value if a.dtype.kind == "f" or request.settings.precision else value.numerator


def _nan_or_raise(error: PfaffianError, request: Request) -> Any:
    if request.settings.invalid != "nan" or not is_fault_of_entries(error):
        raise error
    return (np.float64(math.nan),) * 2 if request.logarithm else math.nan


def _with_sums_of_booleans(a: Any) -> Any:
    """The matrix in coordinates. Duplicates of True do not add up to 2, so they are merged."""
    entries = a.tocoo(copy=a.dtype == bool)
    if a.dtype == bool:
        entries.sum_duplicates()
    return entries


def in_floats(a: Any, request: Request) -> tuple[tuple[Array, Array, Array], Settings]:
    """The coordinates of a matrix of floats or integers, and the settings that suit them."""
    settings = request.settings
    if is_library_float(a.dtype):
        return coordinates(a, a.dtype.newbyteorder("="), "the matrix"), settings
    if a.dtype.kind not in "biu":
        raise EntryTypeError(f"a matrix of {a.dtype} cannot stay sparse; convert it with `astype`")
    if settings.skew_tolerance is None:
        # Integers have no rounding to forgive.
        settings = settings._replace(skew_tolerance=0.0)
    entries = _with_sums_of_booleans(a)
    rows, columns, values = coordinates(entries, np.float64, "the matrix")
    if np.abs(values).sum() >= _WHOLE_FLOATS:
        is_read = rows < columns if request.is_skew and not settings.check else slice(None)
        return _summed_exactly(rows[is_read], columns[is_read], entries.data[is_read]), settings
    return (rows, columns, values), settings


def _summed_exactly(rows: Array, columns: Array, integers: Array) -> tuple[Array, Array, Array]:
    """With duplicates added up before they become floats, and none rounded."""
    sums: Counter[tuple[int, int]] = Counter()
    for i, j, integer in zip(rows.tolist(), columns.tolist(), integers.tolist(), strict=True):
        sums[i, j] += integer
    for entry, integer in sums.items():
        if float(integer) != integer:
            raise EntryTypeError(
                f"this sparse matrix is computed in float64, which does not hold its entry "
                f"{list(entry)}, {integer}; to accept the rounding, pass a.astype(float)",
                entry=entry,
            )
    places = np.array(list(sums), np.int64).reshape(-1, 2)
    return places[:, 0], places[:, 1], np.fromiter(sums.values(), np.float64, len(sums))
