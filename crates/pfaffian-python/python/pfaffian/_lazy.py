"""Dask stacks: one task for each chunk of matrices."""

import math
from typing import Any

import numpy as np

from ._compute import compute_arrays
from ._errors import PfaffianError
from ._inputs import Array, as_array, square_size
from ._request import Request

# The workers' memory is not known here, but a matrix of this size already takes 550 GB in float64.
MAX_SIZE = 1 << 18


def compute_lazily(a: Any, request: Request) -> Any:
    if any(math.isnan(size) for size in a.shape[-2:]):
        raise PfaffianError("the size of the matrices is unknown; call compute_chunk_sizes first")
    n, rows, columns = square_size(a.shape), a.ndim - 2, a.ndim - 1
    if n > MAX_SIZE:
        raise PfaffianError(
            f"the shape {a.shape} is too large: a matrix is joined into one chunk, and may have "
            f"at most {MAX_SIZE} rows; Pfaffians and determinants take larger SciPy sparse matrices"
        )
    if a.numblocks[-2:] != (1, 1):
        a = a.rechunk({rows: -1, columns: -1})
    if request.settings.threads is None and a.npartitions > 1:
        # Dask already keeps every core busy with a chunk.
        request = request._replace(settings=request.settings._replace(threads=1))
    # An empty stack shows the types of the results, and any fault that needs no entry to be seen.
    dtypes = [
        part.dtype for part in compute_arrays(as_array(np.zeros((0, n, n), a.dtype)), request)
    ]
    # An empty stack of objects does not show whether they are real.
    dtype = a.dtype if a.dtype == object else dtypes[0]
    # A sign and a logarithm travel side by side, so that one task computes both.
    trailing = (*request.result_shape(n), len(dtypes))
    result = a.map_blocks(
        _Block(request, dtype),
        token=request.name,
        drop_axis=(rows, columns),
        new_axis=tuple(range(rows, rows + len(trailing))),
        chunks=a.chunks[:-2] + tuple((size,) for size in trailing),
        meta=np.empty((0,) * (rows + len(trailing)), dtype),
    )
    if not request.logarithm:
        return result[..., 0]
    return result[..., 0], result[..., 1].real if dtype.kind == "c" else result[..., 1]


class _Block:
    """Computes one chunk. It is an object because Dask would take a tuple argument apart."""

    def __init__(self, request: Request, dtype: np.dtype[Any]) -> None:
        self.request, self.dtype = request, dtype

    def __call__(self, block: Any, block_info: Any = None) -> Array:
        try:
            parts = compute_arrays(as_array(block, self.request.exact), self.request)
        except PfaffianError as error:
            if error.index:
                starts = [start for start, _ in block_info[0]["array-location"][:-2]]
                index = [start + k for start, k in zip(starts, error.index, strict=True)]
                error.index = None if math.isnan(sum(index)) else tuple(map(int, index))
            raise
        return np.stack([part.astype(self.dtype, copy=False) for part in parts], axis=-1)
