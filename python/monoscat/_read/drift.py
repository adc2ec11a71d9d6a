"""The slow drift of a trace's baseline, as when an amplifier recovers from the pulse it sent.

Cut off at the ends of the record, a drift leaks into every frequency. It is fitted by a polynomial,
with iteratively reweighted least squares, so that the echoes hardly count.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats

_HIGHEST_DEGREE, _REWEIGHTINGS = 20, 4
# Finer traces are averaged to about this many points a period, which saves time.
_POINTS_A_PERIOD = 4
# The number of values that are fitted at once, which bounds the memory.
_BLOCK = 2**20
# In power. Taking off a drift makes the traces at least this much flatter.
_LEAST_GAIN = 10
# It makes their opening at most this much less flat.
_MOST_LOSS = 1.5


def moving_mean(values: Floats, length: int) -> Floats:
    """Along the first axis, which becomes shorter by `length` - 1."""
    sums = np.concatenate([np.zeros((1, *values.shape[1:])), np.cumsum(values, axis=0)])
    return np.asarray(np.maximum(sums[length:] - sums[:-length], 0) / length)


def _robust_fit(terms: Floats, traces: Floats, period: int) -> Floats:
    """The coefficients of the terms for each trace. A stretch with an echo gets a low weight."""
    count, weights = terms.shape[1], np.ones(traces.shape)
    pairs = (terms[:, :, None] * terms[:, None, :]).reshape(len(terms), -1)
    ends = (period // 2, (period - 1) // 2), (0, 0)
    for _ in range(1 + _REWEIGHTINGS):
        normal, sides = (weights.T @ pairs).reshape(-1, count, count), (weights * traces).T @ terms
        # Uneven times may leave a term undetermined.
        coefficients = np.linalg.solve(normal + 1e-12 * np.eye(count), sides[..., None])[..., 0].T
        power = moving_mean(np.pad((traces - terms @ coefficients) ** 2, ends, "reflect"), period)
        quiet = np.median(power, axis=0) + 1e-8 * power.max(axis=0) + np.finfo(float).tiny
        weights = quiet / (quiet + power)
    return np.asarray(coefficients, np.float64)


def baselines(traces: NDArray[Any], times: Floats, hertz: float) -> Floats:
    """The baseline of each column of traces. It holds nothing as quick as this frequency."""
    cycles = hertz * np.ptp(times)
    # Near its ends a polynomial of degree n turns at n^2 radians in the record's time.
    degree = min(int(np.sqrt(2 * np.pi * cycles)), _HIGHEST_DEGREE, len(times) // 4)
    period = int(np.clip(len(times) / cycles, 1, len(times) // 4 + 1))
    terms = np.polynomial.legendre.legvander(2 * (times - times[0]) / np.ptp(times) - 1, degree)
    run = max(period // _POINTS_A_PERIOD, 1)

    def thinned(values: NDArray[Any]) -> Floats:
        runs = values[: len(values) // run * run].reshape(-1, run, values.shape[1])
        return np.asarray(np.nan_to_num(runs.mean(axis=1, dtype=float), False, 0, 0, 0))

    width = max(_BLOCK // len(times), 1)
    blocks = (traces[:, first : first + width] for first in range(0, traces.shape[1], width))
    fits = [_robust_fit(thinned(terms), thinned(block), period // run) for block in blocks]
    return np.asarray(terms @ np.hstack(fits))


def is_drift(traces: Floats, levelled: Floats) -> bool:
    """An echo may have a slow tail too. But it begins from rest, which a polynomial cannot."""

    def spread(values: Floats, share: float) -> float:
        opening = values[: max(int(share * len(values)), 4)]
        return float(np.median((opening - np.median(opening, axis=0)) ** 2, axis=0).sum())

    pairs = [(spread(traces, share), spread(levelled, share)) for share in (1 / 16, 1 / 4, 1)]
    flatter = any(before > _LEAST_GAIN * after for before, after in pairs)
    return flatter and pairs[0][1] <= _MOST_LOSS * pairs[0][0]
