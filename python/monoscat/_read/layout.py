"""From an array with named axes to matrices of receivers and sources."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import one_of, real_array, truth_value, whole_number
from .._base.arrays import Complexes
from .._base.errors import InputError

# The place of each axis in an arranged array. Those that share a place exclude each other.
_PLACES = {
    "frequency": 1,
    "time": 1,
    "receiver": 2,
    "source": 4,
    "channel": 2,
    "frame": 0,
    "part": 5,
    "row": 2,
    "column": 3,
}
KEY_AXES = {
    "times": "time",
    "time_step": "time",
    "time_start": "time",
    "carrier": "time",
    "frequencies": "frequency",
    "frame": "frame",
    "channels": "channel",
    "without_diagonal": "receiver",
}
"""The axis that each key describes."""


def read_axes(table: Mapping[str, Any], leading: Sequence[str]) -> list[str]:
    """By default `leading`, and then the antennas."""
    antennas = ["channel"] if "channels" in table else ["receiver", "source"]
    listed = table.get("axes", [*leading, *antennas])
    if not isinstance(listed, list):
        raise InputError(f"axes must be a list, got {listed!r}")
    axes = [
        one_of(axis.lower() if isinstance(axis, str) else axis, "axis", _PLACES) for axis in listed
    ]
    if len({_PLACES[axis] for axis in axes}) < len(axes) or {"channel", "source"} <= set(axes):
        raise InputError(
            "axes may name each axis once, not both the time and the frequency, and channels only"
            " in place of receivers and sources"
        )
    if ("row" in axes) != ("column" in axes):
        raise InputError('a camera needs both of the axes "row" and "column"')
    for key, axis in KEY_AXES.items():
        if table.get(key, False) is not False and axis not in axes:
            raise InputError(f"the key '{key}' needs \"{axis}\" among the axes")
    return axes


def joined(real: NDArray[Any], imaginary: NDArray[Any]) -> NDArray[Any]:
    if real.imag.any() or imaginary.imag.any():
        raise InputError("the real and the imaginary parts stand apart, but are complex themselves")
    if real.shape != imaginary.shape:
        raise InputError(
            f"the real parts have shape {real.shape}, but the imaginary ones {imaginary.shape}"
        )
    return np.asarray(real + 1j * imaginary)


def reshaped(array: NDArray[Any], given: Any, listed: int, rank: int) -> NDArray[Any]:
    """In C order, for `rank` axes. The shape may leave out the first `listed`, those of lists."""
    if not isinstance(given, list) or not 0 < len(given) <= len(_PLACES):
        raise InputError(f"shape must list the lengths of the axes, got {given!r}")
    shape = [whole_number(length, "a length in shape", -1) for length in given]
    try:
        return array.reshape(*array.shape[: listed * (listed + len(shape) <= rank)], *shape)
    except ValueError:
        raise InputError(
            f"the samples have shape {array.shape}, which cannot be reshaped to {shape}"
        ) from None


def arranged(array: NDArray[Any], axes: Sequence[str]) -> NDArray[Any]:
    """By frame; time or frequency; receiver, channel or a camera's row; any column; and source.

    MATLAB adds and drops axes of length 1.
    """
    fitted = array if array.ndim <= len(axes) else array.squeeze()
    if fitted.ndim > len(axes) or not fitted.size:
        raise InputError(
            f"the samples have shape {array.shape}, which does not fit the axes {', '.join(axes)}:"
            f" list them in the array's order with the key 'axes', from {', '.join(_PLACES)}"
        )
    places = [_PLACES[axis] for axis in axes]
    places += sorted(set(_PLACES.values()) - set(places))
    padded = fitted.reshape(fitted.shape + (1,) * (len(places) - fitted.ndim))
    values: NDArray[Any] = padded.transpose(np.argsort(places))
    if "column" not in axes:
        values = values[:, :, :, 0]
    if "part" not in axes:
        return values[..., 0]
    if values.shape[-1] != 2:
        raise InputError(f'the axis "part" has length {values.shape[-1]}, not 2: check its place')
    return joined(values[..., 0], values[..., 1])


@dataclass(frozen=True)
class Channels:
    """The receiver and the source of each stored sample, counted from 0."""

    receivers: NDArray[np.intp]
    sources: NDArray[np.intp]
    shape: tuple[int, int]

    def matrix(self, stored: Complexes) -> Complexes:
        samples = stored.ravel()
        matrix = np.full(self.shape, np.nan, complex)
        matrix[self.receivers, self.sources] = samples
        differs = ~np.isclose(matrix[self.receivers, self.sources], samples, 1e-12, 0, True)
        if differs.any():
            twice = differs.argmax()
            raise InputError(
                f"the channel from source {self.sources[twice] + 1} to receiver"
                f" {self.receivers[twice] + 1} is listed twice, with different samples"
            )
        return matrix


def listed_channels(given: Any, count: int, shape: tuple[int, int] | None) -> Channels:
    """`shape` is the number of receivers and of sources, if they have been placed. Without a list,
    channel i joins source i to receiver i."""
    if shape is None:
        raise InputError("a list of channels needs [receivers]")
    if given is None:
        if shape != (count, count):
            raise InputError(
                f"there are {count} channels, {shape[0]} receivers and {shape[1]} sources, so the"
                " axis \"channel\" needs the key 'channels': their pairs of antennas"
            )
        return Channels(np.arange(count), np.arange(count), shape)
    pairs = np.atleast_2d(real_array(given, "channels"))
    pairs = pairs.T if pairs.shape == (2, count) and count != 2 else pairs
    if pairs.shape != (count, 2):
        raise InputError(
            f"channels has shape {pairs.shape}, but the samples have {count} channels: each needs"
            " a row of its receiver and its source"
        )
    wrong = (pairs % 1 != 0) | (pairs < 1) | (pairs > shape)
    for row, side in np.argwhere(wrong)[:1]:
        raise InputError(
            f"channel {row + 1} has the {('receiver', 'source')[side]} {pairs[row, side]:g}, but"
            f" they count from 1 to {shape[side]}"
        )
    receivers, sources = pairs.astype(np.intp).T - 1
    return Channels(receivers, sources, shape)


def implied_channels(table: Mapping[str, Any], rows: int, columns: int) -> Channels | None:
    """None for a whole matrix."""
    if not truth_value(table.get("without_diagonal", False), "without_diagonal"):
        return None
    if rows != columns - 1:
        raise InputError(
            f"without its diagonal, a matrix of {columns} sources has {columns - 1} receivers each,"
            f" but the samples have {rows}: check the order of 'axes'"
        )
    receivers, sources = np.indices((rows, columns)).reshape(2, -1)
    return Channels(receivers + (receivers >= sources), sources, (columns, columns))
