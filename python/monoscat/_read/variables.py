"""Data from named arrays, whichever file they came in."""

from typing import Any

import numpy as np

from .._base import _core
from .._base.arguments import (
    any_number,
    complex_matrix,
    native_polarization,
    optional_number,
    real_array,
)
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
    "incident_directions",
    "polarization",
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


def _single(known: Arrays, key: str) -> Any:
    if key in known and known[key].size != 1:
        raise InputError(f"{key} must be one value, but has {known[key].size}")
    return known[key].item() if key in known else None


def _wave_number(stored: Any, given: complex | None, conjugate: bool) -> complex:
    """In the other time convention, a lossy host has the conjugate one."""
    values = [any_number(k, "k") for k in (stored, given) if k is not None]
    if not values:
        raise InputError("it does not hold the wave number: give it with --k")
    values = [k.conjugate() if conjugate and k.imag < 0 else k for k in values]
    if abs(values[0] - values[-1]) > 1e-6 * abs(values[0]):
        raise InputError(f"it says k = {values[0]:g}, but --k says {values[-1]:g}")
    if values[-1].imag < 0:
        raise InputError(
            f"k = {values[-1]:g} has a negative imaginary part, as in the time convention"
            " exp(+i omega t): load such data with --conjugate"
        )
    return values[-1]


def settle_polarization(stored: Any, given: str | None) -> str | None:
    if isinstance(stored, bytes):
        stored = stored.decode(errors="replace")
    names = [native_polarization(name).name for name in (stored, given) if name is not None]
    if len(set(names)) > 1:
        raise InputError(f"it says polarization {names[0]}, but --polarization says {names[1]}")
    return names[0] if names else None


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
    arrays: Arrays,
    variable: str | None,
    k: complex | None,
    angle_unit: str | None,
    polarization: str | None,
    conjugate: bool,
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
    k = _wave_number(_single(known, "k"), k, conjugate)
    level = optional_number(_single(known, "noise_level"), "noise_level")
    polarization = settle_polarization(_single(known, "polarization"), polarization)
    if ours:
        polarization = polarization or "tm"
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
            incident_directions=known.get("incident_directions"),
            polarization=polarization,
        )
    elif k.imag:
        raise InputError(
            f"k = {k:g} is complex, but no wave reaches the far field of a lossy host:"
            " a near field needs the key 'receivers'"
        )
    elif "directions" in known and known["directions"].size > 1:
        if "weights" not in known:
            raise InputError("'directions' needs the key 'weights' beside it")
        rule = Directions(known["directions"], np.atleast_1d(np.squeeze(known["weights"])))
        data = FarField(
            samples, k.real, noise_level=level, directions=rule, polarization=polarization
        )
    else:
        guesses: list[Doubt] = []
        if not ours and angles[0] is None and angles[1] is None:
            samples, guesses = guess_repeated_end(samples)
            guesses += find_unused_angles(arrays, arrays[chosen].shape)
        elif not ours:
            samples, angles = drop_full_turn(samples, angles)
        data = FarField(
            samples,
            k.real,
            noise_level=level,
            observation_angles=angles[0],
            incident_angles=angles[1],
            polarization=polarization,
        )
        data._doubts = tuple(guesses)
    data.scene = scene_from_arrays(known)
    for doubt in data._doubts:
        warn(doubt)
    return data
