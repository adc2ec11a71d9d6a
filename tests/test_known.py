"""Flaws in a known object."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import monoscat as ms
from references import disk_total_field, error, on_circle

K = 6.0
GRID = ms.Grid((-1, 1, -1, 1), 20)
BODY = ms.Scatterer(ms.Ellipse((0, 0), (0.85, 0.65), 0.3), 1)
KNOWN = [BODY, ms.Scatterer(ms.Disk((-0.35, 0), 0.25), 2)]
SPOT = ms.Ellipse((0.35, 0.15), (0.22, 0.14), 1)
FLAWED = [*KNOWN, ms.Scatterer(SPOT, 0.4)]
RING = on_circle(1.8, 2 * np.pi * np.arange(28) / 28)
RIGS = {"far": {}, "near": {"receivers": RING, "sources": RING}}


def measure(scene, seed=0, k=K, noise=0.005, **rig):
    return ms.simulate(scene, k, 24, **rig).with_relative_noise(noise, seed)


def doubted(*arguments, **options):
    with pytest.warns(ms.MonoscatWarning):
        result = ms.reconstruct(*arguments, "monotonicity", **options)
    return {doubt.code for doubt in result.doubts}


@pytest.fixture(scope="module")
def plan():
    return ms.Plan(K, 24, GRID, known=KNOWN)


@pytest.mark.parametrize("as_medium", [False, True])
def test_pixel_matrices_are_integrals_of_the_series_fields(as_medium):
    known = [ms.Scatterer(ms.Disk((0.1, 0), 0.6), 1)]
    if as_medium:
        cells = ms.Grid((-0.6, 0.8, -0.7, 0.7), 70)
        known = ms.Medium(cells, ms.contrast_image(known, cells, samples=6))
    # The region reaches past the medium's grid, and is not in line with it.
    grid, angles = ms.Grid((-0.2, 1.3, -0.5, 0.4), (10, 7)), 2 * np.pi * np.arange(12) / 12
    plan = ms.Plan(4, 12, grid, known=known)
    points = ms.Grid(grid.region, (120, 84)).points.reshape(-1, 2)
    fields = disk_total_field(4, 0.6, 1, (0.1, 0), points, angles).reshape(7, 12, 10, 12, 12)
    weight = 16 * 2 * np.pi / 12 * 1.5 * 0.9 / len(points)
    expected = weight * np.einsum("yaxbi,yaxbj->yxij", fields.conj(), fields).reshape(70, 12, 12)
    matrices = plan.pixel_matrices()
    assert error(matrices, expected) < 0.01

    rng = np.random.default_rng(0)
    image, matrix = rng.normal(size=(7, 10)), rng.normal(size=(12, 12, 2)) @ [1, 1j]
    assert error(plan.apply(image), np.tensordot(image.ravel(), matrices, 1)) < 1e-13
    assert (
        error(plan.adjoint(matrix).ravel(), np.einsum("mij,ji->m", matrices, matrix).real) < 1e-13
    )
    coordinates, basis = plan.compressed_map()
    assert error(np.tensordot(coordinates, basis, 1), matrices) < 1e-6
    linearized = plan.apply(np.abs(image))
    inverse = np.linalg.inv(linearized + 0.1 * np.eye(12))
    largest = np.linalg.eigvals(inverse @ matrices).real.max(axis=1)
    assert error(ms.bounds(plan, linearized, 0.1).ravel(), 1 / largest) < 1e-10


def test_a_faint_change_is_linear_in_the_pixel_matrices(plan):
    faint = [*KNOWN, ms.Scatterer(SPOT, 1.01)]
    linearized = ms.convex_program(ms.simulate(faint, K, 24), plan, 0.01).linearized
    change = ms.contrast_image(ms.Scatterer(SPOT, 0.01), GRID, samples=16)
    assert error(plan.apply(change), linearized) < 0.05


@pytest.mark.parametrize("rig", RIGS)
@pytest.mark.parametrize("measured", [True, False])
@pytest.mark.parametrize(
    ("method", "least"),
    [("monotonicity", 0.7), ("tikhonov", 0.7), ("bounds", 0.5), ("refined", 0.8)],
)
def test_a_flaw_is_found_and_none_invented(method, least, measured, rig):
    baseline = measure(KNOWN, 1, **RIGS[rig]) if measured else None
    options = {"method": method, "known": KNOWN, "baseline": baseline}
    assert ms.reconstruct(measure(FLAWED, **RIGS[rig]), GRID, -0.6, **options).iou() >= least
    flawless = ms.reconstruct(measure(KNOWN, 2, **RIGS[rig]), GRID, -0.6, **options)
    assert not flawless.support.any()
    assert "no flaw was found" in flawless.notes[0]


@pytest.mark.parametrize("name", ["layers", "ring", "void"])
def test_the_reference_flaws(shared, name):
    path = shared / f"objects/flaw_{name}.npz"
    arrays, baseline = np.load(path), ms.load(path.with_stem(f"{path.stem}_baseline"))
    known = ms.load_scene(path.with_name(f"{path.stem}_known.toml"))
    plan = ms.Plan(baseline.k, 32, ms.Grid(arrays["region"]), known=known)
    result = ms.reconstruct(ms.load(path), plan, arrays["q_min"], "monotonicity", baseline=baseline)
    assert ms.iou(result.support, arrays["truth"]) >= 0.8
    # These samples differ from our model's by 1 to 2%, and by no noise.
    with pytest.warns(ms.MonoscatWarning, match="inexact description"):
        assert not ms.reconstruct(baseline, plan, arrays["q_min"], "monotonicity").support.any()


@pytest.mark.parametrize("method", ["monotonicity", "bounds", "tikhonov"])
def test_an_empty_known_object_is_free_space(small, method):
    data, grid = small
    expected = ms.reconstruct(data, grid, 1, method)
    silence = ms.FarField(0 * data.u_inf, data.k, noise_level=0)
    for known in [], ms.Medium(grid, np.zeros(grid.shape)):
        for baseline in None, silence:
            found = ms.reconstruct(data, grid, 1, method, known=known, baseline=baseline)
            np.testing.assert_allclose(found.image, expected.image, rtol=1e-9, atol=1e-9)
    # This one goes through the fields.
    nearly = ms.reconstruct(data, grid, 1, method, known=ms.Scatterer(ms.Disk(), 1e-4))
    assert ms.iou(nearly.support, expected.support) > 0.85


@pytest.mark.filterwarnings("ignore:cvxpy's solver")
def test_cvxpy_agrees_on_a_small_flaw():
    known = [ms.Scatterer(ms.Disk(radius=0.8), 1)]
    data = ms.simulate([*known, ms.Scatterer(ms.Disk((0.25, 0.25), 0.27), 1.5)], 3, 12)
    grid = ms.Grid((-1, 1, -1, 1), 8)
    native, other = (
        ms.reconstruct(data.with_noise(0.02), grid, 0.5, solver=solver, known=known)
        for solver in ("native", "cvxpy")
    )
    assert other.objective == pytest.approx(native.objective, rel=1e-4)
    assert np.array_equal(native.support, other.support)
    assert native.iou() == 1


def test_a_plan_keeps_the_fields(plan):
    data, stages = measure(FLAWED), set()
    expected = ms.reconstruct(data, GRID, -0.6, "monotonicity", known=KNOWN).image
    plain = ms.Plan(K, 24, GRID)
    ms.reconstruct(data, plain, -0.6, "monotonicity", known=KNOWN)
    for where, known in (
        (plan, None),
        (plan, KNOWN),
        (plain, KNOWN),
        (pickle.loads(pickle.dumps(plan)), None),
    ):
        found = ms.reconstruct(
            data,
            where,
            -0.6,
            "monotonicity",
            known=known,
            progress=lambda stage, _: stages.add(stage),
        )
        assert np.array_equal(found.image, expected)
    assert "convex program" in stages
    assert "boundary equations" not in stages
    with pytest.raises(ms.InputError, match="another known object"):
        ms.reconstruct(data, plan, -0.6, "monotonicity", known=BODY)


def test_a_region_inside_the_object_and_the_default_one():
    data = measure(FLAWED, **RIGS["near"])
    part = ms.Grid((0, 0.7, -0.2, 0.5), 16)
    assert ms.reconstruct(data, part, -0.6, "monotonicity", known=KNOWN).iou() > 0.7
    assert ms.reconstruct(data, part, -0.6, "refined", known=KNOWN).iou() > 0.85
    found = ms.reconstruct(data, q_min=-0.6, method="monotonicity", known=KNOWN, pixels=20)
    assert found.iou() > 0.7
    assert 0.83 < found.grid.region[1] < 1


def test_a_void_goes_below_minus_one_beside_metal():
    known = [ms.Scatterer(BODY.shape, 1.5), ms.Scatterer(KNOWN[1].shape, "conductor")]
    data = measure([*known, ms.Scatterer(ms.Disk((0.35, 0.15), 0.13), 0)])
    for method in "monotonicity", "bounds", "refined":
        assert ms.reconstruct(data, GRID, -1.5, method, known=known).iou() >= 0.5, method
    with pytest.raises(ms.InputError, match=r"greater than -2\.5"):
        ms.reconstruct(data, GRID, -2.5, "monotonicity", known=known)


def test_refined_takes_what_the_linear_methods_do_not():
    options = {"grid": GRID, "q_min": -0.6, "known": KNOWN}
    for data in measure(FLAWED, polarization="te"), measure(FLAWED, k=K + 0.3j, **RIGS["near"]):
        assert ms.reconstruct(data, method="refined", **options).iou() > 0.85
        with pytest.raises(ms.InputError, match="the method 'refined'"):
            ms.reconstruct(data, method="monotonicity", **options)
    series, baselines = ([measure(scene, k=k) for k in (K, 3)] for scene in (FLAWED, KNOWN))
    assert ms.reconstruct(series, method="refined", baseline=baselines, **options).iou() > 0.85

    wet = ms.reconstruct(
        measure([*KNOWN, ms.Scatterer(SPOT, 0.4 + 0.3j)]), method="refined", **options
    )
    assert wet.relative_error() < 0.35
    assert wet.absorption[wet.support].mean() == pytest.approx(0.3, abs=0.06)


def test_an_unknown_factor_comes_from_the_known_object(plan):
    data, baseline = (
        ms.FarField(measure(scene, seed).u_inf / 40j, K)
        for seed, scene in enumerate((FLAWED, KNOWN))
    )
    data.factor_known = False
    result = ms.reconstruct(data, plan, -0.6, "monotonicity", baseline=baseline)
    assert result.factors[0] == pytest.approx(40j, rel=0.01)
    assert result.iou(FLAWED) > 0.7


def test_a_flaw_in_a_ball():
    ball = ms.Scatterer(ms.Ball(radius=0.9), 0.8)
    data = ms.simulate([ball, ms.Scatterer(ms.Ball(radius=0.42), 0.3)], 2.5, 38).with_noise(0.01)
    assert (
        ms.reconstruct(data, ms.Grid((-0.9, 0.9) * 3, 6), -0.5, "monotonicity", known=ball).iou()
        == 1
    )


def test_each_doubt_names_its_cause(plan):
    data = measure(FLAWED)
    moved = [ms.Scatterer(ms.Ellipse((0.1, 0), (0.85, 0.65), 0.3), 1), KNOWN[1]]
    assert "baseline_mismatch" in doubted(data, GRID, -0.6, known=moved, baseline=measure(KNOWN, 1))
    large = measure([*KNOWN, ms.Scatterer(ms.Disk((0.35, 0.1), 0.35), 2.5)])
    assert doubted(large, plan, 1.5) == {"change_too_large"}
    assert doubted(data, plan, 0.6) == {"sign_contradicted"}
    slight = measure([*KNOWN, ms.Scatterer(SPOT, 0.92)], noise=1e-4)
    assert doubted(slight, plan, 0.08) == {"sign_contradicted"}
    mixed = measure([*FLAWED, ms.Scatterer(ms.Disk((0, -0.4), 0.13), 1.6)])
    assert doubted(mixed, plan, -0.6) == {"both_signs_needed"}
    assert doubted(data, ms.Grid((-0.9, -0.2, -0.7, 0), 10), -0.6, known=KNOWN) == {
        "poor_linear_fit"
    }
    lossy = ms.Scatterer(BODY.shape, 1 + 0.2j)
    assert "outside_theory" in doubted(measure([lossy, FLAWED[2]]), GRID, -0.6, known=lossy)


@pytest.mark.parametrize("method", ["monotonicity", "refined"])
def test_an_inexact_description_is_no_flaw(plan, method):
    data = ms.simulate([ms.Scatterer(BODY.shape, 1.008), KNOWN[1]], K, 24)
    with pytest.warns(ms.MonoscatWarning, match="inexact description"):
        result = ms.reconstruct(data, plan, -0.6, method)
    assert not result.support.any()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"baseline": measure(KNOWN)}, "needs the known object"),
        ({"known": KNOWN, "baseline": measure(KNOWN, k=5)}, "no baseline has"),
        ({"known": KNOWN, "baseline": ms.simulate(KNOWN, K, 20)}, "antennas of the data"),
        ({"known": KNOWN, "method": "factorization"}, "takes no known object"),
        ({"known": ms.Scatterer(ms.Ball(), 1)}, "known object is 3D"),
        ({"known": ms.Scatterer(ms.Disk(radius=3), "conductor")}, "no wave reaches"),
        ({"known": [BODY, ms.Scatterer(ms.Disk((0.8, 0), 0.3), 2)]}, "known object.*cross"),
        ({"known": "known.toml"}, "a scene is"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(ms.InputError, match=cause):
        ms.reconstruct(measure(FLAWED), GRID, -0.6, **{"method": "monotonicity"} | options)


def test_from_files_to_a_picture(cli):
    cells = ms.Grid(GRID.region, 48)
    np.save("q.npy", ms.contrast_image(KNOWN, cells, samples=4))
    Path("known.toml").write_text('[medium]\nregion = [-1, 1, -1, 1]\ncontrast = "q.npy"')
    measure(FLAWED).save("data.npz")
    measure(KNOWN, 1).save("before.npz")
    command = (
        "reconstruct data.npz --known known.toml --baseline before.npz --q-min -0.6 --pixels 20"
        " --method monotonicity"
    )
    status, out, err = cli(f"{command} -o result.npz --plot result.png --plot-fit fit.png")
    assert (status, err) == (0, "")
    assert "support" in out
    result = ms.load_result("result.npz")
    assert np.array_equal(result.known.contrast, np.load("q.npy"))
    assert ms.iou(result.support, ms.contrast_image(FLAWED[2], result.grid)) > 0.7
    figure = result.plot("again.png")
    assert "known object" in [text.get_text() for text in figure.legends[0].get_texts()]
    for source in "before.npz", "known.toml", "q.npy":
        assert "it is the input" in cli(f"{command} -o {source}")[2]
