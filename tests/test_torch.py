"""The Operator under PyTorch: every way to a derivative gives that of finite differences."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import monoscat as ms
import references as ref
from test_operator import SETTINGS, far_2d, listed, near_2d, scrambled

torch = pytest.importorskip("torch", reason="the extra [torch] is not installed")
differentiable = pytest.importorskip("monoscat.torch").differentiable
func, functional = torch.func, torch.autograd.functional
# Grids this small are far too coarse, but their map has derivatives like any other.
pytestmark = pytest.mark.filterwarnings("ignore:the shortest wavelength")


def contrast(shape, real, seed=0):
    values = 0.4 + 0.1 * scrambled(shape, seed)
    return torch.tensor(values.real if real else values, requires_grad=True)


@pytest.mark.parametrize("real", [True, False])
@pytest.mark.parametrize("name", SETTINGS)
def test_gradcheck_and_gradgradcheck(name, real):
    setting = SETTINGS[name]()
    grid = setting.grid(3)
    scatter = differentiable(ms.Operator(grid, setting.like, tolerance=1e-12))
    q, limits = contrast(grid.shape, real), {"atol": 1e-8, "rtol": 1e-5}

    def samples(q):
        return tuple(listed(scatter(q)))

    torch.manual_seed(0)
    assert torch.autograd.gradcheck(samples, q, check_forward_ad=True, **limits)
    assert torch.autograd.gradgradcheck(
        samples, q, check_fwd_over_rev=True, fast_mode=name != "TE far field", **limits
    )


@pytest.fixture(params=["tm", "te"])
def loss(request):
    data = near_2d(3, 0.7, request.param)
    scatter = differentiable(ms.Operator(ms.Grid((-0.8, 0.8) * 2, (3, 2)), data, 2, 1e-12))
    return lambda q: 1e3 * (scatter(q) - torch.tensor(data.u_scattered)).abs().square().sum()


def differences(function, q, step=1e-4):
    """With the axes of q last."""
    steps = step * torch.eye(q.numel(), dtype=q.dtype).reshape(-1, *q.shape)
    slopes = [(function(q + each) - function(q - each)) / (2 * step) for each in steps]
    return torch.stack(slopes, -1).reshape(*slopes[0].shape, *q.shape)


GRADIENTS = {
    "grad": func.grad,
    "jacrev": func.jacrev,
    "jacfwd": func.jacfwd,
    "vectorized": lambda f: lambda q: functional.jacobian(f, q, vectorize=True),
    "vectorized forward": lambda f: (
        lambda q: functional.jacobian(f, q, vectorize=True, strategy="forward-mode")
    ),
}
HESSIANS = {
    "functional": lambda f: lambda q: functional.hessian(f, q),
    "vectorized": lambda f: lambda q: functional.hessian(f, q, vectorize=True),
    "of a vectorized gradient": lambda f: (
        lambda q: functional.jacobian(lambda p: functional.jacobian(f, p, True, vectorize=True), q)
    ),
    "forward over reverse": func.hessian,
    "reverse over reverse": lambda f: func.jacrev(func.jacrev(f)),
    "reverse over forward": lambda f: func.jacrev(func.jacfwd(f)),
    "forward over forward": lambda f: func.jacfwd(func.jacfwd(f)),
}


def test_every_way_to_a_first_or_second_derivative(loss):
    q, along = contrast((2, 3), True).detach(), contrast((2, 3), True, 1).detach()
    gradient = differences(loss, q)
    hessian = differences(lambda p: differences(loss, p), q)
    for ways, expected in ((GRADIENTS, gradient), (HESSIANS, hessian)):
        for name, way in ways.items():
            assert ref.error(way(loss)(q).numpy(), expected.numpy()) < 1e-5, name
    slope = (gradient * along).sum().item()
    assert functional.jvp(loss, q, along)[1].item() == pytest.approx(slope, 1e-5)
    for product in (functional.hvp, functional.vhp):
        expected = (hessian * along).sum((2, 3)).numpy()
        assert ref.error(product(loss, q, along)[1].numpy(), expected) < 1e-5


@pytest.mark.parametrize("real", [True, False])
def test_unrolled_steps_have_first_and_second_derivatives(loss, real):
    def unrolled(q):
        for _ in range(2):
            q = q - 0.01 * torch.autograd.grad(loss(q), q, create_graph=True)[0]
        return q

    torch.manual_seed(0)
    q = contrast((2, 3), real)
    assert torch.autograd.gradcheck(unrolled, q)
    assert torch.autograd.gradgradcheck(unrolled, q, fast_mode=True)


def test_vmap_and_batches_give_what_a_loop_does(loss):
    batch = contrast((2, 2, 2, 3), True).detach()
    for function in (loss, func.grad(loss), func.hessian(loss)):
        expected = torch.stack([torch.stack([function(q) for q in row]) for row in batch])
        torch.testing.assert_close(func.vmap(func.vmap(function))(batch), expected)
        torch.testing.assert_close(func.vmap(function, 2)(batch[0].movedim(0, 2)), expected[0])
    one_by_one = func.vmap(func.grad(loss))(batch[0])
    torch.testing.assert_close(func.grad(loss)(batch[0]), one_by_one)
    torch.testing.assert_close(func.grad(lambda b: func.vmap(loss)(b).sum())(batch[0]), one_by_one)


@pytest.mark.parametrize("poison", [np.nan, np.inf])
def test_a_loss_that_is_not_finite_has_no_finite_gradient(poison):
    scatter = differentiable(ms.Operator(ms.Grid((-1, 1) * 2, 4), far_2d(1, 1)))
    q, data = contrast((2, 4, 4), True), torch.zeros(2, 9, 5)
    data[0, 3, 3] = poison
    (scatter(q) - data).abs().square().sum().backward()
    assert q.grad[0].isnan().all()
    assert q.grad[1].isfinite().all()


def test_single_precision_tensors_stay_so_and_an_unused_frequency_adds_nothing():
    grid, series = ms.Grid((-1, 1, -1, 1), 12), [near_2d(3, 1), far_2d(4, 1)]
    q = torch.full(grid.shape, 0.5, requires_grad=True)
    first, _ = pickle.loads(pickle.dumps(differentiable(ms.Operator(grid, series))))(q)
    first.abs().square().sum().backward()
    at = ms.Operator(grid, series[0]).linearize(np.full(grid.shape, 0.5))
    assert (first.dtype, q.grad.dtype) == (torch.complex64, torch.float32)
    assert ref.error(q.grad.numpy(), 2 * at.adjoint(at.samples).real) < 1e-4


@pytest.mark.parametrize("polarization", ["tm", "te"])
def test_the_default_tolerance_holds_for_second_derivatives_on_an_iterated_grid(polarization):
    grid, like = ms.Grid((-1, 1) * 2, 70), far_2d(8, 1, polarization)
    q = torch.tensor(ms.contrast_image(ms.Scatterer(ms.Kite(scale=0.45), 0.8), grid))
    along = 1e-30 * contrast(grid.shape, True).detach()

    def product(tolerance):
        scatter = differentiable(ms.Operator(grid, like, tolerance=tolerance))
        return functional.vhp(lambda q: scatter(q).real.sum(), q, along)[1].numpy()

    assert ref.error(product(1e-4), product(1e-9)) < 1e-3


def test_torch_is_imported_only_on_request_and_its_absence_names_the_extra():
    code = "import sys, monoscat; assert 'torch' not in sys.modules; sys.modules['torch'] = None;"
    run = subprocess.run(
        [sys.executable, "-c", code + "import monoscat.torch"], capture_output=True, text=True
    )
    assert '".[torch]"' in run.stderr
