"""Sends each kind of input on its way, and gives the result its shape."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from . import _domains, _native
from ._errors import EntryTypeError, PfaffianError, is_fault_of_entries, warn_out_of_range
from ._inputs import (
    Array,
    as_array,
    is_instance,
    is_mpmath_matrix,
    is_sparse,
    readable,
    square_size,
)
from ._memory import EXACT_ENTRY_BYTES, SMALL_BYTES, require_memory
from ._request import Request
from ._sparse import compute_sparse

# Stands for each value in the result of a bad member.
_INVALID = object()
# Up to this size a dense determinant takes no longer than the call itself.
_SMALL_DET_SIZE = 32
# With the checked value's own error of 1e-7, this stays within the 1e-6 that is promised.
_DENSE_AGREEMENT = 8e-7


def compute(a: Any, request: Request) -> Any:
    """The result; with `request.logarithm`, a pair of them."""
    request = request.validated()
    if is_instance(a, "dask.array", "Array"):
        from ._lazy import compute_lazily

        return compute_lazily(a, request)
    if is_sparse(a) and (result := compute_sparse(a, request)) is not None:
        return _as_if_dense(a, request, result)
    if request.modulus is not None and _is_over_prime_field(a, request.modulus):
        a = np.asarray(a)
    parts = compute_arrays(as_array(a, request.exact), request)
    if request.logarithm:
        return tuple(part[()] for part in parts)
    return _like(a, parts[0]) if request.gives_matrix else parts[0][()]


def _as_if_dense(a: Any, request: Request, checked: Any) -> Any:
    """A small sparse determinant has the very bits of the dense one, unless those are wrong."""
    is_small_det = request.task == "det" and a.shape[0] <= _SMALL_DET_SIZE
    if not (is_small_det and isinstance(checked, np.inexact) and 0 < abs(checked) < np.inf):
        return checked
    dense = compute(a.toarray(), request)
    return dense if abs(dense - checked) <= _DENSE_AGREEMENT * abs(checked) else checked


def compute_arrays(array: Array, request: Request) -> list[Array]:
    """The array of results, or one of signs and one of logarithms."""
    n, leading = square_size(array.shape), array.shape[:-2]
    if request.task == "pfaffian_polynomial" and n % 2:
        raise PfaffianError(f"the Pfaffian polynomial needs an even size, and this is odd: {n}")
    require_memory(_bytes_needed(array, request), array.shape)
    stack = array.reshape(math.prod(leading), n, n)
    try:
        parts = _of_stack(stack, request)
    except PfaffianError as error:
        if error.index:
            error.index = tuple(map(int, np.unravel_index(error.index[0], leading))) or None
        raise
    return [part.reshape(leading + request.result_shape(n)) for part in parts]


def _bytes_needed(array: Array, request: Request) -> int:
    """Roughly, for the results, the work on one matrix, and any copy of the whole stack."""
    n, count, dtype = array.shape[-1], math.prod(array.shape[:-2]), array.dtype
    if max(count, 1) * (n + 1) ** 2 < SMALL_BYTES // EXACT_ENTRY_BYTES:
        return 0
    if dtype.char in "efdFD" and not request.exact:
        # The library keeps an exponent beside each result.
        scaled = dtype.itemsize + 8
        result = dtype.itemsize + (scaled if request.task == "pfaffian" or request.logarithm else 0)
        work = 2 * scaled if request.gives_matrix else dtype.itemsize // 2
        is_copied = dtype.char == "e" or not dtype.isnative or not array.flags.aligned
    else:
        result, work = EXACT_ENTRY_BYTES // 2, EXACT_ENTRY_BYTES
        is_copied = dtype.kind == "O" or not request.settings.check
    axes = [axis for axis in zip(array.shape[:-2], array.strides, strict=False) if axis[0] > 1]
    is_copied |= any(outer != size * inner for (_, outer), (size, inner) in pairwise(axes))
    results = count * math.prod(request.result_shape(n)) * result
    copy = array.size * max(dtype.itemsize, 4) if is_copied else 0
    return int(results + min(count, 1) * n * n * work + copy)


def _is_over_prime_field(a: Any, order: int) -> bool:
    """Then the modulus states the array's own arithmetic."""
    return (
        is_instance(a, "galois", "FieldArray") and type(a).characteristic == type(a).order == order
    )


def _of_stack(stack: Array, request: Request) -> list[Array]:
    if stack.dtype.kind in "fc":
        if request.modulus is not None:
            raise EntryTypeError(f"a modulus needs integers or fractions, not {stack.dtype}")
        is_in_own_type = request.logarithm or request.settings.precision is None
        if is_in_own_type and not request.exact and stack.dtype.char not in "gG":
            return _of_floats(stack, request)
    if request.is_skew and not request.settings.check:
        stack = np.triu(stack, 1)
    domain = _domains.choose(stack, request)
    if isinstance(domain, np.dtype):
        return _of_stack(_rounded(stack, domain), request._replace(exact=False))
    values: list[Any] = []
    for index, matrix in enumerate(stack):
        try:
            values += domain.solve(matrix, request)
        except PfaffianError as error:
            if request.settings.invalid != "nan" or not is_fault_of_entries(error):
                error.index = (index,)
                raise
            values += [_INVALID] * math.prod(request.result_shape(len(matrix)))
    if not request.logarithm:
        results = (domain.nan if x is _INVALID else domain.finish(x) for x in values)
        return [np.fromiter(results, domain.dtype, len(values))]
    pairs = [(domain.nan,) * 2 if x is _INVALID else domain.signed_log(x) for x in values]
    dtypes = (domain.sign_dtype or domain.log_dtype, domain.log_dtype)
    return [np.fromiter((pair[k] for pair in pairs), dtypes[k], len(pairs)) for k in (0, 1)]


def _rounded(stack: Array, dtype: np.dtype[Any]) -> Array:
    message = f"an entry does not fit {dtype}, which the others make it; pass exact=True"
    try:
        rounded = stack.astype(dtype)
    except OverflowError as error:
        raise PfaffianError(message) from error
    if stack[rounded == 0].astype(bool).any():
        raise PfaffianError(message)
    return rounded


def _of_floats(stack: Array, request: Request) -> list[Array]:
    is_half = stack.dtype.char == "e"
    settings = request.settings.for_entries_of(stack) if is_half else request.settings
    stack = readable(stack, np.float32 if is_half else None)
    result = _native.stack(request.task, stack, request.logarithm, settings)
    parts = list(result) if request.logarithm else [result]
    if not is_half:
        return parts
    with np.errstate(over="ignore", under="ignore"):
        halves = [part.astype(np.float16) for part in parts]
    lost = (np.isinf(halves[0]) | (halves[0] == 0)) & np.isfinite(parts[0]) & (parts[0] != 0)
    if lost.any():
        warn_out_of_range(f"{parts[0][lost][0]:.3e}", "float16")
    return halves


def _like(original: Any, result: Array) -> Any:
    """A SymPy or mpmath matrix gives one of its own kind."""
    if is_instance(original, "sympy", "MatrixBase"):
        return type(original)(*result.shape, result.ravel().tolist())
    if is_mpmath_matrix(original):
        return original.ctx.matrix(result.tolist()) if result.size else original.copy()
    return result
