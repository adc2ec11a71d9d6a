"""monoscat's Operator inside PyTorch's autograd. It needs the extra `torch`."""

import weakref
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ._base.arrays import Complexes
from ._base.errors import InputError
from ._solve.operator import LinearizedOperator, Operator

try:
    import torch
    from torch._C._functorch import is_legacy_batchedtensor
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        'monoscat.torch needs PyTorch: in a checkout, run pip install ".[torch]"', name=error.name
    ) from error

__all__ = ["differentiable"]

Tensor = torch.Tensor
_CALLS: "weakref.WeakValueDictionary[int, _Call]" = weakref.WeakValueDictionary()


class _Call:
    """One call of an operator. It keeps the solved fields for all the derivatives that follow."""

    def __init__(self, operator: Operator, keeps_fields: bool) -> None:
        self._operator, self._keeps_fields = operator, keeps_fields
        self._solved: tuple[Complexes, Any] | None = None
        _CALLS[id(self)] = self

    def evaluate(self, q: Complexes, weights: Complexes | None, *changes: Complexes) -> Complexes:
        """See _Derivative."""
        if weights is None and not changes and not self._keeps_fields:
            return self._operator._samples(q)
        if self._solved is None or not np.array_equal(self._solved[0].ravel(), q.ravel()):
            self._solved = q.copy(), self._operator._solve(q)
        # vmap adds axes of length 1 to the contrast.
        at = LinearizedOperator(self._operator, self._solved[1].reshape(q.shape[:-1]))
        # The operator refuses what is not finite, or takes it for zero. Here it must spread.
        given = [*changes] if weights is None else [*changes, weights.conj()]
        finite = [np.isfinite(array).all(axis=-1, keepdims=True) for array in given]
        clean = [np.where(ok, array, 0) for ok, array in zip(finite, given, strict=True)]
        if weights is None:
            values = at._derivative(clean)
        else:
            values = at._derivative(clean[:-1], clean[-1]).conj()
        for ok in finite:
            values = np.where(ok, values, complex(np.nan, np.nan))
        return values


class _Derivative(torch.autograd.Function):
    """The derivative of the samples at q along all the changes, of which there may be none.

    With weights, it is instead the derivative of the weighted sum of that by each pixel. Both are
    holomorphic, and linear in all but q, so their own derivatives are again of these two kinds.
    Every tensor is complex, is raveled in its last axis, and has as many leading ones as q.
    """

    @staticmethod
    def forward(call: _Call, *tensors: Tensor | None) -> Tensor:
        arrays: Any = [None if each is None else each.numpy(force=True) for each in tensors]
        return torch.from_numpy(call.evaluate(*arrays))

    @staticmethod
    def setup_context(context: Any, inputs: tuple[Any, ...], output: Tensor) -> None:
        context.call, *tensors = inputs
        context.save_for_backward(*tensors)
        context.save_for_forward(*tensors)

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor | None, ...]:
        q, weights, *changes = tensors = context.saved_tensors
        derivative, pull = partial(_derivative, context.call, q), gradients[0].conj()
        if weights is not None:
            pull, changes = weights, [*changes, pull]

        def by_input(place: int) -> Tensor:
            if place == 1:
                return derivative(None, *changes)
            return derivative(pull, *(each for i, each in enumerate(changes, 2) if i != place))

        return None, *(
            by_input(place).conj().sum_to_size(tensors[place].shape) if needed else None
            for place, needed in enumerate(context.needs_input_grad[1:])
        )

    @staticmethod
    def jvp(context: Any, *tangents: Tensor | None) -> Any:
        # PyTorch switches forward mode off in here, which would make an outer level's derivative
        # zero. With it on, this level's own tangents must be taken off the inputs.
        forward_ad: Any = torch.autograd.forward_ad
        with forward_ad._set_fwd_grad_enabled(True):
            inputs = [
                None if each is None else forward_ad.unpack_dual(each).primal
                for each in context.saved_tensors
            ]
            terms = [
                [*inputs[:place], tangent, *inputs[place + 1 :]] if place else [*inputs, tangent]
                for place, tangent in enumerate(tangents[1:])
                if tangent is not None
            ]
            return sum(_derivative(context.call, *term) for term in terms)

    @staticmethod
    def vmap(
        info: Any, axes: Sequence[int | None], call: _Call, *tensors: Any
    ) -> tuple[Tensor, int]:
        batched = (
            None if each is None else each[None] if axis is None else each.movedim(axis, 0)
            for each, axis in zip(tensors, axes[1:], strict=True)
        )
        return _derivative(call, *batched), 0


def _derivative(call: _Call, q: Any, weights: Any = None, *changes: Any) -> Tensor:
    tensors = q, weights, *changes
    result: Tensor
    if any(each is not None and is_legacy_batchedtensor(each) for each in tensors):
        # `vectorize=True` uses an older vmap, which knows only registered operators.
        result = torch.ops.monoscat.derivative(id(call), *tensors)
    else:
        result = _Derivative.apply(call, *tensors)  # type: ignore[no-untyped-call]
    return result


torch.library.define(
    "monoscat::derivative",
    f"(int call, Tensor q, {', '.join(f'Tensor? {name}=None' for name in 'wabcdef')}) -> Tensor",
)
torch.library.impl(
    "monoscat::derivative",
    "CompositeImplicitAutograd",
    lambda call, *tensors: _derivative(_CALLS[call], *tensors),
)


def _scatter(op: Operator, q: Tensor) -> Any:
    if not isinstance(q, Tensor):
        raise InputError(f"the contrast must be a tensor, got {type(q).__name__}")
    op._require_images(q.shape, "the contrast")
    flat = q.flatten(-op.grid.dimension).to("cpu", torch.complex128)
    samples = _derivative(_Call(op, flat.requires_grad), flat)
    dtype = torch.complex128 if q.dtype in (torch.float64, torch.complex128) else torch.complex64
    return op._shaped(samples.to(q.device, dtype))


def differentiable(op: Operator) -> Callable[[Tensor], Any]:
    """`op` as a function of a real or complex tensor, whose leading axes are those of a batch.

    It has derivatives up to the sixth, or for a sinogram the second, in reverse and forward mode,
    also under `torch.func`. It returns a complex tensor, or a list of them where `op` returns a
    list. They have the precision and the device of the contrast, but the processor does the work.
    """
    if not isinstance(op, Operator):
        raise InputError(f"expected an Operator, got {type(op).__name__}")
    return partial(_scatter, op)
