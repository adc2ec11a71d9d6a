"""Data from named arrays, whichever file they came in."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import Floats, InputError, complex_matrix, real_array, real_number, warn
from .._core import MAX_DIRECTIONS
from .._files.arrays import Arrays
from .._files.scene import SCENE_KEYS, scene_from_arrays
from .._model.data import Data, FarField, NearField
from .._scene.geometry import Directions, even_angles

_SAMPLES = ("u_inf", "u_scattered")
_ANGLES = ("observation_angles", "incident_angles")
KEYS = (
    *_SAMPLES,
    *_ANGLES,
    *SCENE_KEYS,
    "k",
    "noise_level",
    "directions",
    "weights",
    "receivers",
    "sources",
)


def _choose_samples(arrays: Arrays, variable: str | None) -> str:
    names = ", ".join(arrays) or "nothing numeric"
    if variable is not None:
        found = [n for n in arrays if n == variable] or [
            n for n in arrays if n.lower() == variable.lower()
        ]
        if len(found) != 1:
            raise InputError(f"there is no variable '{variable}': it has {names}")
        return found[0]
    matrices = [name for name, array in arrays.items() if array.ndim == 2 and min(array.shape) > 1]
    found = [name for name in arrays if name.lower().rpartition(".")[2] in _SAMPLES]
    found = found or [name for name in matrices if arrays[name].dtype.kind == "c"]
    if len(found) > 1:
        raise InputError(
            f"the variables {', '.join(found)} could each be the samples:"
            " choose one with --variable"
        )
    if not found:
        raise InputError(
            f"no u_inf, u_scattered or other complex matrix was found: it has {names}."
            " Choose one with --variable"
        )
    return found[0]


def _known_arrays(arrays: Arrays, chosen: str) -> Arrays:
    """In any letter case, at the top or in the same struct as the samples."""
    known: Arrays = {}
    for prefix in dict.fromkeys(["", chosen.rpartition(".")[0]]):
        for key in KEYS:
            wanted = f"{prefix}.{key}".lstrip(".")
            names = (
                [wanted] if wanted in arrays else [n for n in arrays if n.lower() == wanted.lower()]
            )
            if names and names[0] != chosen:
                known[key] = arrays[names[0]]
    return known


def _scalar(known: Arrays, key: str) -> float | None:
    if key in known and known[key].size != 1:
        raise InputError(f"{key} must be one number, but has {known[key].size} values")
    return real_number(known[key].reshape(()), key) if key in known else None


def _wave_number(stored: float | None, given: float | None) -> float:
    if given is None:
        if stored is None:
            raise InputError("it does not hold the wave number: give it with --k")
        return stored
    if stored is not None and abs(stored - given) > 1e-6 * abs(stored):
        raise InputError(f"it says k = {stored:g}, but --k says {given:g}")
    return given


def _angles(known: Arrays, key: str, unit: str | None) -> Floats | None:
    if key not in known:
        return None
    angles = real_array(np.atleast_1d(np.squeeze(known[key])), key, (None,))
    if unit is None and np.abs(angles).max(initial=0) > 4 * np.pi:
        raise InputError(
            f"{key} go far past a full turn in radians: say their unit with --angle-unit"
        )
    return np.deg2rad(angles) if unit == "degrees" else angles


def _ends_repeat(matrix: NDArray[Any]) -> bool:
    """Whether the last row is the first again: much nearer to it than to its other neighbour."""
    if len(matrix) < 4:
        return False
    last, second, penultimate = (
        np.nansum(np.abs(matrix[a] - matrix[b]) ** 2) for a, b in ((0, -1), (0, 1), (-1, -2))
    )
    return bool(last < 0.02 * min(second, penultimate)) and not np.isnan(matrix[[0, -1]]).any()


def _without_repeated_end(
    u_inf: NDArray[Any], angles: list[Floats | None]
) -> tuple[NDArray[Any], list[Floats | None]]:
    if angles[0] is None and angles[1] is None:
        with np.errstate(all="ignore"):
            repeated = [_ends_repeat(u_inf), _ends_repeat(u_inf.T)]
        rows, columns = np.subtract(u_inf.shape, repeated)
        return (u_inf[:rows, :columns] if rows == columns else u_inf), angles
    for axis, side in enumerate(angles):
        if (
            side is not None
            and len(side) == u_inf.shape[axis] > 1
            and abs(abs(side[-1] - side[0]) - 2 * np.pi) < 1e-5
        ):
            u_inf, angles[axis] = np.delete(u_inf, -1, axis), side[:-1]
    return u_inf, angles


def _warn_of_unused_angles(arrays: Arrays, shape: tuple[int, ...]) -> None:
    for name, array in arrays.items():
        if (
            re.search("angle|theta|phi", name.lower())
            and array.size in shape
            and array.dtype.kind in "iuf"
        ):
            steps = even_angles(array.size), np.linspace(0, 2 * np.pi, array.size)
            if not any(
                np.allclose(array.ravel() * unit, even, atol=1e-3)
                for even in steps
                for unit in (1, np.pi / 180)
            ):
                warn(
                    f"the variable '{name}' was ignored, and the angles taken to be 2 pi n / N:"
                    " to use it,"
                    " save it as observation_angles and incident_angles"
                )


def data_from_arrays(
    arrays: Arrays, variable: str | None, k: float | None, angle_unit: str | None
) -> Data:
    chosen = _choose_samples(arrays, variable)
    if max(arrays[chosen].shape, default=0) > MAX_DIRECTIONS + 1:
        raise InputError(
            f"{chosen} has shape {arrays[chosen].shape}, past the limit of {MAX_DIRECTIONS} a side"
        )
    samples, known = complex_matrix(arrays[chosen], chosen), _known_arrays(arrays, chosen)
    if samples.size == 1:
        raise InputError(f"{chosen} is a single number, not a matrix of samples")
    k, level = _wave_number(_scalar(known, "k"), k), _scalar(known, "noise_level")
    angles = [_angles(known, key, angle_unit) for key in _ANGLES]

    data: Data
    name = chosen.lower().rpartition(".")[2]
    if name == "u_scattered" or (name != "u_inf" and "receivers" in known):
        if "receivers" not in known:
            raise InputError("a near field needs the key 'receivers'")
        data = NearField(
            samples,
            k,
            known["receivers"],
            sources=known.get("sources"),
            incident_angles=angles[1],
            noise_level=level,
        )
    elif "directions" in known and known["directions"].size > 1:
        if "weights" not in known:
            raise InputError("'directions' needs the key 'weights' beside it")
        rule = Directions(known["directions"], np.squeeze(known["weights"]))
        data = FarField(samples, k, noise_level=level, directions=rule)
    else:
        if angles[0] is None and angles[1] is None:
            _warn_of_unused_angles(arrays, samples.shape)
        samples, (observed, incident) = _without_repeated_end(samples, angles)
        data = FarField(
            samples, k, noise_level=level, observation_angles=observed, incident_angles=incident
        )
    data.scene = scene_from_arrays(known)
    return data
