"""The functions of `pfaffian.jax`, and their rules of differentiation.

Each rule is linear in the tangent, and JAX transposes it for reverse mode. It takes its primal
results from a function that has a rule too, so that derivatives nest.
"""

from typing import Any

import jax
import jax.numpy as jnp

from ._derivatives import (
    adjugate_change,
    check_argument,
    first_change,
    inverse_change,
    rows_change,
    split_factors,
    weights_change,
)
from ._functions import SlogpfResult
from ._xla import call

_One = tuple[jax.Array]


def pfaffian(a: jax.typing.ArrayLike) -> jax.Array:
    """The Pfaffian of the skew part of a matrix, or of each in a stack.

    `a` has the shape (..., n, n), and is float32, float64, complex64 or complex128. A member that
    is not finite gives NaN, and a result that is out of range gives infinity or zero; `slogpf` has
    no such limit. First and second derivatives are right at singular matrices too.

    Examples
    --------
    >>> print(jax.grad(pfaffian)(jnp.array([[0.0, 3.0], [-3.0, 0.0]]))[0, 1])
    0.5
    """
    return _pfaffian(_checked(a))


def slogpf(a: jax.typing.ArrayLike) -> SlogpfResult:
    """The sign of `pfaffian`, and the logarithm of its absolute value, at any magnitude.

    A singular member gives 0 and ``-inf``, and NaN for its derivatives.
    """
    return SlogpfResult(*_slogpf(_checked(a)))


def _checked(a: jax.typing.ArrayLike) -> jax.Array:
    array = jnp.asarray(a)
    check_argument(array.shape, array.dtype.name, "a.astype(float)")
    return array


@jax.custom_jvp
def _pfaffian(a: jax.Array) -> jax.Array:
    value: jax.Array = call("pfaffian", a)[0]
    return value


@jax.custom_jvp
def _with_adjugate(a: jax.Array) -> Any:
    return tuple(call("adjugate", a))


@jax.custom_jvp
def _factors(a: jax.Array) -> Any:
    return split_factors(call("second", a)[1])


@jax.custom_jvp
def _slogpf(a: jax.Array) -> Any:
    return tuple(call("slogpf", a))


@jax.custom_jvp
def _with_inverse(a: jax.Array) -> Any:
    return tuple(call("inverse", a))


@_pfaffian.defjvp
def _pfaffian_rule(a: _One, change: _One) -> Any:
    value, adjugate = _with_adjugate(*a)
    return value, first_change(adjugate, *change)


@_with_adjugate.defjvp
def _adjugate_rule(a: _One, change: _One) -> Any:
    (value, adjugate), (rows, weights) = _with_adjugate(*a), _factors(*a)
    changes = first_change(adjugate, *change), adjugate_change(rows, weights, *change)
    return (value, adjugate), changes


@_factors.defjvp
def _factors_rule(a: _One, change: _One) -> Any:
    (rows, weights), inverse = _factors(*a), _with_inverse(*a)[2]
    changes = rows_change(rows, inverse, *change), weights_change(weights, inverse, *change)
    return (rows, weights), changes


@_slogpf.defjvp
def _slogpf_rule(a: _One, change: _One) -> Any:
    sign, logabs, inverse = _with_inverse(*a)
    return (sign, logabs), _polar_change(sign, inverse, *change)


@_with_inverse.defjvp
def _inverse_rule(a: _One, change: _One) -> Any:
    sign, logabs, inverse = _with_inverse(*a)
    changes = *_polar_change(sign, inverse, *change), inverse_change(inverse, *change)
    return (sign, logabs, inverse), changes


def _polar_change(sign: jax.Array, inverse: jax.Array, change: jax.Array) -> tuple[Any, Any]:
    logarithm = first_change(inverse, change)
    if jnp.iscomplexobj(sign):
        return 1j * logarithm.imag * sign, logarithm.real
    return jnp.zeros_like(sign), logarithm
