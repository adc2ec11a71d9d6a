"""The samples of an experiment in each frame and at each frequency, as [samples] describes them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import (
    non_negative_number,
    one_of,
    positive_number,
    real_number,
    whole_number,
)
from .._base.arrays import Complexes, Floats
from .._base.errors import InputError
from .._files.input import naming, require_keys
from .._files.variable import Variable, Variables, last_name
from .angles import RADIANS
from .columns import column_role, settle_unit
from .columns import stated_unit as stated_angle_unit
from .layout import (
    KEY_AXES,
    Channels,
    arranged,
    implied_channels,
    joined,
    listed_channels,
    read_axes,
    reshaped,
)
from .polar import likely_phase_unit, magnitudes
from .stored import Stored, stated_unit
from .sweep import HERTZ, Sweep
from .tones import Tone
from .traces import Traces

PARTS = {"imaginary": "imaginary parts", "phase": "phases"}
"""The keys that name a second array, and what that holds."""
FORM_KEYS = (*PARTS, "unit", "shape")
RECORDING_KEYS = ("file", "variable", *FORM_KEYS, "axes", *KEY_AXES)
DECIBELS = {"dB": 1, "dBm": 1}
_FREQUENCY_NAME = re.compile(r"(f|freqs?|frequency|frequencies)([_ ][kmgt]?hz)?")
_SECONDS = {"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}


@dataclass(frozen=True)
class Spectra:
    values: NDArray[Any]
    """By frequency, receiver and source; or by frequency, row, column and source."""
    sweep: Sweep | None
    has_axis: bool

    def at(self, tone: Tone, listed: int) -> Complexes:
        """`listed` is the length of the experiment file's own list."""
        if self.sweep is not None and tone.hertz is not None:
            return np.asarray(self.values[self.sweep.find(tone.hertz)], complex)
        if len(self.values) != max(listed, 1):
            held = f"{len(self.values)} frequencies" if self.has_axis else "no axis of frequencies"
            raise InputError(
                f"the samples have {held}, but the experiment lists {listed}. Check 'axes', or give"
                " those of the samples with the key 'frequencies'"
            )
        if tone.place is None and listed:
            raise InputError(
                f"the frequency {tone.hertz:g} Hz is not among those that the experiment lists"
            )
        return np.asarray(self.values[tone.place or 0], complex)


@dataclass(frozen=True)
class Recording:
    frames: list[Spectra] | list[Traces]
    is_film: bool
    """Whether there is an axis of frames, and none was chosen."""
    sweep: Sweep | None
    channels: Channels | None
    lacks_phases: bool = False
    """Whether the samples are stated to be magnitudes, and have no phases."""

    @cached_property
    def traces(self) -> list[Traces]:
        """The traces of each frame. Empty for spectra."""
        return [frame for frame in self.frames if isinstance(frame, Traces)]

    def matrix(self, frame: Spectra | Traces, tone: Tone, listed: int) -> Complexes:
        stored = frame.spectrum(tone.hertz) if isinstance(frame, Traces) else frame.at(tone, listed)
        return stored if self.channels is None else self.channels.matrix(stored)


def frequency_variables(length: int, variables: Variables) -> list[Variable]:
    return [
        entry
        for name, entry in variables.items()
        if _FREQUENCY_NAME.fullmatch(last_name(name))
        and entry.size == length
        and entry.dtype.kind in "iuf"
    ]


def _along_axis(values: Floats, key: str, length: int) -> Floats:
    if np.atleast_1d(values).shape != (length,):
        raise InputError(
            f"{key} has shape {values.shape}, but that axis of the samples has length {length}"
        )
    return np.atleast_1d(values)


def _times(stored: Stored, length: int) -> Floats:
    listed = stored.numbers("times", _SECONDS, lambda _: [])
    step = stored.numbers("time_step", _SECONDS, lambda _: [])
    if listed and not step:
        times = _along_axis(listed[0], "times", length)
    elif step and not listed:
        times = positive_number(step[0], "time_step") * np.arange(length, dtype=np.float64)
    else:
        raise InputError("time traces need either the key 'times' or 'time_step', in seconds")
    if start := stored.numbers("time_start", _SECONDS, lambda _: []):
        if listed:
            raise InputError("time_start goes with time_step: the key 'times' has its own start")
        times = times + real_number(start[0], "time_start")
    if length < 2 or not (np.diff(times) > 0).all() or not np.isfinite(times).all():
        raise InputError("the times must increase, and there must be at least two")
    return times


def _sweep(stored: Stored, length: int) -> Sweep | None:
    found = stored.numbers("frequencies", HERTZ, partial(frequency_variables, length))
    return found and Sweep(_along_axis(found[0], "frequencies", length), found[1])


def _named_pairs(variables: Variables) -> list[Variable]:
    """From columns that are headed as receivers and sources, in whichever order."""
    roles = {column_role(name.lower()): entry for name, entry in variables.items()}
    sides = [roles[role] for role in ("observation", "incidence") if role in roles]
    if len(sides) < 2 or sides[0].size != sides[1].size or not all(s.is_numeric for s in sides):
        return []
    return [Variable.holding("channels", np.column_stack([side.read().ravel() for side in sides]))]


def _channels(stored: Stored, count: int, shape: tuple[int, int] | None) -> Channels:
    found = stored.numbers("channels", {}, _named_pairs)
    return listed_channels(found and found[0], count, shape)


def _of_two_ports(
    stored: Stored, shape: tuple[int, int] | None, transceivers: bool
) -> tuple[NDArray[Any], Channels]:
    """By channel and frequency. Each file's S21 is its channel, and its S12 the way back."""
    matrices = stored.samples({})
    if matrices.shape[-1] != 2:
        raise InputError("with 'channels', each Touchstone file must have two ports")
    matrices = matrices.reshape(-1, *matrices.shape[-3:])
    there = _channels(stored, len(matrices), shape)
    listed = set(zip(there.receivers, there.sources, strict=True))
    back = np.array(
        [
            transceivers and pair not in listed
            for pair in zip(there.sources, there.receivers, strict=True)
        ]
    )
    return np.concatenate([matrices[:, :, 1, 0], matrices[back, :, 0, 1]]), Channels(
        np.concatenate([there.receivers, there.sources[back]]),
        np.concatenate([there.sources, there.receivers[back]]),
        there.shape,
    )


def _second_array(stored: Stored, key: str) -> tuple[NDArray[Any], Mapping[str, Any]]:
    """One of PARTS, and the table that names it."""
    with naming(key):
        keys = ("file", "variable", *["unit"] * (key == "phase"))
        place = require_keys(stored.table[key], (), keys)
        if any(a is b for a, b in zip(stored.entries({}), stored.entries(place), strict=False)):
            first = "magnitudes" if key == "phase" else "real parts"
            raise InputError(f"it names the {first} again: give another file or variable")
        return stored.samples(place), place


def _phases(stored: Stored, unit: str | None) -> Floats:
    """In radians. `unit` is the option phase_unit."""
    values, place = _second_array(stored, "phase")
    if values.dtype.kind == "c" and values.imag.any():
        raise InputError("the phases are complex")
    phases, entry = values.real.astype(float), stored.entries(place)[0]
    if "unit" in place:
        unit = one_of(str(place["unit"]).lower(), "unit of the phases", RADIANS)
    label = f"{entry.name} {entry.unit or ''}".strip().lower()
    unit = settle_unit(label, unit, "", "the experiment") if unit else stated_angle_unit(label)
    return np.asarray(RADIANS[unit or likely_phase_unit(phases)] * phases)


def complex_samples(stored: Stored, phase_unit: str | None) -> NDArray[Any]:
    table, values = stored.table, stored.samples({})
    if "imaginary" in table and {"phase", "unit"} & set(table):
        raise InputError(
            "'unit' and 'phase' are for magnitudes, and not for real and imaginary parts"
        )
    if "imaginary" in table:
        return joined(values, _second_array(stored, "imaginary")[0])
    if not {"phase", "unit"} & set(table):
        return values
    in_decibels = stated_unit(stored.entries({})[0], DECIBELS)
    sizes = magnitudes(values, table.get("unit", in_decibels or "magnitude"))
    if "phase" not in table:
        return sizes
    phases = _phases(stored, phase_unit)
    if phases.shape != sizes.shape:
        raise InputError(f"the magnitudes have shape {sizes.shape}, but the phases {phases.shape}")
    return np.asarray(sizes * np.exp(1j * phases))


def _traces(stored: Stored, frames: NDArray[Any]) -> list[Traces]:
    if "unit" in stored.table and "phase" not in stored.table:
        raise InputError(
            "time traces need their signs or phases: magnitudes alone have no spectrum"
        )
    carrier, times = stored.numbers("carrier", HERTZ, lambda _: []), _times(stored, frames.shape[1])
    is_complex = frames.dtype.kind == "c" and frames.imag.any()
    if is_complex and not carrier:
        raise InputError(
            "the time traces are complex. If they are IQ samples, give the frequency by which they"
            " were mixed down with the key 'carrier', in Hz; it is 0 for an analytic signal"
        )
    if not carrier:
        return [Traces(frame.real, times) for frame in frames]
    if not is_complex:
        raise InputError(
            "the key 'carrier' is for IQ samples, but the traces are real: name their Q"
            " parts with 'imaginary'"
        )
    return [Traces(frame, times, non_negative_number(carrier[0], "carrier")) for frame in frames]


def read_recording(
    stored: Stored,
    kind: str,
    shape: tuple[int, int] | None,
    transceivers: bool,
    phase_unit: str | None,
) -> Recording:
    """`kind` is "touchstone", "sweep" for another array whose frequencies lead, or "array".

    `shape` is the number of receivers and of sources, if they have been placed.
    """
    table: Mapping[str, Any] = stored.table
    channels = None
    if kind == "touchstone" and "channels" in table:
        array, channels = _of_two_ports(stored, shape, transceivers)
        axes = read_axes({**table, "axes": ["channel", "frequency"]}, ())
    elif kind == "touchstone" and len(stored.files({})) > 1:
        if "frame" not in table and "axes" not in table:
            raise InputError(
                "a list of Touchstone files needs the key 'channels', with one row a file; or, if"
                ' each is a whole measurement, axes = ["frame", "frequency", "receiver", "source"]'
            )
        array, axes = stored.samples({}), read_axes(table, ["frame", "frequency"])
    else:
        leading = ["frequency"] * (kind != "array" or any(stored.lists({})))
        array, axes = complex_samples(stored, phase_unit), read_axes(table, leading)
        if "shape" in table:
            array = reshaped(array, table["shape"], sum(stored.lists({})), len(axes))
    values = arranged(array, axes)
    count, length, rows, *_, columns = values.shape
    if channels is None:
        listed = "channel" in axes
        channels = (
            _channels(stored, rows, shape) if listed else implied_channels(table, rows, columns)
        )
    if "frame" in table:
        if whole_number(table["frame"], "frame") > count:
            raise InputError(f"there is no frame {table['frame']}: the samples have {count}")
        values = values[table["frame"] - 1][None]
    is_film = "frame" in axes and "frame" not in table
    if "time" not in axes:
        sweep = _sweep(stored, length) if "frequency" in axes else None
        spectra = [Spectra(frame, sweep, "frequency" in axes) for frame in values]
        lacks_phases = "unit" in table and "phase" not in table
        return Recording(spectra, is_film, sweep, channels, lacks_phases)
    return Recording(_traces(stored, values), is_film, None, channels)
