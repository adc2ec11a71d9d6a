import numpy as np
import pytest
from scipy import special

import monoscat as ms

pytestmark = pytest.mark.filterwarnings("ignore::monoscat.MonoscatWarning")
GRID = ms.Grid((-2, 2, -2, 2), 15)


def probe(scene, k, q_min, noise=0.01, directions=32, **options):
    data = ms.simulate(scene, k, directions, **options).with_noise(noise)
    return ms.reconstruct(data, GRID, q_min, "probe")


def codes(result):
    return [doubt.code for doubt in result.doubts]


@pytest.mark.parametrize("seed", range(500, 512))
def test_no_bound_is_below_the_true_depth(bench, seed):
    trial = bench("probe").make_trial(seed, strongest=1)
    result = ms.reconstruct(trial.data, trial.grid, trial.q_min, "probe")
    depth = bench("probe").true_depth(trial.scene, trial.grid)
    assert depth.max() > 0
    assert (result.image >= depth).all()


@pytest.mark.parametrize("contrast", [-0.6, 0.02, 1.5])
@pytest.mark.parametrize("dimension", [2, 3])
def test_the_bound_is_sharp_at_the_centre_of_a_disk_or_ball(contrast, dimension):
    grid = ms.Grid((-1.5, 1.5) * dimension, 5)
    pixel = (1, 3, 2)[:dimension]
    shape = (ms.Disk if dimension == 2 else ms.Ball)(grid.points[pixel], 0.8)
    data = ms.simulate(ms.Scatterer(shape, contrast), 1.5, 32 if dimension == 2 else 146)
    radii = ms.probe(data, grid, contrast)
    assert 0.8 <= radii[pixel] < 0.805
    assert np.sort(radii.ravel())[-2] < 0.6


@pytest.mark.parametrize("sign", [1, -1])
def test_the_worst_noise_of_its_level_does_not_break_the_bound(sign):
    exact = ms.simulate(ms.Scatterer(ms.Disk(radius=1), 0.5 * sign), 2, 24)
    scattering = np.eye(24) + 1j / (4 * np.pi) * exact.operator_matrix()
    # An error of norm sin(angle) lowers every phase by the whole angle.
    angle = 0.05
    lowered = np.cos(angle) * np.exp(-1j * sign * angle) * scattering
    u_inf = (lowered - np.eye(24)) * 4 * np.pi / 1j * 24 / (2 * np.pi)
    data = ms.FarField(u_inf, 2, noise_level=4 * np.pi * np.sin(angle))
    assert 1 <= ms.probe(data, GRID, 0.5 * sign)[7, 7] < 1.03


def test_the_bound_is_where_an_eigenphase_of_the_quotient_turns_negative():
    k, level = 1.2, 0.05
    data = ms.simulate(ms.Scatterer(ms.Kite((0.3, 0), 0.7), 1.3), k, 32)
    data.noise_level = level
    radii, vectors = ms.probe(data, GRID, 1), data.directions.vectors
    scattering = np.eye(32) + 1j / (4 * np.pi) * data.operator_matrix()
    orders, index = np.arange(-12, 13), np.sqrt(2)

    def least_phase(center, radius):
        x = k * radius
        slope = index * special.jvp(orders, index * x) / special.jv(orders, index * x)
        amplitudes = (slope * special.jv(orders, x) - special.jvp(orders, x)) / (
            special.h1vp(orders, x) - slope * special.hankel1(orders, x)
        )
        waves = np.exp(-1j * k * vectors @ center)[:, None] * (vectors @ [1, 1j])[:, None] ** orders
        disk = np.eye(32) + 2 * waves * amplitudes @ waves.conj().T / 32
        return np.angle(np.linalg.eigvals(disk.conj().T @ scattering)).min()

    for pixel in (7, 8), (3, 4), (13, 13):
        inside, outside = (least_phase(GRID.points[pixel], radii[pixel] + s) for s in (-0.01, 0))
        assert outside < -level / (4 * np.pi) < inside


@pytest.mark.parametrize("k", [1, 2])
def test_the_papers_example_is_enclosed_tightly(k, grid):
    data = ms.simulate(ms.example_scene(), k, 32).with_noise(0.01)
    result = ms.reconstruct(data, grid, 1, "probe")
    bodies = ms.contrast_image(ms.example_scene(), grid) > 0
    assert not result.doubts
    assert result.iou() >= 0.7
    assert result.guaranteed_region(0.6).sum() <= 1.9 * bodies.sum()
    assert result.guaranteed_region(0.1)[bodies].all()


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_region_holds_a_body_whose_centre_is_between_the_pixels(dimension):
    grid = ms.Grid((-2, 2.2, -1.8, 2, -2, 2)[: 2 * dimension], (9, 8, 7)[:dimension])
    for center in np.random.default_rng(0).uniform(-0.7, 0.7, (4, dimension)):
        shape = (ms.Disk if dimension == 2 else ms.Ball)(center, 0.9)
        data = ms.simulate(ms.Scatterer(shape, 0.5), 1.5, 32 if dimension == 2 else 86)
        result = ms.reconstruct(data.with_noise(1e-4), grid, 0.5, "probe")
        region = result.guaranteed_region(0.9)
        assert region[shape.contains(grid.points)].all()
        assert np.linalg.norm(grid.points[region] - center, axis=1).max() < 1.4
        assert not result.guaranteed_region(1.5).any()


def test_a_completed_near_field_is_bounded_too(bench):
    scene, ring = [ms.Scatterer(ms.Kite(scale=0.7), 1)], 6 * ms.Directions.circle(32).vectors
    data = ms.simulate(scene, 2, receivers=ring, sources=ring).with_relative_noise(0.01)
    result = ms.reconstruct(data, GRID, 1, "probe")
    assert (result.image >= bench("probe").true_depth(scene, GRID)).all()
    assert result.iou() > 0.65
    assert not result.doubts


def test_each_broken_assumption_is_named():
    disk, left, right = ms.Disk(), ms.Disk((-1, 0), 0.7), ms.Disk((1, 0), 0.7)
    assert "absorbing_scatterer" in codes(probe(ms.Scatterer(disk, 1 + 0.3j), 2, 1))
    assert "outside_theory" in codes(probe(ms.Scatterer(disk, 1), 2, 1, polarization="te"))
    assert "sign_contradicted" in codes(probe(ms.Scatterer(disk, -0.5), 2, 1))
    mixed = [ms.Scatterer(left, 0.2), ms.Scatterer(right, -0.2)]
    assert "both_signs_needed" in codes(probe(mixed, 1, 0.2))
    assert codes(probe([ms.Scatterer(left, 2), ms.Scatterer(right, -0.2)], 2, 2))


@pytest.mark.parametrize("contrast", [1, 3, -0.8])
def test_no_bound_fails_in_silence_as_a_disk_passes_a_cycle(contrast):
    full_cycle = np.pi / abs(np.sqrt(1 + contrast) - 1)
    broken = 0
    for k in np.linspace(0.8, 1.5, 15) * full_cycle:
        data = ms.simulate(ms.Scatterer(ms.Disk(), contrast), k, 64).with_noise(0.01)
        result = ms.reconstruct(data, ms.Grid((-1.1, 1.1, -1.1, 1.1), 1), contrast, "probe")
        broken += result.image[0, 0] < 1
        assert result.image[0, 0] >= 1 or "phase_near_cycle" in codes(result)
    assert broken


def test_a_phase_just_short_of_a_cycle_is_not_taken_for_noise():
    data = ms.simulate(ms.Scatterer(ms.Disk(), 1), 6.5, 64)
    scattering = np.eye(64) + 1j / (4 * np.pi) * data.operator_matrix()
    largest = ((np.angle(np.linalg.eigvals(scattering)) + 1e-6) % (2 * np.pi)).max()
    assert 5 < largest < 6.2
    data.noise_level = 4 * np.pi * np.sin((2 * np.pi - largest) / 2.5)
    assert ms.probe(data, GRID, 1)[7, 7] >= 1


def test_an_understated_noise_level_is_allowed_for_and_noise_alone_shows_nothing():
    data = ms.simulate(ms.Scatterer(ms.Disk(), 1), 2, 32).with_noise(0.1)
    data.noise_level = 0.01
    result = ms.reconstruct(data, GRID, 1, "probe")
    assert result.image[7, 7] >= 1
    assert "more error than their noise level" in result.notes[0]
    assert "empty_support" in codes(probe(ms.Scatterer(ms.Disk(), 1e-6), 2, 1, tolerance=1e-6))


def test_the_command_line_saves_what_the_region_needs(cli):
    data = ms.simulate(ms.Scatterer(ms.Disk(), 1), 2, 32).with_noise(0.01)
    data.save("data.npz")
    line = "reconstruct data.npz --method probe --q-min 1 --region -2 2 -2 2 --pixels 15"
    assert cli(f"{line} -o found.npz --plot found.png")[0] == 0
    loaded, direct = ms.load_result("found.npz"), ms.reconstruct(data, GRID, 1, "probe")
    assert np.array_equal(loaded.guaranteed_region(0.5), direct.guaranteed_region(0.5))
    assert np.allclose(loaded.image, ms.probe(data, GRID, 1))


def test_what_the_probe_cannot_do_is_refused_or_named():
    scene = ms.Scatterer(ms.Disk(), 1)
    data = ms.simulate(scene, 2, 32).with_noise(0.01)
    result = ms.reconstruct(data, GRID, 1, "probe", modes=5, alpha=1)
    assert codes(result) == ["ignored_argument"] * 2
    assert result.modes is None
    for call, cause in [
        (lambda: ms.reconstruct(data, GRID, 1, "probe", known=scene), "no known object"),
        (lambda: ms.reconstruct(data, GRID, method="probe"), "q_min"),
        (lambda: ms.reconstruct(data, GRID, 1, "bounds").guaranteed_region(1), "only the method"),
        (lambda: result.guaranteed_region(0), "radius"),
        (result.relative_error, "does not estimate"),
        (lambda: ms.probe(data, GRID, 1e-9), "too near to zero"),
        (lambda: ms.probe(data, ms.Grid((-1, 1) * 3), 1), "3D"),
    ]:
        with pytest.raises(ms.InputError, match=cause):
            call()
