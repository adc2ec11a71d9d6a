"""The positions of antennas, from a table in a TOML file."""

from typing import Any

import numpy as np

from .._base import _core
from .._base.arguments import positive_number, real_array, real_number, whole_number
from .._base.arrays import Floats
from .._scene.geometry import even_angles, unit_vectors
from .input import require_keys

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def antennas_from_table(table: Any, dimension: int) -> Floats:
    """Listed points, or so many spread evenly over a circle or a sphere about the origin."""
    if "points" in require_keys(table, (), ["points", "radius", "count", "start_degrees"]):
        return real_array(require_keys(table, ["points"])["points"], "points", (None, dimension))
    require_keys(table, ["radius", "count"], ["start_degrees"])
    radius = positive_number(table["radius"], "radius")
    count = whole_number(table["count"], "count", most=_core.MAX_DIRECTIONS)
    start = np.deg2rad(real_number(table.get("start_degrees", 0), "start_degrees"))
    if dimension == 2:
        return radius * unit_vectors(start + even_angles(count))
    # Fibonacci's spiral.
    heights = 1 - (2 * np.arange(count) + 1) / count
    around = unit_vectors(start + _GOLDEN_ANGLE * np.arange(count))
    return radius * np.column_stack([np.sqrt(1 - heights**2)[:, None] * around, heights])
