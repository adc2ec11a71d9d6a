"""A turning object, plane waves and a line detector."""

from pathlib import Path

import numpy as np
import pytest

import monoscat as ms

K = 2 * np.pi
ANGLES = np.linspace(0, 2 * np.pi, 40, endpoint=False)
CELL = [
    ms.Scatterer(ms.Ellipse((0.4, -0.3), (5, 4), 0.5), 0.07),
    ms.Scatterer(ms.Disk((2, 0.5), 1.2), 0.12),
]
GRID = ms.Grid((-6.5, 6.5) * 2, 64)
EXPERIMENT = """
k = 6.283185307179586
[samples]
file = "cell.npz"
variable = "u"
[sinogram]
angles = "angles.txt"
pixel = 0.2
distance = 1
"""


@pytest.fixture(scope="module")
def exact():
    return ms.simulate_sinogram(CELL, K, ANGLES, 0.2, 1, 96, tolerance=1e-4)


@pytest.fixture
def load(exact, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("angles.txt", ANGLES)

    def run(text=EXPERIMENT, **arrays):
        np.savez("cell.npz", **({"u": exact.values} | arrays))
        Path("cell.toml").write_text(text)
        return ms.load("cell.toml")

    return run


def test_a_distant_detector_sees_the_field_at_its_pixels():
    """The boundary solver's near field knows nothing of angular spectra."""
    turn, places = 0.8, 0.3 * (np.arange(101) - 50)
    points = np.outer(places, [np.cos(turn), np.sin(turn)]) + 9 * np.array(
        [-np.sin(turn), np.cos(turn)]
    )
    wave = ms.Directions.circle(8).vectors[2:3] @ np.array(
        [[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]]
    )
    near = ms.simulate(
        CELL, K, ms.Directions(wave, [2 * np.pi]), receivers=points, tolerance=1e-5
    ).u_scattered
    seen = ms.simulate_sinogram(CELL, K, [turn], 0.3, 9, 101, tolerance=1e-5)
    assert np.linalg.norm(seen.values - 1 - near * np.exp(-9j * K)) < 0.005 * np.linalg.norm(near)


def test_it_is_the_far_field_in_a_cone(exact):
    count = len(exact.observation_angles)
    far = ms.simulate(CELL, K, count, tolerance=1e-5).u_inf
    quarter = ms.Sinogram(exact.values[:, 30:31], K, ANGLES[30:31], 0.2, 1).u_inf[:, 0]
    caught = np.isfinite(quarter)
    assert 0.2 < caught.mean() < 0.4
    assert np.linalg.norm((quarter - far[:, 0])[caught]) < 0.01 * np.linalg.norm(far[:, 0])


def test_a_wrong_focus_is_corrected(exact):
    blurred = ms.Sinogram(exact.values, K, ANGLES, 0.2, 0.2).with_relative_noise(0.02)
    result = ms.reconstruct(blurred, GRID)
    assert result.relative_error(CELL) < 0.12
    assert result.distance == pytest.approx(1, abs=0.05)
    assert f"{result.distance - 0.2:.2g} more than stated" in result.notes[0]


def test_files_give_the_same_values(exact, load):
    np.testing.assert_array_equal(load().u_inf, exact.u_inf)
    exact.save("own.npz")
    again = ms.load("own.npz")
    np.testing.assert_array_equal(again.values, exact.values)
    assert (again.pixel, again.distance, len(again.scene)) == (0.2, 1, 2)

    light = np.exp(0.3j * np.arange(96))[:, None] * np.full(40, 7)
    text = "conjugate = true\nclockwise_receivers = true" + EXPERIMENT + '[reference]\nvariable="e"'
    text = text.replace('"angles.txt"', '{ variable = "t", unit = "degrees" }')
    stored = {"u": (light * exact.values).conj()[::-1], "e": light.conj()[::-1]}
    np.testing.assert_allclose(load(text, **stored, t=np.rad2deg(ANGLES)).u_inf, exact.u_inf, 1e-8)


def test_dead_pixels_are_filled_in(exact):
    values = exact.values.copy()
    values[40], values[:, 3] = np.nan, np.nan
    gaps = ms.Sinogram(values, K, ANGLES, 0.2, 1).u_inf
    assert np.isnan(gaps[:, 3]).all()
    assert np.nanmax(abs(gaps - exact.u_inf)) < 0.005 * np.nanmax(abs(exact.u_inf))


def test_fields_that_were_not_divided_draw_a_doubt(exact, load):
    with pytest.warns(ms.MonoscatWarning, match="ends of the detector"):
        load(u=exact.values - 1)
    with pytest.warns(ms.MonoscatWarning, match="add 1"):
        ms.Sinogram(exact.values - 1, K, ANGLES, 0.2, 1)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("pixel = 0.2", "pixel = 200", "wavelengths long"),
        ("pixel = 0.2", "pixel = -1", "positive"),
        ("distance = 1", "", "'distance' is missing"),
        ('"angles.txt"', "[0, 90, 180]", "far past a full turn"),
        ('"u"', '"u"\naxes = ["source", "receiver"]', "order of 'axes'"),
        ("[sinogram]", "[receivers]\nradius = 1\ncount = 3\n[sinogram]", "place of the antennas"),
        ('angles = "angles.txt"', "", "either the key 'angles' or 'directions'"),
        ("distance = 1", "distance = 1\ncenter = 97", "center must lie on"),
        ("distance = 1", "distance = 1\naperture = 1.2", "above 1 needs the wavelength"),
        ("k = 6.283185307179586", "wavelength = 1", "needs \\[host\\]"),
        ("[samples]", "wavelength = 1\n[samples]", "not both"),
        (
            "k = 6.283185307179586",
            "frequency = 1\n[host]\nindex = 1.3",
            "needs the key 'wavelength'",
        ),
        ('"u"', '"u"\naxes = ["row", "source"]', "both of the axes"),
        ("[samples]", 'calibration = "antennas"\n[samples]', "no calibration"),
        ("[samples]", "source_positions = true\n[samples]", "takes only"),
    ],
)
def test_bad_files_name_their_cause(load, old, new, cause):
    with pytest.raises(ms.InputError, match=cause):
        load(EXPERIMENT.replace(old, new))


def test_check_draws_it(load, exact, cli):
    report = ms.check(load(u=exact.with_relative_noise(0.02).values))
    assert (report.shape, report.missing, report.warnings) == ((96, 40), 0, ())
    assert 5 < report.region[1] < 7.5
    assert report.relative_noise == pytest.approx(0.02, rel=0.3)
    titles = [axes.get_title() for axes in report.plot("cell.png").axes]
    assert "unwrapped phase in radians" in titles


def test_the_cell_phantom(shared):
    truth = np.load(shared / "measured/cell_truth.npy")
    grid = ms.Grid((-14.4615, 14.4615) * 2, 188)
    result = ms.reconstruct(ms.load(shared / "measured/cell.toml"), grid, uncertainty=True)
    assert ms.relative_error(result.image, truth) < min(0.1, result.error_bound)


def test_too_many_angles_are_refused_before_any_work():
    with pytest.raises(ms.InputError, match="angles is 1000000, past the limit"):
        ms.simulate_sinogram(ms.Scatterer(ms.Disk(), 0.1), 6, np.arange(10**6), 0.3, 2, 64)
