"""The native tasks as operations of JAX, with no derivatives."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from . import _native
from ._derivatives import Task, evaluate, layouts


def _interface_version() -> tuple[int, int] | None:
    """That of XLA's foreign function interface, from the header in jaxlib."""
    try:
        header = Path(jax.ffi.include_dir(), "xla/ffi/api/c_api.h").read_text(encoding="utf-8")
    except (AttributeError, OSError):
        return None
    found = re.search(
        r"define XLA_FFI_API_MAJOR (\d+).*define XLA_FFI_API_MINOR (\d+)", header, re.S
    )
    return (int(found[1]), int(found[2])) if found else None


def _register() -> bool:
    """Asks first, since XLA may refuse a handler only later, and then fail to start at all."""
    version = _interface_version()
    handlers = _native.xla_handlers(version) if version else []
    for task, handler in handlers:
        jax.ffi.register_ffi_target(f"pfaffian_{task}", handler, platform="cpu")
    return bool(handlers)


IS_NATIVE = _register()


def _on_host(task: Task, a: Any) -> Any:
    return evaluate(task, np.asarray(a))


def _call(task: Task, a: jax.Array) -> Any:
    results = [jax.ShapeDtypeStruct(*layout) for layout in layouts(task, a.shape, a.dtype)]

    def by_callback(a: jax.Array) -> Any:
        return jax.pure_callback(partial(_on_host, task), results, a, vmap_method="expand_dims")

    def natively(a: jax.Array) -> Any:
        return list(jax.ffi.ffi_call(f"pfaffian_{task}", results, vmap_method="expand_dims")(a))

    if IS_NATIVE:
        outputs = jax.lax.platform_dependent(a, cpu=natively, default=by_callback)
    else:
        outputs = by_callback(a)
    return [_spread_like(a, output) for output in outputs]


def _spread_like(a: jax.Array, result: jax.Array) -> jax.Array:
    """Restores the stack's sharding, which a foreign call loses. XLA drops the arithmetic."""
    of_members = a.sum((-2, -1), keepdims=result.ndim == a.ndim)
    return result * jnp.ones_like(of_members, result.dtype)


call = jax.jit(_call, static_argnums=0)
