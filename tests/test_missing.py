"""What was not measured counts alike however it is marked, and draws no false cause."""

import numpy as np
import pytest
from scipy.special import hankel1

import monoscat as ms
import references as ref
from monoscat._base.doubts import silenced

K, CENTER = 4, (0.3, -0.2)
ROD = [ms.Scatterer(ms.Disk(CENTER, 0.4), 0.8)]
GRID = ms.Grid((-1, 1, -1, 1), 24)
RING = ref.on_circle(1.8, ref.circle(16))
ONE_WAY = np.tri(16, k=-1, dtype=bool)
APART = ~np.eye(16, dtype=bool)


def samples(k=K, noise=0.03, receivers=RING, sources=RING):
    exact = ref.disk_near_field(k, 0.4, 0.8, CENTER, receivers, sources)
    errors = np.random.default_rng(1).normal(size=(*exact.shape, 2)) @ [1, 1j]
    return exact + noise * np.linalg.norm(exact) / np.linalg.norm(errors) * errors


def on_ring(values, k=K):
    return ms.NearField(values, k, RING, sources=RING)


def codes(judged):
    return [doubt.code for doubt in judged.doubts]


def test_zeros_and_masks_are_as_nan_at_every_frequency():
    def image(mark):
        series = [on_ring(mark(samples(k)), k) for k in (3, 4, 5)]
        return ms.reconstruct(series, GRID, 0.6, "refined")

    expected = image(lambda values: np.where(ONE_WAY, values, np.nan))
    assert expected.iou(ROD) > 0.9
    zeros = image(lambda values: values * ONE_WAY)
    assert np.array_equal(zeros.image, expected.image)
    assert "408 samples are exactly zero" in zeros.notes[0]
    for mask in (np.ma.array, lambda values, mask: list(np.ma.array(values, mask=mask))):
        marked = on_ring(mask(samples(), mask=~ONE_WAY))
        assert np.array_equal(np.isfinite(marked.u_scattered), ONE_WAY)
    with pytest.raises(ms.InputError, match="receivers must have every value"):
        ms.NearField(samples(), K, np.ma.masked_greater(RING, 1), sources=RING)


def test_zeros_are_missing_in_a_far_field_and_beside_a_reference(tmp_path):
    exact = ref.disk_far_field(K, [(0.4, 0.8)], CENTER, ref.circle(16), ref.circle(16))
    report = ms.check(ms.FarField(exact * APART, K), GRID)
    assert (report.missing, codes(report)) == (16, [])
    filled = ms.complete(ms.FarField(exact * APART, K), GRID, directions=16).far_field
    assert ref.error(filled.u_inf, exact) < 1e-3
    np.savez(
        tmp_path / "a.npz",
        total=(samples() + 1j) * ONE_WAY,
        empty=1j * APART.T * ~np.eye(16, k=-1, dtype=bool),
    )
    (tmp_path / "rig.toml").write_text(
        'k = 4\nsamples = { file = "a.npz", variable = "total" }\nreference.variable = "empty"\n'
        "receivers = { radius = 1.8, count = 16 }"
    )
    measured = np.isfinite(ms.load(tmp_path / "rig.toml").u_scattered)
    assert np.array_equal(measured, np.tri(16, k=-2, dtype=bool))


@pytest.mark.parametrize("copied", [False, True])
@pytest.mark.parametrize("noise", [0.01, 0.1])
def test_pairs_measured_one_way_show_their_noise(noise, copied):
    values = samples(noise=noise)
    half = np.where(ONE_WAY, values, np.where(ONE_WAY.T & copied, values.T, np.nan))
    result = ms.reconstruct(on_ring(half), GRID, 0.6, "refined")
    assert result.iou(ROD) > 0.85
    assert result.expected_misfit == pytest.approx(noise, rel=0.4)
    completed = ms.complete(on_ring(half), GRID, directions=32).far_field
    exact = ref.disk_far_field(K, [(0.4, 0.8)], CENTER, ref.circle(32), ref.circle(32))
    error = np.linalg.norm(completed.operator_matrix() - ms.FarField(exact, K).operator_matrix(), 2)
    assert 0.7 < completed.noise_level / error < 4


def test_a_monostatic_rig_draws_no_convention_and_one_doubt_if_the_fit_is_open():
    ring = ref.on_circle(3, ref.circle(36))
    series = [
        ms.NearField(
            np.where(np.eye(36), samples(k, 0.02, ring, ring), np.nan), k, ring, sources=ring
        )
        for k in range(2, 8)
    ]
    assert ms.reconstruct(series, GRID, 0.6, "refined").iou(ROD) > 0.9
    with silenced():
        result = ms.reconstruct(series, GRID, 0.6, "refined", time_limit=1e-6)
    assert codes(result) == ["limited_aperture", "time_limit_reached"]
    assert "as at every frequency" in result.warnings[0]


DIRECT = np.where(
    APART, 0.25j * hankel1(0, K * np.linalg.norm(RING[:, None] - RING, axis=2) + ~APART), np.nan
)


@pytest.mark.parametrize("gain", [1, 0.01 - 0.02j])
def test_the_direct_wave_is_named(gain):
    assert codes(ms.check(on_ring(gain * (samples() + DIRECT)), GRID)) == ["direct_wave"]


def test_the_direct_wave_is_named_beside_a_baseline():
    host = ms.Scatterer(ms.Disk((0, 0), 0.9), 0.3)
    flaw = ms.Scatterer(ms.Disk((0.3, 0.2), 0.25), 0.6)
    before, after = (
        on_ring(ms.simulate(scene, K, receivers=RING, sources=RING).u_scattered + DIRECT)
        for scene in ([host], [host, flaw])
    )
    with silenced():
        result = ms.reconstruct(after, GRID, 0.25, "monotonicity", known=[host], baseline=before)
    assert codes(result) == ["direct_wave"]


def test_receivers_sorted_as_text_are_among_the_causes():
    order = sorted(range(16), key=lambda index: str(index + 1))
    assert "order of the receivers" in ms.check(on_ring(samples()[order]), GRID).warnings[0]


def test_magnitudes_are_named_after_a_calibration(tmp_path):
    np.savez(tmp_path / "a.npz", total=abs(samples() + DIRECT), empty=abs(DIRECT))
    (tmp_path / "rig.toml").write_text(
        'k = 4\ncalibration = "reference"\nsamples = { file = "a.npz", variable = "total" }\n'
        'reference.variable = "empty"\nreceivers = { radius = 1.8, count = 16 }'
    )
    with silenced():
        assert codes(ms.check(ms.load(tmp_path / "rig.toml")))[0] == "real_samples"


def test_too_few_samples_prove_no_convention():
    receivers, sources = (
        ref.on_circle(3, ref.circle(6)),
        ref.on_circle(3, ref.circle(6) + np.pi / 6),
    )
    found = set()
    for k in range(4, 12):
        exact = ref.disk_near_field(k, 0.7, 0.8, CENTER, receivers, sources)
        found |= set(codes(ms.check(ms.NearField(exact, k, receivers, sources=sources), GRID)))
    assert "wrong_convention" not in found
    assert "convention_unconfirmed" in found
