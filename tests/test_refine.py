import numpy as np
import pytest

import monoscat as ms
import references as ref


def test_recovers_shape_and_contrast_where_linearisation_fails(grid):
    result = ms.reconstruct(ms.simulate(ms.example_scene(), 2).with_noise(0.05), grid, 1, "refined")
    assert result.converged
    assert result.iou() > 0.93
    assert result.relative_error() < 0.25
    assert result.misfit == result.misfit_history[-1] < 2 * result.expected_misfit
    assert result.misfit_history[0] > 20 * result.misfit
    assert 0 <= result.convex_image.min() < result.convex_image.max() <= 1 + 1e-12


@pytest.mark.filterwarnings("ignore:the data do not decide")
def test_reference_scenes(shared, grid):
    scores = []
    for path in sorted(shared.glob("shapes/scene_*.npz")):
        result, truth = ms.reconstruct(ms.load(path), grid, 1, "refined"), np.load(path)["truth"]
        scores.append((ms.iou(result.support, truth), ms.relative_error(result.image, truth)))
    ious, errors = np.transpose(scores)
    assert len(ious) == 12
    assert ious.mean() >= 0.88
    assert ious.min() >= 0.7
    assert errors.mean() <= 0.33


def test_a_layered_body_is_not_forced_to_be_homogeneous():
    center, angles = np.array([0.2, -0.1]), ref.circle(28)
    u_inf = ref.disk_far_field(3, [(0.6, 1.2), (1.4, 0.4)], center, angles, angles)
    grid = ms.Grid((-2, 2, -2, 2), 24)
    result = ms.reconstruct(
        ms.FarField(u_inf, 3, noise_level=0).with_noise(0.02), grid, 0.4, "refined"
    )
    radii = np.linalg.norm(grid.points - center, axis=-1)
    assert np.median(result.image[radii < 0.5]) == pytest.approx(1.2, rel=0.15)
    assert np.median(result.image[(radii > 0.8) & (radii < 1.3)]) == pytest.approx(0.4, rel=0.15)


def test_the_model_does_not_depend_on_the_pixels(small):
    data, grid = small
    few, many = (ms.reconstruct(data, ms.Grid(grid.region, n), 1, "refined") for n in (5, 45))
    assert few.misfit == many.misfit
    np.testing.assert_allclose(few.image, many.image[4::9, 4::9], atol=1e-9)


@pytest.mark.filterwarnings("ignore:the data do not decide")
def test_q_max_bounds_the_image(small):
    assert ms.reconstruct(*small, 0.5, "refined").image.max() > 0.85
    assert ms.reconstruct(*small, 0.5, "refined", q_max=0.8).image.max() <= 0.8 + 1e-12


def test_a_given_start_replaces_the_convex_stage(small):
    result = ms.reconstruct(*small, 1, "refined", start=np.zeros(small[1].shape))
    assert result.misfit_history[0] == pytest.approx(1)
    assert result.convex_image is None
    assert result.converged


def test_a_poor_fit_is_never_a_success(small):
    with pytest.warns(ms.MonoscatWarning) as raised:
        result = ms.reconstruct(small[0], ms.Grid((3, 4, 3, 4), 8), 1, "refined")
    assert result.converged is False
    assert result.starts > 1
    assert any("left a misfit" in str(warning.message) for warning in raised)


def test_an_empty_image_is_never_a_success():
    data = ms.simulate(ms.Scatterer(ms.Disk((0, 0), 1), 0.02), 4, 24).with_noise(1e-4)
    with pytest.warns(ms.MonoscatWarning) as raised:
        assert ms.reconstruct(data, ms.Grid((-2, 2, -2, 2), 8), 1, "refined").converged is False
    assert any("collapsed" in str(warning.message) for warning in raised)


def test_frequencies_are_fitted_together():
    scene, grid = [ms.Scatterer(ms.Star((0.2, 0), 1.1, 3), 2)], ms.Grid((-2, 2, -2, 2), 24)
    series = [ms.simulate(scene, k, 32).with_noise(0.2) for k in (3, 1)]
    result = ms.reconstruct(series, grid, 1, "refined")
    assert result.k == (1, 3)
    assert result.iou() > 0.93
    with pytest.raises(ms.InputError, match="one frequency"):
        ms.reconstruct(series, grid, 1, "monotonicity")
