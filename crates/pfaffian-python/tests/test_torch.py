"""`scripts/test-python` runs these in the interpreter that has Debian's PyTorch."""

import numpy as np
import pytest
import torch
from support import kitaev_ring, matching_terms, of_rank, random_general, run_examples, upper
from torch.autograd import forward_ad, grad, gradcheck, gradgradcheck

import pfaffian as package
from pfaffian import _native, _torch
from pfaffian.torch import pfaffian, slogpf

DOUBLES = [np.float64, np.complex128]
needs_version_2 = pytest.mark.skipif(torch.__version__ < "2.1", reason="this PyTorch predates it")


def general(seed, *shape, dtype=np.float64):
    return torch.from_dlpack(random_general(seed, *shape, dtype=dtype))


def by_matchings(a):
    signs, rows, columns = map(torch.from_dlpack, matching_terms(a.shape[-1]))
    entries = (a - a.mT)[..., rows, columns] / 2
    product = signs
    for k in range(entries.shape[-1]):
        product = product * entries[..., k]
    return product.sum(-1)


def polar_by_matchings(a):
    value = by_matchings(a)
    return value / value.abs(), value.abs().log()


def assert_same(actual, expected, bound=1e-12):
    for ours, theirs in zip(actual, expected, strict=True):
        assert ours.shape == theirs.shape
        assert (ours - theirs).abs().max() <= bound * max(theirs.abs().max(), 1)


def loss_of(function):
    """Real, and not holomorphic."""

    def loss(a):
        parts = function(a)
        parts = parts if isinstance(parts, tuple) else [parts]
        return sum(((x * (0.5 - 2j)).real + (x * x.conj()).real / 8).sum() for x in parts)

    return loss


def derivatives(function, a, e, order=2):
    """The loss, its forward derivative, and repeated gradients along `e`."""
    loss, a = loss_of(function), a.clone().requires_grad_()
    with forward_ad.dual_level():
        results = list(forward_ad.unpack_dual(loss(forward_ad.make_dual(a.detach(), e))))
    value = loss(a)
    for _ in range(order):
        results += grad(value, a, create_graph=True)
        value = (results[-1] * e).sum().real
    return results


@pytest.mark.parametrize("dtype", DOUBLES)
def test_two_derivatives_of_the_pfaffian_at_every_rank(dtype):
    a, e = general(1, 2, 3, 6, dtype=dtype), general(2, 2, 3, 6, dtype=dtype)
    a[1] = torch.from_dlpack(np.array([of_rank(3, 6, rank, dtype) for rank in (4, 2, 0)]))
    a[0, 0] = a[1, 0] + 1e-13 * a[0, 0]
    ours = derivatives(pfaffian, a, e)
    assert_same(ours, derivatives(by_matchings, a, e))
    assert torch.equal(ours[2], -ours[2].mT) and ours[2][1, 0].abs().max() > 0.1


@pytest.mark.parametrize("dtype", DOUBLES)
@pytest.mark.parametrize("pair", [(pfaffian, by_matchings), (slogpf, polar_by_matchings)])
def test_three_derivatives(dtype, pair):
    a, e = general(4, 2, 8, dtype=dtype), general(5, 2, 8, dtype=dtype)
    assert_same(*(derivatives(function, a, e, 3) for function in pair))


@pytest.mark.parametrize("dtype", DOUBLES)
@pytest.mark.parametrize("function", [pfaffian, slogpf])
def test_gradcheck_and_gradgradcheck(dtype, function):
    a = general(6, 2, 4, dtype=dtype).requires_grad_()
    assert gradcheck(function, a, check_forward_ad=True)
    assert gradgradcheck(function, a, check_fwd_over_rev=True)


def test_gradcheck_at_a_singular_matrix():
    a = torch.from_dlpack(of_rank(7, 6, 4, np.float64)).requires_grad_()
    assert gradcheck(pfaffian, a, check_forward_ad=True)
    assert gradgradcheck(pfaffian, a)


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex64, np.complex128])
def test_each_type_with_bad_members(dtype):
    a = general(8, 7, 6, dtype=dtype)
    wide = a.to(torch.complex128 if a.is_complex() else torch.float64).clone().requires_grad_()
    expected = by_matchings(wide)
    expected = expected, expected, *grad(expected.real.sum(), wide)
    a[5, 1, 2], a[6, 3, 3] = np.nan, np.inf
    value, (sign, logabs) = pfaffian(a.requires_grad_()), slogpf(a)
    assert value.dtype == sign.dtype == a.dtype and logabs.dtype == a.real.dtype
    ours = value, sign * logabs.exp(), *grad(value.real.sum(), a)
    assert all(x[5:].isnan().all() for x in ours)
    assert_same([x[:5] for x in ours], [x[:5] for x in expected], 64 * torch.finfo(a.dtype).eps)


def hessian_times(function, a, e):
    (gradient,) = grad(function(a.requires_grad_()), a, create_graph=True)
    return grad((gradient * e).sum(), a)[0]


def test_the_second_derivative_of_a_large_ring():
    a, e = torch.from_dlpack(kitaev_ring(np.full(60, 1.1), -1, pairing=0.5)), general(13, 120)
    expected = hessian_times(lambda a: torch.linalg.det((a - a.mT) / 2).sqrt(), a, e)
    sign = torch.linalg.det(a[::2, 1::2]).sign()
    assert_same([hessian_times(pfaffian, a, e)], [sign * expected])


@pytest.mark.parametrize("exponents", [[-200] * 8, [200] * 8, [90, -70, 0, 30, -90, 5, 60, -40]])
def test_the_second_derivative_at_any_scale(exponents):
    a, e = general(14, 8), general(15, 8)
    scales = 2 ** torch.tensor(exponents, dtype=torch.float64)
    both, half = torch.outer(scales, scales), scales[:4].prod()
    ours = hessian_times(pfaffian, a * both, e * (both / half)) * (both / scales[4:].prod())
    assert_same([ours], [hessian_times(by_matchings, a, e)])


def test_a_singular_logarithm():
    a = torch.from_dlpack(np.array([upper(2.0), upper(0.0)])).requires_grad_()
    sign, logabs = slogpf(a)
    logabs.sum().backward()
    assert (sign.tolist(), logabs[1], a.grad[0, 0, 1]) == ([1, 0], -np.inf, 0.25)
    assert a.grad[1].isnan().all()


@pytest.mark.parametrize(("shape", "value"), [((2, 0, 0), 1), ((0, 4, 4), 0), ((3, 3), 0)])
def test_empty_and_odd(shape, value):
    a = torch.arange(float(np.prod(shape))).reshape(shape).requires_grad_()
    assert torch.equal(pfaffian(a), torch.full(shape[:-2], float(value)))
    (gradient,) = grad(pfaffian(a).sum(), a, create_graph=True)
    assert torch.equal(gradient + grad((gradient * a).sum(), a)[0], torch.zeros(shape))


def test_views():
    a = general(9, 3, 2, 8, dtype=np.complex128)
    views = a.mH, a.conj().imag, a.transpose(0, 1), a[..., 2:, :6], a[0, 0].expand(5, 8, 8)
    assert_same(map(pfaffian, views), map(by_matchings, views))


def test_one_call_on_the_tensor_s_own_memory(monkeypatch):
    calls, native = [], _native.of_skew_parts

    def watched(task, a, outputs):
        calls.append((task, a.ctypes.data, outputs[0].ctypes.data))
        native(task, a, outputs)

    monkeypatch.setattr(_native, "of_skew_parts", watched)
    a = general(10, 3, 2, 6).mT.requires_grad_()
    value = pfaffian(a)
    value *= 2
    value.sum().backward()
    with torch.no_grad():
        sign = slogpf(a).sign
    start = a.data_ptr()
    assert calls == [("adjugate", start, value.data_ptr()), ("slogpf", start, sign.data_ptr())]


@needs_version_2
@pytest.mark.parametrize("pair", [(pfaffian, by_matchings), (slogpf, polar_by_matchings)])
def test_transforms(pair):
    from torch.func import jacfwd, jacrev, vmap

    def transforms(function):
        loss = loss_of(lambda a: function(a + 1j * a.roll(1, 0)))
        nested = [f(g(loss)) for f in (jacfwd, jacrev) for g in (jacfwd, jacrev)]
        each = [vmap(vmap(f), in_dims=1)(a) for f in (loss, jacfwd(loss), *nested)]
        outside = [f(lambda a: vmap(loss, in_dims=2)(a))(a[0]) for f in (jacfwd, jacrev)]
        return *each, *outside, jacfwd(jacfwd(jacfwd(loss_of(function))))(a[0, 0])

    a = general(11, 4, 4, 4)
    assert_same(*map(transforms, pair))


@needs_version_2
def test_inside_a_compiled_function():
    a, loss = general(12, 3, 4).requires_grad_(), loss_of(lambda a: pfaffian(2 * a))
    ours = torch.compile(loss, backend="aot_eager")(a)
    expected = loss_of(by_matchings)(2 * a)
    assert_same([ours, *grad(ours, a)], [expected, *grad(expected, a)])


def test_misuse():
    with pytest.raises(package.PfaffianError, match="not square: it is 2×3"):
        pfaffian(torch.zeros(2, 3))
    with pytest.raises(package.EntryTypeError, match="they are bfloat16; convert"):
        slogpf(torch.zeros(2, 2, dtype=torch.bfloat16))
    with pytest.raises(package.EntryTypeError, match="use torch.as_tensor"):
        pfaffian(np.zeros((2, 2)))
    with pytest.raises(package.EntryTypeError, match="to_dense"):
        pfaffian(torch.zeros(2, 2).to_sparse())


def test_the_examples():
    run_examples("torch", _torch)
