"""The faults of time traces are named, and sound traces draw no doubt."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import monoscat as ms
import references as ref
from monoscat._base.doubts import silenced

HERTZ, WIDTH = 1.5e5, 8e-6
DELAYS = np.random.default_rng(0).uniform(5e-5, 8e-5, (8, 8))
SIZES = np.random.default_rng(1).uniform(0.2, 1, (8, 8))


def echoes(step=1e-6, noise=0.005, delays=DELAYS, sizes=SIZES):
    lag = np.arange(0, 1.3e-4, step)[:, None, None] - delays
    pulses = sizes * np.exp(-((lag / WIDTH) ** 2)) * np.cos(2 * np.pi * HERTZ * lag)
    return pulses + noise * np.random.default_rng(2).normal(size=lag.shape)


@pytest.fixture
def load(tmp_path):
    def of_traces(traces, step=1e-6, hertz=HERTZ, reference=None, keys="", top=""):
        np.savez(tmp_path / "a.npz", p=traces, empty=0 if reference is None else reference)
        (tmp_path / "rig.toml").write_text(
            f"{top}\nfrequency = {hertz}\nhost.speed = 1500\n"
            f"receivers = {{ radius = 0.03, count = 8 }}\n"
            f'[samples]\nfile = "a.npz"\nvariable = "p"\ntime_step = {step}\n'
            f'axes = ["time", "receiver", "source"]\n{keys}\n'
            + '[reference]\nvariable = "empty"'
            * (reference is not None)
        )
        with silenced():
            return ms.load(tmp_path / "rig.toml")

    return of_traces


def test_an_offset_is_removed_and_a_constant_trace_is_not_measured(load):
    counts = np.round(1500 * echoes(noise=0))
    counts[:, 2, 3] = 0
    offsets = 2048 + np.arange(8)[:, None]
    data = load((counts + offsets).astype(np.uint16))
    # The transform of a Gaussian burst at its own frequency.
    expected = 750 * SIZES * WIDTH * np.sqrt(np.pi) * np.exp(2j * np.pi * HERTZ * DELAYS)
    expected[2, 3] = 0
    np.testing.assert_allclose(data.u_scattered, expected, rtol=3e-3)
    assert not data._doubts


def counts(peak):
    return np.round(peak * echoes()).astype(np.int32)


FAULTS = {
    "clipped": (np.clip(counts(2000), -1024, 1023), "traces_clipped", "clipped at 1023"),
    "clipped below": (np.maximum(echoes(), -0.4), "traces_clipped", "clipped at -0.4"),
    "unsigned": (counts(2000).astype(np.uint16), "traces_wrapped", "stored as unsigned"),
    "12 bits": ((counts(900) % 4096).astype(float), "traces_wrapped", "stored as unsigned"),
    "offset as signed": ((counts(90) + 128).astype(np.int8), "traces_wrapped", "wrong type"),
    "early end": (echoes()[:75], "traces_cut", "end early"),
    "late start": (echoes()[55:], "traces_cut", "start late"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_by_check(load, fault):
    traces, code, words = FAULTS[fault]
    data = load(traces)
    assert [doubt.code for doubt in data._doubts] == [code]
    assert words in ms.check(data).warnings[0]


@pytest.mark.parametrize("noise", [0, 0.005])
def test_a_frequency_without_signal_is_named(load, noise):
    (doubt,) = load(echoes(noise=noise), hertz=[HERTZ, 4.5e5])[0]._doubts
    assert doubt.code == "no_signal"
    assert "at 450e3 Hz, only noise: choose frequencies near 1" in doubt.text


def test_the_direct_wave_hides_no_cut_echo(load):
    direct = 100 * echoes(noise=0, delays=DELAYS / 2 - 5e-6)[:75]
    (doubt,) = load(direct + echoes()[:75], reference=direct)._doubts
    assert doubt.code == "traces_cut"


@settings(max_examples=60)
@given(
    st.sampled_from([2e-6, 1e-6, 1e-7, 2e-8]),
    st.sampled_from([0, 0.002, 0.05]),
    st.sampled_from([None, 30, 120, 32000]),
    st.booleans(),
)
def test_sound_traces_draw_no_doubt(load, step, noise, peak, symmetric):
    alike = {"delays": np.full((8, 8), 6.05e-5), "sizes": 1} if symmetric else {}
    traces = echoes(step, noise, **alike)
    assert not load(traces if peak is None else np.round(peak * traces), step)._doubts


@pytest.mark.parametrize("sweep", [0, 2e8])
def test_a_steady_tone_or_a_chirp_draws_no_doubt(load, sweep):
    lag = 1e-6 * np.arange(1000)[:, None, None] - DELAYS
    tone = SIZES * np.cos(2 * np.pi * (HERTZ + sweep * (lag - 3e-4) / 2) * lag)
    assert not load(np.round(1000 * tone))._doubts


def mixed_down(times, carrier):
    """The analytic signal of `echoes`, times exp(-i omega t)."""
    lag = times[:, None, None] - DELAYS
    turns = HERTZ * lag - carrier * times[:, None, None]
    return SIZES * np.exp(-((lag / WIDTH) ** 2) + 2j * np.pi * turns)


@pytest.mark.parametrize(("step", "carrier"), [(5e-6, 1.6e5), (1e-6, 0)])
def test_iq_traces_give_the_spectra_of_their_signals(load, step, carrier):
    tones, start = [1.4e5, 1.7e5], 1e-5
    iq = mixed_down(np.arange(start, 1.8e-4, step), carrier) + (0.3 - 0.1j)
    keys = f"carrier = {carrier}\ntime_start = {start}"
    other = load(iq.conj(), step, tones, keys=keys, top="conjugate = true")
    for series in load(iq, step, tones, keys=keys), other:
        for data, real in zip(series, load(echoes(noise=0), hertz=tones), strict=True):
            np.testing.assert_allclose(data.u_scattered, real.u_scattered, rtol=0.01)
            assert not data._doubts


def test_the_faults_of_iq_traces_are_named(load):
    iq = mixed_down(np.arange(0, 1.3e-4, 1e-6), HERTZ)
    with pytest.raises(ms.InputError, match="key 'carrier'"):
        load(iq)
    with pytest.raises(ms.InputError, match="traces are real"):
        load(iq.real, keys="carrier = 1.5e5")
    faults = {"traces_cut": iq[:75], "traces_clipped": iq.real + 1j * iq.imag.clip(max=0.3)}
    for code, traces in faults.items():
        assert [d.code for d in load(traces, keys="carrier = 1.5e5")._doubts] == [code]
    (doubt,) = load(iq, hertz=4e5, keys="carrier = 1.5e5")._doubts
    assert "choose frequencies near 150e3" in doubt.text


SPAN = np.linspace(0, 1, 130)[:, None, None]
DRIFTS = {
    "decay": np.exp(-3 * SPAN),
    "quick decay": np.exp(-10 * SPAN),
    "hum": np.sin(5 * SPAN + 1),
}


@pytest.mark.parametrize("drift", DRIFTS)
def test_a_drifting_baseline_is_taken_off(load, drift):
    data, clean = load(echoes() + 20 * SIZES.T * DRIFTS[drift]), load(echoes())
    assert ref.error(data.u_scattered, clean.u_scattered) < 0.02
    assert not data._doubts
    assert "drifted" in data._notes[0]
    assert not clean._notes


def test_a_drift_is_judged_against_the_echo_and_not_the_direct_wave(load):
    empty = 300 * echoes(noise=0, delays=DELAYS / 2 + 1e-5) + 100 * DRIFTS["hum"]
    data = load(empty + echoes() + DRIFTS["decay"], reference=empty)
    assert ref.error(data.u_scattered, load(echoes()).u_scattered) < 0.02


def test_the_slow_tail_of_an_echo_is_no_drift(load):
    lag = 1e-6 * np.arange(130)[:, None, None] - DELAYS / 2
    assert not load(echoes(noise=0, delays=DELAYS / 2) + (lag > 0) / (2 + 1e5 * abs(lag)))._notes
