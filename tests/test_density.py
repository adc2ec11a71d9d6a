"""Sound in bodies whose density is not the host's."""

import numpy as np
import pytest

import monoscat as ms
import references as ref

ANGLES = ref.circle(12)
RING = ref.on_circle(0.03, ref.circle(20))
GRID, WATER = ms.Grid((-0.01, 0.01, -0.01, 0.01), 32), ms.Fluid(1500)
SHAPE = ms.Ellipse((0.001, -0.002), (0.005, 0.0035), 0.5)


def disks(layers):
    return [ms.Scatterer(ms.Disk(radius=r), q, density=density) for r, q, density in layers]


def heard(scene, noise=0.02, seed=0):
    series = ms.simulate_band(scene, [1e5, 2e5], WATER, receivers=RING, sources=RING)
    return [data.with_relative_noise(noise, seed + i) for i, data in enumerate(series)]


@pytest.mark.parametrize(
    "layers",
    [[(1, 0, 1.5)], [(1, 0.4 + 0.1j, 0.3)], [(0.5, -0.4, 8), (1, 0.3, 1.1)]],
    ids=["density alone", "absorbing", "layers"],
)
def test_the_boundary_solver_matches_the_series(layers):
    expected = ref.fluid_disk_far_field(3, layers, ANGLES)
    assert ref.error(ms.simulate(disks(layers), 3, 12).u_inf, expected) < 1e-9


@pytest.mark.parametrize(("contrast", "density"), [(0, 1.3), (0.3 + 0.05j, 0.8)])
def test_the_volume_solver_converges_to_the_series(contrast, density):
    expected, errors = ref.fluid_disk_far_field(3, [(1, contrast, density)], ANGLES), []
    for pixels in (24, 96):
        grid = ms.Grid((-1, 1, -1, 1), pixels)
        share = ms.contrast_image(disks([(1, 1, 1)]), grid, samples=8)
        medium = ms.Medium(grid, contrast * share, density=1 + (density - 1) * share)
        found = ms.simulate(medium, 3, 12, tolerance=1e-6, points_per_wavelength=4)
        errors.append(ref.error(found.u_inf, expected))
    assert errors[1] < min(errors[0] / 2.5, 0.01)


def test_a_medium_with_a_density_keeps_energy_and_its_file(tmp_path):
    rng, grid = np.random.default_rng(0), ms.Grid((-1, 1, -1, 1), 6)
    medium = ms.Medium(
        grid, rng.uniform(0, 0.3, grid.shape), density=rng.uniform(0.8, 1.3, grid.shape)
    )
    data = ms.simulate(medium, 2, 24)
    assert max(ref.identity_defects(data)) < 1e-8
    data.save(tmp_path / "data.npz")
    assert np.load(tmp_path / "data.npz")["format_version"] == 3
    assert np.array_equal(ms.load(tmp_path / "data.npz").scene.density, medium.density)


@pytest.mark.parametrize(
    ("fluid", "density"), [(ms.Fluid(1330), 1.1), (ms.Fluid(1400, attenuation=8), 1.25)]
)
def test_the_fit_reads_speed_attenuation_and_density(fluid, density):
    scene = [ms.Scatterer(SHAPE, fluid, density=density)]
    result = ms.reconstruct(heard(scene), GRID)
    assert result.iou(scene) > 0.9
    inside = result.support
    assert np.median(result.speed[inside]) == pytest.approx(fluid.speed, rel=0.005)
    assert np.median(result.density[inside]) == pytest.approx(density, abs=0.02)
    assert np.median(result.attenuation[inside]) == pytest.approx(fluid.attenuation, abs=1)
    assert np.median(result.speed[~inside]) == pytest.approx(1500, abs=1)


def test_no_density_is_fitted_where_the_data_call_for_none():
    assert ms.reconstruct(heard([ms.Scatterer(SHAPE, ms.Fluid(1330))]), GRID).density is None


def test_a_flaw_is_found_in_a_known_object_with_a_density():
    part = [ms.Scatterer(ms.Disk(radius=0.007), ms.Fluid(1400), density=1.3)]
    spot = ms.Disk((0.002, 0.001), 0.002)
    after = heard([*part, ms.Scatterer(spot, ms.Fluid(1250), density=1.3)], 0.002)
    result = ms.reconstruct(after, GRID, known=part, baseline=heard(part, 0.002, seed=5))
    truth = ms.contrast_image(ms.Scatterer(spot, 1), GRID) > 0
    assert ms.iou(result.support, truth) > 0.8
    assert np.median(result.speed[truth]) == pytest.approx(1250, rel=0.02)
    with pytest.raises(ms.InputError, match="a density needs the method 'refined'"):
        ms.reconstruct(after[0], GRID, 0.2, "monotonicity", known=part)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: disks([(1, 1, 0)]), "density must be positive"),
        (lambda: ms.Scatterer(ms.Ball(radius=1), 1, density=2), "only for 2D"),
        (lambda: ms.simulate(disks([(1, 1, 2)]), 1, polarization="te"), "is for sound"),
        (lambda: ms.Medium(GRID, np.ones(GRID.shape), density=np.ones(3)), "wrong shape"),
        (
            lambda: ms.simulate(ms.Medium(ms.Grid((0, 1) * 3, 1), [[[1]]], density=[[[2]]]), 1, 6),
            "only for 2D",
        ),
    ],
)
def test_bad_densities_name_their_cause(call, cause):
    with pytest.raises(ms.InputError, match=cause):
        call()


def test_a_density_of_five_percent(shared):
    result = ms.reconstruct(ms.load(shared / "faults/density_1.05.toml"), GRID)
    assert result.iou([ms.Scatterer(ms.Disk(radius=0.004), 0.3)]) > 0.9
    assert np.median(result.speed[result.support]) == pytest.approx(1500 / np.sqrt(1.3), rel=0.01)
