"""The samples of an experiment at each frequency, from an array with any order of axes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import one_of, positive_number, real_array
from .._base.arrays import Complexes, Floats
from .._base.errors import InputError
from .._files.variable import (
    MAX_RECORDING_BYTES,
    Variable,
    Variables,
    find_variable,
    last_name,
    list_names,
)
from .columns import HERTZ
from .formats import WHOLE

RECORDING_KEYS = ("file", "variable", "axes", "frequencies", "times", "time_step")
AXES = ("frequency", "time", "receiver", "source")
FREQUENCY_NAMES = ("f", "freq", "freqs", "frequency", "frequencies")
# Relative. Files round their frequencies.
_SAME_FREQUENCY = 1e-6
# Whoever scales frequencies picks a unit that keeps their numbers below this.
_SURELY_HERTZ = 1e5


@dataclass(frozen=True)
class Tone:
    """One of the data sets that an experiment gives."""

    hertz: float | None
    k: complex | None
    place: int | None
    """In the experiment file's own list, if it is there."""


@dataclass(frozen=True)
class Recording:
    values: NDArray[Any]
    """By time or frequency, receiver and source."""
    times: Floats | None
    frequencies: Floats | None
    has_axis: bool
    """Of times or frequencies."""

    def at(self, tone: Tone, listed: int) -> Complexes:
        """`listed` is the length of the experiment file's own list."""
        if self.times is not None:
            return self._spectrum(self.times, tone.hertz)
        if self.frequencies is not None and tone.hertz is not None:
            return np.asarray(self.values[_find_frequency(self.frequencies, tone.hertz)], complex)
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

    def _spectrum(self, times: Floats, hertz: float | None) -> Complexes:
        """The integral of the trace times exp(i omega t), which has our time factor."""
        if hertz is None:
            raise InputError("time traces need the key 'frequency', in Hz")
        highest = 0.5 / np.diff(times).max()
        if not 1 / np.ptp(times) <= hertz < highest:
            raise InputError(
                f"the traces hold frequencies from {1 / np.ptp(times):.4g} to {highest:.4g} Hz, and"
                f" not {hertz:g} Hz: check that the times are in seconds"
            )
        weights = np.gradient(times) * np.exp(2j * np.pi * hertz * times)
        # Receiver by receiver, since the product makes a complex copy.
        return np.array([weights @ traces for traces in self.values.swapaxes(0, 1)])


def _short(value: float) -> str:
    """With an exponent that is a multiple of 3, as in 600e6."""
    exponent = 3 * int(np.log10(value) // 3) if 1e3 <= value < np.inf else 0
    return f"{value / 10.0**exponent:.9g}" + f"e{exponent}" * (exponent > 0)


def describe_frequencies(frequencies: Floats) -> str:
    if len(frequencies) > 12:
        return f"{len(frequencies)} from {_short(frequencies.min())} to {_short(frequencies.max())}"
    return ", ".join(map(_short, frequencies))


def _sweep_unit(frequencies: Floats, hertz: float) -> float:
    """The one that puts the wanted frequency within the sweep, or else nearest to it."""
    lowest, highest = frequencies.min(), frequencies.max()
    if not 0 < highest < _SURELY_HERTZ:
        return 1
    outside = {
        name: max(lowest * unit / hertz, hertz / (highest * unit)) for name, unit in HERTZ.items()
    }
    within = [name for name, ratio in outside.items() if ratio <= 1 + _SAME_FREQUENCY]
    if len(within) > 1 and "Hz" not in within:
        raise InputError(
            f"the samples' frequencies, {describe_frequencies(frequencies)}, could be in"
            f" {' or '.join(within)}: list them in Hz with the key 'frequencies'"
        )
    return HERTZ[within[0] if within else min(outside, key=lambda name: outside[name])]


def _find_frequency(frequencies: Floats, hertz: float) -> int:
    sweep = frequencies * _sweep_unit(frequencies, hertz)
    nearest = int(np.abs(sweep - hertz).argmin())
    if abs(sweep[nearest] - hertz) > _SAME_FREQUENCY * hertz:
        raise InputError(
            f"there is no frequency {_short(hertz)} Hz: the samples have"
            f" {describe_frequencies(frequencies)}. The nearest is {_short(sweep[nearest])} Hz"
        )
    return nearest


def choose_recording(variables: Variables, name: Any) -> Variable:
    """By its name, or else the one array that could be it."""
    if WHOLE in variables and (name is None or len(variables) == 1):
        return variables[WHOLE]
    if name is not None:
        return find_variable(variables, str(name))
    arrays = [
        entry
        for entry in variables.values()
        if entry.is_numeric and np.count_nonzero(np.greater(entry.shape, 1)) > 1
    ]
    found = (
        [entry for entry in arrays if last_name(entry.name) in ("u_inf", "u_scattered")]
        or [entry for entry in arrays if entry.dtype.kind == "c" or len(entry.shape) > 2]
        or [entry for entry in variables.values() if entry.dtype.kind == "c" and entry.size > 1]
    )
    if len(found) != 1:
        raise InputError(
            f"choose the samples with the key 'variable': the file has {list_names(variables)}"
        )
    return found[0]


def _axis_values(given: Any, key: str, variables: Variables, length: int) -> Floats:
    stored = find_variable(variables, given).read().squeeze() if isinstance(given, str) else given
    values = np.atleast_1d(real_array(stored, key))
    if values.shape != (length,):
        raise InputError(
            f"{key} has shape {values.shape}, but that axis of the samples has length {length}"
        )
    return values


def _times(table: Mapping[str, Any], variables: Variables, length: int) -> Floats:
    if ("times" in table) == ("time_step" in table):
        raise InputError("time traces need either the key 'times' or 'time_step', in seconds")
    if "times" in table:
        times = _axis_values(table["times"], "times", variables, length)
    else:
        step = table["time_step"]
        stored = _axis_values(step, "time_step", variables, 1)[0] if isinstance(step, str) else step
        times = positive_number(stored, "time_step") * np.arange(length, dtype=np.float64)
    if length < 2 or not (np.diff(times) > 0).all() or not np.isfinite(times).all():
        raise InputError("the times must increase, and there must be at least two")
    return times


def _frequencies(table: Mapping[str, Any], variables: Variables, length: int) -> Floats | None:
    names = [
        name
        for name, entry in variables.items()
        if last_name(name) in FREQUENCY_NAMES and entry.size == length and entry.dtype.kind in "iuf"
    ]
    given = table.get("frequencies", names[0] if names else None)
    return None if given is None else _axis_values(given, "frequencies", variables, length)


def _arranged(array: NDArray[Any], axes: Sequence[str]) -> NDArray[Any]:
    """With three axes in our order. MATLAB adds and drops axes of length 1."""
    fitted = array if array.ndim <= len(axes) else array.squeeze()
    if fitted.ndim > len(axes) or not fitted.size:
        raise InputError(
            f"the samples have shape {array.shape}, which does not fit the axes {', '.join(axes)}:"
            f" list them in the array's order with the key 'axes', from {', '.join(AXES)}"
        )
    names = ["first" if axis in AXES[:2] else axis for axis in axes]
    order = ("first", *AXES[2:])
    names += [name for name in order if name not in names]
    return fitted.reshape(fitted.shape + (1,) * (3 - fitted.ndim)).transpose(
        [names.index(name) for name in order]
    )


def read_recording(
    table: Mapping[str, Any], files: Sequence[Variables], leading_frequencies: bool
) -> Recording:
    """The arrays of a list of files are stacked along a new first axis."""
    chosen = [choose_recording(variables, table.get("variable")) for variables in files]
    if len({entry.shape for entry in chosen}) > 1:
        raise InputError(
            f"the files' arrays differ in shape: {', '.join(str(entry.shape) for entry in chosen)}"
        )
    arrays = [entry.read(MAX_RECORDING_BYTES // len(chosen)) for entry in chosen]
    if any(array.dtype.kind not in "iufc" for array in arrays):
        raise InputError(f"{chosen[0].name} is not an array of numbers")
    stacked = isinstance(table["file"], list)
    array = np.stack(arrays) if stacked else arrays[0]

    listed = table.get("axes", ["frequency"] * (stacked or leading_frequencies) + list(AXES[2:]))
    if not isinstance(listed, list):
        raise InputError(f"axes must be a list, got {listed!r}")
    axes = [one_of(axis, "axis", AXES) for axis in listed]
    if len(set(axes)) < len(axes) or set(AXES[:2]) <= set(axes):
        raise InputError("axes may name each axis once, and not both the time and the frequency")
    for key, axis in (("times", "time"), ("time_step", "time"), ("frequencies", "frequency")):
        if key in table and axis not in axes:
            raise InputError(f"the key '{key}' needs \"{axis}\" among the axes")
    values = _arranged(array, axes)
    if "time" not in axes:
        frequencies = _frequencies(table, files[0], len(values)) if "frequency" in axes else None
        return Recording(values, None, frequencies, "frequency" in axes)
    if values.dtype.kind == "c" and values.imag.any():
        raise InputError("time traces must be real: of an analytic signal, save the real part")
    return Recording(values.real, _times(table, files[0], len(values)), None, True)
