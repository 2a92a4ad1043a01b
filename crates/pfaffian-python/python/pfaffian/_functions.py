"""The functions of one matrix, or of a stack."""

from typing import Any, NamedTuple

from numpy import ndarray

from ._compute import compute
from ._native import single
from ._request import Request, Settings


class SlogpfResult(NamedTuple):
    """A Pfaffian or a determinant as ``sign * exp(logabs)``."""

    sign: Any
    """±1, or a complex number of modulus 1. It is 0 if the value is."""
    logabs: Any
    """The natural logarithm of the absolute value. It is ``-inf`` if the value is 0."""


def pfaffian(
    a: Any,
    *,
    algorithm: str = "auto",
    backend: str = "auto",
    threads: int | None = None,
    modulus: int | None = None,
    exact: bool = False,
    precision: int | None = None,
    check: bool = True,
    skew_tolerance: float | None = None,
    invalid: str = "raise",
) -> Any:
    """The Pfaffian of a skew-symmetric matrix, or of each in a stack.

    Parameters
    ----------
    a : (..., n, n) array_like
        A NumPy or Dask array, nested lists, or a SciPy sparse, SymPy or mpmath matrix. Its entries
        may be any objects that form a commutative ring. Complex matrices need ``a.T == -a``, with
        no conjugation. It is never modified.
    algorithm : str
        "auto", "parlett-reid", "householder", "faddeev-leverrier", "preparata-sarwate",
        "multimodular", "division-free" or "laplace". One that does not suit the entries raises.
    backend : str
        The code that multiplies matrices: "auto", "blocked", "faer" or "naive".
    threads : int, optional
        By default PFAFFIAN_NUM_THREADS, else OMP_NUM_THREADS, else every core.
    modulus : int, optional
        Compute modulo this number, which need not be prime.
    exact : bool
        Take floats at their exact values, and return the exact `Fraction` or `ComplexFraction`.
    precision : int, optional
        Compute in floats of so many bits, from 53 to 16384, and return all of them as a `Fraction`
        or `ComplexFraction`. There is one run and no check: the error is about ``2**-precision``
        times the condition number. Without it, a sparse matrix of floats gets as many bits as a
        relative error of 1e-6 needs, and a dense one keeps those of its dtype.
    check : bool
        If false, read only the strict upper triangle and do not test for skew symmetry.
    skew_tolerance : float, optional
        For rounded entries, how large ``a[i, j] + a[j, i]`` may be, relative to the largest entry;
        the upper triangle is then used. By default 256·ε passes, and so does √ε relative to the
        two rows, as in a computed inverse; such a matrix is replaced by ``(a - a.T) / 2``.
    invalid : str
        With "nan", a matrix that is not finite or not skew, or whose result is inaccurate, gives
        NaN and leaves the rest of its stack alone. With "raise", it fails the call.

    Returns
    -------
    (...) scalar or array
        Floats keep their dtype, integers give an `int`, and other entries give their own kind. A
        stack of exact results has dtype object, and a Dask array stays lazy. The empty matrix has
        Pfaffian 1, and one of odd size has 0.

    Raises
    ------
    ValueError
        A `PfaffianError`, if the matrix is not square, finite and skew-symmetric. An
        `InaccurateError`, if a sparse matrix needs so many bits that they would take minutes.

    Warns
    -----
    RuntimeWarning
        If the result leaves the range of its float type. `slogpf` has no such limit.

    Examples
    --------
    >>> pfaffian([[0, 3], [-3, 0]])
    3
    >>> pfaffian([[[0, 0.5], [-0.5, 0]], [[0, -2], [2, 0]]])
    array([ 0.5, -2. ])
    """
    if type(a) is ndarray and modulus is None and precision is None and not exact:
        value = single(a, False, (algorithm, backend, threads, check, skew_tolerance, invalid))
        if value is not None:
            return value
    settings = Settings(algorithm, backend, threads, check, skew_tolerance, invalid, precision)
    return compute(a, Request("pfaffian", settings, modulus, exact))


def slogpf(
    a: Any,
    *,
    algorithm: str = "auto",
    backend: str = "auto",
    threads: int | None = None,
    modulus: int | None = None,
    exact: bool = False,
    precision: int | None = None,
    check: bool = True,
    skew_tolerance: float | None = None,
    invalid: str = "raise",
) -> SlogpfResult:
    """The sign of the Pfaffian and the logarithm of its absolute value, at any magnitude.

    The arguments are those of `pfaffian`, but there can be no modulus. With integers, fractions or
    ``exact=True`` the sign is proved, and the results have double precision. But unless it is
    ``exact``, a SciPy sparse matrix of more than 2048 rows whose integers fit float64 is computed
    as one of floats, which is far quicker and checked to a relative 1e-6.

    Examples
    --------
    >>> sign, logabs = slogpf([[0, -(10**400)], [10**400, 0]])
    >>> print(sign, round(logabs, 3))
    -1.0 921.034
    """
    if type(a) is ndarray and modulus is None and precision is None and not exact:
        pair = single(a, True, (algorithm, backend, threads, check, skew_tolerance, invalid))
        if pair is not None:
            return SlogpfResult(*pair)
    settings = Settings(algorithm, backend, threads, check, skew_tolerance, invalid, precision)
    return SlogpfResult(*compute(a, Request("pfaffian", settings, modulus, exact, logarithm=True)))


def pfaffian_adjugate(
    a: Any,
    *,
    algorithm: str = "auto",
    backend: str = "auto",
    threads: int | None = None,
    modulus: int | None = None,
    exact: bool = False,
    check: bool = True,
    skew_tolerance: float | None = None,
    invalid: str = "raise",
) -> Any:
    """The skew matrix P of signed Pfaffian minors, with ``a @ P == pfaffian(a) * I``.

    It is the gradient: for i < j, ``P[j, i]`` is the derivative of the Pfaffian by ``a[i, j]``. A
    singular matrix has one too. The arguments are those of `pfaffian`.

    Examples
    --------
    >>> pfaffian_adjugate([[0, 3], [-3, 0]]).tolist()
    [[0, -1], [1, 0]]
    """
    settings = Settings(algorithm, backend, threads, check, skew_tolerance, invalid)
    return compute(a, Request("pfaffian_adjugate", settings, modulus, exact))


def pfaffian_polynomial(
    a: Any,
    *,
    algorithm: str = "auto",
    backend: str = "auto",
    threads: int | None = None,
    modulus: int | None = None,
    exact: bool = False,
    check: bool = True,
    skew_tolerance: float | None = None,
    invalid: str = "raise",
) -> Any:
    """The n/2 + 1 coefficients of ``pfaffian(t * J + a)``, highest power first.

    J has blocks ``[[0, 1], [-1, 0]]`` along its diagonal, so n must be even. The arguments are
    those of `pfaffian`.

    Examples
    --------
    >>> pfaffian_polynomial([[0, 3], [-3, 0]]).tolist()
    [1, 3]
    """
    settings = Settings(algorithm, backend, threads, check, skew_tolerance, invalid)
    return compute(a, Request("pfaffian_polynomial", settings, modulus, exact))


def det(
    a: Any,
    *,
    algorithm: str = "auto",
    backend: str = "auto",
    threads: int | None = None,
    modulus: int | None = None,
    exact: bool = False,
    precision: int | None = None,
    invalid: str = "raise",
) -> Any:
    """The determinant of any square matrix.

    The arguments are those of `pfaffian`. The algorithms are "auto", "lu", "berkowitz",
    "faddeev-leverrier", "preparata-sarwate", "multimodular" and "laplace".

    Examples
    --------
    >>> det([[1, 2], [3, 4]])
    -2
    """
    settings = Settings(algorithm, backend, threads, invalid=invalid, precision=precision)
    return compute(a, Request("det", settings, modulus, exact))


def slogdet(
    a: Any,
    *,
    algorithm: str = "auto",
    backend: str = "auto",
    threads: int | None = None,
    exact: bool = False,
    precision: int | None = None,
    invalid: str = "raise",
) -> SlogpfResult:
    """The sign of the determinant and the logarithm of its absolute value, at any magnitude.

    The arguments are those of `det`, and exact entries are treated as `slogpf` treats them.

    Examples
    --------
    >>> sign, logabs = slogdet([[0, 1e300], [1e300, 0]])
    >>> print(sign, round(logabs, 3))
    -1.0 1381.551
    """
    settings = Settings(algorithm, backend, threads, invalid=invalid, precision=precision)
    return SlogpfResult(*compute(a, Request("det", settings, exact=exact, logarithm=True)))


def charpoly(
    a: Any,
    *,
    algorithm: str = "auto",
    backend: str = "auto",
    threads: int | None = None,
    modulus: int | None = None,
    exact: bool = False,
    invalid: str = "raise",
) -> Any:
    """The n + 1 coefficients of ``det(t * I - a)``, highest power first.

    The arguments are those of `det`, with the algorithm "hessenberg" in place of "lu".

    Examples
    --------
    >>> charpoly([[1, 2], [3, 4]]).tolist()
    [1, -5, -2]
    """
    settings = Settings(algorithm, backend, threads, invalid=invalid)
    return compute(a, Request("charpoly", settings, modulus, exact))


def adjugate(
    a: Any,
    *,
    algorithm: str = "auto",
    backend: str = "auto",
    threads: int | None = None,
    modulus: int | None = None,
    exact: bool = False,
    invalid: str = "raise",
) -> Any:
    """The transposed matrix of cofactors, with ``a @ adjugate(a) == det(a) * I``.

    A singular matrix has one too. The arguments are those of `det`.

    Examples
    --------
    >>> adjugate([[1, 2], [3, 4]]).tolist()
    [[4, -2], [-3, 1]]
    """
    settings = Settings(algorithm, backend, threads, invalid=invalid)
    return compute(a, Request("adjugate", settings, modulus, exact))


def inverse(
    a: Any,
    *,
    algorithm: str = "auto",
    backend: str = "auto",
    threads: int | None = None,
    modulus: int | None = None,
    exact: bool = False,
    invalid: str = "raise",
) -> Any:
    """The inverse. That of an integer matrix has `Fraction` entries.

    The arguments are those of `det`. It raises `SingularError` if there is no inverse or, in
    floats, if the matrix cannot be told from a singular one. With ``invalid="nan"``, such a
    matrix gives NaN in every entry instead.

    Examples
    --------
    >>> inverse([[1, 2], [3, 4]], modulus=5).tolist()
    [[3, 1], [4, 2]]
    """
    settings = Settings(algorithm, backend, threads, invalid=invalid)
    return compute(a, Request("inverse", settings, modulus, exact))
