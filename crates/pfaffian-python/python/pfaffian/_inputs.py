"""From what a caller passes to arrays that the extension module can read."""

import math
import sys
from collections import UserList, deque
from collections.abc import Sequence
from fractions import Fraction
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._arithmetic import has_own_arithmetic, has_unit, require_plain
from ._errors import EntryTypeError, PfaffianError
from ._memory import EXACT_ENTRY_BYTES, SMALL_BYTES, require_memory

Array: TypeAlias = NDArray[Any]

# Bounds the memory that a small sparse input can claim: 4 GB in complex128.
MAX_DENSIFIED_ENTRIES = 1 << 28
# The same for exact entries, each of which takes tens of bytes.
MAX_DENSIFIED_EXACT_ENTRIES = 1 << 26
# Ends the descent into a list that holds itself.
MAX_DEPTH = 16

_WIDEST_FLOAT = np.dtype(np.complex128).itemsize
_PLAIN_ENTRIES = {bool, int, float, complex, Fraction, np.int64, np.float64, np.complex128}


def is_instance(value: object, module: str, name: str) -> bool:
    """Imports nothing: if the module is not loaded, nothing can be an instance of its class."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_sparse(a: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(a))


def is_mpmath_matrix(a: object) -> bool:
    return is_instance(a, "mpmath.matrices.matrices", "_matrix")


def is_library_float(dtype: np.dtype[Any]) -> bool:
    return dtype.char in "fdFD"


def square_size(shape: tuple[int, ...]) -> int:
    if len(shape) < 2:
        raise PfaffianError(f"a matrix or a stack of them is needed, but the shape is {shape}")
    if shape[-2] != shape[-1]:
        raise PfaffianError(f"the matrix is not square: it is {shape[-2]}×{shape[-1]}")
    return shape[-1]


def as_array(a: Any, exact: bool = False) -> Array:
    """An array of numbers or objects, with the value and the arithmetic of every entry kept."""
    if type(a) is np.ndarray:
        array = a
    elif is_sparse(a):
        return _densified(a, exact)
    else:
        array = _converted(a, exact)
    if array.dtype.kind not in "biufcO":
        raise EntryTypeError(f"the entries must be numbers, but their dtype is {array.dtype}")
    if array.nbytes > SMALL_BYTES:
        # A view can claim any size, and every computation stores a triangle at the least.
        require_memory(math.prod(array.shape[-2:]) * array.itemsize // 2, array.shape)
    return array


def _converted(a: Any, exact: bool) -> Array:
    if is_instance(a, "sympy", "MatrixExpr") or is_instance(a, "sympy", "MatrixBase"):
        if all(hasattr(size, "__index__") for size in a.shape):
            _require_objects(tuple(map(int, a.shape)))
        a = a.as_explicit() if is_instance(a, "sympy", "MatrixExpr") else a
    elif is_mpmath_matrix(a):
        _require_objects((a.rows, a.cols))
        # Its `__array__` rounds it to float64.
        a = a.tolist()
    elif not hasattr(a, "__array__") and hasattr(a, "tolist"):
        a = a.tolist()
    elif isinstance(a, deque | UserList):
        a = list(a)
    return _from_lists(a, exact) if isinstance(a, list | tuple) else _plain_array(a)


def _require_objects(shape: tuple[int, ...]) -> None:
    require_memory(math.prod(shape) * EXACT_ENTRY_BYTES, shape)


def _plain_array(a: Any) -> Array:
    require_plain(a)
    array = np.asanyarray(a)
    if array is not a:
        require_plain(array)
    if is_instance(array, "numpy.ma", "MaskedArray") and np.ma.getmask(array) is not np.ma.nomask:
        require_memory(array.size, array.shape)
        if np.ma.is_masked(array):
            raise PfaffianError("the array has masked entries; say what they are with its `filled`")
    return np.asarray(array)


def _from_lists(rows: Sequence[Any], exact: bool) -> Array:
    if not rows:
        return np.zeros((0, 0), dtype=int)
    # Lists that repeat one row, or that hold views, can claim any size too.
    claimed = _claimed_shape(rows)
    require_memory(math.prod(claimed) * np.dtype(object).itemsize, claimed)
    entries, shape = _flattened(rows)
    if not _PLAIN_ENTRIES.issuperset(map(type, entries)):
        samples = list({type(entry): entry for entry in entries}.values())
        if len(shape) >= 2 and any(map(_must_stay_whole, samples)):
            return np.fromiter(entries, object, len(entries)).reshape(shape)
        _require_plain_parts(entries, MAX_DEPTH)
    try:
        array = np.asarray(rows)
    except ValueError as error:
        raise PfaffianError(f"the nested lists are not a matrix: {error}") from error
    # NumPy rounds integers to floats beside a float, and where one needs uint64 and another int64.
    if array.dtype == np.float64 and (
        exact
        or not any(np.asarray(entry).dtype.kind == "f" for entry in entries)
        or (np.abs(array) >= 2.0**63).any()
    ):
        return np.array(rows, dtype=object)
    return np.array(rows, dtype=object) if exact and array.dtype == np.complex128 else array


def _claimed_shape(rows: Any) -> tuple[int, ...]:
    """The shape, if all parts are like the first."""
    shape: list[int] = []
    while len(shape) < MAX_DEPTH and _is_list(type(rows)) and rows:
        shape.append(len(rows))
        rows = rows[0]
    return (*shape, *rows.shape) if isinstance(rows, np.ndarray) else tuple(shape)


def _flattened(rows: Any) -> tuple[list[Any], list[int]]:
    """Descends as long as there are only lists, of one length."""
    entries, shape = list(rows), [len(rows)]
    while len(shape) < MAX_DEPTH and all(map(_is_list, set(map(type, entries)))):
        if len(set(map(len, entries))) != 1:
            break
        shape.append(len(entries[0]))
        entries = list(chain.from_iterable(entries))
    return entries, shape


def _is_list(kind: type) -> bool:
    return issubclass(kind, list | tuple) and not hasattr(kind, "__neg__")


def _must_stay_whole(entry: Any) -> bool:
    """NumPy would make it a plain number, or take it apart into one more axis, as a polynomial."""
    kind = type(entry)
    if hasattr(kind, "shape"):
        return getattr(entry, "shape", None) == () and (has_own_arithmetic(kind) or has_unit(entry))
    return has_own_arithmetic(kind) or (hasattr(kind, "__len__") and hasattr(kind, "__neg__"))


def _require_plain_parts(parts: Sequence[Any], depth: int) -> None:
    """For the rows or matrices that NumPy is about to join."""
    kinds = {kind for kind in set(map(type, parts)) if kind is not np.ndarray}
    suspects = {x for x in kinds if hasattr(x, "__len__") or has_own_arithmetic(x)}
    for part in (part for part in parts if type(part) in suspects):
        if _is_list(type(part)):
            if depth:
                _require_plain_parts(part, depth - 1)
        elif isinstance(part, np.ndarray):
            _plain_array(part)
        else:
            require_plain(part)


def _densified(a: Any, exact: bool) -> Array:
    in_floats = is_library_float(a.dtype) and not exact
    limit = MAX_DENSIFIED_ENTRIES if in_floats else MAX_DENSIFIED_EXACT_ENTRIES
    if np.prod(a.shape, dtype=object) > limit:
        raise PfaffianError(
            f"this computation needs a dense matrix, and the shape {a.shape} is past the limit of "
            f"{limit} entries; only pfaffian, slogpf, det, slogdet and factorize keep a matrix "
            "sparse"
        )
    require_memory(math.prod(a.shape) * a.dtype.itemsize, a.shape)
    if a.dtype.kind in "iu" and a.ndim == 2:
        entries = a.tocoo()
        # SciPy adds duplicates in their own dtype, which can wrap.
        if np.abs(entries.data.astype(float)).sum() >= np.iinfo(a.dtype).max / 2:
            dense = np.zeros(a.shape, object)
            np.add.at(dense, (entries.row, entries.col), entries.data.astype(object))
            return dense
    return np.asarray(a.toarray())


def float_matrix(a: Any) -> Array:
    """One matrix in its own float type, or else in float64 or complex128."""
    array = as_array(a)
    if not is_library_float(array.dtype):
        array = as_floats(array, np.complex128, "the matrix")
        array = array if array.imag.any() else array.real
    return as_floats(array, array.dtype.newbyteorder("="), "the matrix")


def readable(array: Array, dtype: DTypeLike | None = None) -> Array:
    """The array in native byte order with whole strides; a copy only if it must be."""
    array = array.astype(dtype or array.dtype.newbyteorder("="), copy=False)
    if array.flags.aligned and not any(stride % array.itemsize for stride in array.strides):
        return array
    return array.copy()


def as_floats(a: Any, dtype: DTypeLike, name: str, ndim: int = 2) -> Array:
    """A readable array of this float type. An imaginary part is never dropped."""
    array = a if type(a) is np.ndarray and a.dtype == dtype else as_array(a)
    if array.ndim != ndim:
        raise PfaffianError(f"{name} must be {ndim}-dimensional, but its shape is {array.shape}")
    if array.size > SMALL_BYTES // _WIDEST_FLOAT:
        require_memory(array.size * np.dtype(dtype).itemsize, array.shape)
    if array.dtype == object:
        for kind in filter(has_own_arithmetic, set(map(type, array.flat))):
            lost = f"would lose the arithmetic of {kind.__name__}"
            raise EntryTypeError(f"{name} is taken in floats, and {lost}; convert it yourself")
        try:
            array = array.astype(np.complex128)
        except (TypeError, ValueError, OverflowError) as error:
            raise EntryTypeError(f"{name} must hold numbers that fit a float: {error}") from error
    if array.dtype.kind == "c" and np.dtype(dtype).kind != "c":
        if array.imag.any():
            raise EntryTypeError(f"{name} must be real, but has complex entries")
        array = array.real
    return readable(array, dtype)


def coordinates(a: Any, dtype: DTypeLike, name: str) -> tuple[Array, Array, Array]:
    """The rows, columns and values of a SciPy sparse matrix."""
    entries = a.tocoo(copy=False)
    values = as_floats(entries.data, dtype, name, ndim=1)
    index = np.int32 if entries.row.dtype == entries.col.dtype == np.int32 else np.int64
    return readable(entries.row, index), readable(entries.col, index), values
