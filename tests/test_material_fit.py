"""`refined` on absorption, metal, TE waves and 3D near fields, and the other methods' warnings."""

import warnings

import numpy as np
import pytest

import monoscat as ms
import references as ref

K, CENTER = 6, np.array([0.15, -0.1])
GRID = ms.Grid((-1, 1, -1, 1), 40)
RING = ref.on_circle(1.8, ref.circle(24))
FRESNEL = ms.Grid((-0.08, 0.08, -0.08, 0.08), 80)


def disk(q, polarization="tm", noise=0.03, radius=0.45):
    """From the series. The polarisation is not stated."""
    angles = ref.circle(28)
    data = ms.FarField(
        ref.disk_far_field(K, [(radius, q)], CENTER, angles, angles, polarization), K
    )
    return data.with_relative_noise(noise), ms.Scatterer(ms.Disk(CENTER, radius), q)


def as_te(data):
    return ms.FarField(data.u_inf, data.k, polarization="te")


def doubted(*arguments, **options):
    with warnings.catch_warnings(action="ignore"):
        result = ms.reconstruct(*arguments, **options)
    return result, {doubt.code: doubt.text for doubt in result.doubts}


def assert_right(result, scene):
    assert result.converged
    assert result.iou(scene) >= 0.85
    assert result.relative_error(scene) <= 0.3


@pytest.mark.parametrize("q", [1 + 0.1j, 1 + 0.5j, 3 + 1.5j, -0.5 + 0.2j])
def test_absorption_is_found_without_being_asked_for(q):
    data, scene = disk(q)
    result = ms.reconstruct(data, GRID, 0.8 * q.real, "refined")
    assert_right(result, scene)
    assert np.median(result.absorption[result.support]) == pytest.approx(q.imag, rel=0.15)
    assert result.conducting is None


def test_lossless_data_keep_their_lossless_fit():
    data, _ = disk(1)
    free, told, forced = (
        ms.reconstruct(data, GRID, 0.8, "refined", absorbing=given) for given in (None, False, True)
    )
    assert free.absorption is None
    assert np.array_equal(free.image, told.image)
    assert forced.absorption.max() < 0.03


def test_absorption_that_is_ruled_out_is_named():
    result, texts = doubted(disk(1 + 0.4j)[0], GRID, 0.8, "refined", absorbing=False)
    assert result.absorption is None
    assert list(texts) == ["absorbing_scatterer", "poor_fit"]
    assert "--no-absorbing" in texts["absorbing_scatterer"]


@pytest.mark.parametrize("q", [0.8 + 0.3j, 0.8 - 0.25j, -0.5 - 0.05j])
def test_a_lossy_host_with_a_body_that_absorbs_more_or_less(q):
    k = K + 0.6j
    values = ref.disk_near_field(k, 0.45, q, CENTER, RING, RING) + np.diag(np.full(24, np.nan))
    data = ms.NearField(values, k, RING, sources=RING).with_relative_noise(0.02)
    result = ms.reconstruct(data, GRID, 0.8 * q.real, "refined")
    assert_right(result, ms.Scatterer(ms.Disk(CENTER, 0.45), q, lossy_host=True))
    assert np.median(result.absorption[result.support]) == pytest.approx(q.imag, abs=0.03)
    assert result.k == result.sample_fits[0].k == k


@pytest.mark.parametrize("q", [1.5, 1 + 0.4j])
def test_te_waves(q):
    data, scene = disk(q, "te")
    assert_right(ms.reconstruct(as_te(data), GRID, 0.9, "refined"), scene)


@pytest.mark.parametrize("q", [1.5, "conductor"])
def test_te_waves_taken_for_tm_name_the_flag(q):
    _, texts = doubted(disk(q, "te", 0.02)[0], GRID, 1, "refined")
    assert "--polarization te" in texts["polarization_assumed"]


@pytest.mark.parametrize("polarization", ["tm", "te"])
def test_metal_is_marked_with_its_inside_and_has_no_permittivity(polarization):
    data, scene = disk("conductor", polarization)
    result = ms.reconstruct(as_te(data) if polarization == "te" else data, GRID, 1, "refined")
    assert ms.iou(result.conducting, ms.contrast_image(scene, GRID)) >= 0.9
    assert np.array_equal(result.support, result.conducting)
    assert not result.image.any()
    assert result.absorption is None


def test_metal_far_smaller_than_the_wavelength():
    scene = ms.Scatterer(ms.Ellipse((0.1, 0), (0.5, 0.3), 0.4), "conductor")
    data = ms.simulate(scene, 1.5).with_relative_noise(0.02)
    with pytest.warns(ms.MonoscatWarning, match="do not decide"):
        result = ms.reconstruct(data, GRID, 1, "refined")
    assert ms.iou(result.conducting, ms.contrast_image(scene, GRID)) >= 0.8


def test_metal_beside_a_dielectric():
    scene = [
        ms.Scatterer(ms.Disk((0.4, 0.1), 0.4), 0.5),
        ms.Scatterer(ms.Ellipse((-0.45, -0.1), (0.35, 0.2), 1), "conductor"),
    ]
    result = ms.reconstruct(ms.simulate(scene, 8).with_relative_noise(0.02), GRID, 0.4, "refined")
    assert_right(result, scene)
    assert ms.iou(result.conducting, ms.contrast_image(scene[1], GRID)) >= 0.8
    assert not result.image[result.conducting].any()


@pytest.mark.parametrize(
    ("q", "radius", "q_min"), [(9, 0.15, 1), (-0.9, 0.4, 0.5), (2 + 3j, 0.4, 1)]
)
def test_no_dielectric_is_called_metal(q, radius, q_min):
    assert doubted(disk(q, radius=radius)[0], GRID, q_min, "refined")[0].conducting is None


def transceivers():
    heights, turns = 1 - (2 * np.arange(50) + 1) / 50, 2.4 * np.arange(50)
    return 3 * np.column_stack(
        [ref.on_circle(1, turns) * np.sqrt(1 - heights**2)[:, None], heights]
    )


@pytest.mark.parametrize("q", [0.8, 0.8 + 0.4j])
def test_a_ball_seen_by_fifty_transceivers(q):
    center, points = np.array([0.3, -0.2, 0.15]), transceivers()
    values = ref.ball_near_field(2.5, [(0.5, q)], center, points, points)
    data = ms.NearField(values, 2.5, points, sources=points).with_relative_noise(0.02)
    result = ms.reconstruct(data, ms.Grid((-1, 1) * 3, 16), 0.6, "refined")
    assert_right(result, ms.Scatterer(ms.Ball(center, 0.5), q))
    report = ms.check(data)
    assert [doubt.code for doubt in report.doubts] == ["absorbing_scatterer"] * bool(q.imag)
    assert report.completion_misfit == pytest.approx(0.02, rel=0.2)
    assert 0.85 < report.radius < 1.6


def test_a_3d_far_field_with_gaps():
    rule, center = ms.Directions.sphere(50), np.array([0.3, -0.2, 0.15])
    exact = ref.ball_far_field(2, 0.6, 1, center, rule.vectors)
    gaps = np.where(rule.vectors @ rule.vectors.T < -0.8, np.nan, 0)
    data, grid = ms.FarField(exact + gaps, 2, directions=rule), ms.Grid((-1, 1) * 3, 16)
    assert ref.error(ms.complete(data, grid, directions=rule).far_field.u_inf, exact) < 2e-3
    noisy = data.with_relative_noise(0.02)
    assert ms.check(noisy).warnings == ()
    assert_right(ms.reconstruct(noisy, grid, 0.8, "refined"), ms.Scatterer(ms.Ball(center, 0.6), 1))


@pytest.mark.parametrize("method", ["monotonicity", "bounds", "tikhonov", "factorization"])
def test_the_linear_methods_say_what_their_theory_lacks(method):
    def codes(q, k=2, **experiment):
        data = ms.simulate(ms.Scatterer(ms.Disk(CENTER, 0.45), q), k, 16, **experiment)
        return doubted(data.with_relative_noise(0.005), ms.Grid(GRID.region, 12), 0.3, method)[1]

    assert "absorbing_scatterer" in codes(0.3 + 0.2j)
    assert "outside_theory" in codes(0.3, 2 + 0.2j, receivers=RING, sources=RING)
    assert ("outside_theory" in codes(0.3, polarization="te")) == (method != "factorization")
    assert "sign_contradicted" in codes("conductor")
    with pytest.raises(ms.InputError, match="only for the method 'refined'"):
        ms.reconstruct(disk(1)[0], GRID, 1, method, absorbing=True)


def test_the_factorization_method_outlines_metal_as_a_negative_contrast():
    data, scene = disk("conductor")
    assert ms.reconstruct(data, GRID, -0.5, "factorization").iou(scene) > 0.6


@pytest.mark.parametrize("name", ["pair", "layers", "host"])
def test_the_lossy_reference_objects(shared, name):
    path = shared / f"objects/lossy_{name}.npz"
    keys = np.load(path)
    result = ms.reconstruct(ms.load(path), ms.Grid(keys["region"], 48), keys["q_min"], "refined")
    assert ms.iou(result.support, keys["truth"]) >= 0.85
    assert ms.relative_error(result.image + 1j * result.absorption, keys["truth"]) <= 0.25


def test_measured_te_data(shared):
    series = ms.load(shared / "measured/FoamDielExtTE.exp", frequency=[2e9, 3e9, 4e9, 5e9])
    result = ms.reconstruct(series, FRESNEL, 0.4, "refined")
    rod, foam = ms.Disk((-0.0555, 0), 0.0155), ms.Disk((0, 0), 0.04)
    assert result.iou([ms.Scatterer(rod, 2), ms.Scatterer(foam, 0.45)]) >= 0.8
    assert 2.5 <= 1 + np.median(result.image[rod.contains(FRESNEL.points)]) <= 3.5


def box(center, size):
    return (np.abs(1e3 * FRESNEL.points - center) < np.divide(size, 2)).all(axis=-1)


def measured_metal(path):
    series = ms.load(path, frequency=[2e9, 4e9, 6e9, 8e9])
    return doubted(series, FRESNEL, 1, "refined")[0].conducting


def test_a_measured_metal_rectangle(shared):
    found = measured_metal(shared / "measured/rectTM_dece.txt")
    assert ms.iou(found, box((-1.2, 41.1), (12.7, 25.4))) >= 0.6


def test_a_measured_metal_u_shows_its_opening(shared):
    found = measured_metal(shared / "measured/uTM_shaped.txt")
    assert found[box((0.4, -0.6), (80, 50)) & ~box((5.4, -0.6), (80, 40))].mean() > 0.5
    assert found[box((20, -0.6), (45, 30))].mean() < 0.05
