from dataclasses import fields

import numpy as np
import pytest
from matplotlib import pyplot

import monoscat as ms

METHODS = ["monotonicity", "bounds", "tikhonov", "factorization", "refined"]


def voids():
    kite, ellipse = ms.example_scene()
    return [ms.Scatterer(kite.shape, -0.25), ms.Scatterer(ellipse.shape, -0.5)]


@pytest.fixture(scope="module")
def ball():
    data = ms.simulate(ms.Scatterer(ms.Ball((0.6, -0.3, 0.2), 0.8), 0.5), 1, 38).with_noise(0.003)
    return data, ms.Grid((-1, 2, -1.5, 1.5, -1.2, 1.5), (10, 9, 8))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_both_signs(example, grid, method):
    assert ms.reconstruct(example, grid, q_min=1, method=method).iou() > 0.4
    result = ms.reconstruct(ms.simulate(voids(), 1).with_noise(0.01), grid, -0.25, method)
    assert result.iou() > (0.8 if method == "refined" else 0.4)
    if method != "factorization":
        assert np.median(result.image[result.support]) < 0


@pytest.mark.parametrize(
    ("method", "linearization"), [*((m, "born") for m in METHODS), ("monotonicity", "phase")]
)
def test_every_method_works_in_3d(ball, method, linearization):
    result = ms.reconstruct(*ball, 0.5, method, linearization=linearization)
    assert result.image.shape == (8, 9, 10)
    assert result.iou() > (0.85 if method == "refined" else 0.3)
    np.testing.assert_allclose(
        result.grid.points[result.support].mean(axis=0), (0.6, -0.3, 0.2), atol=0.15
    )


def test_phase_matrix_helps_at_higher_frequency(grid):
    data = ms.simulate(ms.example_scene(), 2).with_noise(0.05)
    with pytest.warns(ms.MonoscatWarning, match="unexplained.*'refined'"):
        born = ms.reconstruct(data, grid, 1, "monotonicity")
    assert ms.reconstruct(data, grid, 1, linearization="phase").iou() > 3 * born.iou()


def test_a_plan_gives_the_same_result(example, grid):
    plan = ms.Plan(0.5, 32, grid)
    for data in (example, example.with_noise(0.02, 5)):
        assert np.array_equal(
            ms.reconstruct(data, plan, 1, "monotonicity").image,
            ms.reconstruct(data, grid, 1, "monotonicity").image,
        )
    with pytest.raises(ms.InputError, match="plan is for k"):
        ms.reconstruct(example, ms.Plan(0.6, 32, grid), 1, "monotonicity")
    with pytest.raises(ms.InputError, match="other directions"):
        ms.reconstruct(example, ms.Plan(0.5, 30, grid), 1, "monotonicity")


@pytest.mark.parametrize(
    ("scene", "k", "directions", "q_min", "cause"),
    [
        (ms.example_scene(), 1, 12, 1, "too few directions for the region"),
        (ms.example_scene(), 0.5, 32, -0.5, "contradict the sign"),
        (ms.example_scene(), 2, 32, -0.5, "contradict the sign"),
        (voids(), 1, 32, 0.5, "contradict the sign"),
        ([ms.Scatterer(ms.Disk((16, 0)), 1)], 0.5, 48, 1, "outside the region"),
    ],
)
def test_doubts_are_raised_and_kept(grid, scene, k, directions, q_min, cause):
    data = ms.simulate(scene, k, directions).with_noise(0.01)
    with pytest.warns(ms.MonoscatWarning) as raised:
        result = ms.reconstruct(data, grid, q_min, "bounds")
    assert any(cause in text for text in result.warnings)
    assert [str(warning.message) for warning in raised] == list(result.warnings)
    assert raised[0].filename == __file__


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"q_min": 0}, "q_min must not be 0"),
        ({"q_min": -1}, "greater than -1"),
        ({"q_min": None, "method": "monotonicity"}, "q_min is required"),
        ({"method": "magic"}, "unknown method"),
        ({"alpha": -1}, "alpha"),
        ({"q_max": 2}, "only to the method 'refined'"),
        ({"method": "refined", "q_max": 0.5}, "q_max"),
        ({"method": "tikhonov", "solver": "cvxpy"}, "cvxpy"),
        ({"grid": ms.Grid((0, 1) * 3)}, "3D"),
        ({"grid": ms.Grid((-50, 50, -50, 50), 2000)}, "limit"),
        ({"grid": ms.Grid((-5e3, 5e3, -5e3, 5e3)), "method": "refined"}, "limit"),
        ({"data": ms.FarField(np.zeros((4, 4)), 1)}, "all zero"),
    ],
)
def test_bad_settings_name_their_cause(example, grid, options, cause):
    with pytest.raises(ms.InputError, match=cause):
        ms.reconstruct(
            **{"data": example, "grid": grid, "q_min": 1, "method": "monotonicity", **options}
        )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ms.Grid((1, 0, 0, 1)), "increasing"),
        (lambda: ms.Grid((0, 1, 0)), "region"),
        (lambda: ms.Grid((0, 1, 0, 1), 10**6), "limit"),
        (lambda: ms.Grid((0, 1, 0, 1), 2.5), "whole number"),
        (lambda: ms.FarField(np.full((4, 4), np.nan), 1), "all NaN"),
        (lambda: ms.FarField(np.full((4, 4), np.inf), 1), "infinite"),
        (lambda: ms.FarField(np.ones((4, 5)), 1), "wrong shape"),
        (lambda: ms.FarField(np.ones(4), 1), "matrix"),
        (lambda: ms.FarField(np.ones((4, 4)), -1), "wave number"),
        (lambda: ms.NearField(np.ones((4, 4)), 1, np.ones((4, 2))), "sources"),
    ],
)
def test_bad_data_name_their_cause(call, cause):
    with pytest.raises(ms.InputError, match=cause):
        call()


@pytest.mark.parametrize("method", METHODS)
def test_results_survive_their_file(small, tmp_path, method):
    result = ms.reconstruct(*small, 1, method)
    result.save(tmp_path / "result.npz")
    loaded = ms.load_result(tmp_path / "result.npz")
    for field in fields(result):
        if field.name not in ("scene", "sample_fits"):
            assert np.array_equal(getattr(loaded, field.name), getattr(result, field.name)), (
                field.name
            )
    assert len(result.sample_fits) == (result.misfit is not None)
    for read, written in zip(loaded.sample_fits, result.sample_fits, strict=True):
        assert read.k == written.k
        assert np.array_equal([read.data, read.model], [written.data, written.model])
    assert loaded.iou() == result.iou()
    plain = np.load(tmp_path / "result.npz", allow_pickle=False)
    assert plain["image"].shape == (len(plain["y"]), len(plain["x"])) == (7, 9)
    assert plain["x"][0] == pytest.approx(-1.75)
    assert plain["support"].dtype == bool


@pytest.mark.parametrize("suffix", ["vti", "vtk"])
@pytest.mark.parametrize("dimension", [2, 3])
def test_vtk_reads_the_export(small, ball, tmp_path, suffix, dimension):
    from vtkmodules.vtkIOLegacy import vtkStructuredPointsReader
    from vtkmodules.vtkIOXML import vtkXMLImageDataReader

    result = ms.reconstruct(*(small if dimension == 2 else ball), 0.5, "tikhonov")
    result.save(tmp_path / f"result.{suffix}")
    reader = vtkXMLImageDataReader() if suffix == "vti" else vtkStructuredPointsReader()
    reader.SetFileName(str(tmp_path / f"result.{suffix}"))
    reader.Update()
    volume, box = reader.GetOutput(), [0.0] * 6
    assert volume.GetNumberOfCells() == result.image.size
    for cell, point in enumerate(result.grid.points.reshape(-1, dimension)):
        volume.GetCellBounds(cell, box)
        np.testing.assert_allclose(
            np.reshape(box, (3, 2)).mean(axis=1)[:dimension], point, atol=1e-12
        )
        assert volume.GetCellData().GetArray("image").GetValue(cell) == result.image.flat[cell]


def test_plots_show_the_image_where_it_is(small, ball, tmp_path):
    flat = ms.reconstruct(*small, 1, "monotonicity")
    axes = flat.plot().axes[0]
    pyplot.close("all")
    assert np.array_equal(axes.images[0].get_array(), flat.image)
    assert (axes.images[0].origin, tuple(axes.images[0].get_extent())) == (
        "lower",
        flat.grid.region,
    )
    assert axes.images[0].colorbar is not None
    assert len(axes.lines) == 1
    figure = ms.reconstruct(*ball, 0.5, "tikhonov").plot(tmp_path / "slices.png")
    assert [panel.get_xlabel() + panel.get_ylabel() for panel in figure.axes] == ["xy", "xz", "yz"]
    assert (tmp_path / "slices.png").read_bytes().startswith(b"\x89PNG")
