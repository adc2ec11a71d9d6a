"""The search for strong objects, and the verdict on its fit. Data come from series solutions."""

import warnings

import numpy as np
import pytest

import monoscat as ms
import references as ref

CENTER = np.array([0.1, -0.05])
GRID = ms.Grid((-1, 1, -1, 1), 40)
RADII = np.linalg.norm(GRID.points - CENTER, axis=-1)


def noisy(values, share):
    errors = np.random.default_rng(0).normal(size=(*values.shape, 2)) @ [1, 1j]
    return values + share * np.linalg.norm(values) / np.linalg.norm(errors) * errors


def far_field(k, layers, noise=0.03, count=28):
    angles = ref.circle(count)
    return ms.FarField(noisy(ref.disk_far_field(k, layers, CENTER, angles, angles), noise), k)


def truth_of(layers):
    return np.select([radius > RADII for radius, _ in layers], [q for _, q in layers])


def assert_right(result, layers):
    assert result.converged
    assert ms.iou(result.support, truth_of(layers)) >= 0.85
    assert ms.relative_error(result.image, truth_of(layers)) <= 0.35


def refined_codes(*arguments, **options):
    with warnings.catch_warnings(action="ignore"):
        result = ms.reconstruct(*arguments, "refined", **options)
    assert result.converged is False
    return {doubt.code: doubt.text for doubt in result.doubts}


@pytest.mark.parametrize(
    ("layers", "q_min", "noise"),
    [
        ([(0.3, 0), (0.55, 2.8)], 2.8, 0.03),
        ([(0.3, 0), (0.55, 2.8)], 2.8, 0),
        ([(0.25, 1.5), (0.6, 3.2)], 1.5, 0.03),
    ],
)
def test_strong_rings_and_layers(layers, q_min, noise):
    result = ms.reconstruct(far_field(7.5, layers, noise), GRID, q_min, "refined")
    assert_right(result, layers)


def test_a_strong_disk_from_near_fields_with_gaps_at_two_frequencies():
    ring = ref.on_circle(3, ref.circle(26))
    series = []
    for k in (7, 7.5):
        values = noisy(ref.disk_near_field(k, 0.55, 2.5, CENTER, ring, ring), 0.03)
        np.fill_diagonal(values, np.nan)
        series.append(ms.NearField(values, k, ring, sources=ring))
    result = ms.reconstruct(series, GRID, 2, "refined")
    assert result.starts > 1
    assert_right(result, [(0.55, 2.5)])


@pytest.mark.parametrize("name", ["austria_2.5", "l_3", "layers_2", "pair"])
def test_reference_objects(shared, name):
    path = shared / f"objects/strong_{name}.npz"
    truth, q_min = np.load(path)["truth"], float(np.load(path)["q_min"])
    result = ms.reconstruct(ms.load(path), ms.Grid(GRID.region, 48), q_min, "refined")
    assert ms.iou(result.support, truth > q_min / 2) >= 0.85
    assert ms.relative_error(result.image, truth) <= 0.35


def test_the_weak_modes_of_a_strong_disk_do_not_contradict_its_sign():
    # At this k, some phases of the stronger disks lie just short of a full turn.
    for q in np.linspace(1.5, 4, 11):
        with warnings.catch_warnings(action="ignore"):
            result = ms.reconstruct(far_field(6, [(0.6, q)], 0.05), GRID, 1, "factorization")
        assert "sign_contradicted" not in [doubt.code for doubt in result.doubts]


def test_a_misfit_of_a_few_times_the_noise_is_poor():
    # A bound of 0.9 on a contrast of 1 can be made up for only in part.
    data, start = far_field(3, [(0.5, 1)], 0.02), truth_of([(0.5, 1)])
    assert ms.reconstruct(data, GRID, 0.8, "refined", start=start).converged
    with pytest.warns(ms.MonoscatWarning, match="left a misfit"):
        held = ms.reconstruct(data, GRID, 0.8, "refined", q_max=0.9, start=start)
    assert held.misfit < 3 * held.expected_misfit


def test_a_thin_peak_that_fits_the_data_is_a_doubt():
    # Here it is real, but an artefact looks the same.
    scene = [ms.Scatterer(ms.Disk((-0.4, 0), 0.3), 1), ms.Scatterer(ms.Disk((0.4, 0), 0.06), 15)]
    data = ms.FarField(noisy(ms.simulate(scene, 5, 24).u_inf, 0.05), 5)
    doubts = refined_codes(data, GRID, 1, start=ms.contrast_image(scene, GRID))
    assert "extreme_values" in doubts
    assert "poor_fit" not in doubts


def test_artefacts_in_place_of_a_void_are_a_doubt(shared):
    data = ms.load(shared / "objects/mixed_pair.npz")
    assert refined_codes(data, GRID, 0.5).keys() & {"extreme_values", "poor_fit"}


@pytest.mark.parametrize(("k", "q_min"), [(2, 2), (3, 1.2), (4, 0.7), (8, 1.2)])
def test_a_q_min_above_the_contrast_is_named(k, q_min):
    doubts = refined_codes(far_field(k, [(0.6, 0.44)], 0.02), GRID, q_min)
    level = float(doubts["contrast_below_q_min"].split("near ")[1].split(",")[0])
    assert level == pytest.approx(0.44, abs=0.05)


def test_a_q_min_above_the_contrast_is_not_blamed_on_the_polarization():
    angles = ref.circle(32)
    data = ms.FarField(ref.disk_far_field(1.5, [(1.5, 0.44)], (1, -0.5), angles, angles), 1.5)
    doubts = refined_codes(data.with_relative_noise(0.02), ms.Grid((-3, 3, -3, 3), 24), 1.2)
    assert list(doubts) == ["contrast_below_q_min"]


def test_a_body_too_small_to_show_its_contrast_does_not_contradict_q_min():
    with pytest.warns(ms.MonoscatWarning):
        result = ms.reconstruct(far_field(1, [(0.2, 1)], 0.1), GRID, 1, "refined")
    assert [doubt.code for doubt in result.doubts] == ["image_undetermined"]


def test_errors_of_the_rig_are_no_noise_and_leave_the_image_right():
    receivers, sources = ref.circle(72), ref.circle(12)
    places = ref.on_circle(4, receivers), ref.on_circle(4, sources)
    # Each source lights the receivers a little unevenly, in its own way.
    tilts = np.random.default_rng(2).uniform(0, 2 * np.pi, 12)
    pattern = 1 + 0.1 * np.cos(receivers[:, None] + tilts)
    values = noisy(pattern * ref.disk_near_field(6, 0.5, 1, CENTER, *places), 0.005)
    data = ms.NearField(values, 6, places[0], sources=places[1])
    with pytest.warns(ms.MonoscatWarning, match="has a structure"):
        result = ms.reconstruct(data, GRID, 0.8, "refined")
    assert [doubt.code for doubt in result.doubts] == ["poor_fit"]
    assert result.relative_noise < 0.01 < 0.03 < result.misfit
    assert ms.iou(result.support, truth_of([(0.5, 1)])) >= 0.85


@pytest.mark.parametrize(
    ("radius", "peak", "noise"), [(0.3, 0.5, 0.04), (0.3, 1.5, 0.09), (0.22, 0.7, 0.05)]
)
def test_a_graded_medium_is_not_read_as_a_homogeneous_body(radius, peak, noise):
    cone = [(radius * step / 12, peak * (1 - (step - 0.5) / 12)) for step in range(1, 13)]
    result = ms.reconstruct(far_field(8, cone, noise), GRID, peak / 5, "refined")
    assert ms.relative_error(result.image, truth_of(cone)) <= 0.25
