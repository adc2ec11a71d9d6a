"""Levels in decibels, and those that an analyser writes for what it did not measure."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats

# The usual mark is -200 dB, in the magnitude or in each part. No instrument hears so little.
_FLOOR = 2e-10
# Beside values this many times larger it is a mark, and not just a small unit.
_BELOW_LARGEST = 1e3


def without_marks(values: NDArray[Any]) -> NDArray[Any]:
    sizes = np.abs(values)
    floor = min(_FLOOR, np.nanmax(sizes, initial=0) / _BELOW_LARGEST)
    return np.where((sizes > 0) & (sizes < floor), np.nan, values)


def from_decibels(levels: Floats) -> Floats:
    return without_marks(10 ** (levels / 20))
