import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg

import monoscat as ms
import references as ref

GRIDS = [ms.Grid((-2, 3, 0.5, 2), (7, 4)), ms.Grid((-1, 1, 0, 3, -2, -1), (3, 4, 2))]


def random_hermitian(rng, size):
    matrix = rng.normal(size=(size, size, 2)) @ [1, 1j]
    return matrix + matrix.conj().T


def bounds_by_qz(plan, shifted):
    largest = np.array([linalg.eigvals(s, shifted).real.max() for s in plan.pixel_matrices()])
    return 1 / largest.reshape(plan.grid.shape)


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("count", [14, 71])
def test_pixel_matrices_are_their_defining_integrals(grid, count):
    plan, rng = ms.Plan(1.3, count, grid), np.random.default_rng(0)
    expected = ref.pixel_matrices(1.3, plan.directions, grid)
    assert ref.error(plan.pixel_matrices(), expected) < 1e-12
    assert ref.error(plan.pixel_matrix(5), expected[5]) < 1e-12
    image, matrix = rng.normal(size=grid.shape), rng.normal(size=(*expected.shape[1:], 2)) @ [1, 1j]
    assert ref.error(plan.apply(image), np.tensordot(image.ravel(), expected, 1)) < 1e-12
    assert (
        ref.error(plan.adjoint(matrix).ravel(), np.einsum("mij,ji->m", expected, matrix).real)
        < 1e-12
    )


@pytest.mark.parametrize("count", [16, 64])
def test_compression_keeps_every_pixel(grid, count):
    plan = ms.Plan(0.5, count, grid)
    coordinates, basis = plan.compressed_map()
    exact = plan.pixel_matrices()
    errors = np.linalg.norm(np.tensordot(coordinates, basis, 1) - exact, axis=(1, 2))
    assert len(basis) < 140
    assert errors.max() < 4e-7 * np.linalg.norm(exact[0])


@pytest.mark.filterwarnings("ignore:the linear model")
@pytest.mark.parametrize(
    "name", ["k0.5_delta0.01", "k0.5_delta0.05", "k1_delta0.01", "k1_delta0.05", "k2_delta0.05"]
)
def test_reference_cases(shared, grid, name):
    path = shared / f"cases/example_{name}.npz"
    expected, data = np.load(path), ms.load(path)
    exact = ms.simulate(ms.example_scene(), data.k)
    assert np.abs(exact.u_inf - expected["expected_exact_u_inf"]).max() < 1e-9
    assert np.array_equal(ms.contrast_image(ms.example_scene(), grid), expected["truth"])
    result = ms.reconstruct(data, grid, q_min=1, method="monotonicity")
    np.testing.assert_allclose(result.beta, expected["expected_beta"], rtol=1e-8)
    assert result.objective == pytest.approx(expected["expected_objective"], rel=1e-5)
    assert result.gap <= 1e-6
    assert result.objective * (1 - result.gap) <= expected["expected_objective"]
    tikhonov = ms.reconstruct(data, grid, q_min=1, method="tikhonov")
    assert ref.error(tikhonov.image, expected["expected_tikhonov"]) < 1e-6


@given(
    st.integers(0, 999), st.sampled_from(GRIDS), st.floats(0.2, 3), st.sampled_from([0, 0.3, 30])
)
def test_bounds_match_qz_for_definite_and_indefinite_data(seed, grid, k, delta):
    plan = ms.Plan(k, 14, grid)
    linearized = random_hermitian(np.random.default_rng(seed), 14)
    expected = bounds_by_qz(plan, linearized + delta * np.eye(14))
    np.testing.assert_allclose(ms.bounds(plan, linearized, delta), expected, rtol=1e-7)


def test_bounds_are_infinite_without_a_positive_eigenvalue():
    assert np.isposinf(ms.bounds(ms.Plan(1, 12, GRIDS[0]), -np.eye(12), 0.5)).all()


@pytest.mark.filterwarnings("ignore:the linear model")
def test_noise_free_bounds_hold_inside_and_fall_outside(grid):
    data = ms.simulate(ms.example_scene(), 0.5)
    result = ms.reconstruct(data, grid, q_min=1, method="monotonicity")
    inside = ms.contrast_image(data.scene, grid, samples=4) >= 1
    assert result.beta[inside].min() >= 1
    assert result.beta[0, 0] < 1e-4 * result.beta[inside].min()
    assert np.array_equal(result.image, np.minimum(result.beta, 1))
    # Each fall in delta must tighten the set that the bounds admit, down to the floor.
    plan, linearized = ms.Plan(0.5, 32, grid), ms.linearize(data)
    admitted = [(ms.bounds(plan, linearized, delta) >= 1).sum() for delta in (1e-2, 1e-6, 1e-10, 0)]
    assert (np.diff(admitted) < 0).all()


def test_counts_and_shifted_bounds_follow_their_definitions():
    data = ms.simulate(ms.example_scene(), 2).with_noise(0.05)
    plan = ms.Plan(2, 32, ms.Grid((-5, 5, -5, 5), 12))
    shifted = ms.linearize(data) + 0.05 * np.eye(32)
    found = ms.bound_diagnostics(plan, ms.linearize(data), 0.05, q_min=1)
    negatives = (np.linalg.eigvalsh(shifted) < 0).sum()
    counts = (np.linalg.eigvalsh(shifted - plan.pixel_matrices()) < 0).sum(axis=1)
    assert negatives > 0
    assert counts.max() > negatives
    assert np.array_equal(found.counts.ravel(), counts)
    spectra = [np.sort(linalg.eigvals(s, shifted).real)[::-1] for s in plan.pixel_matrices()]
    expected = [
        1 / spectrum[count - negatives] for spectrum, count in zip(spectra, counts, strict=True)
    ]
    np.testing.assert_allclose(found.shifted_beta.ravel(), expected, rtol=1e-8)
    np.testing.assert_allclose(found.beta, bounds_by_qz(plan, shifted), rtol=1e-8)
    assert found.shifted_beta.min() >= 1


@pytest.mark.parametrize("grid", GRIDS)
def test_baselines_follow_their_definitions(grid):
    plan, rng = ms.Plan(1.3, 14, grid), np.random.default_rng(1)
    data = ms.FarField(
        rng.normal(size=(14, 14, 2)) @ [1, 1j], 1.3, directions=plan.directions, noise_level=0
    )
    columns = ref.pixel_matrices(1.3, plan.directions, grid).reshape(-1, 196)
    volume = np.diff(np.reshape(grid.region, (-1, 2))).prod() / len(columns)
    normal = (columns.conj() @ columns.T).real + 0.1 * volume * np.eye(len(columns))
    expected = np.linalg.solve(normal, (columns.conj() @ ms.linearize(data).ravel()).real)
    assert ref.error(ms.tikhonov(plan, ms.linearize(data), 0.1).ravel(), expected) < 1e-9

    _, singular, right = np.linalg.svd(data.operator_matrix())
    probes = np.sqrt(plan.directions.weights) * np.exp(
        -1.3j * grid.points @ plan.directions.vectors.T
    )
    picard = (np.abs(probes @ right.T) ** 2 / singular).sum(axis=-1)
    assert ref.error(ms.factorization(plan, data), -np.log(picard)) < 1e-10


@pytest.mark.parametrize("contrast", [1.6, -0.7])
def test_phase_matrix_has_the_unfolded_phase_shifts_of_a_disk(contrast):
    data = ms.simulate(ms.Scatterer(ms.Disk((0.3, 0), 1.5), contrast), 2, 31)
    path = [1 + 2 * ref.disk_coefficients(2, [(1.5, q)]) for q in np.linspace(0, contrast, 200)]
    phases = np.unwrap(np.angle(path), axis=0)[-1][np.abs(ref.ORDERS) <= 15]
    found = np.linalg.eigvalsh(ms.linearize(data, "phase", sign=contrast)) / (4 * np.pi)
    assert np.abs(phases).max() > np.pi / 2
    np.testing.assert_allclose(found, np.sort(phases), atol=1e-8)


def test_scores_and_the_support_rule():
    assert ms.iou([1, 1, 0, 0], [0, 2, -1, 0]) == pytest.approx(1 / 3)
    assert ms.relative_error([3, 5], [3, 4]) == pytest.approx(0.2)
    levels = np.repeat([0.0, 5, 7], [60, 30, 10])
    assert np.array_equal(ms.indicator_support(levels), levels == 7)
    assert not ms.indicator_support(np.ones(5)).any()
    with pytest.raises(ms.InputError, match="shape"):
        ms.iou(np.ones((2, 3)), np.ones((3, 2)))
