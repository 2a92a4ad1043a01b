"""Pfaffians of PyTorch tensors, with derivatives of any order.

The functions act on the skew part ``(a - a.mT) / 2`` of their argument, so a gradient is skew.
"""

from ._errors import require as _require

_require("torch", __name__)

from ._torch import pfaffian, slogpf  # noqa: E402

__all__ = ["pfaffian", "slogpf"]
