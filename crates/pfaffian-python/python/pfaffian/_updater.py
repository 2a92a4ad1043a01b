"""The Pfaffian of a matrix that changes a little at a time."""

from collections.abc import Iterable
from typing import Any

from ._errors import PfaffianError
from ._functions import SlogpfResult
from ._inputs import Array, as_array, as_floats, float_matrix
from ._native import Chain
from ._request import Settings, whole_number

_NO_PROPOSAL = "no move is waiting: propose one first"
_MAX_DELAY = 1024


class Updater:
    """The Pfaffian and the inverse of a skew matrix of floats, kept up through a Markov chain.

    Propose a move, read its ratio, and `accept` it or propose another. The updater factorizes again
    when rounding has made it drift. The matrix may be singular at any time, at a cost of O(n³) a
    step. A call that raises leaves the matrix as it was, and no proposal.

    A pickle or a copy holds the matrix and the settings, but no proposal. One thread at a time may
    use an updater.

    Parameters
    ----------
    a : (n, n) array_like
        It is copied. Its dtype is kept if that is float32, float64, complex64 or complex128; other
        numbers become float64 or complex128.
    delay : int, optional
        How many updates of the inverse gather before one matrix product applies them, from 1 to
        1024. A longer delay makes `accept` cheaper and each ratio dearer.
    backend, threads, check, skew_tolerance
        As for `pfaffian`.

    Examples
    --------
    >>> chain = Updater([[0, 2], [-2, 0]])
    >>> print(chain.propose_row(0, [0, -6]))
    -3.0
    >>> chain.accept()
    >>> print(chain.pfaffian())
    -6.0
    """

    def __init__(
        self,
        a: Any,
        *,
        delay: int | None = None,
        backend: str = "auto",
        threads: int | None = None,
        check: bool = True,
        skew_tolerance: float | None = None,
    ) -> None:
        if delay is not None:
            delay = whole_number(delay, "the delay", 1, _MAX_DELAY)
        matrix = float_matrix(a)
        self._dtype = matrix.dtype
        self._keywords: dict[str, Any] = {
            "delay": delay,
            "backend": backend,
            "threads": threads,
            "check": check,
        }
        self._keywords["skew_tolerance"] = skew_tolerance
        settings = Settings("auto", backend, threads, check, skew_tolerance)
        self._chain = Chain(matrix, settings.for_entries_of(a))
        self._size = len(matrix)
        if delay is not None:
            self._chain.set_delay(delay)

    def propose_row(self, index: int, row: Any) -> Any:
        """Proposes to replace a row, and the column of the same index by its negative, in O(n).

        Returns the Pfaffian after the move over that before it. The ratio is 0 if the new Pfaffian
        is, and otherwise infinite if the old one is 0. ``row[index]`` must be 0.
        """
        self._chain.withdraw()
        entries = as_floats(row, self._dtype, "the row", ndim=1)
        return self._chain.propose_row(self._index(index), entries)

    def propose_rows(self, indices: Iterable[int], rows: Any) -> Any:
        """As `propose_row`, for k indices and a k×n array, in O(k·n²).

        The rows must be skew-symmetric where they cross.
        """
        self._chain.withdraw()
        entries = as_floats(rows, self._dtype, "the rows")
        return self._chain.propose_rows([self._index(index) for index in indices], entries)

    def propose_low_rank(self, u: Any, v: Any) -> Any:
        """As `propose_row`, to add ``u @ v.T - v @ u.T`` for two vectors or n×k arrays."""
        self._chain.withdraw()
        u, v = (x[:, None] if x.ndim == 1 else x for x in (as_array(u), as_array(v)))
        return self._chain.propose_low_rank(
            as_floats(u, self._dtype, "u"), as_floats(v, self._dtype, "v")
        )

    def proposed_slogpf(self) -> SlogpfResult:
        """What `slogpf` would give after the proposed move, even where the ratio is infinite."""
        pair = self._chain.proposed()
        if pair is None:
            raise PfaffianError(_NO_PROPOSAL)
        return SlogpfResult(*pair)

    def accept(self) -> None:
        """Makes the move that was proposed last, in O(n²) for each row or pair of columns."""
        if not self._chain.accept():
            raise PfaffianError(_NO_PROPOSAL)

    def pfaffian(self) -> Any:
        """The Pfaffian of the present matrix."""
        return self._chain.pfaffian(False)

    def slogpf(self) -> SlogpfResult:
        """Its sign and logarithm, at any magnitude."""
        return SlogpfResult(*self._chain.pfaffian(True))

    def matrix(self) -> Array:
        """A copy of the present matrix."""
        return self._chain.matrix()

    def inverse(self) -> Array:
        """A copy of its inverse, in O(n²), or else `SingularError`. This drops any proposal."""
        return self._chain.inverse()

    def refresh(self) -> None:
        """Factorizes the matrix again, in O(n³), and drops any proposal."""
        self._chain.refresh()

    @property
    def refreshes(self) -> int:
        """How often the matrix has been factorized again."""
        return self._chain.refreshes()

    def _index(self, index: int) -> int:
        return whole_number(index, "the index of a row", -self._size, self._size - 1) % self._size

    def __getstate__(self) -> tuple[Array, dict[str, Any]]:
        return self.matrix(), self._keywords

    def __setstate__(self, state: tuple[Array, dict[str, Any]]) -> None:
        Updater.__init__(self, state[0], **state[1])

    def __repr__(self) -> str:
        return f"<Updater of a {self._size}×{self._size} {self._dtype} matrix>"
