"""Data from named arrays, whichever file they came in."""

from typing import Any

import numpy as np

from .._base import _core
from .._base.arguments import (
    any_number,
    complex_matrix,
    one_of,
    optional_number,
    positive_number,
    real_array,
    truth_value,
)
from .._base.arrays import Complexes, Floats
from .._base.doubts import silenced
from .._base.errors import InputError, UnplacedError
from .._files.arrays import Arrays
from .._files.containers import is_element
from .._files.scene import scene_from_arrays, scene_keys
from .._files.variable import (
    MAX_RECORDING_BYTES,
    Variable,
    Variables,
    find_variable,
    last_name,
    list_names,
    with_members,
)
from .._model.data import CERTAINTIES, Data, FarField, NearField
from .._model.rig import Standards
from .._model.sinogram import Sinogram
from .._scene.geometry import Directions
from .angles import drop_full_turn, find_unused_angles, guess_repeated_end, in_radians
from .polarization import read_polarization

_SAMPLES = ("u_inf", "u_scattered")
_ANGLES = ("observation_angles", "incident_angles")
_KEYS = (
    *_ANGLES,
    *scene_keys(),
    "k",
    "noise_level",
    "directions",
    "weights",
    "receivers",
    "sources",
    "incident_directions",
    "polarization_known",
    "factor_known",
    "magnitude_only",
    "equal_density",
    "host_index",
)
BARE_NOTE = (
    "the file gives no angles or positions, so it was read as a far field at even angles. If it is"
    " a near field, give the antennas' positions in an experiment file"
)


def _likely_samples(variables: Variables) -> list[Variable]:
    matrices = [
        entry
        for entry in variables.values()
        if entry.dtype.kind == "c" and len(entry.shape) == 2 and min(entry.shape) > 1
    ]
    found = [e for key, e in variables.items() if last_name(key) in _SAMPLES and not e.members]
    return found or [entry for entry in matrices if entry.name == "arr_0"] or matrices


def choose_samples(variables: Variables, name: str | None) -> Variable:
    if name is not None:
        return find_variable(variables, name)
    found = _likely_samples(variables) or _likely_samples(
        {key: entry for key, entry in with_members(variables).items() if is_element(key)}
    )
    if len(found) > 1:
        raise UnplacedError(
            f"the variables {list_names({entry.name: entry for entry in found})} could each be the"
            " samples: choose one with --variable"
        )
    if not found:
        raise UnplacedError(
            "no u_inf, u_scattered or other complex matrix was found: it has"
            f" {list_names(variables)}. Choose one with --variable, or describe them in an"
            " experiment file"
        )
    return found[0]


def known_variables(variables: Variables, chosen: str) -> Variables:
    """By our keys: in any letter case, at the top or in the same struct as the samples."""
    known: Variables = {}
    variables = with_members(variables)
    for prefix in dict.fromkeys(["", chosen.rpartition(".")[0]]):
        for key in _KEYS:
            wanted = f"{prefix}.{key}".lstrip(".")
            names = (
                [wanted]
                if wanted in variables
                else [n for n in variables if n.lower() == wanted.lower()]
            )
            if names and names[0] != chosen:
                known[key] = variables[names[0]]
    return known


def _single(known: Arrays, key: str) -> Any:
    if key in known and known[key].size != 1:
        raise UnplacedError(f"{key} must be one value, but has {known[key].size}")
    return known[key].item() if key in known else None


def _stray_wave_number(variables: Variables) -> tuple[Any, list[str]]:
    """From any other struct, with a note that says which."""
    found = {
        name: entry.read().item()
        for name, entry in variables.items()
        if last_name(name) == "k" and entry.size == 1 and entry.is_numeric
    }
    if len(set(found.values())) > 1:
        raise UnplacedError(f"the wave number could be any of {', '.join(found)}: give it with --k")
    return next(
        ((k, [f"the wave number was taken from {name}"]) for name, k in found.items()), (None, [])
    )


def agreed_wave_number(stored: Any, given: complex | None, conjugate: bool) -> complex:
    """In the other time convention, a lossy host has the conjugate one."""
    values = [any_number(k, "k") for k in (stored, given) if k is not None]
    if not values:
        raise UnplacedError("it does not hold the wave number: give it with --k")
    values = [k.conjugate() if conjugate and k.imag < 0 else k for k in values]
    if abs(values[0] - values[-1]) > 1e-6 * abs(values[0]):
        raise InputError(f"it says k = {values[0]:g}, but --k says {values[-1]:g}")
    if values[-1].imag < 0:
        raise InputError(
            f"k = {values[-1]:g} has a negative imaginary part, as in the time convention"
            " exp(+i omega t): load such data with --conjugate"
        )
    return values[-1]


def _angles(known: Arrays, key: str, unit: str | None) -> Floats | None:
    if key not in known:
        return None
    angles = real_array(np.atleast_1d(np.squeeze(known[key])), key, (None,))
    return in_radians(angles, key, unit)


def _matrix(chosen: Variable) -> Complexes:
    if len(chosen.shape) > 2:
        raise UnplacedError(
            f"{chosen.name} has shape {chosen.shape}, and is no matrix: name its axes in an"
            " experiment file"
        )
    if max(chosen.shape, default=0) > _core.MAX_DIRECTIONS + 1:
        raise InputError(
            f"{chosen.name} has shape {chosen.shape}, past the limit of {_core.MAX_DIRECTIONS} a"
            " side"
        )
    return complex_matrix(chosen.read(), chosen.name)


def _bare_far_field(samples: Complexes, k: float, variables: Variables, **options: Any) -> FarField:
    """For other people's samples without angles."""
    cut, guesses = guess_repeated_end(samples)
    rows, columns = cut.shape
    if rows != columns:
        raise UnplacedError(
            f"its {rows} x {columns} samples have the wrong shape for a far field without angles,"
            " which is square. Give the angles or the positions in an experiment file: even angles"
            f" are directions = {rows} under [receivers] and plane_waves = {columns} under"
            " [sources]"
        )
    data = FarField(cut, k, **options)
    data._doubts = (*guesses, *find_unused_angles(variables, samples.shape))
    return data


def data_from_variables(
    variables: Variables,
    variable: str | None,
    k: complex | None,
    angle_unit: str | None,
    polarization: str | None,
    conjugate: bool,
) -> Data:
    ours = "format_version" in variables
    is_sinogram = ours and {"sinogram", "pixel", "distance"} <= set(variables)
    chosen = variables["sinogram"] if is_sinogram else choose_samples(variables, variable)
    samples = chosen.read(MAX_RECORDING_BYTES) if is_sinogram else _matrix(chosen)
    notes: list[str] = []
    known = {key: entry.read() for key, entry in known_variables(variables, chosen.name).items()}
    if samples.size == 1 and not ours:
        raise InputError(f"{chosen.name} is a single number, not a matrix of samples")
    stored = _single(known, "k")
    if stored is None and k is None:
        stored, notes = _stray_wave_number(variables)
    k = agreed_wave_number(stored, k, conjugate)
    polarization, doubts, remarks = read_polarization(variables, chosen.name, polarization)
    notes += remarks
    # Our files name only TE, and say if it is not known.
    is_tm = ours and _single(known, "polarization_known") is not False
    options: Any = {
        "noise_level": optional_number(_single(known, "noise_level"), "noise_level"),
        "polarization": polarization or ("tm" if is_tm else None),
    }
    angles = [_angles(known, key, angle_unit) for key in _ANGLES]
    host_index = _single(known, "host_index") if ours else None

    data: Data
    name = last_name(chosen.name)
    if name == "u_scattered" or (name != "u_inf" and "receivers" in known):
        if "receivers" not in known:
            raise UnplacedError("a near field needs the key 'receivers', or an experiment file")
        if not {"sources", "incident_angles", "incident_directions"} & set(known):
            raise UnplacedError(
                "a near field needs either sources or incident_angles, or else incident_directions."
                " In an experiment file, the receivers transmit by default"
            )
        data = NearField(
            samples,
            k,
            known["receivers"],
            sources=known.get("sources"),
            incident_angles=angles[1],
            incident_directions=known.get("incident_directions"),
            **options,
        )
    elif k.imag:
        raise UnplacedError(
            f"k = {k:g} is complex, but no wave reaches the far field of a lossy host:"
            " a near field needs the key 'receivers'"
        )
    elif is_sinogram:
        own = {key: variables[key].read() for key in (*Sinogram.KEYS, "angles") if key in variables}
        options |= {key: _single(own, key) for key in Sinogram.KEYS if key in own}
        options |= {"directions": known.get("incident_directions"), "index": host_index}
        with silenced():
            data = Sinogram(samples, k.real, own.get("angles"), **options)
    elif "directions" in known and known["directions"].size > 1:
        if "weights" not in known:
            raise InputError("'directions' needs the key 'weights' beside it")
        rule = Directions(known["directions"], np.atleast_1d(np.squeeze(known["weights"])))
        data = FarField(samples, k.real, directions=rule, **options)
    elif not ours and angles[0] is None and angles[1] is None:
        data = _bare_far_field(samples, k.real, variables, **options)
        notes += [BARE_NOTE] * (name != "u_inf")
    else:
        if not ours:
            samples, angles = drop_full_turn(samples, angles)
        data = FarField(
            samples, k.real, observation_angles=angles[0], incident_angles=angles[1], **options
        )
    data.scene, data._notes = scene_from_arrays(known), tuple(notes)
    data._doubts = (*data._doubts, *doubts)
    data.host_index = None if host_index is None else positive_number(host_index, "host_index")
    for key in ("factor_known", "magnitude_only", "equal_density"):
        if ours and key in known:
            setattr(data, key, truth_value(_single(known, key), key))
    if ours and "stated" in variables:
        names = np.ravel(variables["stated"].read()).tolist()
        data._stated = frozenset(one_of(name, "stated", CERTAINTIES) for name in names)
    if ours and "wave_kind" in variables:
        stated: Arrays = {
            key: variables[key].read() for key in ("wave_kind", "frequency") if key in variables
        }
        data.wave_kind, data.frequency = _single(stated, "wave_kind"), _single(stated, "frequency")
        if not is_sinogram:
            _core.require_measurement(data._measurement())
    if ours and isinstance(data, NearField):
        kept = {key: variables[key].read() for key in Standards.KEYS if key in variables}
        data._standards = Standards.from_arrays(kept)
        _core.require_measurement(data._measurement())
    return data
