"""Objects many wavelengths wide. The boundary solver makes the data, apart from the graded ones."""

import os

import numpy as np
import pytest

import monoscat as ms
from monoscat._base import progress

K = 2 * np.pi
GRID = ms.Grid((-7, 7, -7, 7), 72)


def ring(count=80, radius=11.0):
    return radius * ms.Directions.circle(count).vectors


def body(q):
    return [
        ms.Scatterer(ms.Ellipse((0.3, 0), (6, 5), 0.4), q),
        ms.Scatterer(ms.Disk((2, 1), 1.3), -q / 2),
    ]


def measured(scene, places=None, **options):
    places = ring() if places is None else places
    exact = ms.simulate(scene, K, receivers=places, sources=places, tolerance=1e-3, **options)
    return exact.with_relative_noise(0.02)


def codes(*arguments, **options):
    with pytest.warns(ms.MonoscatWarning):
        result = ms.reconstruct(*arguments, **options)
    return result, [doubt.code for doubt in result.doubts]


@pytest.fixture(scope="module")
def data():
    return measured(body(0.08))


@pytest.fixture(scope="module")
def result(data):
    return ms.reconstruct(data, GRID)


def test_bodies_get_sharp_edges(result):
    assert result.candidates[0].material == "dielectric, piecewise constant"
    assert result.relative_error() < 0.1
    assert result.converged
    assert result.both_signs
    assert result.misfit == pytest.approx(0.02, rel=0.2)
    assert result.relative_noise == pytest.approx(0.02, rel=0.1)


@pytest.mark.parametrize("q", [0.2, -0.2])
def test_a_delay_of_over_a_cycle_needs_no_low_frequency(q):
    assert abs(K * 12 * (np.sqrt(1 + q) - 1)) > 2 * np.pi
    assert ms.reconstruct(measured(body(q)), GRID).relative_error() < 0.12


def test_a_graded_object_stays_graded_below_q_min():
    x, y = np.meshgrid(*GRID.axes)
    bump = 0.08 * np.exp(-((x - 1) ** 2 + y**2) / 7) * (1 + 0.3 * np.cos(1.5 * x))
    found = ms.reconstruct(
        measured(ms.Medium(GRID, bump), points_per_wavelength=8), GRID, 0.05, "refined"
    )
    assert found.candidates[0].material == "dielectric, graded"
    assert np.linalg.norm(found.image - bump) < 0.06 * np.linalg.norm(bump)
    flank = (bump > 0.015) & (bump < 0.035)
    assert np.abs(found.image - bump)[flank].max() < 0.008


def test_skin_density_and_attenuation_in_a_band():
    water, places = ms.Fluid(1500), ring(80, 0.033)
    scene = [
        ms.Scatterer(ms.Disk((0, 0), 0.018), ms.Fluid(1600, 1), density=1.08),
        ms.Scatterer(ms.Disk((0, 0), 0.016), ms.Fluid(1450, 0.6), density=0.93),
    ]
    band = ms.simulate_band(
        scene, [3.5e5, 4.5e5], water, receivers=places, sources=places, tolerance=1e-3
    )
    grid = ms.Grid((-0.02, 0.02) * 2, 64)
    found = ms.reconstruct([each.with_relative_noise(0.02) for each in band], grid)
    radii = np.hypot(*np.meshgrid(*grid.axes))
    fat, skin = radii < 0.014, abs(radii - 0.017) < 0.0004
    assert found.speed[fat].mean() == pytest.approx(1450, abs=2)
    assert np.median(found.speed[skin]) == pytest.approx(1600, abs=12)
    assert found.density[fat].mean() == pytest.approx(0.93, abs=0.03)
    assert found.attenuation[fat].mean() == pytest.approx(0.6, rel=0.15)


def test_total_fields_alone_give_the_antennas_too():
    rng = np.random.default_rng(0)
    stated = ring()
    true = stated + 0.04 * rng.normal(size=stated.shape)
    ideal = ms.NearField.from_total_fields(np.ones((80, 80)), K, true, sources=true)
    total = measured(body(0.08), true).u_scattered + 1 - ideal.u_scattered
    gains = rng.uniform(1, 3, 80) * np.exp(2j * np.pi * rng.random(80))
    data = ms.NearField.from_total_fields(
        total * gains, K, stated, sources=stated, calibration="antennas"
    )
    found = ms.reconstruct(data, GRID)
    assert found.relative_error(body(0.08)) < 0.15
    assert np.linalg.norm(found.antennas.receivers - true) < 0.3 * np.linalg.norm(stated - true)


def test_the_shadow_gives_the_region_and_the_pixels(data):
    found = ms.reconstruct(data)
    assert 6.3 < found.grid.region[1] < 9.5
    assert found.grid.pixels[0] == pytest.approx(8 * found.grid.region[1], abs=1)
    assert found.relative_error() < 0.1


def test_a_small_object_in_a_wide_sparse_ring_gets_a_small_region():
    found = ms.reconstruct(measured([ms.Scatterer(ms.Disk((0.3, 0), 0.5), 0.3)], ring(72, 40)))
    assert found.grid.region[1] < 2
    assert found.iou() > 0.8


def test_batches_and_threads_do_not_change_the_image(data, result):
    ms.set_thread_count(1)
    try:
        np.testing.assert_array_equal(ms.reconstruct(data, GRID).image, result.image)
        # The least limit that is not refused leaves room for only some of the waves.
        ms.set_memory_limit(1e-3)
        with pytest.raises(ms.InputError, match="set_memory_limit") as refusal:
            ms.reconstruct(data, GRID)
        ms.set_memory_limit(1.005 * float(str(refusal.value).split("about ")[1].split()[0]))
        batched = ms.reconstruct(data, GRID)
    finally:
        ms.set_thread_count(0)
    assert 0 < ms.relative_error(batched.image, result.image) < 0.01


def test_the_memory_limit_is_a_setting(cli, data):
    ms.set_memory_limit(3)
    assert ms.memory_limit() == 3
    ms.set_memory_limit(0)
    assert 0 < ms.memory_limit() <= os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2e9
    with pytest.raises(ms.InputError, match="memory limit"):
        ms.set_memory_limit(float("nan"))
    data.save("data.npz")
    status, _, error = cli("reconstruct data.npz --region -7 7 -7 7 -o r.npz --memory 0.001")
    assert status == 2
    assert "limit of 0.001 GB" in error


def test_a_region_past_the_limit_is_refused():
    places = ring(16, 400)
    blank = ms.NearField(np.ones((16, 16)), K, places, sources=places)
    with pytest.raises(ms.InputError, match="300 wavelengths wide, past the limit"):
        ms.reconstruct(blank, ms.Grid((-150, 150) * 2))


def test_faults_of_the_data_are_named(data):
    values = data.u_scattered.copy()
    values[:, 30] *= -1
    found, doubts = codes(ms.NearField(values, K, ring(), sources=ring()), GRID)
    assert doubts == ["bad_samples"]
    assert found.relative_error(body(0.08)) < 0.1
    assert "poor_fit" in codes(data, ms.Grid((-5.4, 5.4) * 2, 32))[1]
    assert "scatterer_undersampled" in codes(measured(body(0.08), ring(12)), GRID)[1]


def test_the_other_sign_is_named():
    pair = [ms.Scatterer(ms.Disk((x, 0), 2.8), q) for x, q in ((-3.2, 0.06), (3.2, -0.06))]
    assert "both_signs_needed" in codes(measured(pair), GRID, 0.05, "refined")[1]


def test_a_start_and_a_time_limit(data, result):
    again = ms.reconstruct(data, start=result)
    assert again.candidates[0].start == "given"
    assert again.misfit_history[0] < 0.3 * result.misfit_history[0]
    assert codes(data, GRID, time_limit=1e-6)[1] == ["time_limit_reached"]


def test_progress_shows_the_misfit(data, capsys, monkeypatch):
    ticks = iter(range(0, 10**9, 3))
    monkeypatch.setattr(progress.time, "monotonic", lambda: next(ticks))
    ms.reconstruct(data, GRID, progress=True)
    assert "%, misfit 0.02" in capsys.readouterr().err


def test_a_wide_object_may_nearly_fill_the_ring():
    found = ms.reconstruct(measured(body(0.08), ring(96, 8)), ms.Grid((-9, 9) * 2, 90))
    assert found.relative_error() < 0.1
    assert not found.image[np.hypot(*np.meshgrid(*found.grid.axes)) > 7.3].any()
    assert "were not imaged" in found.notes[-1]


@pytest.mark.parametrize("method", ["refined", "monotonicity"])
def test_a_small_region_may_hold_the_antennas(method):
    """The disk reaches past the largest square within the ring."""
    places, grid = ring(32, 1.0), ms.Grid((-1, 1) * 2, 32)
    disk = ms.Scatterer(ms.Disk((0.55, 0), 0.28), 0.5)
    data = ms.simulate(disk, 3, receivers=places, sources=places).with_relative_noise(0.01)
    found = ms.reconstruct(data, grid, 0.5, method)
    assert found.iou() > 0.8
    assert not found.support[np.hypot(*np.meshgrid(*grid.axes)) > 0.91].any()


def test_the_grid_of_a_medium_may_hold_antennas_in_empty_pixels():
    places, grid = ring(12, 1.0), ms.Grid((-1.2, 1.2) * 2, 96)
    disk = ms.Scatterer(ms.Disk((0, 0), 0.8), 0.3)
    image = ms.contrast_image([disk], grid)
    found, exact = (
        ms.simulate(scene, 3, receivers=places, sources=places).u_scattered
        for scene in (ms.Medium(grid, image), disk)
    )
    assert np.linalg.norm(found - exact) < 0.03 * np.linalg.norm(exact)
    with pytest.raises(ms.InputError, match="not empty"):
        ms.simulate(ms.Medium(grid, image + 0.1), 3, receivers=places, sources=places)


def test_the_ultrasound_ring(shared):
    grid = ms.Grid((-0.032, 0.032) * 2, 96)
    found = ms.reconstruct(ms.load(shared / "rigs/sonic.toml"), grid)
    truth = np.load(shared / "rigs/sonic.npz")["truth_speed"]
    assert ms.relative_error(found.speed - 1510, truth - 1510) < 0.25
