"""Absorption, metal, TE waves, nested bodies and near fields in the forward solvers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

import monoscat as ms
from monoscat._base import _core
from references import (
    ball_near_field,
    circle,
    disk_far_field,
    disk_near_field,
    error,
    identity_defects,
    on_circle,
)

CENTER = np.array([0.2, -0.1])
RECEIVERS, SOURCES = on_circle(2.2, circle(9)), on_circle(2.6, circle(5) + 0.3)
both_polarizations = pytest.mark.parametrize("polarization", ["tm", "te"])


def layered(shape, center, layers):
    return [ms.Scatterer(shape(center, radius), q, lossy_host=True) for radius, q in layers]


@given(st.floats(-3, 2.5), st.floats(0, np.pi / 2))
def test_hankel_functions_of_complex_argument(exponent, angle):
    for z in 10**exponent * np.exp(1j * angle) * np.geomspace(1, 2, 30):
        np.testing.assert_allclose(_core.hankel(z), special.hankel1([0, 1], z), rtol=1e-12)


@both_polarizations
@pytest.mark.parametrize(
    "layers",
    [
        [(1, 1.5)],
        [(1, 1 + 0.3j)],
        [(1, 20 + 30j)],
        [(1, 1000j)],
        [(0.9, 1), (1, 50 + 400j)],
        [(1, -0.7 + 0.1j)],
        [(1, "conductor")],
        [(0.4, 2), (1, 0.45)],
        [(0.3, "conductor"), (0.6, 0), (1, 1 + 0.2j)],
    ],
    ids=str,
)
def test_disks_match_their_series(layers, polarization):
    data = ms.simulate(layered(ms.Disk, CENTER, layers), 3, 16, polarization=polarization)
    expected = disk_far_field(3, layers, CENTER, circle(16), circle(16), polarization)
    assert error(data.u_inf, expected) < 1e-9


def test_a_loss_that_the_nodes_cannot_resolve_is_named():
    with pytest.raises(ms.InputError, match=r"Scatterer 1 has so strong a loss.*conductor"):
        ms.simulate(ms.Scatterer(ms.Disk(), 1e6j), 2)
    with pytest.raises(ms.SolverError, match="so strong a loss"):
        ms.solve_nystrom(ms.Scatterer(ms.Disk(), 1e4j), 2, tolerance=1e-13, max_nodes=930)


@both_polarizations
@pytest.mark.parametrize("k", [special.jn_zeros(0, 1)[0], special.jnp_zeros(1, 1)[0]])
def test_a_conductor_at_the_resonances_of_its_inside(k, polarization):
    data = ms.simulate(ms.Scatterer(ms.Disk(CENTER), "conductor"), k, 8, polarization=polarization)
    expected = disk_far_field(k, [(1, "conductor")], CENTER, circle(8), circle(8), polarization)
    assert error(data.u_inf, expected) < 1e-9


@both_polarizations
@pytest.mark.parametrize("q", [0.8 + 0.3j, 0.5 - 0.2j, "conductor"])
def test_near_fields_in_a_lossy_host(q, polarization):
    k, scene = 4 + 0.6j, layered(ms.Disk, CENTER, [(0.9, q)])
    data = ms.simulate(scene, k, receivers=RECEIVERS, sources=SOURCES, polarization=polarization)
    expected = disk_near_field(k, 0.9, q, CENTER, RECEIVERS, SOURCES, polarization)
    assert error(data.u_scattered, expected) < 1e-9


@both_polarizations
@pytest.mark.parametrize("loss", [0, 0.4j])
def test_bodies_without_symmetry_are_reciprocal_and_lose_energy_only_by_absorption(
    loss, polarization
):
    scene = [
        ms.Scatterer(ms.Ellipse((-0.7, 0.1), (0.25, 0.15), 1), 2 + loss),
        ms.Scatterer(ms.Star((-0.8, 0), 0.7, 3, 0.1), 0.5),
        ms.Scatterer(ms.Kite((0.9, 0.2), 0.4, 0.5), "conductor"),
    ]
    data = ms.simulate(scene, 2, 40, polarization=polarization)
    unitarity, reciprocity = identity_defects(data)
    assert reciprocity < 1e-9
    assert unitarity > 1e-3 if loss else unitarity < 1e-9
    assert np.linalg.norm(np.eye(40) + 1j / (4 * np.pi) * data.operator_matrix(), 2) < 1 + 1e-9
    assert data.scene == (scene[1], scene[0], scene[2])


def test_the_energy_lost_is_that_absorbed_inside():
    k, q, (nodes, weights) = 2, 1 + 0.3j, np.polynomial.legendre.leggauss(16)
    scene, radii = ms.Scatterer(ms.Ellipse((0, 0), (1, 0.6)), q), (nodes + 1) / 2
    points = radii[:, None, None] * on_circle(1, circle(48)) * [1, 0.6]
    intensity = np.abs(ms.total_field(scene, k, points, 32)[..., 0]) ** 2
    absorbed = k**2 * q.imag * 0.6 * np.pi * (weights * radii) @ intensity.mean(axis=1)
    pattern = ms.simulate(scene, k, 32).u_inf[:, 0]
    assert pattern[0].imag - np.mean(np.abs(pattern) ** 2) / 4 == pytest.approx(absorbed, rel=1e-7)


@pytest.mark.parametrize(
    ("k", "q", "polarization", "order"),
    [(3, 1 + 0.5j, "tm", 1.7), (3, 1.5, "te", 0.8), (3 + 0.4j, 1 + 0.5j, "te", 0.8)],
)
def test_the_volume_solver_converges_to_the_series(k, q, polarization, order):
    expected = disk_near_field(k, 0.75, q, CENTER, RECEIVERS, SOURCES, polarization)
    errors = []
    for pixels in (20, 80):
        grid = ms.Grid((-1, 1, -1, 1), pixels)
        image = ms.contrast_image(ms.Scatterer(ms.Disk(CENTER, 0.75), q), grid, samples=8)
        data = ms.simulate(
            ms.Medium(grid, image),
            k,
            receivers=RECEIVERS,
            sources=SOURCES,
            polarization=polarization,
            points_per_wavelength=4,
        )
        errors.append(error(data.u_scattered, expected))
    assert errors[1] < min(0.01, errors[0] / 4**order)


@both_polarizations
def test_the_derivative_of_an_absorbing_medium(polarization):
    rng, grid = np.random.default_rng(0), ms.Grid((-1, 1, -1, 0.5), (7, 6))
    q, change = rng.random((2, 6, 7)) + 0.5j * rng.random((2, 6, 7))
    options = {"polarization": polarization, "points_per_wavelength": 4, "tolerance": 1e-12}

    def solve(step):
        return ms.VolumeSolution(ms.Medium(grid, q + step * change), 2, 10, **options)

    solution, samples = solve(0), rng.normal(size=(10, 10, 2)) @ [1, 1j]
    quotient = (solve(1e-5).far_field.u_inf - solve(-1e-5).far_field.u_inf) / 2e-5
    assert error(solution.derivative(change), quotient) < 1e-6
    pulled = solution.adjoint(samples) + 1j * solution.adjoint(-1j * samples)
    assert np.vdot(pulled, change).real == pytest.approx(np.vdot(samples, quotient).real, rel=1e-6)
    assert identity_defects(solution.far_field)[1] < 1e-9


def test_the_error_estimate_for_te_waves():
    grid = ms.Grid((-1, 1, -1, 1), 6)
    medium = ms.Medium(grid, 2.0 * (np.arange(36).reshape(6, 6) % 5 < 2))
    solution = ms.VolumeSolution(medium, 2, 8, polarization="te")
    fine = ms.simulate(medium, 2, 8, polarization="te", points_per_wavelength=240)
    true = ms.relative_error(solution.far_field.u_inf, fine.u_inf)
    assert true / 2 < solution.error_estimate < min(2 * true, 0.01)


@pytest.mark.parametrize(
    "layers",
    [[(0.8, 1 + 0.3j)], [(0.8, "conductor")], [(0.3, "conductor"), (0.5, 2), (0.8, 0.4 + 0.1j)]],
    ids=str,
)
@pytest.mark.parametrize("k", [2, 2 + 0.3j])
def test_near_fields_of_balls(k, layers):
    center = np.array([0.2, -0.1, 0.3])
    receivers, sources = 2.5 * ms.Directions.sphere(14).vectors, np.diag([3.0, -2.5, 2.8])
    data = ms.simulate(layered(ms.Ball, center, layers), k, receivers=receivers, sources=sources)
    assert error(data.u_scattered, ball_near_field(k, layers, center, receivers, sources)) < 1e-9


@pytest.mark.parametrize("sources", [None, np.diag([3.0, -2.5, 2.8])])
def test_two_balls_agree_with_the_volume_solver(sources):
    scene = [
        ms.Scatterer(ms.Ball((-0.5, 0, 0.1), 0.45), 2 + 1j),
        ms.Scatterer(ms.Ball((0.5, 0.1, 0), 0.45), 3),
    ]
    grid = ms.Grid((-1, 1, -0.6, 0.6, -0.6, 0.6), (30, 18, 18))
    medium = ms.Medium(grid, ms.contrast_image(scene, grid, samples=3))
    rig = {"receivers": 2.5 * ms.Directions.sphere(14).vectors, "sources": sources}
    series, volume = (ms.simulate(each, 2 + 0.2j, 6, **rig).u_scattered for each in (scene, medium))
    assert error(volume, series) < 0.015


def test_far_receivers_see_the_far_field():
    scene, k, far = ms.Scatterer(ms.Kite((0.1, 0), 0.5), 1 + 0.2j), 2, 1e6
    near = ms.simulate(scene, k, 12, receivers=on_circle(far, circle(12)))
    spreading = 0.25j * special.hankel1(0, k * far)
    assert error(near.u_scattered / spreading, ms.simulate(scene, k, 12).u_inf) < 1e-5


def test_relative_noise_has_its_size_and_its_seed():
    clean = ms.simulate(ms.Scatterer(ms.Disk(), 1), 2, receivers=RECEIVERS, sources=SOURCES)
    first, again, other = (clean.with_relative_noise(0.03, seed).u_scattered for seed in (1, 1, 2))
    assert ms.relative_error(first, clean.u_scattered) == pytest.approx(0.03)
    assert np.array_equal(first, again)
    assert ms.relative_error(other, first) > 0.03


DISK, BALL = ms.Scatterer(ms.Disk(), 1), ms.Scatterer(ms.Ball(), 1)
SQUARE = ms.Grid((-1, 1, -1, 1), 4)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ms.Scatterer(ms.Disk(), 1 - 0.3j), "time convention"),
        (lambda: ms.Medium(SQUARE, np.full((4, 4), 1 - 0.3j)), "time convention"),
        (lambda: ms.simulate(layered(ms.Disk, CENTER, [(1, 1 - 0.3j)]), 1), "time convention"),
        (lambda: ms.simulate(layered(ms.Ball, (0, 0, 0), [(1, 1 - 0.3j)]), 1), "time convention"),
        (lambda: ms.Scatterer(ms.Disk(), "steel"), "conductor"),
        (lambda: ms.Medium(SQUARE, np.full((4, 4), np.inf)), "conductor"),
        (lambda: ms.simulate(DISK, 1 + 0.1j), "near field"),
        (lambda: ms.simulate(DISK, 1 - 0.1j, receivers=RECEIVERS), "time convention"),
        (lambda: ms.simulate(DISK, 1, sources=SOURCES), "receivers"),
        (lambda: ms.simulate(DISK, 1, receivers=[[0.5, 0]]), "inside"),
        (lambda: ms.simulate(BALL, 1, receivers=[[0.5, 0, 0]]), "inside"),
        (lambda: ms.simulate(BALL, 1, receivers=RECEIVERS), "wrong shape"),
        (lambda: ms.simulate(BALL, 1, polarization="te"), "only for 2D"),
        (lambda: ms.simulate(DISK, 1, polarization="h"), "tm, te"),
        (lambda: ms.simulate([BALL, ms.Scatterer(ms.Ball((0.1, 0, 0), 0.3), 2)], 1), "one centre"),
    ],
)
def test_refusals_name_their_cause(call, cause):
    with pytest.raises(ms.InputError, match=cause):
        call()
