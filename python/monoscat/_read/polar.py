"""Samples that are stored as magnitudes, with or without their phases."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import one_of
from .._base.arrays import Floats
from .._base.errors import InputError
from .._files.decibels import from_decibels

MAGNITUDE_UNITS = ("dB", "power", "magnitude")
# In degrees, phases that are worth imaging span more than this. In radians they seldom do.
_MOST_RADIANS = 45


def magnitudes(values: NDArray[Any], given_unit: Any) -> Floats:
    spelled = {unit.lower(): unit for unit in MAGNITUDE_UNITS} | {"dbm": "dB"}
    unit = one_of(spelled.get(str(given_unit).lower(), given_unit), "unit", MAGNITUDE_UNITS)
    if values.dtype.kind == "c" and values.imag.any():
        raise InputError("the samples are complex, but 'unit' and 'phase' are for magnitudes")
    levels = values.real.astype(float)
    if unit == "dB":
        return from_decibels(levels)
    if (levels < 0).any():
        raise InputError('some magnitudes are negative: if they are in decibels, add unit = "dB"')
    return np.sqrt(levels) if unit == "power" else levels


def refuse_decibels(samples: NDArray[Any]) -> None:
    """No field is real and negative everywhere."""
    values = np.nan_to_num(samples)
    if values.real.min() < 0 >= values.real.max() and not values.imag.any():
        raise InputError(
            'they are all real and negative, as magnitudes in decibels are: if so, add unit = "dB"'
        )


def likely_phase_unit(phases: Floats) -> str:
    """Past a turn, phases in radians are unwrapped, and so take steps of less than half a turn."""
    largest = np.abs(phases[np.isfinite(phases)]).max(initial=0)
    axes = [axis for axis, length in enumerate(phases.shape) if length > 2]
    jumps = min((np.mean(np.abs(np.diff(phases, axis=axis)) > np.pi) for axis in axes), default=1)
    if largest <= 2 * np.pi + 0.01 or (largest < _MOST_RADIANS and jumps < 0.01):
        return "radians"
    if 90 < largest <= 360.5 and jumps > 0.1:
        return "degrees"
    raise InputError(
        f"the phases reach {largest:.3g}, and could be in degrees or radians: say which, as in"
        ' phase = { ..., unit = "radians" }'
    )
