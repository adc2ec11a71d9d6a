"""A camera's views: from their files to the refractive index in 3D."""

from pathlib import Path

import h5py
import numpy as np
import pytest
import tifffile

import monoscat as ms
from monoscat._model import binning, sinogram
from monoscat._read import detector

LIGHT = {"wavelength": 0.532, "index": 1.333, "aperture": 1.2}
GRID = ms.Grid((-2.6, 2.6) * 3, 40)
ANGLES = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_TILTS = 0.72 * np.sqrt(np.arange(24) / 23) * np.exp(2.4j * np.arange(24))
DIRECTIONS = np.column_stack([_TILTS.real, _TILTS.imag, np.sqrt(1 - abs(_TILTS) ** 2)])
CELL = [
    ms.Scatterer(ms.Ball((0.2, -0.1, 0.3), 1.5), (1.365 / 1.333) ** 2 - 1),
    ms.Scatterer(ms.Ball((0.7, 0.3, -0.1), 0.5), (1.39 / 1.333) ** 2 - 1),
]
EXPERIMENT = """
wavelength = 0.532
[samples]
file = "cell.npy"
axes = ["source", "row", "column"]
[host]
index = 1.333
[sinogram]
directions = "directions.txt"
pixel = 0.13
distance = 0
aperture = 1.2
"""


def recorded(**poses):
    exact = ms.simulate_sinogram(CELL, pixel=0.13, pixels=(44, 48), **LIGHT, **poses)
    return exact.with_relative_noise(0.03)


def error_of(result):
    return ms.relative_error(result.image, ms.contrast_image(CELL, result.grid, samples=3))


@pytest.fixture(scope="module")
def scan():
    return recorded(directions=DIRECTIONS)


@pytest.fixture(scope="module")
def result(scan):
    return ms.reconstruct(scan, GRID, uncertainty=True)


@pytest.fixture
def stack(scan, cli):
    """By view, row and column; with the files that describe it."""
    np.savetxt("directions.txt", DIRECTIONS)
    Path("cell.toml").write_text(EXPERIMENT)
    np.save("cell.npy", views := np.moveaxis(scan.values, -1, 0))
    return views


def test_a_scan_gives_the_index(result):
    assert result.relative_error() == error_of(result) < result.error_bound < 0.25
    assert np.median(result.index[result.support]) == pytest.approx(1.365, abs=0.001)
    assert result.index[0, 0, 0] == 1.333
    assert result.model_error < 0.02


def test_the_error_bars_show_the_missing_cone(result):
    offsets = GRID.points - CELL[0].shape.center
    radii = np.linalg.norm(offsets, axis=-1)
    surface, heights = abs(radii - 1.5) < 0.1, abs(offsets[..., 2]) / radii
    poles, equator = (
        result.index_std[surface & part].mean() for part in (heights > 0.95, heights < 0.3)
    )
    assert poles > 3 * equator
    assert result.support_probability[radii < 1].min() > 0.95


def test_a_turning_cell_with_a_wrong_axis_focus_and_sense():
    values = recorded(angles=ANGLES, distance=0.4, center=26).values
    with pytest.warns(ms.MonoscatWarning, match="other sense of rotation"):
        result = ms.reconstruct(ms.Sinogram(values, angles=-ANGLES, pixel=0.13, **LIGHT))
    assert error_of(result) < 0.08
    assert (result.center, result.distance) == pytest.approx((26, 0.4), abs=0.05)


def test_a_conjugated_scan(scan):
    data = ms.Sinogram(scan.values.conj(), directions=DIRECTIONS, pixel=0.13, **LIGHT)
    with pytest.warns(ms.MonoscatWarning, match="--conjugate"):
        assert error_of(ms.reconstruct(data, GRID)) < 0.1


def bead_views(index, height):
    bead = ms.Scatterer(ms.Ball((0.2, -0.1, height), 2), (index / 1.333) ** 2 - 1)
    with pytest.warns(ms.MonoscatWarning, match="one-way model is about"):
        return ms.simulate_sinogram(bead, pixel=0.13, pixels=80, directions=DIRECTIONS, **LIGHT)


def test_a_bead_out_of_focus_is_unwrapped_where_it_lies():
    result = ms.reconstruct(bead_views(1.47, 2.5).with_relative_noise(0.03))
    assert np.median(result.index[result.support]) == pytest.approx(1.47, abs=0.005)


def test_a_bead_that_is_too_strong_is_doubted():
    with pytest.warns(ms.MonoscatWarning, match="too strong"):
        ms.reconstruct(bead_views(1.59, 0).with_relative_noise(0.03))


def test_the_image_does_not_depend_on_the_threads(scan, result):
    threads = ms.thread_count()
    try:
        ms.set_thread_count(1 if threads > 1 else 2)
        np.testing.assert_array_equal(ms.reconstruct(scan, GRID).image, result.image)
    finally:
        ms.set_thread_count(threads)


def test_other_methods_and_too_little_memory_are_refused(scan):
    with pytest.raises(ms.InputError, match="a camera cannot be turned into a far field"):
        ms.reconstruct(scan, GRID, 0.05, "monotonicity")
    ms.set_memory_limit(0.005)
    with pytest.raises(ms.InputError, match="fit of the sinogram would need"):
        ms.reconstruct(scan, GRID)


def test_data_and_results_are_saved_whole(scan, result, tmp_path):
    scan.save(tmp_path / "scan.npz")
    again = ms.load(tmp_path / "scan.npz")
    np.testing.assert_array_equal(again.values, scan.values)
    np.testing.assert_array_equal(again.incident_directions, DIRECTIONS)
    assert (again.k, again.host_index, again.aperture) == (scan.k, 1.333, 1.2)
    result.save(tmp_path / "result.npz")
    loaded = ms.load_result(tmp_path / "result.npz")
    np.testing.assert_array_equal(
        [loaded.index, loaded.index_std], [result.index, result.index_std]
    )
    assert (loaded.model_error, loaded.distance) == (result.model_error, 0)


def test_the_command_line(stack, cli):
    status, text, _ = cli("check cell.toml --plot views.png")
    assert status == 0 and "44 x 48 pixels x 24 views in 3D" in text and "no problems" in text
    region = "--region -2.6 2.6 -2.6 2.6 -1.95 1.95"
    status, text, _ = cli(
        f"reconstruct cell.toml {region} -o cell.tif --vtk cell.vti --plot cell.png"
    )
    assert status == 0 and "index" in text
    with tifffile.TiffFile("cell.tif") as file:
        index, spacing = file.asarray(), file.imagej_metadata["spacing"]
    assert index.shape == (43, 57, 57) and spacing == pytest.approx(3.9 / 43)
    assert index[24, 27, 24] == pytest.approx(1.365, abs=0.002)
    assert b'Name="index"' in Path("cell.vti").read_bytes()


def test_the_slices_pass_through_the_cell(result):
    titles = [axes.get_title() for axes in result.plot().axes[:3]]
    cuts = [float(title.split("= ")[1]) for title in titles]
    np.testing.assert_allclose(cuts[::-1], CELL[0].shape.center, atol=0.2)


def test_a_time_series_is_a_study(stack):
    np.save("cell.npy", [stack, 1j * stack])
    Path("cell.toml").write_text(EXPERIMENT.replace('["source"', '["frame", "source"'))
    rows = ms.study("cell.toml", "series.csv", workers=1)
    assert [(row.status, row.message) for row in rows] == [("ok", "")] * 2
    for path in Path("series-results").iterdir():
        assert error_of(ms.load_result(path)) < 0.1


def test_directions_may_stand_in_named_columns_or_in_rows(stack):
    np.savetxt("directions.txt", DIRECTIONS[:, [1, 0, 2]], header="y x z", comments="")
    np.testing.assert_allclose(ms.load("cell.toml").incident_directions, DIRECTIONS)
    np.savetxt("directions.txt", DIRECTIONS.T)
    np.testing.assert_allclose(ms.load("cell.toml").incident_directions, DIRECTIONS)


def test_one_picture_may_be_the_reference_of_all_views(stack, scan):
    light = 3 * np.exp(0.1j * np.add.outer(np.arange(44), np.arange(48)))
    np.save("cell.npy", light * stack)
    np.save("light.npy", light[None])
    Path("cell.toml").write_text(EXPERIMENT + '[reference]\nfile = "light.npy"')
    np.testing.assert_allclose(ms.load("cell.toml").values, scan.values)


@pytest.fixture
def small_limit(monkeypatch):
    for module in binning, sinogram, detector:
        monkeypatch.setattr(module, "MAX_SAMPLES", 48 * 44 * 12)
    monkeypatch.setattr(binning, "_FEWEST_VIEWS", 12)


@pytest.mark.parametrize("form", ["npy", "hdf5", "tiff", "files"])
def test_large_views_are_binned_and_thinned_as_they_are_read(stack, small_limit, monkeypatch, form):
    monkeypatch.setattr("monoscat._files.foreign._EAGER_BYTES", 0)
    fine = np.kron(stack, np.ones((2, 2), np.float32)).astype(np.complex64)
    samples = '"cell.npy"'
    np.save("cell.npy", fine)
    if form == "hdf5":
        with h5py.File("cell.h5", "w") as file:
            file["field"], samples = fine, '"cell.h5"'
    elif form == "tiff":
        tifffile.imwrite("size.tif", abs(fine), photometric="minisblack")
        tifffile.imwrite("phase.tif", np.angle(fine), photometric="minisblack")
        samples = '"size.tif"\nphase = { file = "phase.tif" }'
    elif form == "files":
        samples = '"view_*.npy"'
        for number, view in enumerate(fine):
            np.save(f"view_{number}.npy", view)
    Path("cell.toml").write_text(EXPERIMENT.replace('"cell.npy"', samples).replace("0.13", "0.065"))
    data = ms.load("cell.toml")
    np.testing.assert_allclose(data.values, np.moveaxis(stack[::2], 0, -1), atol=1e-5)
    np.testing.assert_allclose(data.incident_directions, DIRECTIONS[::2])
    assert (data.pixel, data.binning) == (0.13, 2)
    assert "12 of the 24 views were kept" in data._notes[0]


def test_views_that_cannot_be_cut_down_are_refused(small_limit):
    with pytest.raises(ms.InputError, match="crop the views"):
        ms.Sinogram(np.ones((64, 64, 24)), angles=ANGLES, pixel=0.13, **LIGHT)


def test_a_generated_cell_that_is_no_sphere(bench):
    cell = bench("cells").specimen(2, pixels=48, views=24)
    assert ms.relative_error(ms.reconstruct(cell.data, cell.grid).image, cell.truth) < 0.15


@pytest.mark.parametrize(("name", "most"), [("cell", 0.1), ("bead", 0.15)])
def test_holograms_of_an_exact_series(shared, name, most):
    stored = np.load(shared / f"holograms/{name}.npz")
    result = ms.reconstruct(
        ms.load(shared / f"holograms/{name}.toml"), ms.Grid(stored["region"], 96)
    )
    assert ms.relative_error(result.image, stored["truth"]) < most
