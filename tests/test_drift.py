"""Gains that have drifted between a baseline and the data."""

import re

import numpy as np
import pytest

import monoscat as ms
import references as ref

K, RING = 6, ref.on_circle(1.8, ref.circle(32))
GRID = ms.Grid((-0.8, 0.8, -0.8, 0.8), 24)
PART = [ms.Scatterer(ms.Ellipse(semi_axes=(0.75, 0.6)), 0.6)]
FLAW = ms.Disk((0.25, 0.15), 0.18)


def recorded(scene, drift, seed):
    """Less one reference, so that the direct wave's drift stays in the samples."""
    empty = ref.direct_wave(K, RING, RING)
    scattered = ms.simulate(scene, K, receivers=RING, sources=RING).with_relative_noise(1e-3, seed)
    gains = np.exp(drift * ref.complex_noise(7, 2, len(RING)))
    total = np.outer(*gains) * (empty + scattered.u_scattered)
    return ms.NearField.from_total_fields(total, K, RING, sources=RING, reference=empty)


def change(scene, drift, method):
    after, before = recorded(scene, drift, 1), recorded(PART, 0, 2)
    return ms.reconstruct(after, GRID, -0.2, method, known=PART, baseline=before)


def reported_drift(result):
    found = re.search(r"drifted by ([\d.]+)%", str(result.notes))
    return float(found[1]) / 100 if found else 0


@pytest.mark.parametrize("method", ["monotonicity", "tikhonov", "refined"])
def test_drift_neither_hides_a_flaw_nor_makes_one(method):
    flawed = [*PART, ms.Scatterer(FLAW, 0.4)]
    truth = ms.contrast_image([ms.Scatterer(FLAW, 1)], GRID) > 0
    steady, drifted = (change(flawed, drift, method) for drift in (0, 0.02))
    assert ms.iou(drifted.support, truth) > max(ms.iou(steady.support, truth) - 0.1, 0.6)
    assert reported_drift(steady) == 0
    assert reported_drift(drifted) == pytest.approx(0.02, rel=0.25)
    assert not change(PART, 0.02, method).support.any()


@pytest.mark.parametrize("drift", [0, 0.01])
@pytest.mark.parametrize(
    "shape", [ms.Disk((0, 0), 0.4), ms.Kite(scale=0.35), ms.Ellipse(semi_axes=(0.6, 0.25))]
)
def test_a_flaw_in_a_strong_object_is_not_taken_for_drift(shape, drift):
    part = [ms.Scatterer(shape, 1)]
    flawed = [*part, ms.Scatterer(ms.Disk((0.1, 0), 0.17), 1.8)]
    before, after = (
        ms.simulate(scene, 8).with_relative_noise(0.01, seed)
        for seed, scene in enumerate((part, flawed))
    )
    gains = np.exp(drift * ref.complex_noise(3, 2, len(after.u_inf)))
    after = ms.FarField(np.outer(*gains) * after.u_inf, 8)
    result = ms.reconstruct(after, GRID, 0.8, "tikhonov", known=part, baseline=before)
    assert reported_drift(result) == pytest.approx(drift, rel=0.3)


@pytest.mark.parametrize("name", ["drift", "drift_null"])
def test_a_monitored_tank(shared, name):
    after, before = (ms.load(shared / f"rigs/{name}{end}.npz") for end in ("", "_before"))
    truth = np.load(shared / f"rigs/{name}.npz")["truth"] != 0
    grid = ms.Grid((-0.06, 0.06, -0.06, 0.06), len(truth))
    contrast = np.load(shared / f"rigs/{name}_known.npy")
    known = ms.Medium(ms.Grid(grid.region, len(contrast)), contrast, lossy_host=True)
    result = ms.reconstruct(after, grid, -0.3, "refined", known=known, baseline=before)
    assert ms.iou(result.support, truth) > 0.8 if truth.any() else not result.support.any()
