"""Data from named arrays, whichever file they came in."""

import numpy as np

from .._base import _core
from .._base.arguments import complex_matrix, real_array, real_number
from .._base.arrays import Floats
from .._base.doubts import Doubt, warn
from .._base.errors import InputError
from .._files.arrays import Arrays
from .._files.scene import SCENE_KEYS, scene_from_arrays
from .._model.data import Data, FarField, NearField
from .._scene.geometry import Directions
from .angles import drop_full_turn, find_unused_angles, guess_repeated_end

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
    names = ", ".join(name for name in arrays if name != "format_version") or "nothing numeric"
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


def data_from_arrays(
    arrays: Arrays, variable: str | None, k: float | None, angle_unit: str | None
) -> Data:
    chosen = _choose_samples(arrays, variable)
    if max(arrays[chosen].shape, default=0) > _core.MAX_DIRECTIONS + 1:
        raise InputError(
            f"{chosen} has shape {arrays[chosen].shape},"
            f" past the limit of {_core.MAX_DIRECTIONS} a side"
        )
    samples, known = complex_matrix(arrays[chosen], chosen), _known_arrays(arrays, chosen)
    ours = "format_version" in arrays
    if samples.size == 1 and not ours:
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
        rule = Directions(known["directions"], np.atleast_1d(np.squeeze(known["weights"])))
        data = FarField(samples, k, noise_level=level, directions=rule)
    else:
        guesses: list[Doubt] = []
        if not ours and angles[0] is None and angles[1] is None:
            samples, guesses = guess_repeated_end(samples)
            guesses += find_unused_angles(arrays, arrays[chosen].shape)
        elif not ours:
            samples, angles = drop_full_turn(samples, angles)
        data = FarField(
            samples, k, noise_level=level, observation_angles=angles[0], incident_angles=angles[1]
        )
        data._doubts = tuple(guesses)
    data.scene = scene_from_arrays(known)
    for doubt in data._doubts:
        warn(doubt)
    return data
