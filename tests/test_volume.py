import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import monoscat as ms
import references as ref


def volume_errors(scene, region, counts, k, directions, expected, samples):
    grids = [ms.Grid(region, count) for count in counts]
    media = [ms.Medium(grid, ms.contrast_image(scene, grid, samples=samples)) for grid in grids]
    return [
        ref.error(ms.simulate(medium, k, directions, points_per_wavelength=4).u_inf, expected)
        for medium in media
    ]


def test_converges_to_nystrom():
    scene = [ms.Scatterer(ms.Kite((0.2, 0), 0.8, 0.5), 1.5)]
    expected = ms.simulate(scene, 1.5, 8).u_inf
    coarse, fine = volume_errors(scene, (-1.6, 1.6, -1.8, 1.4), (20, 80), 1.5, 8, expected, 6)
    assert fine < min(coarse / 10, 1e-3)


def test_converges_to_the_series_of_a_layered_disk():
    center = np.array([0.1, -0.2])
    scene = [ms.Scatterer(ms.Disk(center, 1), 1), ms.Scatterer(ms.Disk(center, 0.5), -0.6)]
    expected = ref.disk_far_field(3, [(0.5, -0.6), (1, 1)], center, ref.circle(6), ref.circle(6))
    coarse, fine = volume_errors(
        scene, (-1, 1.2, -1.3, 0.9), ((24, 20), (96, 80)), 3, 6, expected, 6
    )
    assert fine < min(coarse / 10, 2e-3)


def test_converges_to_the_series_of_a_ball():
    center, rule = np.array([0.1, 0, -0.1]), ms.Directions.sphere(6)
    expected = ref.ball_far_field(1.5, 0.9, 1, center, rule.vectors)
    scene = [ms.Scatterer(ms.Ball(center, 0.9), 1)]
    coarse, fine = volume_errors(scene, (-1.1, 1.1) * 3, (8, 24), 1.5, rule, expected, 6)
    assert fine < min(coarse / 6, 3e-3)


@pytest.mark.parametrize(("dimension", "counts"), [(2, (16, 32, 64)), (3, (8, 16, 32))])
def test_fourth_order_for_smooth_media(dimension, counts):
    fields = []
    for count in counts:
        grid = ms.Grid((-2, 2) * dimension, count)
        bump = np.maximum(1 - (grid.points**2).sum(axis=-1) / 4, 0) ** 6
        fields.append(ms.simulate(ms.Medium(grid, 2 * bump), 1, 4, points_per_wavelength=4).u_inf)
    assert ref.error(fields[0], fields[1]) > 12 * ref.error(fields[1], fields[2])


def random_medium(seed, dimension):
    grid = ms.Grid((-1, 1, -0.5, 1, 0, 1)[: 2 * dimension], (6, 5, 3)[:dimension])
    rng = np.random.default_rng(seed)
    return ms.Medium(grid, rng.uniform(-0.8, 2, grid.shape) * (rng.random(grid.shape) > 0.3)), rng


@given(st.integers(0, 999), st.sampled_from([2, 3]))
def test_any_medium_is_unitary_and_reciprocal(seed, dimension):
    data = ms.simulate(random_medium(seed, dimension)[0], 0.6, 26 if dimension == 2 else 110)
    assert max(ref.identity_defects(data)) < 1e-8


@given(st.integers(0, 999), st.sampled_from([2, 3]))
def test_derivative_and_its_adjoint(seed, dimension):
    medium, rng = random_medium(seed, dimension)
    solution = ms.VolumeSolution(medium, 1.1, 7)
    change = rng.normal(size=medium.grid.shape)
    derivative = solution.derivative(change)
    ahead, behind = (
        ms.simulate(ms.Medium(medium.grid, medium.contrast + h * change), 1.1, 7).u_inf
        for h in (1e-5, -1e-5)
    )
    assert ref.error(derivative, (ahead - behind) / 2e-5) < 1e-7
    samples = rng.normal(size=(*derivative.shape, 2)) @ [1, 1j]
    assert np.vdot(samples, derivative).real == pytest.approx(
        (solution.adjoint(samples) * change).sum(), rel=1e-10
    )


def disk_medium(contrast, pixels, dimension=2):
    """Of radius 1. A pixel on its edge is filled by its depth."""
    grid = ms.Grid((-1, 1) * dimension, pixels)
    depth = (1 - np.linalg.norm(grid.points, axis=-1)) * pixels / 2
    return ms.Medium(grid, contrast * np.clip(depth + 0.5, 0, 1))


@pytest.mark.parametrize(("contrast", "wavelengths", "pixels"), [(0.3, 10, 64), (1.5, 5, 128)])
def test_wide_and_strong_disks_match_their_series(contrast, wavelengths, pixels):
    k, rule = np.pi * wavelengths, ref.circle(12)
    loose, tight = (
        ms.simulate(disk_medium(contrast, pixels), k, 12, tolerance=t, points_per_wavelength=4)
        for t in (1e-2, 1e-12)
    )
    expected = ref.disk_far_field(k, [(1, contrast)], np.zeros(2), rule, rule)
    assert ref.error(tight.u_inf, expected) < 0.02
    # The samples are of second order in the residual.
    assert ref.error(loose.u_inf, tight.u_inf) < 1e-3


@pytest.mark.parametrize(
    "medium",
    [
        disk_medium(0.3, 20),
        disk_medium(-0.6, 16),
        disk_medium(0.5, 10, 3),
        random_medium(0, 2)[0],
        random_medium(1, 3)[0],
    ],
)
def test_the_error_estimate_is_near_the_error(medium):
    k = 5 if medium.grid.dimension == 2 else 2.5
    coarse = ms.VolumeSolution(medium, k, 14, points_per_wavelength=6)
    points = 4 * coarse.points_per_wavelength
    fine = ms.simulate(medium, k, 14, tolerance=1e-3, points_per_wavelength=points)
    assert 0.7 < coarse.error_estimate / ref.error(coarse.far_field.u_inf, fine.u_inf) < 2.5


def test_the_default_resolution_follows_the_error():
    weak, strong = (disk_medium(contrast, 40) for contrast in (0.05, 2))
    assert ms.VolumeSolution(weak, 15, 8).points_per_wavelength < 10
    found = ms.VolumeSolution(strong, 3 * np.pi, 8)
    fine = ms.simulate(strong, 3 * np.pi, 8, tolerance=1e-3, points_per_wavelength=80)
    assert found.points_per_wavelength > 20
    assert ref.error(found.far_field.u_inf, fine.u_inf) < 0.01


def test_a_resonance_that_the_default_cannot_resolve_draws_a_warning():
    block = ms.Medium(ms.Grid((0, 1, 0, 1), 1), [[60]])
    with pytest.warns(ms.MonoscatWarning, match="close to a resonance") as caught:
        ms.simulate(block, 0.813, 8)
    assert caught[0].message.code == "inaccurate_simulation"


def test_a_long_thin_medium_converges():
    # Waves that run along it are the hardest for the preconditioner.
    strip = ms.Medium(ms.Grid((0, 1, 0, 2 / 2100), (2100, 2)), np.full((2, 2100), 3))
    u_inf = ms.simulate(strip, 500, 4, points_per_wavelength=4).u_inf
    # It reflects alike from both ends, which reciprocity alone does not make it do.
    assert abs(u_inf[2, 0]) == pytest.approx(abs(u_inf[0, 2]), rel=1e-8)


def test_an_empty_medium_scatters_nothing():
    empty = ms.VolumeSolution(ms.Medium(ms.Grid((0, 1, 0, 1), 3), np.zeros((3, 3))), 1, 4)
    assert not empty.far_field.u_inf.any()
    assert empty.error_estimate == 0


def test_coarse_pixels_are_subdivided():
    block, tiles = (
        ms.Medium(ms.Grid((0, 2, 0, 1), n), np.ones(n[::-1])) for n in ((1, 1), (64, 32))
    )
    assert ref.error(ms.simulate(block, 3, 8).u_inf, ms.simulate(tiles, 3, 8).u_inf) < 0.02


@pytest.mark.parametrize("contrast", [-0.5, 2])
def test_ball_matches_partial_waves(contrast):
    center = np.array([0.3, -0.4, 0.2])
    data = ms.simulate(ms.Scatterer(ms.Ball(center, 1.2), contrast), 2.6, 26)
    assert (
        ref.error(
            data.u_inf, ref.ball_far_field(2.6, 1.2, contrast, center, data.directions.vectors)
        )
        < 1e-10
    )


@pytest.mark.parametrize("loss", [1e3, 1e7, 1e11])
def test_a_very_lossy_ball_differs_from_a_conductor_by_its_skin_depth(loss):
    lossy = ms.simulate(ms.Scatterer(ms.Ball(), 1j * loss), 2, 14).u_inf
    # To first order the field vanishes a complex skin depth below the surface.
    depth, step = 1j / (2 * np.sqrt(1j * loss)), 1e-4
    outer, inner = (
        ms.simulate(ms.Scatterer(ms.Ball(radius=radius), "conductor"), 2, 14).u_inf
        for radius in (1 + step, 1 - step)
    )
    metal = ms.simulate(ms.Scatterer(ms.Ball(), "conductor"), 2, 14).u_inf
    change = -depth * (outer - inner) / (2 * step)
    assert np.abs(lossy - metal - change).max() < 0.05 * np.abs(change).max()


def test_a_loss_past_the_series_is_named():
    with pytest.raises(ms.InputError, match=r"loss.*conductor"):
        ms.simulate(ms.Scatterer(ms.Ball(), 1e20j), 2, 14)


def test_two_balls_are_unitary_and_match_the_volume_solver():
    scene = [
        ms.Scatterer(ms.Ball((-0.7, 0, 0.1), 0.6), 2),
        ms.Scatterer(ms.Ball((0.8, 0.2, 0), 0.45), -0.6),
    ]
    assert max(ref.identity_defects(ms.simulate(scene, 1.2, 194))) < 1e-9
    expected = ms.simulate(scene, 1.2, 6).u_inf
    uncoupled = sum(ms.simulate(body, 1.2, 6).u_inf for body in scene)
    region = (-1.4, 1.4, -0.7, 0.7, -0.7, 0.7)
    (found,) = volume_errors(scene, region, [(40, 20, 20)], 1.2, 6, expected, 5)
    assert found < ref.error(uncoupled, expected) / 5


def test_every_lebedev_rule_offered_has_positive_weights():
    for count in (1, 60, 86, 200, 250, 974):
        rule = ms.Directions.sphere(count)
        assert len(rule) >= count
        assert rule.weights.min() > 0


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ms.Medium(ms.Grid((0, 1, 0, 1), 2), -np.ones((2, 2))), "greater than -1"),
        (lambda: ms.Medium(ms.Grid((0, 1, 0, 1), (3, 2)), np.ones((3, 2))), "wrong shape"),
        (lambda: ms.simulate(ms.Medium(ms.Grid((0, 1, 0, 1), 1), [[1]]), 1e5), "limit"),
        (lambda: ms.simulate(disk_medium(1, 1500), 1, 64), "would need about"),
        (lambda: ms.simulate(disk_medium(1, 4), 1, points_per_wavelength=0), "must be positive"),
        (lambda: ms.simulate([ms.Scatterer(ms.Ball(), 1)] * 2, 1), "overlap"),
        (lambda: ms.simulate([ms.Scatterer(ms.Ball(), 1), *ms.example_scene()], 1), "mix"),
        (lambda: ms.simulate(ms.Scatterer(ms.Ball(), 1), 1e4), "limits"),
        (lambda: ms.Directions(np.eye(3), [4 * np.pi, 1, -1]), "positive"),
        (lambda: ms.Directions(np.eye(3), [1, 1, 1]), "sum to 4 pi"),
    ],
)
def test_bad_media_name_their_cause(call, cause):
    with pytest.raises(ms.InputError, match=cause):
        call()
