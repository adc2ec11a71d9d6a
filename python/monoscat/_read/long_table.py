"""Tables with one sample a row: by two angles, or by the numbers of two antennas."""

import numpy as np
from numpy.typing import NDArray

from .._base import _core
from .._base.arrays import Floats
from .._base.doubts import Doubt
from .._base.errors import InputError
from .._files.variable import MAX_RECORDING_BYTES, Variable, Variables, holding
from .angles import warn_of_full_turn
from .columns import Columns, in_radians, settle_unit, stated_unit
from .sweep import SAME_FREQUENCY

_SIDES = "observation", "incidence"


def _guess_angle_unit(angles: Floats) -> str | None:
    """A guess needs angles that go well around the circle in one unit, and cannot in the other."""
    largest, span = np.abs(angles).max(), np.ptp(angles)
    if (np.diff(np.unique(angles)) == 1).all() and span < 358:
        return None
    if largest <= 2 * np.pi + 0.01 and span > 2:
        # Round numbers are no angles in radians.
        return "radians" if (angles % 0.5).any() else None
    return "degrees" if largest <= 360.5 and span >= 90 else None


def _angle_units(columns: Columns, given: str | None) -> list[str]:
    """A few degrees look like radians, so the other column's degrees outweigh that guess."""
    angles = [columns.values[role].real for role in _SIDES]
    stated = [stated_unit(columns.names[role]) for role in _SIDES]
    hints = [unit or _guess_angle_unit(side) for unit, side in zip(stated, angles, strict=True)]
    for index, side in enumerate(angles):
        distinct = _distinct_angles(side)[0]
        all_around = np.allclose(np.diff(distinct), 2 * np.pi / len(distinct))
        if "degrees" in hints and not stated[index] and not all_around:
            hints[index] = "degrees"
    return [
        settle_unit(columns.names[role], given, hint or hints[0] or hints[1], "--angle-unit")
        for role, hint in zip(_SIDES, hints, strict=True)
    ]


def _distinct_angles(
    angles: Floats,
) -> tuple[Floats, np.ndarray[tuple[int, ...], np.dtype[np.intp]]]:
    """In order around the circle, with even ones freed of their rounding; and each row's index."""
    slack = 1e-3
    turned = (angles + slack) % (2 * np.pi) - slack
    order = np.argsort(turned)
    is_new = np.diff(turned[order], prepend=-1) > slack
    index = np.empty(len(angles), np.intp)
    index[order] = np.cumsum(is_new) - 1
    distinct = turned[order][is_new]
    step = 2 * np.pi / len(distinct)
    for first in (0, step / 2, distinct[0]):
        even = first + step * np.arange(len(distinct))
        if np.abs(even - distinct).max() < slack:
            return even, index
    return distinct, index


def _wave_numbers(columns: Columns) -> Variables:
    return holding({"k": np.unique(columns.values["k"].real)} if "k" in columns.values else {})


def far_field_variables(
    columns: Columns, angle_unit: str | None, phase_unit: str | None
) -> tuple[Variables, list[Doubt]]:
    found, table = {}, columns.table
    if (stated := columns.frequencies()) and np.ptp(stated[0]) > SAME_FREQUENCY * stated[0].max():
        raise InputError(
            f"the column '{columns.names['frequency']}' has several frequencies: keep one frequency"
            " and one measurement a file"
        )
    for role, unit in zip(_SIDES, _angle_units(columns, angle_unit), strict=True):
        if unit == "radians" and np.abs(columns.values[role]).max() > 4 * np.pi:
            raise InputError(
                f"the column '{columns.names[role]}' goes far past a full turn in radians:"
                " check --angle-unit"
            )
        found[role] = in_radians(columns.values[role].real, unit)
    samples, doubts = columns.samples(unit, phase_unit)
    (observed, rows), (incident, cols) = map(_distinct_angles, found.values())
    if max(len(observed), len(incident)) > _core.MAX_DIRECTIONS:
        raise InputError(f"it has more distinct angles than the limit of {_core.MAX_DIRECTIONS}")

    u_inf = np.full((len(observed), len(incident)), np.nan, complex)
    first_row: dict[tuple[int, int], int] = {}
    dropped = False
    for row, place in enumerate(zip(rows.tolist(), cols.tolist(), strict=True)):
        earlier = first_row.setdefault(place, row)
        # A full turn later is the same direction again, which people often write out.
        wrapped = any(abs(angles[row] - angles[earlier]) > np.pi for angles in found.values())
        if earlier == row or (wrapped and np.isnan(u_inf[place])):
            u_inf[place] = samples[row]
        elif wrapped:
            dropped = True
        elif not np.isclose(samples[row], samples[earlier], 1e-12, 0, equal_nan=True):
            raise InputError(
                f"lines {table.lines[earlier]} and {table.lines[row]} give different values for"
                " the same angles: keep one frequency and one measurement a file"
            )
    if dropped:
        warn_of_full_turn()
    arrays = {"u_inf": u_inf, "observation_angles": observed, "incident_angles": incident}
    return holding(arrays) | _wave_numbers(columns), doubts


def _antenna_indices(columns: Columns, counts: tuple[int, int]) -> list[NDArray[np.intp]]:
    """The numbers count from 0 if any is 0, and else from 1."""
    numbers = [columns.values[role].real for role in _SIDES]
    first = int(min(side.min() for side in numbers) != 0)
    for role, side, count in zip(_SIDES, numbers, counts, strict=True):
        wrong = (side % 1 != 0) | (side < first) | (side >= count + first)
        if wrong.any():
            raise InputError(
                f"line {columns.table.lines[wrong.argmax()]}: '{columns.names[role]}' must be the"
                f" number of an antenna, from {first} to {count + first - 1}"
            )
    return [side.astype(np.intp) - first for side in numbers]


def numbered_variables(
    columns: Columns, counts: tuple[int, int], phase_unit: str | None
) -> tuple[Variables, list[Doubt]]:
    """samples[receiver, source], or with a column of frequencies [frequency, receiver, source]."""
    samples, doubts = columns.samples(None, phase_unit)
    indices, shape, sweep = _antenna_indices(columns, counts), list(counts), {}
    if stated := columns.frequencies():
        frequencies, index = np.unique(stated[0], return_inverse=True)
        sweep["frequency"] = Variable.holding("frequency", frequencies, stated[1])
        indices, shape = [index, *indices], [len(frequencies), *shape]
    if 16 * np.prod(shape, dtype=float) > MAX_RECORDING_BYTES:
        raise InputError(
            f"its samples have shape {tuple(shape)}, past the limit of"
            f" {MAX_RECORDING_BYTES // 2**20} MiB"
        )
    _, first, group = np.unique(
        np.ravel_multi_index(indices, shape), return_index=True, return_inverse=True
    )
    differs = ~np.isclose(samples, samples[first[group]], 1e-12, 0, equal_nan=True)
    if differs.any():
        lines, row = columns.table.lines, differs.argmax()
        raise InputError(
            f"lines {lines[first[group[row]]]} and {lines[row]} give different values for the same"
            " antennas"
        )
    placed = np.full(shape, np.nan, complex)
    placed[tuple(indices)] = samples
    return holding({"samples": placed}) | sweep | _wave_numbers(columns), doubts
