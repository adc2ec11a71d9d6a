"""Materials in physical units, across a band of frequencies."""

import warnings

import numpy as np
import pytest
from scipy.constants import c, epsilon_0

import monoscat as ms
import references as ref

HERTZ = np.array([0.7e9, 1.1e9, 1.6e9])
OMEGA = 2 * np.pi * HERTZ
RING, GRID = ref.on_circle(0.08, ref.circle(20)), ms.Grid((-0.045, 0.045, -0.045, 0.045), 32)
CENTER, RADIUS = (0.008, -0.005), 0.02
INSIDE = ms.contrast_image(ms.Scatterer(ms.Disk(CENTER, RADIUS), 1), GRID) > 0


def debye(permittivity, conductivity=0, strength=0, time=0):
    return (
        permittivity + strength / (1 - 1j * OMEGA * time) + 1j * conductivity / (epsilon_0 * OMEGA)
    )


GLYCERINE, SALINE = debye(8, 0.1, 22, 1.3e-10), debye(20, 0.2)
MUSCLE, OHMIC = debye(8, 0.7, 42, 1.5e-11), debye(36, 0.8)


def series_of(rod, host, noise=0.01):
    """By the series of a disk, with the complex permittivities of both at each frequency."""
    series = []
    for i, k in enumerate(OMEGA / c * np.sqrt(host)):
        samples = ref.disk_near_field(k, RADIUS, rod[i] / host[i] - 1, CENTER, RING, RING)
        data = ms.NearField(samples, k, RING, sources=RING, polarization="tm")
        data.wave_kind, data.frequency = "electromagnetic", HERTZ[i]
        series.append(data.with_relative_noise(noise, i))
    return series


def permittivity_in(result):
    loss = result.conductivity / (epsilon_0 * OMEGA[:, None, None])
    return result.permittivity + 1j * loss


@pytest.fixture(scope="module")
def muscle_in_glycerine():
    series = series_of(MUSCLE, GLYCERINE)
    return series, ms.reconstruct(series, GRID)


def test_materials_have_the_wave_numbers_of_their_laws():
    found = [ms.Dielectric(8, 0.7, 42, 1.5e-11).wave_number(f) for f in HERTZ]
    np.testing.assert_allclose(found, OMEGA / c * np.sqrt(MUSCLE), rtol=1e-8)
    k = ms.Fluid(1500, attenuation=0.5).wave_number(2e6)
    assert k.real == pytest.approx(2 * np.pi * 2e6 / 1500)
    assert 20 * np.log10(np.exp(0.01 * k.imag)) == pytest.approx(0.5 * 2)


def test_a_simulated_band_matches_the_series():
    rod = ms.Scatterer(ms.Disk(CENTER, RADIUS), ms.Dielectric(8, 0.7, 42, 1.5e-11))
    host = ms.Dielectric(8, 0.1, 22, 1.3e-10)
    band = ms.simulate_band(rod, HERTZ, host, receivers=RING, sources=RING)
    for found, expected in zip(band, series_of(MUSCLE, GLYCERINE, 0), strict=True):
        assert ref.error(found.u_scattered, expected.u_scattered) < 1e-7


def test_a_tissue_in_a_dispersive_host_is_read_at_every_frequency(muscle_in_glycerine):
    result = muscle_in_glycerine[1]
    assert "Debye" in result.candidates[0].material
    assert ms.iou(result.support, INSIDE) > 0.95
    found = permittivity_in(result)
    np.testing.assert_allclose(found[:, INSIDE & result.support].mean(axis=1), MUSCLE, rtol=0.02)
    np.testing.assert_allclose(found[:, 0, 0], GLYCERINE)
    np.testing.assert_allclose(GLYCERINE[0] * (1 + result.image + 1j * result.absorption), found[0])
    assert result.relative_noise == pytest.approx(0.01, rel=0.15)


@pytest.mark.parametrize(
    ("rod", "material"),
    [
        (OHMIC, "absorbing, constant permittivity and conductivity"),
        (SALINE * (1.6 + 0.4j), "absorbing"),
    ],
)
def test_the_simplest_law_that_explains_the_data_is_chosen(rod, material):
    result = ms.reconstruct(series_of(rod, SALINE), GRID, 0.5, "refined")
    assert result.candidates[0].material == material
    np.testing.assert_allclose(
        np.median(permittivity_in(result)[:, INSIDE].real, 1), rod.real, rtol=0.02
    )


def test_without_the_host_a_poor_fit_says_that_no_law_was_tried():
    series = series_of(MUSCLE, GLYCERINE)
    for data in series:
        data.wave_kind = None
    with pytest.warns(ms.MonoscatWarning, match="state no host"):
        result = ms.reconstruct(series, GRID, 0.5, "refined", start=0.7 * INSIDE)
    assert result.permittivity is None


def test_air_in_a_lossy_host_is_possible_and_serves_as_a_known_object():
    series = series_of(debye(1), SALINE, 0.05)
    result = ms.reconstruct(series, GRID)
    assert ms.iou(result.support, INSIDE) > 0.9
    contrasts = result.band_contrast
    if contrasts is None:
        contrasts = result.image + (0 if result.absorption is None else 1j * result.absorption)
    own = SALINE[:, None, None] * (1 + contrasts)
    assert own.real.min() > 1 - 1e-6
    assert own.imag.min() > -1e-9
    again = ms.reconstruct(series, GRID, 0.3, "refined", known=result, baseline=series)
    assert not again.support.any()


def test_a_body_that_amplifies_is_not_fitted(tmp_path):
    series_of(debye(30, -0.15), SALINE)[0].save(tmp_path / "data.npz")
    # A passive body explains these data too, with another phase of the scale.
    data = ms.load(tmp_path / "data.npz", scale=1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ms.MonoscatWarning)
        result = ms.reconstruct(data, GRID, 0.4, "refined")
    assert not result.converged
    absorption = 0 if result.absorption is None else result.absorption
    assert (SALINE[0] * (1 + result.image + 1j * absorption)).imag.min() > -1e-9


def test_a_negative_q_min_in_a_vacuum_stays_the_users_word():
    plasma = ms.Scatterer(ms.Disk(CENTER, RADIUS), -0.5)
    (data,) = ms.simulate_band(plasma, 8e9, receivers=RING, sources=RING)
    result = ms.reconstruct(data.with_relative_noise(0.01), GRID, -0.4, "refined")
    assert np.median(result.permittivity[0, INSIDE]) == pytest.approx(0.5, abs=0.02)


def test_a_result_keeps_its_band_in_files_and_as_a_known_object(muscle_in_glycerine, tmp_path):
    series, result = muscle_in_glycerine
    result.save(tmp_path / "out.npz")
    assert np.load(tmp_path / "out.npz")["format_version"] == 3
    loaded = ms.load_result(tmp_path / "out.npz")
    assert loaded.frequency == tuple(HERTZ)
    assert np.array_equal(loaded.conductivity, result.conductivity)
    # One contrast for all frequencies would draw baseline_mismatch.
    unchanged = ms.reconstruct(series, GRID, 0.2, "refined", known=loaded, baseline=series)
    np.testing.assert_allclose(unchanged.permittivity, result.permittivity)
    result.save(tmp_path / "out.vti")
    assert 'Name="conductivity_S_per_m_at_1.6_GHz"' in (tmp_path / "out.vti").read_text()
    figure = result.plot(tmp_path / "out.png")
    labels = [bar.get_ylabel() for axes in figure.axes for bar in axes.child_axes]
    assert labels == ["relative permittivity at 700 MHz", "conductivity (S/m) at 700 MHz"]
    assert "% of the signal" in figure.get_suptitle()


def test_metal_has_no_permittivity():
    rod = ms.Scatterer(ms.Disk(CENTER, RADIUS), "conductor")
    (data,) = ms.simulate_band(rod, 8e9, receivers=RING, sources=RING)
    result = ms.reconstruct(data.with_relative_noise(0.02), GRID)
    assert ms.iou(np.isnan(result.permittivity[0]), INSIDE) > 0.85
    assert np.array_equal(np.isinf(result.conductivity[0]), result.conducting)


EXPERIMENT = f"""frequency = {HERTZ.tolist()}
samples = {{ file = "s.npy", axes = ["frequency", "receiver", "source"] }}
receivers = {{ radius = 0.08, count = 20 }}
[host]
permittivity = {GLYCERINE.real.tolist()}
"""


def test_the_whole_command_on_an_experiment_whose_host_varies(cli, tmp_path):
    np.save(tmp_path / "s.npy", [data.u_scattered for data in series_of(MUSCLE, GLYCERINE)])
    conductivity = (GLYCERINE.imag * epsilon_0 * OMEGA).tolist()
    (tmp_path / "tank.toml").write_text(f"{EXPERIMENT}conductivity = {conductivity}")
    status, output, errors = cli("reconstruct tank.toml -o out.npz --plot out.png --quiet")
    assert (status, errors) == (0, "")
    assert "S/m at 700 MHz" in output
    assert "noise level" not in output
    result = ms.load_result(tmp_path / "out.npz")
    assert np.median(result.permittivity[2][result.support]) == pytest.approx(
        MUSCLE[2].real, rel=0.03
    )
    assert ms.load(tmp_path / "tank.toml", frequency=HERTZ[1]).k == pytest.approx(result.k[1])
    with pytest.raises(ms.InputError, match="only at the frequencies that the file lists"):
        ms.load(tmp_path / "tank.toml", frequency=1e9)
    (tmp_path / "tank.toml").write_text(f"{EXPERIMENT}conductivity = [1, 2]")
    assert "2 values for 3 frequencies" in cli("check tank.toml")[2]


SCENE = """frequency = [1e5, 2e5]
host = { speed = [1500, 1510] }
receivers = { radius = 0.03, count = 8 }
scatterer = [{ shape = "disk", radius = 0.004, speed = 1400, attenuation = 1, density = 1.1 }]
"""


def test_a_scene_file_gives_a_band_in_one_file(cli, tmp_path):
    (tmp_path / "scene.toml").write_text(SCENE)
    assert cli("simulate scene.toml -o band.npz")[0] == 0
    low, high = ms.load(tmp_path / "band.npz")
    assert (low.wave_kind, high.frequency) == ("sound", 2e5)
    assert high.k == pytest.approx(2 * np.pi * 2e5 / 1510)
    assert high.scene[0].contrast.real == pytest.approx((1510 / 1400) ** 2 - 1, abs=1e-4)
    assert high.scene[0].density == 1.1
    assert np.array_equal(
        ms.load(tmp_path / "band.npz", frequency=2e5).u_scattered, high.u_scattered
    )
    with pytest.raises(ms.InputError, match="no frequency 300000 Hz"):
        ms.load(tmp_path / "band.npz", frequency=3e5)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("speed = 1400", "speed = 1400, contrast = 1", "either the contrast or the speed"),
        ("speed = 1400", "speed = 1400, permittivity = 2", "either the speed, or the permittivity"),
        ("speed = 1400, attenuation = 1", "permittivity = 2", "the host carries sound"),
        ("speed = 1400, ", "", "needs the key 'speed'"),
        ("attenuation = 1", "attenuation = -1", "must not be negative"),
        ("frequency = [1e5, 2e5]", "k = 3", "needs the key 'frequency'"),
        ("frequency = [1e5, 2e5]", "frequency = [1e5, -2e5]", "frequency must be positive"),
        ("frequency = [1e5, 2e5]\nhost = { speed = [1500, 1510] }", "k = 3", "only at a frequency"),
    ],
)
def test_a_bad_scene_names_its_cause(cli, tmp_path, old, new, cause):
    (tmp_path / "scene.toml").write_text(SCENE.replace(old, new))
    status, _, errors = cli("simulate scene.toml -o band.npz")
    assert status == 2
    assert cause in errors


def test_a_breast_in_glycerine(shared):
    stored = np.load(shared / "rigs/dispersive.npz")
    truth, omega = stored["truth_permittivity"], 2 * np.pi * stored["frequency"][:, None, None]
    result = ms.reconstruct(
        ms.load(shared / "rigs/dispersive.toml"), ms.Grid((-0.06, 0.06) * 2, 48)
    )
    found = result.permittivity + 1j * result.conductivity / (epsilon_0 * omega)
    assert np.linalg.norm(found - truth) < 0.2 * np.linalg.norm(truth - truth[:, :1, :1])
