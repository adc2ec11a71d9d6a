"""Images from the magnitudes of total fields."""

import numpy as np
import pytest

import monoscat as ms
import references as ref

K, CENTER = 5, (0.2, -0.1)
RECEIVERS, SOURCES = ref.on_circle(2, ref.circle(36) + 0.05), ref.on_circle(2.2, ref.circle(16))
GRID, DISK = ms.Grid((-1, 1, -1, 1), 24), [ms.Scatterer(ms.Disk(CENTER, 0.4), 1)]
EMPTY = ref.direct_wave(K, RECEIVERS, SOURCES)
SCATTERED = ref.disk_near_field(K, 0.4, 1, CENTER, RECEIVERS, SOURCES)
NOISE = np.sqrt(np.mean(abs(SCATTERED) ** 2)) * ref.complex_noise(0, 36, 16)
TOTAL = EMPTY + SCATTERED + 0.02 * NOISE


def recorded(total, **options):
    return ms.NearField.from_total_fields(total, K, RECEIVERS, sources=SOURCES, **options)


def image(data, grid=GRID, method="refined"):
    return ms.reconstruct(data, grid, 0.8, method, magnitude_only=True)


def test_the_phases_of_the_total_field_do_not_enter():
    result = image(recorded(TOTAL, reference=EMPTY))
    assert result.iou(DISK) > 0.9
    turns = np.exp(2j * np.pi * np.random.default_rng(0).random(TOTAL.shape))
    for data in (
        recorded(TOTAL * turns, reference=EMPTY),
        recorded(abs(TOTAL)),
        recorded(abs(TOTAL), reference=abs(EMPTY)),
        ms.NearField(abs(TOTAL), K, RECEIVERS, sources=SOURCES),
    ):
        np.testing.assert_allclose(image(data).image, result.image, atol=1e-3)


def test_a_reference_of_magnitudes_removes_the_gains():
    gains = np.exp(np.add.outer(ref.complex_noise(1, 36), ref.complex_noise(2, 16)))
    data = recorded(abs(gains * TOTAL), reference=abs(gains * EMPTY), calibration="reference")
    assert image(data).iou(DISK) > 0.9


@pytest.mark.parametrize("share", [0.02, 0.1])
def test_the_noise_is_that_of_the_magnitudes(share):
    total = abs(EMPTY + SCATTERED + share * NOISE)
    expected = np.linalg.norm(total - abs(EMPTY + SCATTERED)) / np.linalg.norm(total - abs(EMPTY))
    assert image(recorded(total)).expected_misfit == pytest.approx(expected, rel=0.2)


def test_an_object_beyond_the_region_is_doubted():
    with pytest.warns(ms.MonoscatWarning):
        result = image(recorded(TOTAL), ms.Grid((-1, 0.2, -1, 1), 16))
    assert not result.converged


def test_real_samples_name_the_flag_that_images_them(cli, tmp_path):
    ms.NearField(abs(TOTAL), K, RECEIVERS, sources=SOURCES).save(tmp_path / "power.npz")
    assert "--magnitude-only" in cli("check power.npz")[1]
    status, _, errors = cli(
        "reconstruct power.npz --region -1 1 -1 1 --q-min 0.8 --method refined --magnitude-only"
        " --quiet -o out.npz"
    )
    assert (status, errors) == (0, "")
    result = ms.load_result(tmp_path / "out.npz")
    assert result.magnitude_only
    assert result.iou(DISK) > 0.9


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: image(recorded(TOTAL), None), "give a region"),
        (lambda: image(recorded(TOTAL), method="monotonicity"), "rests on the phases"),
        (lambda: image(ms.simulate(DISK, K)), "receivers with positions"),
        (lambda: image(recorded(abs(TOTAL), calibration="antennas")), "complex reference"),
        (lambda: image(ms.NearField(TOTAL.real, K, RECEIVERS, sources=SOURCES)), "negative"),
    ],
)
def test_what_magnitudes_cannot_do_is_refused(call, cause):
    with pytest.raises(ms.InputError, match=cause):
        call()


def test_a_laboratory_target(shared):
    series = ms.load(shared / "measured/FoamDielExtTM.exp", frequency=[2e9, 3e9, 4e9, 6e9])
    grid = ms.Grid((-0.08, 0.08, -0.08, 0.08), 32)
    result = ms.reconstruct(series, grid, 0.4, "refined", magnitude_only=True)
    foam, rod = ms.Disk((0, 0), 0.04), ms.Disk((-0.0555, 0), 0.0155)
    assert result.iou([ms.Scatterer(foam, 0.45), ms.Scatterer(rod, 2)]) > 0.88
