"""What a caller asked for."""

import operator
from typing import NamedTuple

import numpy as np

from . import _native
from ._errors import PfaffianError


class Settings(NamedTuple):
    """The arguments that the extension module reads."""

    algorithm: str = "auto"
    backend: str = "auto"
    threads: int | None = None
    check: bool = True
    skew_tolerance: float | None = None
    invalid: str = "raise"
    precision: int | None = None
    entry_epsilon: float = 0.0

    def for_entries_of(self, a: object) -> "Settings":
        """For an array that is widened on its way, so that its own rounding is forgiven."""
        dtype = getattr(a, "dtype", None)
        if not (isinstance(dtype, np.dtype) and dtype.char in "efF"):
            return self
        return self._replace(entry_epsilon=float(np.finfo(dtype).eps))


class Request(NamedTuple):
    task: str
    """The name of the public function; with `logarithm`, that of `pfaffian` or `det`."""
    settings: Settings
    modulus: int | None = None
    exact: bool = False
    logarithm: bool = False

    @property
    def name(self) -> str:
        """The function that was called."""
        return {"pfaffian": "slogpf", "det": "slogdet"}[self.task] if self.logarithm else self.task

    @property
    def is_skew(self) -> bool:
        return self.task.startswith("pfaffian")

    @property
    def checks_skew(self) -> bool:
        return self.is_skew and bool(self.settings.check)

    @property
    def gives_matrix(self) -> bool:
        return self.task in ("pfaffian_adjugate", "adjugate", "inverse")

    def result_shape(self, n: int) -> tuple[int, ...]:
        """For one n×n matrix."""
        lengths = {"pfaffian_polynomial": (n // 2 + 1,), "charpoly": (n + 1,)}
        return (n, n) if self.gives_matrix else lengths.get(self.task, ())

    def trusting(self) -> "Request":
        """The same, for a matrix that is known to be skew."""
        return self._replace(settings=self.settings._replace(check=False))

    def raising(self) -> "Request":
        """The same, with an exception for every fault."""
        return self._replace(settings=self.settings._replace(invalid="raise"))

    def validated(self) -> "Request":
        _native.check_settings(self.settings)
        if self.settings.skew_tolerance is not None:
            tolerance = float(self.settings.skew_tolerance)
            self = self._replace(settings=self.settings._replace(skew_tolerance=tolerance))
        if self.settings.precision is not None and (self.exact or self.modulus is not None):
            raise PfaffianError("an exact result has no precision; leave one of the two out")
        if self.modulus is None:
            return self
        if self.logarithm:
            raise PfaffianError("a residue has no sign or logarithm; use pfaffian with a modulus")
        return self._replace(modulus=whole_number(self.modulus, "the modulus", least=2))


def whole_number(value: int, name: str, least: int = 0, most: int | None = None) -> int:
    """An argument as an `int`, if it lies in its range."""
    number = operator.index(value) if hasattr(value, "__index__") else None
    if number is None or number < least or (most is not None and number > most):
        bounds = f"of at least {least}" if most is None else f"from {least} to {most}"
        raise PfaffianError(f"{name} must be an integer {bounds}, not {value!r}")
    return number
