"""Refuses work that cannot fit in memory, before any of it is done."""

import math
import sys
from decimal import Context

import numpy as np

from . import _native
from ._errors import PfaffianError

# Less than this is taken for granted, so that a small call asks the system nothing.
SMALL_BYTES = 1 << 26
# An exact entry is a Python object, and a big integer in each of the library's copies.
EXACT_ENTRY_BYTES = 96


def fits(size: int) -> bool:
    """Whether this process could have so many more bytes."""
    if size <= SMALL_BYTES:
        return True
    # Some systems grant any request, and end the process when it uses too much.
    if size > min(_native.total_memory(), sys.maxsize):
        return False
    try:
        # This meets the limits of the process. Pages that are never touched cost nothing.
        np.empty(size, np.uint8)
    except MemoryError:
        return False
    return True


def require_memory(size: int, shape: tuple[int, ...]) -> None:
    """For work of `size` bytes on an input of this shape."""
    if fits(size):
        return
    remedy = "Pfaffians and determinants need less for a SciPy sparse matrix of floats"
    if math.prod(shape[:-2]) > 1:
        remedy = "pass a part of the stack at a time, or a Dask array"
    raise PfaffianError(f"the shape {shape} is too large: {shortage(size)}; {remedy}")


def shortage(size: int) -> str:
    gigabytes = Context().scaleb(size, -9)
    figure = f"{gigabytes:,.1f}" if gigabytes < 10**6 else f"{gigabytes:.1e}"
    return f"it needs about {figure} GB of memory, which is more than is available"
