"""What `pfaffian.jax` and `pfaffian.torch` share: the native tasks, and the formulas on them.

The formulas take the arrays of either framework, and never conjugate. With S the skew part of the
argument, P its Pfaff-adjugate and N its inverse, a change E of the argument gives

    d pf = -½ Σ P∘E        d ln pf = -½ Σ N∘E        dN = -N·skew(E)·N

The usual formula for dP divides by the Pfaffian, so dP is made from the factors instead.
"""

import math
from typing import Any, Literal

import numpy as np

from . import _native
from ._errors import EntryTypeError
from ._inputs import Array, readable, square_size

Task = Literal["pfaffian", "slogpf", "adjugate", "inverse", "second"]
Layout = tuple[tuple[int, ...], np.dtype[Any]]


def check_argument(shape: tuple[int, ...], dtype: str, conversion: str) -> None:
    square_size(shape)
    if dtype not in ("float32", "float64", "complex64", "complex128"):
        raise EntryTypeError(
            f"the entries must be float32, float64, complex64 or complex128, but they are {dtype};"
            f" convert them, as with {conversion}"
        )


def layouts(task: Task, shape: tuple[int, ...], dtype: np.dtype[Any]) -> list[Layout]:
    """The shapes and types of the results: values or signs, any logarithms, and any matrices."""
    leading, n = shape[:-2], shape[-1]
    results: list[Layout] = [(leading, dtype)]
    if task in ("slogpf", "inverse"):
        results.append((leading, np.finfo(dtype).dtype))
    if task not in ("pfaffian", "slogpf"):
        results.append(((*leading, n // 2 * 3 if task == "second" else n, n), dtype))
    return results


def evaluate(task: Task, a: Array) -> list[Array]:
    """Runs a task on a NumPy array."""
    results = [np.empty(*layout) for layout in layouts(task, a.shape, a.dtype)]
    stack = readable(a.reshape(math.prod(a.shape[:-2]), *a.shape[-2:]))
    _native.of_skew_parts(task, stack, [result.reshape(-1) for result in results])
    return results


def split_factors(factors: Any) -> tuple[Any, Any]:
    """The matrices of the task "second", as W and the weights C.

    W·S·Wᵀ couples only row k and row k + n/2, by pivot k. C[k, l] is the Pfaffian without those two
    pivots, in a scale that suits W, and 0 for k = l.
    """
    half = factors.shape[-1] // 2
    return factors[..., : 2 * half, :], factors[..., 2 * half :, :half]


def skew(x: Any) -> Any:
    return 0.5 * (x - x.mT)


def first_change(matrix: Any, change: Any) -> Any:
    """That of the Pfaffian for the adjugate, and that of its logarithm for the inverse."""
    return -0.5 * (matrix * change).sum((-2, -1))


def inverse_change(inverse: Any, change: Any) -> Any:
    """A linear map of `change` that is its own transpose."""
    return -skew(inverse @ change @ inverse)


def adjugate_change(rows: Any, weights: Any, change: Any) -> Any:
    """The same for the adjugate, at any rank.

    With F = W·skew(E)·Wᵀ, the terms of second order are the 4×4 Pfaffians of F on the rows of each
    two pivots, times their weight.
    """
    half = weights.shape[-1]
    u, v = rows[..., :half, :], rows[..., half:, :]
    change = skew(change)
    ue, ve = u @ change, v @ change
    own = (weights * (ue * v).sum(-1)[..., None, :]).sum(-1)[..., None]
    beside_u = (weights * (ve @ v.mT)) @ u + 2 * ((weights * (v @ ue.mT)) @ v - own * v)
    return skew(u.mT @ beside_u + v.mT @ ((weights * (ue @ u.mT)) @ v))


def rows_change(rows: Any, inverse: Any, change: Any) -> Any:
    """For third and higher derivatives: a change of W that keeps W·S·Wᵀ as it is."""
    return -0.5 * (rows @ skew(change) @ inverse)


def weights_change(weights: Any, inverse: Any, change: Any) -> Any:
    """With the pivots fixed, the weights change as the Pfaffian does."""
    return first_change(inverse, change)[..., None, None] * weights
