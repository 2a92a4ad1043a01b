"""Compilation takes most of the time here, so each compiled function checks many things."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import (
    kitaev_ring,
    matching_terms,
    of_rank,
    random_general,
    random_skew,
    run_examples,
    upper,
)

import pfaffian as package
from pfaffian import _jax, _xla
from pfaffian.jax import pfaffian, slogpf

TYPES = [np.float32, np.float64, np.complex64, np.complex128]
DOUBLES = [np.float64, np.complex128]

jax.config.update("jax_num_cpu_devices", 2)


@pytest.fixture(autouse=True)
def double_precision():
    jax.config.update("jax_enable_x64", True)


def by_matchings(a):
    signs, rows, columns = matching_terms(a.shape[-1])
    entries = (a - a.mT)[..., rows, columns] / 2
    product = signs
    for k in range(entries.shape[-1]):
        product = product * entries[..., k]
    return product.sum(-1)


def polar_by_matchings(a):
    value = by_matchings(a)
    return value / abs(value), jnp.log(abs(value))


def assert_same(actual, expected, bound=1e-12):
    for ours, theirs in zip(jax.tree.leaves(actual), jax.tree.leaves(expected), strict=True):
        assert ours.shape == theirs.shape
        assert np.abs(ours - theirs).max() <= bound * max(np.abs(theirs).max(), 1)


def derivatives(function):
    """Of a real loss that is not holomorphic: both modes, and all four ways to nest them."""

    def loss(a):
        parts = jax.tree.leaves(function(a))
        return sum((part * (0.5 - 2j)).real + (part * part.conj()).real / 8 for part in parts)

    def of_one(a, e):
        def forward(f):
            return lambda a: jax.jvp(f, (a,), (e,))[1]

        def projected(a):
            return (jax.grad(loss)(a) * e).sum().real

        first = jax.value_and_grad(loss)(a), jax.jvp(function, (a,), (e,))
        second = forward(jax.grad(loss)), jax.grad(projected), jax.grad(forward(loss))
        return first, [f(a) for f in (*second, forward(forward(loss)))]

    return jax.jit(jax.vmap(jax.vmap(of_one), in_axes=1))


@pytest.mark.parametrize("dtype", DOUBLES)
def test_two_derivatives_of_the_pfaffian_at_every_rank(dtype):
    a, e = (random_general(seed, 3, 3, 6, dtype=dtype) for seed in (1, 2))
    a[1] = [of_rank(3, 6, rank, dtype) for rank in (4, 2, 0)]
    a[2, 0], a[2, 1] = a[1, 0] + 1e-13 * a[2, 0], upper(3, *[0] * 8, 2, *[0] * 5)
    ours = derivatives(pfaffian)(a, e)
    assert_same(ours, derivatives(by_matchings)(a, e))
    gradient = ours[0][0][1]
    assert_array_equal(gradient, -gradient.mT)
    assert np.abs(gradient[0, 1]).max() > 0.1


@pytest.mark.parametrize("dtype", DOUBLES)
def test_two_derivatives_of_slogpf(dtype):
    a, e = (random_general(seed, 2, 3, 6, dtype=dtype) for seed in (4, 5))
    assert_same(derivatives(slogpf)(a, e), derivatives(polar_by_matchings)(a, e))


def test_a_third_derivative_and_the_holomorphic_convention():
    a, e = (random_general(seed, 8, dtype=np.complex128) for seed in (6, 7))

    def third(function):
        def along(f):
            return lambda a: jax.jvp(f, (a,), (e,))[1]

        return jax.jit(jax.grad(along(along(function)), holomorphic=True))(a)

    assert_same(third(pfaffian), third(by_matchings))


@jax.jit
def everything(a):
    return (
        pfaffian(a),
        slogpf(a),
        jax.grad(lambda a: pfaffian(a).real.sum())(a),
        jax.grad(lambda a: slogpf(a).logabs.sum())(a),
    )


@pytest.mark.parametrize("dtype", TYPES)
def test_each_type_with_bad_members(dtype):
    a = random_general(8, 19, 8, dtype=dtype)
    expected = by_matchings(a.astype(np.complex128))
    inverses = np.linalg.inv((a - a.mT).astype(np.complex128) / 2)
    a[3, 1, 2], a[4, 5, 5], a[5] = np.nan, np.inf, 0
    value, (sign, logabs), gradient, log_gradient = jax.tree.map(np.asarray, everything(a))
    assert value.dtype == sign.dtype == gradient.dtype == log_gradient.dtype == dtype
    assert logabs.dtype == np.finfo(dtype).dtype
    assert all(np.isnan(x[3:5]).all() for x in (value, sign, logabs, gradient, log_gradient))
    assert (value[5], sign[5], logabs[5]) == (0, 0, -np.inf)
    assert not gradient[5].any() and np.isnan(log_gradient[5]).all()
    for k in (0, 1, 2, *range(6, 19)):
        bound = 64 * np.finfo(dtype).eps * np.linalg.cond(inverses[k])
        ours = value[k], sign[k] * np.exp(logabs[k]), gradient[k], log_gradient[k]
        half = inverses[k].T / 2
        assert_same(ours, (expected[k], expected[k], expected[k] * half, half), bound)


def test_rings_and_graded_matrices_beyond_the_lanes():
    ring = kitaev_ring(np.full(40, 1.1), -1, pairing=0.1)
    scales = 2.0 ** np.random.default_rng(9).integers(-200, 200, 80)
    both = np.outer(scales, scales)
    _, (sign, logabs), _, gradient = everything(np.array([ring, ring * both]))
    expected_sign, expected = np.linalg.slogdet(ring[::2, 1::2])
    assert_array_equal(sign, [expected_sign] * 2)
    assert_allclose(logabs, [expected, expected + np.log(scales).sum()], rtol=1e-13)
    assert_same([gradient[0], gradient[1] * both], [np.linalg.inv(ring).T / 2] * 2)


def test_small_rows_leave_a_constant_hessian_alone():
    upper = np.zeros((4, 4))
    upper[np.triu_indices(4, 1)] = [5, 6, 3, 2, 3, 5]
    scales = np.array([[1, 1, 1e-8, 1e-8], [1, 1e-15, 1, 1e-12], [1, 1, 1, 1e-200]])
    stack = (upper - upper.T) * scales[:, None] * scales[:, :, None]
    hessians = [jax.jit(jax.vmap(jax.hessian(f)))(stack) for f in (pfaffian, by_matchings)]
    assert_same(*hessians)


def test_subnormal_entries_although_xla_flushes_them():
    assert_allclose(jax.jit(slogpf)(upper(-1e-310)), (-1, np.log(1e-310)), rtol=1e-14)


@pytest.mark.parametrize(("shape", "value"), [((2, 0, 0), 1), ((0, 4, 4), 0), ((3, 3), 0)])
def test_empty_and_odd(shape, value):
    a = jnp.asarray(np.random.default_rng(10).random(shape))
    gradient = jax.grad(lambda a: pfaffian(a).sum())
    results = jax.jit(lambda a: (pfaffian(a), jax.jvp(gradient, (a,), (a,))))(a)
    assert_array_equal(results[0], np.full(shape[:-2], value))
    assert_array_equal(results[1], np.zeros((2, *shape)))


def test_one_native_call_gives_the_value_and_the_gradient():
    for function in (pfaffian, lambda a: slogpf(a).logabs):
        text = jax.jit(jax.value_and_grad(function)).lower(random_skew(11, 6)).as_text()
        assert text.count("custom_call") == text.count("custom_call @pfaffian_") == 1


@pytest.mark.parametrize("kind", ["Auto", "Explicit"])
def test_a_sharded_stack(kind):
    def total(a):
        return pfaffian(a) + slogpf(a).logabs

    a, members = random_general(13, 4, 4), jax.P("members")
    half = np.linalg.inv((a - a.mT) / 2).mT / 2
    expected = (by_matchings(a)[:, None, None] + 1) * half
    with jax.set_mesh(jax.make_mesh((2,), ("members",), (jax.sharding.AxisType[kind],))):
        each = (
            jax.shard_map(total, in_specs=members, out_specs=members) if kind == "Auto" else total
        )
        gradient = jax.jit(jax.grad(lambda a: each(a).sum()))(jax.device_put(a, members))
    assert_same(np.asarray(gradient), np.asarray(expected))


def test_another_device_gets_a_callback(monkeypatch):
    # A real callback cannot be lowered for a device that is absent.
    monkeypatch.setattr(jax, "pure_callback", lambda _, __, a, **___: [jnp.cos(a[0, 0])])
    traced = jax.jit(lambda a: _xla._call("pfaffian", a)).trace(random_skew(11, 6))
    text = traced.lower(lowering_platforms=("cuda",)).as_text()
    assert "cosine" in text and "@pfaffian_" not in text


@pytest.mark.parametrize("version", [None, (0, 99), (1, 1)])
def test_an_unknown_interface_is_not_registered(monkeypatch, version):
    monkeypatch.setattr(_xla, "_interface_version", lambda: version)
    assert not _xla._register()


def test_the_callback_agrees(monkeypatch):
    def second(a):
        return jax.vmap(lambda a: jax.jvp(jax.grad(pfaffian), (a,), (a * a,)))(a), slogpf(a)

    a = random_general(12, 3, 4)
    expected = jax.jit(second)(a)
    monkeypatch.setattr(_xla, "IS_NATIVE", False)
    monkeypatch.setattr(_jax, "call", _xla._call)
    lowered = jax.jit(lambda a: second(a)).lower(a)
    assert "@pfaffian_" not in lowered.as_text()
    assert_same(lowered.compile()(a), expected, 0)


def test_misuse():
    with pytest.raises(package.PfaffianError, match="not square: it is 2×3"):
        jax.jit(pfaffian)(jnp.zeros((2, 3)))
    with pytest.raises(package.EntryTypeError, match="they are int32; convert"):
        slogpf(jnp.zeros((2, 2), jnp.int32))
    too_few = jax.ffi.ffi_call("pfaffian_pfaffian", jax.ShapeDtypeStruct((2,), np.float64))
    with pytest.raises(Exception, match="wrong types or shapes"):
        too_few(np.zeros((3, 2, 2))).block_until_ready()


def test_the_examples():
    jax.config.update("jax_enable_x64", False)
    run_examples("jax", _jax)


def test_a_gradient_does_not_change_the_value_of_an_open_chain():
    a = np.diag(np.resize([1, 3], 199), 1).astype(np.float32)
    value, gradient = jax.value_and_grad(pfaffian)(a - a.T)
    assert_allclose([value, pfaffian(a - a.T)], 1, rtol=1e-4)
    assert_allclose(np.diag(gradient, 1), np.resize([0.5, 0], 199), atol=1e-4)
