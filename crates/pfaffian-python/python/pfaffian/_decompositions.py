"""Factorizations and normal forms of one skew matrix of floats."""

from typing import Any, NoReturn

import numpy as np

from . import _native
from ._errors import PfaffianError
from ._functions import SlogpfResult
from ._inputs import (
    Array,
    as_array,
    as_floats,
    coordinates,
    float_matrix,
    is_library_float,
    is_sparse,
    square_size,
)
from ._request import Settings


class Factorization:
    """One elimination of a skew matrix, as `factorize` gives it. Threads may share it."""

    def __init__(self, matrix: Any, settings: Settings) -> None:
        self._size, self._dtype, self._settings = square_size(matrix.shape), matrix.dtype, settings
        self._sparse = matrix if is_sparse(matrix) else None
        if self._sparse is None:
            self._factors = _native.Factors(matrix, settings)
        else:
            entries = coordinates(matrix, matrix.dtype, "the matrix")
            self._factors = _native.Factors.of_sparse(self._size, entries, settings)

    def slogpf(self) -> SlogpfResult:
        """The sign and the logarithm of the Pfaffian, as `pfaffian.slogpf` gives them."""
        return SlogpfResult(*self._factors.slogpf())

    def solve(self, b: Any) -> Array:
        """The x with ``a @ x = b``, for a vector or a matrix b, or else `SingularError`.

        It has the precision of the matrix, and is complex if either is.
        """
        sides = as_array(b)
        if sides.ndim not in (1, 2):
            raise PfaffianError(f"b must be a vector or a matrix, but its shape is {sides.shape}")
        columns = sides[:, None] if sides.ndim == 1 else sides
        if columns.dtype.kind == "c" and self._dtype.kind != "c":
            x = self.solve(columns.real) + 1j * self.solve(columns.imag)
        else:
            x = self._factors.solve(as_floats(columns, self._dtype, "b"))
        return np.reshape(x, sides.shape)

    def inverse(self) -> Array:
        """The inverse, which is exactly skew, or else `SingularError`. It is always dense."""
        if self._sparse is not None:
            return _native.Factors(float_matrix(self._sparse), self._settings).inverse()
        return self._factors.inverse()

    def condition_estimate(self) -> float:
        """A lower bound on the condition number in the 1-norm, usually within a factor of 3."""
        return self._factors.condition_estimate()

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a Factorization cannot be pickled; send the matrix, and factorize it there"
        )

    def __repr__(self) -> str:
        return f"<Factorization of a {self._size}×{self._size} {self._dtype} matrix>"


def factorize(
    a: Any,
    *,
    backend: str = "auto",
    threads: int | None = None,
    check: bool = True,
    skew_tolerance: float | None = None,
) -> Factorization:
    """Eliminates a skew matrix once, for its Pfaffian, solutions, inverse and condition number.

    The matrix may be singular or of odd size. Its dtype is kept if that is float32, float64,
    complex64 or complex128; other numbers become float64 or complex128. A SciPy sparse matrix
    stays sparse. The keywords are those of `pfaffian`.

    Examples
    --------
    >>> factorize([[0, 4], [-4, 0]]).solve([8, 4])
    array([-1.,  2.])
    """
    settings = Settings("auto", backend, threads, check, skew_tolerance)
    if is_sparse(a) and a.ndim == 2:
        dtype = np.complex128 if a.dtype.kind == "c" else np.float64
        own = a.dtype.newbyteorder("=") if is_library_float(a.dtype) else dtype
        return Factorization(a.tocoo().astype(own, copy=True), settings)
    return Factorization(float_matrix(a), settings.for_entries_of(a))


def ltl(
    a: Any,
    *,
    backend: str = "auto",
    threads: int | None = None,
    check: bool = True,
    skew_tolerance: float | None = None,
) -> tuple[Array, Array, Array]:
    """``(t, l, order)`` with ``a[order][:, order] = l @ t @ l.T``, by partial pivoting.

    ``t`` is skew and tridiagonal, and ``l`` unit lower triangular. These pivots can let entries
    grow, which raises `InaccurateError`; `factorize` and `tridiagonalize` are stable. The arguments
    are those of `factorize`.
    """
    settings = Settings("auto", backend, threads, check, skew_tolerance)
    return _native.ltl(float_matrix(a), settings.for_entries_of(a))


def tridiagonalize(
    a: Any,
    *,
    backend: str = "auto",
    threads: int | None = None,
    check: bool = True,
    skew_tolerance: float | None = None,
) -> tuple[Array, Array]:
    """``(t, q)`` with ``a = q @ t @ q.T``, by Householder reflections.

    ``t`` is skew and tridiagonal, with real values, and ``q`` is unitary. The arguments are those
    of `factorize`.
    """
    settings = Settings("auto", backend, threads, check, skew_tolerance)
    return _native.tridiagonalize(float_matrix(a), settings.for_entries_of(a))


def canonical_form(
    a: Any,
    *,
    backend: str = "auto",
    threads: int | None = None,
    check: bool = True,
    skew_tolerance: float | None = None,
) -> tuple[Array, Array]:
    """``(values, q)`` with ``a = q @ b @ q.T``, for a real skew matrix.

    ``q`` is orthogonal. ``b`` has a block ``[[0, x], [-x, 0]]`` for each of the n // 2 values, and
    for an odd n a last row of zeros. The values descend, and none is negative: they are the
    energies of the Hamiltonian (i/4)·Σ aᵢⱼ·γᵢ·γⱼ. The arguments are those of `factorize`.

    Examples
    --------
    >>> canonical_form([[0, -3, 0], [3, 0, 4], [0, -4, 0]])[0]
    array([5.])
    """
    settings = Settings("auto", backend, threads, check, skew_tolerance)
    return _native.canonical_form(float_matrix(a), settings.for_entries_of(a))
