"""Time traces: their spectra, and the faults that no spectrum would show."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Complexes, Floats
from .._base.doubts import Doubt
from .._base.errors import InputError
from .drift import baselines, is_drift, moving_mean
from .sweep import short_number

# So many values are examined, in whole traces.
_EXAMINED = 2**21
# Of the range of whole numbers. A step this large is a wrap, where the wave takes none of half.
_WRAPPING_STEP = 0.75
# A smooth peak rests at its highest level at most 2.4 times as often as at the next.
_RAIL_RATIO, _LEAST_RAIL_HITS = 3, 8
# Of the largest power. More at either end leaves an error of about a tenth in the spectrum.
_CUT_POWER = 0.01
# The share of the time that is taken to hold noise alone.
_QUIET_SHARE = 0.1
# In power, a signal stands this far above the noise, and less than 60 dB under the strongest.
_ABOVE_NOISE, _FAINTEST = 3, 1e-6
# A weak frequency is named only where another is this much stronger, so that a chirp passes.
_STRONGER = 10
# A baseline is taken off only if it changes the spectrum by this share.
_DRIFT_SHARE = 0.01


@dataclass(frozen=True)
class Traces:
    values: NDArray[Any]
    """By time, receiver and source."""
    times: Floats
    carrier: float | None = None
    """For IQ samples, in Hz: the signal is the real part of values * exp(2 pi i carrier t)."""

    @cached_property
    def _offsets(self) -> NDArray[Any]:
        return np.array([_offset_of(traces) for traces in self.values.swapaxes(0, 1)])

    def _transform(self, traces: NDArray[Any], hertz: float) -> Complexes:
        turns = np.exp(2j * np.pi * (hertz - (self.carrier or 0)) * self.times)
        kernel = np.gradient(self.times) * turns
        return np.asarray(kernel @ (traces if self.carrier is None else traces.conj() / 2))

    def _require_band(self, hertz: float | None) -> float:
        if hertz is None:
            raise InputError("time traces need the key 'frequency', in Hz")
        lowest, highest = 1 / np.ptp(self.times), 0.5 / np.diff(self.times).max()
        if self.carrier is not None:
            lowest, highest = max(self.carrier - highest, lowest), self.carrier + highest
        if not lowest <= hertz < highest:
            raise InputError(
                f"the traces hold frequencies from {lowest:.4g} to {highest:.4g} Hz, and"
                f" not {hertz:g} Hz: check that the times are in seconds"
            )
        return hertz

    def spectrum(self, hertz: float | None) -> Complexes:
        """The integral of each signal, less its offset, times exp(i omega t): our time factor."""
        hertz = self._require_band(hertz)
        # Receiver by receiver, since the product makes a complex copy.
        pairs = zip(self.values.swapaxes(0, 1), self._offsets, strict=True)
        return np.array([self._transform(traces - offsets, hertz) for traces, offsets in pairs])

    def conjugated(self) -> Self:
        """The other convention of IQ samples mirrors their spectrum about the carrier."""
        if self.carrier is None:
            raise InputError("time traces have no time factor, so they cannot be conjugated")
        return replace(self, values=self.values.conj())

    def is_like(self, other: "Traces") -> bool:
        return self.values.shape == other.values.shape and np.array_equal(self.times, other.times)

    def levelled(self, hertz: float) -> Self:
        """Without the drift of their baselines, if that reaches this frequency. Else the same."""
        rows, columns = self._examined(_EXAMINED // 16)
        if self.carrier is not None or not rows.size:
            return self
        some = self.values[:, rows, columns].astype(float)
        baseline = baselines(some, self.times, hertz)
        rest = some - baseline
        leak = np.linalg.norm(self._transform(baseline - np.median(some, axis=0), hertz))
        matters = leak > _DRIFT_SHARE * np.linalg.norm(self._transform(rest, hertz))
        if not (matters and is_drift(some, rest)):
            return self
        drifts = baselines(self.values.reshape(len(self.times), -1), self.times, hertz)
        # A constant trace must stay so, since it stands for one that was not measured.
        return replace(self, values=self.values - drifts.reshape(self.values.shape) * self._is_live)

    @cached_property
    def _ranges(self) -> Floats:
        parts = _parts(self.values)
        return np.asarray(sum(part.max(axis=0).astype(float) - part.min(axis=0) for part in parts))

    @property
    def _is_live(self) -> NDArray[np.bool_]:
        return np.isfinite(self._ranges) & (self._ranges > 0)

    def _examined(self, count: int = _EXAMINED) -> tuple[NDArray[np.intp], ...]:
        """The receivers and sources of the strongest traces, and of others evenly spread."""
        live = np.flatnonzero(self._is_live)
        order = live[np.argsort(-self._ranges.ravel()[live])]
        half = max(count // len(self.times) // 2, 1)
        spread = order[half :: max(len(order) // half, 1)]
        return np.unravel_index(np.concatenate([order[:half], spread]), self.values.shape[1:])

    def _strongest(self) -> NDArray[Any]:
        rows, columns = self._examined()
        return self.values[:, rows, columns].astype(np.result_type(self.values, float))

    def judge_digitiser(self, name: str) -> list[Doubt]:
        """Looks for wrapped or clipped numbers, so it needs the traces as they were recorded."""
        parts = [part for part in _parts(self._strongest()) if part.size and np.ptp(part)]
        wrapped = [doubt for part in parts for doubt in _judge_wrapping(name, part)]
        return (wrapped or [doubt for part in parts for doubt in _judge_clipping(name, part)])[:1]

    def judge_echoes(self, frequencies: Sequence[float], reference: "Traces | None") -> list[Doubt]:
        """The echo is what differs from the reference, if that has the same times."""
        traces = self._strongest()
        if not traces.size:
            return []
        if reference is not None and self.is_like(reference):
            rows, columns = self._examined()
            traces = np.nan_to_num(traces - reference.values[:, rows, columns], False, 0, 0, 0)
        echoes = traces - _offset_of(traces)
        power = self._power(echoes, max(frequencies))
        noise = float(np.quantile(power, _QUIET_SHARE))
        return _judge_ends(power, noise) or self._judge_band(echoes, noise, frequencies)

    def _power(self, echoes: NDArray[Any], hertz: float) -> Floats:
        """Against time: the mean over the traces and over one period."""
        period = int(np.clip(1 / (hertz * np.diff(self.times).mean()), 1, len(echoes) / 4 + 1))
        return moving_mean(np.mean(np.abs(echoes) ** 2, axis=1), period)

    def _judge_band(
        self, echoes: NDArray[Any], noise: float, frequencies: Sequence[float]
    ) -> list[Doubt]:
        step = np.diff(self.times).mean()
        if self.carrier is None:
            bins, lines = np.fft.rfftfreq(len(echoes), step), np.fft.rfft(echoes, axis=0)
        else:
            bins = self.carrier + np.fft.fftfreq(len(echoes), step)
            lines, noise = np.fft.fft(echoes, axis=0) / 2, noise / 4
        spectrum = np.mean(np.abs(step * lines) ** 2, axis=1)
        floor = max(_ABOVE_NOISE * noise * step**2 * len(echoes), _FAINTEST * spectrum.max())
        silent = [
            short_number(hertz)
            for hertz in frequencies
            if np.mean(np.abs(self._transform(echoes, hertz)) ** 2)
            < min(floor, spectrum.max() / _STRONGER)
        ]
        strongest = float(f"{bins[spectrum.argmax()]:.3g}")
        text = (
            f"the traces have no signal at {', '.join(silent)} Hz, only noise: choose frequencies"
            f" near {short_number(strongest)} Hz, where they are strongest, or check the unit of"
            " the times"
        )
        return [Doubt("no_signal", text)] * bool(silent)


def _parts(traces: NDArray[Any]) -> list[NDArray[Any]]:
    return [traces.real, traces.imag] if traces.dtype.kind == "c" else [traces]


def _offset_of(traces: NDArray[Any]) -> NDArray[Any]:
    """The median, which a pulse does not move as it would the mean."""
    real, *imaginary = (np.median(part, axis=0).astype(float) for part in _parts(traces))
    return np.asarray(real + 1j * imaginary[0] if imaginary else real)


def _judge_wrapping(name: str, traces: Floats) -> list[Doubt]:
    span = 2 ** np.ceil(np.log2(np.ptp(traces) + 1))
    steps = np.abs(np.diff(traces, axis=0))
    jumps = steps > _WRAPPING_STEP * span
    if (traces % 1).any() or span < 2**8 or jumps.sum() <= np.count_nonzero(steps > span / 2) / 2:
        return []
    cause = (
        "seem to be signed numbers that were stored as unsigned: read them as signed"
        if traces.min() >= 0 and np.median(np.abs(traces - span / 2)) > span / 4
        else "overflow, or were read as the wrong type of integer: check its sign and size"
    )
    text = f"the {name} wrap around by {span:.0f}, so the image will be wrong. They {cause}"
    return [Doubt("traces_wrapped", text)]


def _judge_clipping(name: str, traces: Floats) -> list[Doubt]:
    def hits(values: Floats, level: float) -> int:
        """Those between different neighbours, since a symmetric rig repeats its traces."""
        at = values[1:-1] == level
        neighbours = values[:-2][at] + 1j * values[2:][at]
        return len(np.unique(np.round(neighbours / np.ptp(values), 6)))

    for values in (traces, -traces):
        rail = values.max()
        is_flat = rail > np.median(values) and (values == rail).sum(axis=0).max() > 1
        below = values[values < rail].max()
        if is_flat and hits(values, rail) >= _LEAST_RAIL_HITS + _RAIL_RATIO * hits(values, below):
            text = (
                f"the {name} are clipped at {rail if values is traces else -rail:g}, which distorts"
                " the strongest samples: record them with less gain"
            )
            return [Doubt("traces_clipped", text)]
    return []


def _judge_ends(power: Floats, noise: float) -> list[Doubt]:
    limit = max(noise + _CUT_POWER * power.max(), _ABOVE_NOISE * noise)
    faults = [
        fault for fault, end in (("start late", power[0]), ("end early", power[-1])) if end > limit
    ]
    text = (
        f"the traces {' and '.join(faults)}, in the midst of the signal, so their spectra are"
        " wrong: record the whole of every echo"
    )
    return [Doubt("traces_cut", text)] * bool(faults)


def levelled_beside(traces: Traces, reference: Traces, level: Traces, hertz: float) -> Traces:
    """`level` is the reference without its drift. What the traces have more is judged against the
    echo alone, which may be far weaker than the direct wave."""
    if not traces.is_like(reference):
        return traces.levelled(hertz)
    echo = replace(
        traces,
        values=np.subtract(
            traces.values,
            reference.values,
            dtype=np.result_type(traces.values, reference.values, np.float32),
        ),
    )
    even = echo.levelled(hertz)
    if even is echo and level is reference:
        return traces
    return replace(
        traces, values=np.where(traces._is_live, even.values + level.values, traces.values)
    )
