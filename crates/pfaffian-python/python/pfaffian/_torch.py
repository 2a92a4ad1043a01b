"""The functions of `pfaffian.torch`, and their rules of differentiation.

A rule reads a matrix that is a result of its own function, or of another with rules, so that
derivatives nest. PyTorch's gradient is the conjugate transpose of the linear map in `jvp`.
"""

from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.autograd import Function, forward_ad

from ._derivatives import (
    Task,
    adjugate_change,
    check_argument,
    evaluate,
    first_change,
    inverse_change,
    rows_change,
    skew,
    split_factors,
    weights_change,
)
from ._errors import EntryTypeError
from ._functions import SlogpfResult

_HAS_TRANSFORMS = hasattr(Function, "setup_context")


def pfaffian(a: Tensor) -> Tensor:
    """The Pfaffian of the skew part of a matrix, or of each in a stack.

    `a` has the shape (..., n, n), and is float32, float64, complex64 or complex128. A member that
    is not finite gives NaN, and a result that is out of range gives infinity or zero; `slogpf` has
    no such limit. First and second derivatives are right at singular matrices too.

    Examples
    --------
    >>> a = torch.tensor([[0.0, 3.0], [-3.0, 0.0]], requires_grad=True)
    >>> pfaffian(a).backward()
    >>> a.grad[0, 1]
    tensor(0.5000)
    """
    return _Pfaffian.apply(_checked(a), _needs_gradient(a))[0]


def slogpf(a: Tensor) -> SlogpfResult:
    """The sign of `pfaffian`, and the logarithm of its absolute value, at any magnitude.

    A singular member gives 0 and ``-inf``, and NaN for its derivatives.
    """
    return SlogpfResult(*_Slogpf.apply(_checked(a), _needs_gradient(a))[:2])


def _checked(a: Tensor) -> Tensor:
    if not isinstance(a, Tensor):
        raise EntryTypeError(f"a tensor is needed, not a {type(a).__name__}; use torch.as_tensor")
    if a.layout != torch.strided:
        raise EntryTypeError("a dense tensor is needed; use a.to_dense()")
    check_argument(tuple(a.shape), str(a.dtype).removeprefix("torch."), "a.double()")
    return a


def _needs_gradient(a: Tensor) -> bool:
    """Only a guess: if it says no wrongly, the derivative costs an elimination of its own."""
    return bool(a.requires_grad and torch.is_grad_enabled())


def _evaluate(task: Task, a: Tensor) -> tuple[Tensor, ...]:
    # DLPack shares the memory, and unlike Tensor.numpy does not depend on NumPy's binary interface.
    results = evaluate(task, np.from_dlpack(a.detach().cpu().resolve_conj().resolve_neg()))
    if task == "second":
        results = [part.copy() for part in split_factors(results[1])]
    elif task in ("pfaffian", "slogpf"):
        # Stands for the matrices, so that a function always has the same number of results.
        results.append(np.empty((*a.shape[:-2], 0), results[0].dtype))
    return tuple(torch.from_dlpack(result).to(a.device) for result in results)


if hasattr(torch, "compiler"):
    # torch.compile would trace NumPy's calls, on tensors that have no memory.
    _evaluate = torch.compiler.disable(_evaluate)


class _OfStack(Function):
    """A function of a stack, and of whether to keep the matrices that give its derivative."""

    TASKS: tuple[Task, Task]
    """Without and with the matrices."""
    SAVED: tuple[int, ...]
    """The results that the rules read, of which the matrices are the last."""

    @classmethod
    def forward(cls, *inputs: Any) -> tuple[Tensor, ...]:
        *context, a, keeps = inputs
        results = _evaluate(cls.TASKS[keeps], a)
        # Before version 2, PyTorch passes the context here and does not call setup_context.
        for ctx in context:
            cls.setup_context(ctx, (a, keeps), results)
        return results

    @classmethod
    def setup_context(cls, ctx: Any, inputs: Any, output: tuple[Tensor, ...]) -> None:
        a, ctx.keeps = inputs
        ctx.set_materialize_grads(False)
        saved = [output[index] for index in cls.SAVED]
        ctx.save_for_backward(a, *saved)
        ctx.save_for_forward(a, *saved)

    @classmethod
    def vmap(cls, _: Any, axes: tuple[int, None], a: Tensor, keeps: bool) -> tuple[Any, Any]:
        results = cls.apply(a.movedim(axes[0], 0), keeps or _needs_gradient(a))
        return results, (0,) * len(results)

    @classmethod
    def backward(cls, ctx: Any, *gradients: Tensor | None) -> tuple[Tensor, None]:
        a, *saved = ctx.saved_tensors
        if not ctx.keeps:
            saved[-1], gradients = cls.apply(a, True)[-1], (*gradients[:-1], None)
        terms = list(cls.terms_of_gradient(a, saved, *gradients))
        return sum(terms[1:], terms[0]) if terms else torch.zeros_like(a), None

    @classmethod
    def jvp(cls, ctx: Any, change: Tensor, _: None) -> tuple[Tensor, ...]:
        a, *saved = ctx.saved_tensors
        # PyTorch has turned forward mode off, so an outer jvp would find a derivative of zero.
        with forward_ad._set_fwd_grad_enabled(True) if _HAS_TRANSFORMS else nullcontext():
            a = forward_ad.unpack_dual(a).primal
            if ctx.keeps:
                return *cls.changes(a, saved, change), cls.last_change(a, saved, change)
            stand_in, saved[-1] = saved[-1], cls.apply(a, True)[-1]
            return *cls.changes(a, saved, change), torch.zeros_like(stand_in)

    @staticmethod
    def changes(a: Tensor, saved: list[Tensor], change: Tensor) -> list[Tensor]:
        """Those of all results but the last."""
        raise NotImplementedError

    @staticmethod
    def last_change(a: Tensor, saved: list[Tensor], change: Tensor) -> Tensor:
        raise NotImplementedError

    @staticmethod
    def terms_of_gradient(a: Tensor, saved: list[Tensor], *gradients: Any) -> Iterator[Tensor]:
        raise NotImplementedError


class _Pfaffian(_OfStack):
    """Gives the Pfaffians and the adjugates."""

    TASKS, SAVED = ("pfaffian", "adjugate"), (1,)

    @staticmethod
    def changes(a: Tensor, saved: list[Tensor], change: Tensor) -> list[Tensor]:
        return [first_change(saved[0], change)]

    @staticmethod
    def last_change(a: Tensor, saved: list[Tensor], change: Tensor) -> Tensor:
        return _adjugate_change(a, change)

    @staticmethod
    def terms_of_gradient(a: Tensor, saved: list[Tensor], *gradients: Any) -> Iterator[Tensor]:
        of_value, of_adjugate = gradients
        if of_value is not None:
            yield _first_gradient(saved[0], of_value)
        if of_adjugate is not None:
            yield _adjugate_change(a, of_adjugate.conj()).conj()


class _Factors(_OfStack):
    """Gives the W and the C of `split_factors`."""

    TASKS, SAVED = ("second", "second"), (0, 1)

    @staticmethod
    def changes(a: Tensor, saved: list[Tensor], change: Tensor) -> list[Tensor]:
        return [rows_change(saved[0], _Slogpf.apply(a, True)[2], change)]

    @staticmethod
    def last_change(a: Tensor, saved: list[Tensor], change: Tensor) -> Tensor:
        return weights_change(saved[1], _Slogpf.apply(a, True)[2], change)

    @staticmethod
    def terms_of_gradient(a: Tensor, saved: list[Tensor], *gradients: Any) -> Iterator[Tensor]:
        (rows, weights), (of_rows, of_weights) = saved, gradients
        inverse = _Slogpf.apply(a, True)[2]
        if of_rows is not None:
            yield -0.5 * skew(rows.mH @ of_rows @ inverse.mH)
        if of_weights is not None:
            yield _first_gradient(inverse, (of_weights * weights.conj()).sum((-2, -1)))


class _Slogpf(_OfStack):
    """Gives the signs, the logarithms and the inverses."""

    TASKS, SAVED = ("slogpf", "inverse"), (0, 2)

    @staticmethod
    def changes(a: Tensor, saved: list[Tensor], change: Tensor) -> list[Tensor]:
        sign, logarithm = saved[0], first_change(saved[1], change)
        if sign.is_complex():
            return [1j * logarithm.imag * sign, logarithm.real]
        return [0 * logarithm, logarithm]

    @staticmethod
    def last_change(a: Tensor, saved: list[Tensor], change: Tensor) -> Tensor:
        return inverse_change(saved[1], change)

    @staticmethod
    def terms_of_gradient(a: Tensor, saved: list[Tensor], *gradients: Any) -> Iterator[Tensor]:
        (sign, inverse), (of_sign, of_logarithm, of_inverse) = saved, gradients
        if of_sign is not None and sign.is_complex():
            of_phase = 1j * (of_sign * sign.conj()).imag
            of_logarithm = of_phase if of_logarithm is None else of_logarithm + of_phase
        if of_logarithm is not None:
            yield _first_gradient(inverse, of_logarithm)
        if of_inverse is not None:
            yield inverse_change(inverse.conj(), of_inverse)


def _first_gradient(matrix: Tensor, gradient: Tensor) -> Tensor:
    """The conjugate transpose of `first_change`."""
    return (-0.5 * gradient)[..., None, None] * matrix.conj()


def _adjugate_change(a: Tensor, change: Tensor) -> Tensor:
    rows, weights = _Factors.apply(a, True)
    return adjugate_change(rows, weights, change)
