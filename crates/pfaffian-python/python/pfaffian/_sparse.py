"""Which SciPy sparse matrices stay sparse, and their entries as floats."""

from collections import Counter
from typing import Any

import numpy as np

from ._errors import EntryTypeError
from ._inputs import MAX_DENSIFIED_EXACT_ENTRIES, Array, coordinates, is_library_float
from ._request import Request, Settings

# The one algorithm that each task has for a sparse matrix.
_ELIMINATIONS = {"pfaffian": "parlett-reid", "det": "lu"}
# A dense determinant of this size takes milliseconds, and needs no matrix of twice the size.
_SMALL_DET_SIZE = 512
# float64 holds every integer up to this.
_WHOLE_FLOATS = 2**53


def stays_sparse(a: Any, request: Request) -> bool:
    if (
        request.task not in _ELIMINATIONS
        or request.settings.algorithm not in ("auto", _ELIMINATIONS[request.task])
        or a.ndim != 2
        or request.exact
        or request.modulus is not None
    ):
        return False
    n = int(a.shape[0])
    if a.dtype.kind in "biu":
        # A logarithm is a float in any case, but a rounded value would pass for an exact one.
        return request.logarithm and n * n > MAX_DENSIFIED_EXACT_ENTRIES
    return is_library_float(a.dtype) and (request.is_skew or n > _SMALL_DET_SIZE)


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
    entries = a.tocoo(copy=a.dtype == bool)
    if a.dtype == bool:
        # Their duplicates do not add up to 2.
        entries.sum_duplicates()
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
