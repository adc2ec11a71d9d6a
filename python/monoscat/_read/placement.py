"""Where the antennas of an experiment are, from its [receivers] and [sources] tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import _core
from .._base.arguments import number_array, one_of, positive_number, real_array, whole_number
from .._base.arrays import Floats
from .._base.errors import InputError
from .._files.antennas import LINE_KEYS, STEP_KEYS, antennas_from_table, stepped_angles
from .._files.array_child import WHOLE
from .._files.input import naming, require_keys
from .._files.variable import Variables, find_variable, list_names
from .._scene.geometry import Directions, angles_of, unit_vectors
from .angles import RADIANS

_METRES = {"m": 1, "cm": 1e-2, "mm": 1e-3}
_FAR_KEYS = {"receivers": "directions", "sources": "plane_waves"}
_KEYS = (
    *("points", "radius", "count", *STEP_KEYS, *LINE_KEYS, "degrees"),
    *("file", "variable", "unit", "ports"),
)

Opener = Callable[[Any], Variables]
"""Takes a file's name, or None for the file of the samples."""


@dataclass(frozen=True)
class Side:
    far: bool
    coordinates: Floats
    """One row an antenna: its position, or a unit vector."""
    ports: list[int] | None = None
    """Which rows or columns of the samples are theirs, from 0. None stands for all."""
    weights: Floats | None = None


def _stored(table: Mapping[str, Any], variables: Variables) -> NDArray[Any]:
    names = table.get("variable")
    if names is None:
        found = {name.lower(): name for name in variables}
        numeric = [name for name, entry in variables.items() if entry.is_numeric]
        if {"x", "y"} <= set(found):
            names = [found[axis] for axis in "xyz" if axis in found]
        elif WHOLE in variables or len(numeric) == 1:
            names = WHOLE if WHOLE in variables else numeric[0]
        else:
            raise InputError(
                "choose the positions with the key 'variable': the file has"
                f" {list_names(variables)}"
            )
    arrays = [
        number_array(find_variable(variables, str(name)).read(), str(name))
        for name in (names if isinstance(names, list) else [names])
    ]
    if not isinstance(names, list):
        return np.atleast_1d(arrays[0].squeeze() if arrays[0].ndim > 2 else arrays[0])
    if len({array.size for array in arrays}) != 1:
        raise InputError("the variables must be as long as each other")
    return np.column_stack([array.ravel() for array in arrays])


def _as_points(array: NDArray[Any], dimension: int | None) -> Floats:
    """From one row or one column an antenna, or from x + i y."""
    if array.dtype.kind == "c" and array.squeeze().ndim <= 1:
        array = np.column_stack([array.real.ravel(), array.imag.ravel()])
    array = np.atleast_2d(array)
    if array.ndim == 2 and array.shape[1] not in (2, 3):
        array = array.T
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise InputError(
            f"the positions have shape {array.T.shape}, where n x 2 or n x 3 is needed."
            ' For angles, add unit = "degrees" or "radians"'
        )
    points = real_array(array, "the positions")
    if dimension == 2 and points.shape[1] == 3:
        if np.ptp(points[:, 2]) > 1e-6 * np.abs(points).max():
            raise InputError("the antennas are at different heights, so the dimension cannot be 2")
        return points[:, :2]
    return points


def _side(table: Mapping[str, Any], far_key: str, dimension: int | None, opener: Opener) -> Side:
    if far_key in table:
        if dimension == 3:
            rule = Directions.sphere(whole_number(require_keys(table, [far_key])[far_key], far_key))
            return Side(True, rule.vectors, weights=rule.weights)
        return Side(
            True, unit_vectors(stepped_angles(require_keys(table, [far_key], STEP_KEYS), far_key))
        )
    unit = one_of(table.get("unit", "m"), "unit", [*_METRES, *RADIANS])
    table = {key: value for key, value in table.items() if key != "unit"}
    if "degrees" in table:
        angles = np.deg2rad(
            real_array(require_keys(table, ["degrees"], ["radius"])["degrees"], "degrees", (None,))
        )
    elif unit in RADIANS:
        stored = _stored(
            require_keys(table, (), ["file", "variable", "radius"]), opener(table.get("file"))
        )
        angles = RADIANS[unit] * real_array(np.atleast_1d(stored.squeeze()), "the angles", (None,))
    elif "file" in table or "variable" in table:
        stored = _stored(require_keys(table, (), ["file", "variable"]), opener(table.get("file")))
        return Side(False, _METRES[unit] * _as_points(stored, dimension))
    elif "points" in table:
        return Side(
            False,
            _METRES[unit]
            * _as_points(
                real_array(require_keys(table, ["points"])["points"], "points"), dimension
            ),
        )
    else:
        spatial = isinstance(table.get("start"), list) and len(table["start"]) == 3
        points = antennas_from_table(table, 3 if spatial else dimension or 2)
        return Side(False, _METRES[unit] * (_as_points(points, dimension) if spatial else points))
    radius = (
        _METRES.get(unit, 1) * positive_number(table["radius"], "radius")
        if "radius" in table
        else None
    )
    return Side(radius is None, (radius or 1) * unit_vectors(angles))


def read_side(name: str, given: Any, dimension: int | None, opener: Opener) -> Side:
    with naming(f"[{name}]"):
        table = dict(require_keys(given, (), (*_KEYS, _FAR_KEYS[name])))
        ports = table.pop("ports", None)
        side = _side(table, _FAR_KEYS[name], dimension, opener)
        if not 0 < len(side.coordinates) <= _core.MAX_DIRECTIONS:
            raise InputError(
                f"there are {len(side.coordinates)} antennas: the limit is 1 to"
                f" {_core.MAX_DIRECTIONS}"
            )
        if ports is None:
            return side
        if not isinstance(ports, list) or len(ports) != len(side.coordinates):
            raise InputError(
                f"ports must list {len(side.coordinates)} numbers, one for each antenna"
            )
        return Side(
            side.far,
            side.coordinates,
            [whole_number(port, "a port") - 1 for port in ports],
            side.weights,
        )


def geometry_arrays(receivers: Side, sources: Side) -> dict[str, Floats]:
    """Under the keys of our own files."""
    dimension = receivers.coordinates.shape[1]
    if sources.coordinates.shape[1] != dimension:
        raise InputError(
            f"the receivers are in {dimension}D, but the sources in"
            f" {sources.coordinates.shape[1]}D: set the key 'dimension'"
        )
    if not receivers.far:
        return {
            "receivers": receivers.coordinates,
            "incident_directions" if sources.far else "sources": sources.coordinates,
        }
    if not sources.far:
        raise InputError(
            "far receivers need plane waves: give the receivers a radius, however large"
        )
    if receivers.weights is None:
        return {
            "observation_angles": angles_of(receivers.coordinates),
            "incident_angles": angles_of(sources.coordinates),
        }
    if len(receivers.coordinates) != len(sources.coordinates):
        raise InputError("a far field in 3D needs as many directions as plane waves")
    return {"directions": receivers.coordinates, "weights": receivers.weights}
