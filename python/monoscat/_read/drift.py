"""The slow drift of a trace's baseline, as when an amplifier recovers from the pulse it sent.

Cut off at the ends of the record, a drift leaks into every frequency. It is fitted by a polynomial,
with iteratively reweighted least squares, so that the echoes hardly count.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats

_HIGHEST_DEGREE, _REWEIGHTINGS = 20, 4
# So many values are fitted at once.
_BLOCK = 2**20
# In power. Taking off a drift makes the traces at least this much flatter.
_LEAST_GAIN = 10
# It makes their opening at most this much less flat.
_MOST_LOSS = 1.5


def moving_mean(values: Floats, length: int) -> Floats:
    """Along the first axis, which becomes shorter by `length` - 1."""
    sums = np.concatenate([np.zeros((1, *values.shape[1:])), np.cumsum(values, axis=0)])
    return np.asarray(np.maximum(sums[length:] - sums[:-length], 0) / length)


def baselines(traces: NDArray[Any], times: Floats, hertz: float) -> Floats:
    """Of traces by time and channel. They hold nothing as quick as this frequency."""
    cycles = hertz * np.ptp(times)
    # Near its ends a polynomial of degree n turns at n^2 radians in the record's time.
    degree = min(int(np.sqrt(2 * np.pi * cycles)), _HIGHEST_DEGREE, len(times) // 4)
    period = int(np.clip(len(times) / cycles, 1, len(times) // 4 + 1))
    terms = np.polynomial.legendre.legvander(2 * (times - times[0]) / np.ptp(times) - 1, degree)
    pairs = (terms[:, :, None] * terms[:, None, :]).reshape(len(times), -1)
    fitted, width = np.zeros(traces.shape), max(_BLOCK // len(times), 1)
    for first in range(0, traces.shape[1], width):
        block = np.nan_to_num(traces[:, first : first + width].astype(float), False, 0, 0, 0)
        weights = np.ones(block.shape)
        for _ in range(1 + _REWEIGHTINGS):
            normal = (weights.T @ pairs).reshape(-1, degree + 1, degree + 1)
            sides = ((weights * block).T @ terms)[..., None]
            baseline = terms @ np.linalg.solve(normal, sides)[..., 0].T
            ends = (period // 2, (period - 1) // 2), (0, 0)
            power = moving_mean(np.pad((block - baseline) ** 2, ends, "reflect"), period)
            quiet = np.median(power, axis=0) + 1e-8 * power.max(axis=0) + np.finfo(float).tiny
            weights = quiet / (quiet + power)
        fitted[:, first : first + width] = baseline
    return fitted


def is_drift(traces: Floats, levelled: Floats) -> bool:
    """An echo may have a slow tail too. But it begins from rest, which a polynomial cannot."""

    def spread(values: Floats, share: float) -> float:
        opening = values[: max(int(share * len(values)), 4)]
        return float(np.median((opening - np.median(opening, axis=0)) ** 2, axis=0).sum())

    pairs = [(spread(traces, share), spread(levelled, share)) for share in (1 / 16, 1 / 4, 1)]
    flatter = any(before > _LEAST_GAIN * after for before, after in pairs)
    return flatter and pairs[0][1] <= _MOST_LOSS * pairs[0][0]
