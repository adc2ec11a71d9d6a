"""The origin, the axes and the unit of length are arbitrary."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import monoscat as ms
import references as ref
from monoscat._base.doubts import silenced

METHODS = "monotonicity", "bounds", "tikhonov", "factorization", "refined"
K, COUNT = 4, 24
SCENE = [ms.Scatterer(ms.Kite((0.25, -0.15), 0.45, 0.4), 0.4)]
RING = ref.on_circle(2, ref.circle(COUNT))
EXACT = {
    "far": ms.simulate(SCENE, K, COUNT),
    "near": ms.simulate(SCENE, K, receivers=RING, sources=RING),
}
VALUES = {kind: data.with_relative_noise(0.02)._values for kind, data in EXACT.items()}


def moved(kind, shift=(0, 0), quarters=0, unit=1):
    """The same samples, with everything turned, then moved, then measured in another unit."""
    turn, shift = np.linalg.matrix_power([[0, 1], [-1, 0]], quarters), np.array(shift, float)
    grid = ms.Grid(np.column_stack([shift - 1, shift + 1]).ravel() * unit, 16)
    if kind == "near":
        ring = unit * (RING @ turn + shift)
        return ms.NearField(VALUES[kind], K / unit, ring, sources=ring), grid
    phases = np.exp(1j * K * ref.on_circle(1, ref.circle(COUNT)) @ shift)
    values = np.roll(VALUES[kind], quarters * COUNT // 4, axis=(0, 1))
    return ms.FarField(phases.conj()[:, None] * values * phases, K / unit), grid


def image(data, grid, method):
    with silenced():
        return ms.reconstruct(data, grid, 0.4, method)


@pytest.mark.parametrize("kind", VALUES)
@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=6)
@given(
    shift=st.tuples(*[st.sampled_from([0, 0.3, -7, 140])] * 2),
    quarters=st.integers(0, 3),
    unit=st.sampled_from([1, 1e-6, 1e3]),
)
def test_moving_everything_changes_neither_the_image_nor_the_doubts(
    kind, method, shift, quarters, unit
):
    expected, result = (
        image(*moved(kind), method),
        image(*moved(kind, shift, quarters, unit), method),
    )
    assert [doubt.code for doubt in result.doubts] == [doubt.code for doubt in expected.doubts]
    assert result.noise_level == pytest.approx(expected.noise_level, rel=0.02)
    found = np.rot90(result.image, quarters)
    if method == "factorization":
        found = found - found.mean() + expected.image.mean()
    assert ms.relative_error(found, expected.image) < 0.02
    assert ms.iou(np.rot90(result.support, quarters), expected.support) > 0.95


@pytest.mark.parametrize("method", ["monotonicity", "refined"])
def test_without_a_region_the_object_is_found_inside_a_distant_ring(method):
    here, there = (image(moved("near", shift)[0], None, method) for shift in ((0, 0), (150, -90)))
    assert there.grid.region == pytest.approx(
        np.add(here.grid.region, [150, 150, -90, -90]), abs=1e-6
    )
    assert ms.relative_error(there.image, here.image) < 0.02
    report = ms.check(moved("near", (150, -90))[0])
    assert (report.warnings, "about (150, -90)" in str(report)) == ((), True)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("center", [(7, 0), (-4, 6.5)])
def test_an_object_outside_the_region_is_named(method, center):
    data = ms.simulate([ms.Scatterer(ms.Disk(center, 1.2), 1)], 0.5).with_noise(0.01)
    grid = ms.Grid((-5, 5, -5, 5), 16)
    assert "outside_region" in [doubt.code for doubt in image(data, grid, method).doubts]
    assert [doubt.code for doubt in ms.check(data, grid).doubts] == ["outside_region"]


def test_an_object_in_a_corner_of_the_region_is_not():
    data = ms.simulate([ms.Scatterer(ms.Disk((4.2, -4.2), 0.7), 1)], 0.5).with_noise(0.01)
    assert not ms.check(data, ms.Grid((-5, 5, -5, 5))).doubts


def test_the_default_region_of_a_known_object_holds_no_antenna():
    host, ring = ms.Scatterer(ms.Disk((0, 0), 1), 0.3), 0.65 * RING
    flaw = ms.Scatterer(ms.Disk((0.3, 0.2), 0.3), 0.6)
    data = ms.simulate([host, flaw], K, receivers=ring, sources=ring).with_relative_noise(0.002)
    with silenced():
        result = ms.reconstruct(data, None, 0.3, "refined", known=[host], pixels=20)
    assert abs(ring).max(axis=1).min() > result.grid.region[1] > 0.8
    assert ms.iou(result.support, ms.contrast_image(flaw, result.grid)) > 0.6


def test_a_small_region_far_from_a_straight_array():
    array = np.column_stack([np.linspace(-20, 20, 32), np.zeros(32)])
    pin = ms.Disk((0, 50), 0.2)
    data = ms.simulate([ms.Scatterer(pin, -0.9)], 2 * np.pi, receivers=array, sources=array)
    with silenced():
        result = ms.reconstruct(
            data.with_relative_noise(0.05), ms.Grid((-2, 2, 48, 52)), -0.9, "refined"
        )
    assert result.iou() > 0.7
    assert result.grid.points[result.support].mean(axis=0) == pytest.approx(pin.center, abs=0.15)


def test_a_distant_sphere_of_antennas():
    sphere, shift = 2 * ms.Directions.sphere(26).vectors, np.array([60, -40, 90])
    ball = [ms.Scatterer(ms.Ball((0.2, -0.1, 0.1), 0.4), 0.4)]
    data = ms.simulate(ball, 1.5, receivers=sphere, sources=sphere).with_relative_noise(0.01)
    distant = ms.NearField(data.u_scattered, 1.5, sphere + shift, sources=sphere + shift)
    with silenced():
        here, there = (ms.reconstruct(d, None, 0.4, "tikhonov", pixels=6) for d in (data, distant))
    assert there.grid.region == pytest.approx(here.grid.region + shift.repeat(2), abs=1e-4)
    assert ms.relative_error(there.image, here.image) < 0.02
    assert [doubt.code for doubt in there.doubts] == [doubt.code for doubt in here.doubts]
