"""The one-way model, against the exact series, the full solvers and its own adjoint."""

import pickle

import numpy as np
import pytest

import monoscat as ms
from test_operator import scrambled

K = 2 * np.pi


def places(count, pixel):
    return pixel * (np.arange(count) - (count - 1) / 2)


def field_on_camera(scene, heading, turn, distance, count=24, pixel=0.4):
    """Total over incident, from the solvers of `simulate`."""
    across, along = np.array([[np.cos(turn), 0, np.sin(turn)], [-np.sin(turn), 0, np.cos(turn)]])
    axes = np.array([across, [0, 1, 0], along])
    x, y = np.meshgrid(*[places(count, pixel)] * 2)
    points = np.column_stack([x.ravel(), y.ravel(), np.full(x.size, distance)]) @ axes
    wave = np.array(heading) @ axes
    near = ms.simulate(
        scene, K, ms.Directions([wave], [4 * np.pi]), receivers=points, tolerance=1e-3
    )
    return 1 + (near.u_scattered[:, 0] * np.exp(-1j * K * points @ wave)).reshape(count, count)


def distance_between(model, exact):
    return np.linalg.norm(model - exact) / np.linalg.norm(exact - 1)


@pytest.mark.parametrize("degrees", [0, 30, 45])
def test_a_layered_ball_in_a_tilted_wave(degrees):
    center = 0.3, -0.2, 0.1
    scene = [
        ms.Scatterer(ms.Ball(center, 2.5), 0.05),
        ms.Scatterer(ms.Ball(center, 1), 0.09 + 0.02j),
    ]
    sine = np.sin(np.deg2rad(degrees))
    heading = 0.6 * sine, 0.8 * sine, np.sqrt(1 - sine**2)
    model = ms.simulate_sinogram(scene, K, None, 0.4, 3.5, 24, directions=[heading])
    assert distance_between(model.values[..., 0], field_on_camera(scene, heading, 0, 3.5)) < 0.04


def test_a_turned_ball_off_the_axis():
    scene = [ms.Scatterer(ms.Ball((1.2, 0.7, -0.5), 1.8), 0.06)]
    model = ms.simulate_sinogram(scene, K, [0.7, 4], 0.4, 4.5, 24)
    for view, turn in enumerate(model.angles):
        exact = field_on_camera(scene, (0, 0, 1), turn, 4.5)
        assert distance_between(model.values[..., view], exact) < 0.04


def test_a_box_against_the_volume_solver():
    grid = ms.Grid((-0.9, 0.9, -0.6, 0.6, -0.75, 0.75), (12, 8, 10))
    medium = ms.Medium(grid, 0.08 + 0.04 * grid.points[..., 0])
    model = ms.simulate_sinogram(medium, K, [0.4], 0.4, 3, 12)
    exact = field_on_camera(medium, (0, 0, 1), 0.4, 3, 12)
    assert distance_between(model.values[..., 0], exact) < 0.06


@pytest.mark.filterwarnings("ignore:the object deflects")
@pytest.mark.parametrize(("contrast", "most"), [(0.05, 0.02), (0.12, 0.05), (0.25, 0.2)])
def test_it_knows_its_error_against_the_boundary_solver(contrast, most):
    scene = [ms.Scatterer(ms.Ellipse((0.4, -0.3), (5, 4), 0.5), contrast)]
    exact = ms.simulate_sinogram(scene, K, np.arange(6), 0.25, 0, 96, tolerance=1e-4)
    grid = ms.Grid((-6, 6) * 2, 72)
    at = ms.Operator(grid, exact).linearize(ms.contrast_image(scene, grid, samples=4))
    assert 0.3 < at.model_error / distance_between(at.samples, exact.values) < 2
    assert distance_between(at.samples, exact.values) < most


def test_a_strong_ball_draws_a_doubt():
    with pytest.warns(ms.MonoscatWarning, match="one-way model is about"):
        ms.simulate_sinogram(ms.Scatterer(ms.Ball(radius=4), 0.3), K, [0], 0.3, 0, 48)


def turning_line():
    return ms.Operator(
        ms.Grid((-1, 2, -1, 1), (10, 8)), ms.Sinogram(np.ones((20, 3)), K, [0, 1, 3], 0.3, 2), 2
    )


def scanned_camera():
    like = ms.Sinogram(
        np.ones((9, 12, 2)), K, None, 0.3, directions=[[0, 0, 1], [0.48, -0.36, 0.8]], aperture=0.9
    )
    return ms.Operator(ms.Grid((-1, 1, -0.75, 0.75, 0, 1), (8, 6, 4)), like)


def turning_camera():
    like = ms.Sinogram(np.ones((9, 12, 2)), K, [0.3, 2], 0.3, 1)
    return ms.Operator(ms.Grid((-1, 1, -0.75, 0.75, 0, 1), (8, 6, 4)), like)


OPERATORS = [turning_line, scanned_camera, turning_camera]


@pytest.mark.parametrize("make", OPERATORS)
def test_the_derivative_and_its_adjoint(make):
    op = make()
    q, change = (0.05 + 0.01 * scrambled(op.grid.shape, seed) for seed in (0, 1))
    at = op.linearize(q)
    slope, weights = at.apply(change), scrambled(at.samples.shape, 2)
    differences = (op(q + 0.05 * change) - op(q - 0.05 * change)) / 0.1
    assert np.linalg.norm(slope - differences) < 1e-3 * np.linalg.norm(slope)
    assert np.vdot(at.adjoint(weights), change) == pytest.approx(np.vdot(weights, slope), rel=1e-3)


def test_batches_and_pickles():
    op = scanned_camera()
    batch = 0.03 * abs(scrambled((2, *op.grid.shape), 0))
    samples = pickle.loads(pickle.dumps(op))(batch)
    assert samples.shape == (2, 9, 12, 2)
    np.testing.assert_array_equal(samples[1], op(batch[1]))
    np.testing.assert_array_equal(op(np.zeros(op.grid.shape)), 1)
    assert op.linearize(batch).adjoint(samples).shape == batch.shape


def test_pytorch_has_two_derivatives():
    torch = pytest.importorskip("torch", reason="the extra [torch] is not installed")
    op = turning_camera()
    scatter = pytest.importorskip("monoscat.torch").differentiable(op)

    def loss(q):
        return (scatter(q) - 1.1).abs().square().sum()

    q = torch.full(op.grid.shape, 0.05, dtype=torch.float64)
    change, gradient = 0.01 * torch.tensor(abs(scrambled(op.grid.shape, 0))), torch.func.grad(loss)
    rise = (loss(q + change) - loss(q - change)) / 2
    assert float((gradient(q) * change).sum()) == pytest.approx(float(rise), rel=1e-2)
    bend = torch.autograd.functional.vhp(loss, q, change)[1]
    assert (bend - (gradient(q + change) - gradient(q - change)) / 2).norm() < 1e-2 * bend.norm()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"directions": [[1, 0, 0]]}, "limit is 75 degrees"),
        ({"directions": [[0, 0, 2]]}, "unit vector"),
        ({"directions": [[0, 1]]}, "2 components"),
        ({"directions": [[0.8, 0, 0.6]], "aperture": 0.5}, "outside the objective"),
        ({"directions": [[0, 0, 1]], "angles": [0]}, "either angles or directions"),
        ({"directions": [[0, 0, 1]], "center": 3}, "needs angles"),
        ({"angles": [0, 1]}, "last axis"),
        ({"angles": [0], "wavelength": 1}, "either the wave number"),
    ],
)
def test_bad_layouts_name_their_cause(arguments, cause):
    with pytest.raises(ms.InputError, match=cause):
        ms.Sinogram(np.ones((8, 8, 1)), K, pixel=0.3, **arguments)
