"""What `refined` finds out about a microscope. The views come from the boundary solver."""

import warnings

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import monoscat as ms

K = 2 * np.pi
ANGLES = np.linspace(0, 2 * np.pi, 48, endpoint=False)
GRID = ms.Grid((-6.5, 6.5) * 2, 52)
pytestmark = pytest.mark.filterwarnings("ignore::monoscat.MonoscatWarning")


def bodies(large=0.06, small=0.1):
    return [
        ms.Scatterer(ms.Ellipse((1.2, -0.8), (3.6, 2.8), 0.4), large),
        ms.Scatterer(ms.Disk((-3.2, 3), 1.2), small),
    ]


def views_of(scene, distance=6, pixels=96, angles=ANGLES, pixel=0.3):
    exact = ms.simulate_sinogram(scene, K, angles, pixel, distance, pixels, tolerance=1e-3)
    return exact.with_relative_noise(0.01).values


@pytest.fixture(scope="module")
def views():
    return views_of(bodies())


def fit(values, k=K, angles=ANGLES, distance=6, **options):
    return ms.reconstruct(ms.Sinogram(values, k, angles, 0.3, distance), GRID, **options)


def error_of(result, scene=None):
    truth = ms.contrast_image(scene or bodies(), GRID, samples=4)
    return ms.relative_error(result._contrast, truth)


def assert_right(result, *codes, scene=None, error=0.07):
    assert [doubt.code for doubt in result.doubts] == list(codes)
    assert error_of(result, scene) < error


def test_plain_views(views):
    result = fit(views, uncertainty=True)
    assert_right(result)
    assert error_of(result) < result.error_bound < 0.3
    assert result.candidates[0].material == "piecewise constant"
    assert result.q_min == pytest.approx(0.06, rel=0.1)
    assert result.center == pytest.approx(48.5, abs=0.05)
    assert result.relative_noise == pytest.approx(0.01, rel=0.25)


@pytest.mark.parametrize("distance", [0, 6])
@pytest.mark.parametrize(("conjugate", "sense"), [(True, 1), (False, -1)])
def test_the_time_factor_and_the_sense_are_corrected(conjugate, sense, distance):
    values = views_of(bodies(), distance)
    result = fit(values.conj() if conjugate else values, angles=sense * ANGLES, distance=distance)
    assert_right(result, "convention_corrected")
    assert ("--conjugate" if conjugate else "--clockwise-sources") in result.warnings[0]


# In focus, its mirror image fits the other sense to within a tenth of the views.
WEAK_CELL = [
    ms.Scatterer(ms.Ellipse((0.6, -0.4), (5, 3.4), 0.5), 0.02),
    ms.Scatterer(ms.Disk((1.5, 0.3), 1), 0.04),
]


def noisy(values, share, blurred=False, seed=0):
    """A hologram's noise has passed the objective, and so is alike in neighbouring pixels."""
    errors = np.random.default_rng(seed).normal(size=(*values.shape, 2)) @ [1, 1j]
    errors = gaussian_filter1d(errors, 1, axis=0) if blurred else errors
    return values + errors * share * np.linalg.norm(values - 1) / np.linalg.norm(errors)


@pytest.mark.parametrize(("conjugate", "sense"), [(True, 1), (False, -1)])
def test_heavy_noise_does_not_hide_a_convention(conjugate, sense):
    values = noisy(views_of(WEAK_CELL, 0), 0.3)
    result = fit(values.conj() if conjugate else values, angles=sense * ANGLES, distance=0)
    assert_right(result, "convention_corrected", scene=WEAK_CELL, error=0.15)


def test_blurred_noise_does_not_hide_the_sense():
    result = fit(noisy(views_of(WEAK_CELL, 0), 0.3, blurred=True), angles=-ANGLES, distance=0)
    assert_right(result, "convention_corrected", scene=WEAK_CELL, error=0.25)


@pytest.mark.parametrize("seed", range(4))
def test_heavy_noise_suggests_no_other_reading_or_material(seed):
    scene = [ms.Scatterer(ms.Disk((0, 0), 4), 0.02)]
    result = fit(noisy(views_of(scene, 0), 0.45, seed=seed), distance=0)
    assert_right(result, scene=scene, error=0.15)
    assert result.absorption is None


def test_a_stated_convention_is_doubted_but_kept(views, tmp_path):
    ms.Sinogram(views, K, -ANGLES, 0.3, 6).save(tmp_path / "views.npz")
    data = ms.load(tmp_path / "views.npz", clockwise_sources=False)
    result = ms.reconstruct(data, GRID)
    assert result.doubts[0].code == ms.check(data).doubts[0].code == "wrong_convention"
    assert error_of(result) > 0.5
    assert_right(ms.reconstruct(ms.load(tmp_path / "views.npz", clockwise_sources=True), GRID))


def test_a_weak_faster_body_in_focus_leaves_the_time_factor_open():
    scene = bodies(-0.003, -0.005)
    values = views_of(scene, 0)
    assert_right(fit(values, distance=0), "convention_unconfirmed", scene=scene)
    assert_right(fit(values, distance=0, q_min=-0.003), scene=scene)
    for seed in range(4):
        result = fit(noisy(values, 0.4, seed=seed), distance=0)
        assert_right(result, "convention_unconfirmed", scene=scene, error=0.2)


@pytest.mark.parametrize("shift", [2, 3, 12])
def test_the_axis_is_fitted(shift):
    result = fit(views_of(bodies(), pixels=96 + 2 * shift)[:96])
    assert_right(result)
    assert result.center == pytest.approx(48.5 + shift, abs=0.05)
    assert f"{shift}.0 pixels past" in result.notes[1]


def test_a_stated_axis_is_kept():
    values = views_of(bodies(), pixels=102)[:96]
    result = ms.reconstruct(ms.Sinogram(values, K, ANGLES, 0.3, 6, center=51.5), GRID)
    assert_right(result)
    assert result.center == 51.5


def test_a_distance_that_was_left_out_is_found(views):
    result = fit(views, distance=0)
    assert_right(result)
    assert result.distance == pytest.approx(6, abs=0.1)


def test_each_view_may_have_its_own_gain(views):
    rng = np.random.default_rng(0)
    gains = rng.uniform(0.9, 1.1, 48) * np.exp(2j * np.pi * rng.random(48))
    result = fit(views * gains)
    assert_right(result)
    assert result.relative_noise == pytest.approx(0.01, rel=0.25)
    report = ms.check(ms.Sinogram(views * gains, K, ANGLES, 0.3, 6))
    assert (report.warnings, round(report.relative_noise, 2)) == ((), 0.01)


def test_a_slope_of_the_background_is_taken_off(views):
    slopes = np.random.default_rng(0).uniform(0.5, 1.2, 48)
    assert_right(fit(views * np.exp(1j * np.outer(np.linspace(-1, 1, 96), slopes))), error=0.1)


def test_phases_alone_are_enough(views):
    result = fit(views / abs(views))
    assert_right(result)
    assert "only the phases" in result.notes[-1]


def test_magnitudes_alone_are_refused(views):
    with pytest.raises(ms.InputError, match="without its phases"):
        fit(abs(views) ** 2)
    with pytest.raises(ms.InputError, match="needs the phases"):
        fit(views, magnitude_only=True)


@pytest.mark.parametrize("factor", [1.333, 1 / 1.333])
def test_a_wave_number_with_a_wrong_index(views, factor):
    result = fit(views, K / factor)
    assert_right(result, "host_mismatch", error=0.15)
    assert result.k == pytest.approx(K)


def test_hot_and_dead_pixels_are_left_out(views):
    values = views.copy()
    values[30, 5], values[60], values[:, 9] = 40, np.nan, 0
    assert_right(fit(values), "bad_samples")


@pytest.mark.parametrize(
    ("large", "small", "material"),
    [
        (0.06, -0.06, "both signs"),
        (0.05 + 0.02j, 0.1, "absorbing"),
        (0.06, 0.1 + 0.05j, "absorbing"),
    ],
)
def test_the_data_decide_the_material(large, small, material):
    scene = bodies(large, small)
    result = fit(views_of(scene))
    assert_right(result, scene=scene)
    assert material in result.candidates[0].material


def test_a_faster_body_within_a_slower_one():
    scene = [bodies()[0], ms.Scatterer(ms.Disk((2, -0.5), 1.2), -0.05)]
    assert_right(fit(views_of(scene, 0), distance=0), scene=scene, error=0.1)


def test_a_faint_body_beside_a_strong_one_is_kept():
    scene = [ms.Scatterer(ms.Disk((-3, 0), 2.5), 0.1), ms.Scatterer(ms.Disk((4, 1), 2), 0.01)]
    inside = ms.Disk((4, 1), 1.5).contains(GRID.points)
    assert np.median(fit(views_of(scene)).image[inside]) == pytest.approx(0.01, rel=0.15)


def test_a_graded_object_stays_graded():
    x, y = np.moveaxis(GRID.points, -1, 0)
    medium = ms.Medium(GRID, 0.08 * np.exp(-((x - 1) ** 2) / 5 - y**2 / 3))
    result = fit(views_of(medium))
    assert_right(result, scene=medium)
    assert result.candidates[0].material == "graded"


def test_a_long_detector_with_coarse_pixels():
    values = views_of(bodies(), pixels=250, pixel=0.668)
    assert_right(ms.reconstruct(ms.Sinogram(values, K, ANGLES, 0.668, 6), GRID), error=0.2)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda u: (u, np.random.default_rng(0).permutation(ANGLES)), "poor_fit"),
        (lambda u: (u, ANGLES / 2), "poor_fit"),
        (lambda u: (u[:, :7], ANGLES[:7]), "limited_aperture"),
    ],
)
def test_what_cannot_be_corrected_is_doubted(views, change, code):
    values, angles = change(views)
    assert code in [doubt.code for doubt in fit(values, angles=angles).doubts]


def test_an_object_wider_than_the_detector_is_doubted():
    scene = [ms.Scatterer(ms.Ellipse((0.4, -0.3), (5, 4), 0.5), 0.05)]
    assert "ends of the detector" in " ".join(fit(views_of(scene, 0, 28), distance=0).warnings)


def test_a_region_may_cut_the_object(views):
    half = ms.Grid((0, 6.5, -6.5, 6.5), (26, 52))
    result = ms.reconstruct(ms.Sinogram(views, K, ANGLES, 0.3, 6), half)
    assert [doubt.code for doubt in result.doubts] == ["outside_region"]
    np.testing.assert_allclose(result.image, fit(views).image[:, 26:], atol=1e-3)


def test_views_of_nothing():
    result = fit(np.ones((96, 48)))
    assert [doubt.code for doubt in result.doubts] == ["empty_support"]
    noise = 1 + 0.01 * np.random.default_rng(0).normal(size=(96, 48, 2)) @ [1, 1j]
    assert "the noise is" in fit(noise).warnings[0]


def test_the_time_limit_gives_the_image_so_far(views):
    result = fit(views, time_limit=1e-9)
    assert [doubt.code for doubt in result.doubts] == ["time_limit_reached"]
    assert error_of(result) < 0.5


def test_a_strong_object_goes_to_the_full_solver():
    scene = [ms.Scatterer(ms.Ellipse((0.3, 0.2), (1.6, 1.1), 0.5), 0.45)]
    data = ms.Sinogram(views_of(scene, 0), K, ANGLES, 0.3, 0)
    result = ms.reconstruct(data, ms.Grid((-2.5, 2.5) * 2, 40))
    assert "full solver" in result.notes[-1]
    assert result.iou(scene) > 0.85


def test_the_papers_method_gets_the_corrections():
    scene, grid = (
        [ms.Scatterer(ms.Ellipse((0.9, 0.6), (1.2, 0.7), 0.5), 0.02)],
        ms.Grid((-2.5, 2.5) * 2, 20),
    )
    values = views_of(scene, 3, 44)[:40].conj() * np.exp(1j * np.arange(48))
    result = ms.reconstruct(ms.Sinogram(values, K, ANGLES, 0.3, 3), grid, 0.02, "tikhonov")
    assert result.doubts[0].code == "convention_corrected"
    assert result.iou(scene) > 0.7


def test_a_host_in_physical_units(views):
    data = ms.Sinogram(views, K * 1e3, ANGLES, 3e-4, 6e-3)
    data.wave_kind, data.frequency = "sound", 1.5e6
    result = ms.reconstruct(data, uncertainty=True)
    assert np.median(result.speed[result.support]) == pytest.approx(1500 / np.sqrt(1.06), abs=2)
    assert 0 < np.median(result.speed_std[result.support]) < 5


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("reversed", "convention_corrected"),
        ("conjugated", "convention_corrected"),
        ("vacuum_k", "host_mismatch"),
        *((name, None) for name in ("axis_3_pixels", "phase_only", "half_turn_control")),
    ],
)
def test_views_of_another_solver(shared, name, code):
    scene = [ms.Scatterer(ms.Disk((1, -0.8), 3.5), 0.06), ms.Scatterer(ms.Disk((-3, 3), 1.2), 0.1)]
    with warnings.catch_warnings(action="error"):
        data = ms.load(shared / f"pitfalls/sino_{name}.toml")
    result = ms.reconstruct(data, GRID)
    assert [doubt.code for doubt in result.doubts] == [code] * bool(code)
    assert result.iou(scene) > 0.95
