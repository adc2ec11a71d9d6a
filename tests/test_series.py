"""Near fields at several frequencies, of which only the lowest becomes a far field."""

from itertools import groupby

import numpy as np
import pytest

import monoscat as ms
import references as ref
from monoscat._base.doubts import silenced

CENTER = np.array([1.2, -0.7])
DISK = [ms.Scatterer(ms.Disk(CENTER, 0.8), 0.5)]
NEAR = ms.Grid((0, 2.4, -1.9, 0.5), 16)


def near_field(k, receivers=48, sources=16, noise=0.03):
    seen, sent = ref.on_circle(9, ref.circle(receivers)), ref.on_circle(10, ref.circle(sources))
    exact = ref.disk_near_field(k, 0.8, 0.5, CENTER, seen, sent)
    errors = np.random.default_rng(round(10 * k)).normal(size=(*exact.shape, 2)) @ [1, 1j]
    values = exact + noise * np.linalg.norm(exact) / np.linalg.norm(errors) * errors
    values[seen @ sent.T > 85] = np.nan
    return ms.NearField(values, k, seen, sources=sent)


def test_a_frequency_past_the_order_limit_is_fitted(grid):
    high = near_field(6)
    with pytest.raises(ms.InputError, match="order"):
        ms.complete(high, grid)
    result = ms.reconstruct([high, near_field(1)], grid, 0.5, "refined")
    assert result.iou(DISK) > 0.9
    assert result.expected_misfit == pytest.approx(0.03, rel=0.15)


def test_each_frequency_has_its_own_noise_and_only_one_is_completed():
    stages, series = [], [near_field(1, noise=0.01), near_field(3, noise=0.07)]
    result = ms.reconstruct(series, NEAR, 0.5, "refined", progress=lambda s, _: stages.append(s))
    assert result.expected_misfit == pytest.approx(0.05, rel=0.1)
    assert [stage for stage, _ in groupby(stages)].count("fitting outgoing waves") == 1


def test_a_mistake_at_a_higher_frequency_is_still_named():
    high = near_field(2)
    mirrored = ms.NearField(high.u_scattered.conj(), 2, high.receivers, sources=high.sources)
    with pytest.warns(ms.MonoscatWarning) as raised:
        start = ms.contrast_image(DISK, NEAR)  # Saves a search that must fail.
        result = ms.reconstruct([near_field(1), mirrored], NEAR, 0.5, "refined", start=start)
    assert result.converged is False
    assert any("at k = 2, the data seem to be conjugated" in str(w.message) for w in raised)


def test_samples_that_cannot_be_completed_need_no_convex_start(grid):
    result = ms.reconstruct(near_field(6, 160, 24), grid, 0.5, "refined")
    assert (result.convex_image, result.completion_misfit) == (None, None)
    assert result.expected_misfit == pytest.approx(0.03, rel=0.15)
    assert result.iou(DISK) > 0.9


def test_a_region_of_26_wavelengths_is_fitted():
    # The model has 43,000 cells. With a start the test needs no lower frequencies.
    region, rod = ms.Grid((-4, 4, -4, 4), 200), ms.Scatterer(ms.Disk(CENTER, 0.2), 0.6)
    data = ms.simulate(rod, 20.5, 24)
    with silenced():
        result = ms.reconstruct(
            data, region, 0.5, "refined", start=0.85 * ms.contrast_image(rod, region)
        )
    assert result.converged
    assert result.relative_error() < 0.2


def test_a_region_past_the_limit_is_refused_at_once():
    with pytest.raises(ms.InputError, match="too many wavelengths wide"):
        ms.reconstruct([near_field(1), near_field(70)], ms.Grid((-4, 4, -4, 4)), 0.5, "refined")


def test_several_frequencies_give_the_same_bits_on_any_number_of_threads():
    series, images, before = [near_field(k) for k in (1, 1.5, 2, 3)], [], ms.thread_count()
    try:
        for threads in (1, 2, 3):
            ms.set_thread_count(threads)
            images.append(ms.reconstruct(series, NEAR, 0.5, "refined").image)
    finally:
        ms.set_thread_count(before)
    assert all(np.array_equal(image, images[0]) for image in images)
