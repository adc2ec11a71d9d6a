"""The positions of antennas, from a table in a TOML file."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base import _core
from .._base.arguments import positive_number, real_array, real_number, whole_number
from .._base.arrays import Floats
from .._base.errors import InputError
from .._scene.geometry import even_angles, unit_vectors
from .input import require_keys

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


STEP_KEYS = ("start_degrees", "step_degrees")
LINE_KEYS = ("start", "step")


def stepped_angles(table: Mapping[str, Any], key: str) -> Floats:
    """As many as the key says: by default evenly around the circle, anticlockwise from 0."""
    count = whole_number(table[key], key, most=_core.MAX_DIRECTIONS)
    start = np.deg2rad(real_number(table.get("start_degrees", 0), "start_degrees"))
    if "step_degrees" not in table:
        return np.asarray(start + even_angles(count))
    step = np.deg2rad(real_number(table["step_degrees"], "step_degrees"))
    return np.asarray(start + step * np.arange(count))


def antennas_from_table(table: Any, dimension: int) -> Floats:
    """Listed points, or so many along a line, or over a circle or a sphere about the origin."""
    if "points" in require_keys(table, (), ["points", "radius", "count", *STEP_KEYS, *LINE_KEYS]):
        return real_array(require_keys(table, ["points"])["points"], "points", (None, dimension))
    if set(LINE_KEYS) & set(table):
        require_keys(table, [*LINE_KEYS, "count"])
        start, step = (real_array(table[key], key, (dimension,)) for key in LINE_KEYS)
        count = whole_number(table["count"], "count", most=_core.MAX_DIRECTIONS)
        return np.asarray(start + np.arange(count)[:, None] * step)
    require_keys(table, ["radius", "count"], STEP_KEYS)
    radius, angles = positive_number(table["radius"], "radius"), stepped_angles(table, "count")
    if dimension == 2:
        return radius * unit_vectors(angles)
    if "step_degrees" in table:
        raise InputError("step_degrees is for a circle, not a sphere: list the points")
    # Fibonacci's spiral.
    heights = 1 - (2 * np.arange(len(angles)) + 1) / len(angles)
    around = unit_vectors(angles[0] + _GOLDEN_ANGLE * np.arange(len(angles)))
    return radius * np.column_stack([np.sqrt(1 - heights**2)[:, None] * around, heights])
