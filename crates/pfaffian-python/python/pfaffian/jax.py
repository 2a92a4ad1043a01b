"""Pfaffians of JAX arrays, which work under `jit` and `vmap` and have derivatives of any order.

The functions act on the skew part ``(a - a.mT) / 2`` of their argument, so a gradient is skew.
"""

from ._errors import require as _require

_require("jax", __name__)

from ._jax import pfaffian, slogpf  # noqa: E402

__all__ = ["pfaffian", "slogpf"]
