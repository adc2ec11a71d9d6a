"""The frequencies and wave numbers that an experiment file, or its caller, asks for."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arguments import any_number, positive_number
from .._base.errors import InputError
from .._files.host import host_at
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


def _tone_in_host(table: Mapping[str, Any], hertz: float, place: int | None, count: int) -> Tone:
    host = host_at(table.get("host", {}), place, count)
    is_light = isinstance(host, Fluid) and host.speed >= _FASTEST_SOUND
    return Tone(hertz, host.wave_number(hertz), place, None if is_light else host._wave_kind)


def listed_tones(table: Mapping[str, Any]) -> list[Tone]:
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
    if "k" in table:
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
        tones = [Tone(tone.hertz, k, tone.place) for tone in tones or [Tone(None, None, None)]]
    hertz = [tone.hertz for tone in tones if tone.hertz]
    if len(set(hertz)) < len(hertz):
        raise InputError("a frequency is given twice")
    return tones
