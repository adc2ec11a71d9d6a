"""The frequencies and wave numbers that an experiment file, or its caller, asks for."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arguments import any_number, positive_number
from .._base.errors import InputError
from .._files.host import host_at
from .._files.input import naming, require_keys
from .._scene.materials import Fluid
from .stored import as_list

_MOST_TONES = 1024
# In m/s. No light is as slow, whether the lengths are in metres or in millimetres.
_FASTEST_SOUND = 1e7


@dataclass(frozen=True)
class Tone:
    """One of the data sets that an experiment gives."""

    hertz: float | None
    k: complex | None
    place: int | None
    """In the experiment file's own list, if it is there."""
    wave_kind: str | None = None
    """Known where the host is given in physical units."""
    index: float | None = None
    """The host's refractive index, where that is given."""


def _tone_in_host(table: Mapping[str, Any], hertz: float, place: int | None, count: int) -> Tone:
    host = host_at(table.get("host", {}), place, count)
    is_light = isinstance(host, Fluid) and host.speed >= _FASTEST_SOUND
    return Tone(hertz, host.wave_number(hertz), place, None if is_light else host._wave_kind)


def _tones_of_light(table: Mapping[str, Any]) -> list[Tone]:
    if other := {"frequency", "k"} & set(table):
        raise InputError(f"give either the wavelength or '{min(other)}', not both")
    if "host" not in table:
        raise InputError(
            "the wavelength is that in a vacuum, so it needs [host] with the medium's index"
        )
    lengths = as_list(table["wavelength"], "wavelength", _MOST_TONES)
    with naming("[host]"):
        indices = as_list(require_keys(table["host"], ["index"])["index"], "index", _MOST_TONES)
        if len(indices) not in (1, len(lengths)):
            raise InputError(f"index has {len(indices)} values for {len(lengths)} wavelengths")
        indices = [positive_number(index, "index") for index in indices] * (
            len(lengths) // len(indices)
        )
    return [
        Tone(None, 2 * np.pi * index / positive_number(length, "wavelength"), place, index=index)
        for place, (length, index) in enumerate(zip(lengths, indices, strict=True))
    ]


def listed_tones(table: Mapping[str, Any]) -> list[Tone]:
    if "wavelength" in table:
        return _tones_of_light(table)
    if isinstance(table.get("host"), Mapping) and "index" in table["host"]:
        raise InputError("[host] index needs the key 'wavelength', at the top")
    listed = as_list(table["frequency"], "frequency", _MOST_TONES) if "frequency" in table else []
    hertz = [positive_number(f, "frequency") for f in listed]
    if "k" not in table:
        return [_tone_in_host(table, f, place, len(hertz)) for place, f in enumerate(hertz)]
    if "host" in table:
        raise InputError("give either k or [host], not both")
    ks = [any_number(k, "k") for k in as_list(table["k"], "k", _MOST_TONES)]
    if hertz and len(hertz) != len(ks):
        raise InputError(f"there are {len(hertz)} frequencies, but {len(ks)} wave numbers")
    return [Tone(hertz[place] if hertz else None, k, place) for place, k in enumerate(ks)]


def _tone_at(table: Mapping[str, Any], listed: list[Tone], hertz: float) -> Tone:
    for tone in listed:
        if tone.hertz and np.isclose(tone.hertz, hertz, 1e-9, 0):
            return tone
    if "k" in table or "wavelength" in table:
        raise InputError(f"it gives no wave number for the frequency {hertz:g} Hz")
    return _tone_in_host(table, positive_number(hertz, "frequency"), None, len(listed))


def chosen_tones(
    table: Mapping[str, Any], listed: list[Tone], frequencies: list[float] | None, k: complex | None
) -> list[Tone]:
    """The caller's frequencies and k replace those that are listed."""
    tones = listed if frequencies is None else [_tone_at(table, listed, f) for f in frequencies]
    if k is not None:
        if len(tones) > 1:
            raise InputError("--k is one wave number: choose one frequency with --frequency")
        tones = [replace(tone, k=k, wave_kind=None) for tone in tones or [Tone(None, None, None)]]
    hertz = [tone.hertz for tone in tones if tone.hertz]
    if len(set(hertz)) < len(hertz):
        raise InputError("a frequency is given twice")
    return tones
