"""`refined` finds the signs and the scale of the contrast from the data."""

import numpy as np
import pytest

import monoscat as ms
import references as ref

K, GRID = 6, ms.Grid((-1, 1, -1, 1), 32)
LEFT, RIGHT = ms.Ellipse((-0.4, 0.1), (0.3, 0.45)), ms.Disk((0.45, -0.2), 0.3)


def measured(left, right, noise=0.02):
    scene = [ms.Scatterer(LEFT, left), ms.Scatterer(RIGHT, right)]
    return ms.simulate(scene, K, tolerance=1e-7).with_relative_noise(noise)


@pytest.mark.parametrize(
    ("left", "right"), [(0.002, 0.003), (0.4, 1.5), (2.5, 2.5), (-0.3, -0.6), (0.8, -0.4)]
)
def test_the_least_contrast_and_the_signs_are_found(left, right):
    result = ms.reconstruct(measured(left, right), GRID)
    assert (result.method, result.q_min_estimated) == ("refined", True)
    assert result.iou() > 0.9
    assert result.relative_error() < 0.3
    assert result.both_signs == (left * right < 0)
    least = min(abs(left), abs(right)) * (1 if result.both_signs else np.sign(left))
    assert result.q_min == pytest.approx(least, rel=0.15)
    assert np.array_equal(result.support, abs(result.image) > result.support_threshold)


def test_a_given_q_min_stays_prior_knowledge():
    with pytest.warns(ms.MonoscatWarning) as raised:
        result = ms.reconstruct(measured(0.8, -0.4), GRID, 0.4, "refined")
    assert "both_signs_needed" in [warning.message.code for warning in raised]
    assert (result.q_min, result.q_min_estimated, result.support_threshold) == (0.4, None, 0.2)
    assert result.image.min() >= 0


def test_q_max_alone_gives_the_sign_and_the_bound():
    result = ms.reconstruct(measured(-0.3, -0.3), GRID, q_max=-0.3)
    assert -0.3 - 1e-12 <= result.image.min() <= result.image.max() <= 0
    assert result.iou() > 0.9


def test_a_small_weak_inclusion_belongs_to_the_support():
    scene = [ms.Scatterer(ms.Disk(radius=0.7), 1), ms.Scatterer(ms.Disk((0.2, 0), 0.22), -0.4)]
    result = ms.reconstruct(ms.simulate(scene, K).with_relative_noise(0.01), GRID)
    assert result.support_threshold < 0.3
    assert result.iou() > 0.9


def test_noise_alone_is_doubted():
    with pytest.warns(ms.MonoscatWarning):
        result = ms.reconstruct(ms.FarField(ref.complex_noise(0, 32, 32), K), GRID)
    assert not result.converged


def test_the_sign_of_a_flaw_is_found_and_a_slight_one_needs_a_baseline():
    part = [ms.Scatterer(ms.Disk(radius=0.7), 1)]
    flawed = [*part, ms.Scatterer(ms.Disk((0.2, 0.1), 0.2), 0.6)]
    after = ms.simulate(flawed, K).with_relative_noise(0.002)
    result = ms.reconstruct(after, GRID, known=part)
    assert result.q_min == pytest.approx(-0.4, rel=0.2)
    assert result.iou(flawed) > 0.8
    inexact = ms.simulate([ms.Scatterer(ms.Disk(radius=0.7), 1.02)], K).with_relative_noise(0.002)
    with pytest.warns(ms.MonoscatWarning) as raised:
        ms.reconstruct(inexact, GRID, known=part)
    assert "baseline_mismatch" in [warning.message.code for warning in raised]


def test_magnitudes_and_an_unknown_factor_need_none_either():
    ring, rod = ref.on_circle(2, ref.circle(24)), [ms.Scatterer(RIGHT, 1.2)]
    sources = ref.on_circle(2.2, ref.circle(16))
    scattered = (
        ms.simulate(rod, K, receivers=ring, sources=sources).with_relative_noise(0.01).u_scattered
    )
    power = ms.NearField(
        abs(scattered + ref.direct_wave(K, ring, sources)), K, ring, sources=sources
    )
    assert ms.reconstruct(power, GRID, magnitude_only=True).relative_error(rod) < 0.3
    scaled = ms.NearField(40j * scattered, K, ring, sources=sources)
    scaled.factor_known = False
    assert ms.reconstruct(scaled, GRID).relative_error(rod) < 0.3


def test_the_other_methods_still_need_one(cli, tmp_path):
    measured(0.1, 0.1).save(tmp_path / "data.npz")
    status, _, errors = cli("reconstruct data.npz --method tikhonov -o out.npz")
    assert status == 2
    assert "q_min is required by the method 'tikhonov'" in errors
    assert "which 'alpha' selects" in cli("reconstruct data.npz --alpha 1 -o out.npz")[2]
    for flags, method in ("", "refined"), ("--solver native", "monotonicity"):
        assert cli(f"reconstruct data.npz --q-min 0.1 {flags} -o out.npz --quiet")[0] == 0
        assert ms.load_result(tmp_path / "out.npz").method == method


def test_knowing_q_min_gives_no_worse_a_picture(grid):
    data = ms.simulate(ms.example_scene(), 0.7, 32).with_noise(0.01)
    # On 32 pixels an axis, the one pixel that rounding decides is 1% of the bodies.
    fine = ms.Grid(grid.region, 128)
    result, without = ms.reconstruct(data, fine, q_min=1), ms.reconstruct(data, fine)
    assert (result.method, result.notes) == ("refined", ())
    assert result.iou() > max(without.iou() - 0.01, 0.94)


@pytest.mark.parametrize(
    "argument",
    [
        {"solver": "native"},
        {"tolerance": 1e-4},
        {"linearization": "born"},
        {"alpha": 0.1},
        {"modes": "auto"},
    ],
    ids=str,
)
def test_an_argument_of_the_papers_method_selects_it(small, argument):
    named = ms.reconstruct(*small, 1, "monotonicity", **argument)
    assert np.array_equal(ms.reconstruct(*small, 1, **argument).image, named.image)


def test_the_modes_of_a_plan_select_the_papers_method(small):
    data, grid = small
    plans = (ms.Plan(data.k, 12, grid, modes=modes) for modes in (None, "auto"))
    assert [ms.reconstruct(data, plan, 1).method for plan in plans] == ["refined", "monotonicity"]
