import numpy as np
import pytest
from scipy.special import gamma

import monoscat as ms
import references as ref

SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
ELL = np.array([(-1, -1), (1, -1), (1, 0), (0, 0), (0, 1), (-1, 1)])
MATERIALS = [(2, "tm"), (4, "te"), ("conductor", "tm"), ("conductor", "te")]


def body(points, contrast, **options):
    return ms.Scatterer(ms.Polygon(points), contrast, **options)


@pytest.mark.parametrize("points", [SQUARE, ELL], ids=["square", "L"])
@pytest.mark.parametrize(("contrast", "polarization"), MATERIALS)
def test_the_tolerance_holds_by_the_identities_and_under_refinement(points, contrast, polarization):
    data, finer = (
        ms.simulate(body(points, contrast), 2, 40, polarization=polarization, tolerance=tolerance)
        for tolerance in (1e-8, 1e-10)
    )
    assert max(ref.identity_defects(data)) < 1e-8
    assert np.abs(data.u_inf - finer.u_inf).max() < 1e-8 * np.abs(finer.u_inf).max()


@pytest.mark.parametrize("points", [SQUARE, ELL], ids=["square", "L"])
@pytest.mark.parametrize(("polarization", "gain"), [("tm", 3.5), ("te", 2.2)])
def test_the_volume_solver_converges_to_it(points, polarization, gain):
    scene = body(points, 1.5 + 0.2j)
    expected = ms.simulate(scene, 2, 8, polarization=polarization, tolerance=1e-8).u_inf
    errors = []
    for pixels in 16, 32, 64:
        grid = ms.Grid((-1, 1, -1, 1), pixels)
        medium = ms.Medium(grid, ms.contrast_image(scene, grid))
        found = ms.simulate(medium, 2, 8, polarization=polarization, points_per_wavelength=4)
        errors.append(ref.error(found.u_inf, expected))
    assert errors[0] > gain * errors[1] > gain**2 * errors[2]
    assert errors[2] < 2e-3


def test_a_small_metal_square_has_its_known_capacity():
    # It scatters as the disk whose radius is its logarithmic capacity.
    capacity, k = 2 * gamma(0.25) ** 2 / (4 * np.pi**1.5), 1e-5
    square = ms.simulate(body(SQUARE, "conductor"), k, 2, tolerance=1e-9).u_inf
    disk = ms.simulate(ms.Scatterer(ms.Disk(radius=capacity), "conductor"), k, 2).u_inf
    assert ref.error(square, disk) < 1e-8


def test_orientation_repeats_and_a_corner_on_a_side_change_nothing():
    expected = ms.simulate(body(SQUARE, 3), 2, 8, polarization="te", tolerance=1e-7).u_inf
    for points in SQUARE[::-1], [*SQUARE, SQUARE[0]], [*SQUARE, (-1, 0.3)]:
        found = ms.simulate(body(points, 3), 2, 8, polarization="te", tolerance=1e-7).u_inf
        assert ref.error(found, expected) < 1e-7


def test_polygons_nest_and_stand_beside_curves():
    scene = [
        body(0.3 * ELL + (0.1, 0), "conductor"),
        ms.Scatterer(ms.Disk(radius=0.7), -0.4),
        body(SQUARE, 1, density=1.4),
        body([(1.3, 0), (2.4, 0.2), (1.6, 1)], 2),
    ]
    assert max(ref.identity_defects(ms.simulate(scene, 1.5, 40, tolerance=1e-6))) < 1e-6


@pytest.mark.parametrize(("contrast", "polarization"), MATERIALS)
def test_the_total_field_is_continuous_up_to_sides_and_corners(contrast, polarization):
    on_outline = np.array([(0.3, -1), (1, -0.999), (1, -1), (0, 0)])
    outwards = np.array([(0, -1), (1, 0), (1, -1), (1, 1)])
    points = [on_outline + distance * outwards for distance in (0, 1e-10, 1e-3)]
    on, beside, farther = ms.total_field(
        body(ELL, contrast), 2, points, 2, polarization=polarization, tolerance=1e-6
    )
    assert np.abs(beside - on).max() < 1e-5
    assert 1e-4 < np.abs(farther - on).max() < 0.1
    if (contrast, polarization) == ("conductor", "tm"):
        assert np.abs(beside).max() < 1e-5


def test_the_total_field_is_that_of_near_receivers():
    scene, points = body(ELL, 3), np.array([(0.05, 0.05), (1.02, -1.02), (0, -1.1)])
    waves = ms.Directions.circle(3)
    field = ms.total_field(scene, 2, points, waves, polarization="te", tolerance=1e-7)
    near = ms.simulate(scene, 2, waves, receivers=points, polarization="te", tolerance=1e-7)
    assert ref.error(field - np.exp(2j * points @ waves.vectors.T), near.u_scattered) < 1e-6


def test_a_flaw_is_found_in_a_known_polygon():
    known, flaw = [body(ELL, 1)], ms.Scatterer(ms.Disk((-0.45, -0.45), 0.3), 1.6)
    data = ms.simulate([*known, flaw], 4, 32, tolerance=1e-6).with_noise(0.002)
    result = ms.reconstruct(data, ms.Grid((-1, 1, -1, 1), 20), 0.6, "refined", known=known)
    assert result.iou() > 0.85


def test_a_scene_file_and_a_data_file_keep_the_corners(cli, tmp_path):
    (tmp_path / "ell.toml").write_text(
        f'k = 1\ndirections = 8\n[[scatterer]]\nshape = "polygon"\npoints = {ELL.tolist()}\n'
        "contrast = 2\n"
    )
    assert cli("simulate ell.toml -o ell.npz")[0] == 0
    shape = ms.load("ell.npz").scene[0].shape
    assert np.array_equal(shape.points, ELL)
    assert set(map(tuple, ELL)) <= set(map(tuple, shape.outline(100)))
    assert shape.contains([(-0.5, 0.5), (0.5, 0.5), (0.999, -0.999)]).tolist() == [1, 0, 1]


def test_bad_polygons_name_their_cause():
    many = ms.Directions.circle(400).vectors
    for call, cause in [
        (lambda: ms.Polygon(SQUARE[:2]), "3 to 4096"),
        (lambda: ms.Polygon([(0, 0), (4, 2), (4, 0), (0, 2)]), r"intersects itself near \(2, 1\)"),
        (lambda: ms.Polygon([(0, 0), (4, 0), (4, 2), (1, 0), (0, 2)]), r"itself near \(1, 0\)"),
        (lambda: ms.Polygon([(0, 0), (1, 0), (2, 0)]), "folds back"),
        (lambda: ms.Polygon([(0, 0), (1, 0), (0, 0)]), "folds back"),
        (lambda: ms.Polygon([(0, 0), (1, 0), (1, 0), (0, 1)]), "same as the next"),
        (lambda: ms.simulate([body(SQUARE, 1), body(SQUARE + 2, 1)], 1), "touch"),
        (lambda: ms.simulate([body(SQUARE, 1), body(SQUARE + 1, 2)], 1), "cross"),
        (lambda: ms.simulate(body(many, 1), 1), "400 corners"),
        (lambda: ms.simulate(body(SQUARE, 1), 1000), r"wave number.*\(max_nodes\)$"),
        (lambda: ms.simulate(body([(0, 0), (1, 0), (1, 0.01)], 1), 1), "sharp"),
        (lambda: ms.simulate(body(ELL, 1), 1, receivers=[(-0.5, 0.5)]), "inside"),
    ]:
        with pytest.raises(ms.InputError, match=cause):
            call()
