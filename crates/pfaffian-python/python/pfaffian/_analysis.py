"""The Pfaffians of many sparse matrices with one pattern."""

from typing import Any

from ._errors import EntryTypeError, PfaffianError
from ._functions import SlogpfResult
from ._inputs import is_sparse, square_size
from ._native import Analysis
from ._request import Request, Settings
from ._sparse import in_digits, in_floats


class SparseAnalysis:
    """The order of elimination for one pattern of a sparse skew matrix, as in a disorder average.

    Any number of threads may use it at once. A pickle holds the matrix, which is analysed again.

    Parameters
    ----------
    a : (n, n) SciPy sparse matrix
        Its stored entries are the pattern, also where they are zero. Give typical values, since
        rows are paired along large ones; others cost only time. Here and in the methods, integers
        are taken in float64, and refused if that would round them.
    backend, threads, precision, check, skew_tolerance, invalid
        As for `pfaffian`. They hold for the methods, and a method's own `precision` comes first.

    Examples
    --------
    >>> from scipy.sparse import csr_array
    >>> analysis = SparseAnalysis(csr_array([[0, 1.0], [-1.0, 0]]))
    >>> print(analysis.pfaffian(csr_array([[0, -3.0], [3.0, 0]])))
    -3.0
    """

    def __init__(
        self,
        a: Any,
        *,
        backend: str = "auto",
        threads: int | None = None,
        precision: int | None = None,
        check: bool = True,
        skew_tolerance: float | None = None,
        invalid: str = "raise",
    ) -> None:
        settings = Settings("auto", backend, threads, check, skew_tolerance, invalid, precision)
        self._request = Request("pfaffian", settings).validated()
        self._size = _size(a)
        self._matrix = a.tocoo(copy=True)
        self._analysis = Analysis(self._size, *in_floats(self._matrix, self._request))

    def pfaffian(self, b: Any, *, precision: int | None = None) -> Any:
        """The Pfaffian of a SciPy sparse matrix with this pattern, or a part of it."""
        return self._compute(b, self._request, precision)

    def slogpf(self, b: Any, *, precision: int | None = None) -> SlogpfResult:
        """Its sign and the logarithm of its absolute value, at any magnitude."""
        return SlogpfResult(*self._compute(b, self._request._replace(logarithm=True), precision))

    def _compute(self, b: Any, request: Request, precision: int | None) -> Any:
        if _size(b) != self._size:
            raise PfaffianError(f"the matrix has {_size(b)} rows, and the analysis {self._size}")
        if precision is not None:
            request = request._replace(settings=request.settings._replace(precision=precision))
        entries, settings = in_floats(b, request)
        return in_digits(
            lambda: self._analysis.pfaffian(entries, request.logarithm, settings), b.dtype, request
        )

    def __getstate__(self) -> tuple[Any, dict[str, Any]]:
        keywords = self._request.settings._asdict()
        del keywords["algorithm"], keywords["entry_epsilon"]
        return self._matrix, keywords

    def __setstate__(self, state: tuple[Any, dict[str, Any]]) -> None:
        SparseAnalysis.__init__(self, state[0], **state[1])

    def __repr__(self) -> str:
        return f"<SparseAnalysis of a {self._size}×{self._size} matrix>"


def _size(a: Any) -> int:
    if not is_sparse(a):
        raise EntryTypeError(f"a SciPy sparse matrix is needed, not a {type(a).__name__}")
    if a.ndim > 2:
        raise PfaffianError(f"one matrix is needed, but the shape is {a.shape}")
    return square_size(a.shape)
