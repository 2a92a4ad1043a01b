"""From what a caller passes to arrays that the extension module can read."""

import sys
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._errors import EntryTypeError, PfaffianError

Array: TypeAlias = NDArray[Any]

# Bounds the memory that a small sparse input can claim: 4 GB in complex128.
MAX_DENSIFIED_ENTRIES = 1 << 28
# The same for exact entries, each of which takes tens of bytes.
MAX_DENSIFIED_EXACT_ENTRIES = 1 << 26
# Ends the descent into a list that holds itself.
MAX_DEPTH = 16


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
    """An array of numbers or objects, with the value of every entry kept."""
    if is_sparse(a):
        return _densified(a, exact)
    if is_instance(a, "numpy.ma", "MaskedArray") and np.ma.is_masked(a):
        raise PfaffianError("the array has masked entries; say what they are with its `filled`")
    if is_instance(a, "sympy", "MatrixExpr"):
        a = a.as_explicit()
    # The `__array__` of an mpmath matrix rounds it to float64.
    if is_mpmath_matrix(a) or (not hasattr(a, "__array__") and hasattr(a, "tolist")):
        a = a.tolist()
    array = _from_lists(a, exact) if isinstance(a, list | tuple) else np.asarray(a)
    if array.dtype.kind not in "biufcO":
        raise EntryTypeError(f"the entries must be numbers, but their dtype is {array.dtype}")
    return array


def _from_lists(rows: list[Any] | tuple[Any, ...], exact: bool) -> Array:
    if not rows:
        return np.zeros((0, 0), dtype=int)
    entries, shape = _flattened(rows)
    if len(shape) >= 2 and any(map(_is_sequence_and_number, set(map(type, entries)))):
        return np.fromiter(entries, object, len(entries)).reshape(shape)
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
    return array


def _flattened(rows: Any) -> tuple[list[Any], list[int]]:
    """Descends as long as there are only plain lists and tuples, of one length."""
    entries, shape = list(rows), [len(rows)]
    while len(shape) < MAX_DEPTH and all(type(entry) in (list, tuple) for entry in entries):
        if len(set(map(len, entries))) != 1:
            break
        shape.append(len(entries[0]))
        entries = list(chain.from_iterable(entries))
    return entries, shape


def _is_sequence_and_number(kind: type) -> bool:
    """As a polynomial may be. NumPy would take it apart into one more axis."""
    return hasattr(kind, "__len__") and hasattr(kind, "__neg__") and not hasattr(kind, "shape")


def _densified(a: Any, exact: bool) -> Array:
    in_floats = is_library_float(a.dtype) and not exact
    limit = MAX_DENSIFIED_ENTRIES if in_floats else MAX_DENSIFIED_EXACT_ENTRIES
    if np.prod(a.shape, dtype=object) > limit:
        raise PfaffianError(
            f"this computation needs a dense matrix, and the shape {a.shape} is past the limit of "
            f"{limit} entries; only pfaffian and slogpf of floats keep a matrix sparse"
        )
    if a.dtype.kind in "iu" and a.ndim == 2:
        entries = a.tocoo()
        # SciPy adds duplicates in their own dtype, which can wrap.
        if np.abs(entries.data.astype(float)).sum() >= np.iinfo(a.dtype).max / 2:
            dense = np.zeros(a.shape, object)
            np.add.at(dense, (entries.row, entries.col), entries.data.astype(object))
            return dense
    return np.asarray(a.toarray())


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
    if array.dtype == object:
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
    entries = a.tocoo()
    values = as_floats(entries.data, dtype, name, ndim=1)
    return entries.row.astype(np.uintp), entries.col.astype(np.uintp), values
