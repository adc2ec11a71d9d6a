"""The data of several frequencies in one file, each with the keys of its own and a suffix."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._base.arguments import whole_number
from .._base.errors import InputError
from .._files.output import PathLike, write_npz
from .._files.variable import Variables
from .data import Data, as_data

_MOST_SETS = 1024


def save_band(series: Sequence[Data], path: PathLike) -> None:
    """Write the data of up to 1024 frequencies to one .npz file, for which `load` gives a list."""
    if not isinstance(series, list | tuple):
        raise InputError(f"a band is a list of data, got {type(series).__name__}")
    arrays: dict[str, Any] = {
        "band_size": whole_number(len(series), "the band's size", 1, _MOST_SETS)
    }
    for number, data in enumerate(series):
        arrays |= {f"{key}_{number}": value for key, value in as_data(data)._stored().items()}
    write_npz(path, arrays)


def is_band(variables: Variables) -> bool:
    return "format_version" in variables and "band_size" in variables


def split_band(variables: Variables) -> list[Variables]:
    """Each as a file of its own would hold it."""
    stored = variables["band_size"]
    size = whole_number(
        stored.read().item() if stored.size == 1 else None, "band_size", 1, _MOST_SETS
    )
    sets = {str(number): {"format_version": variables["format_version"]} for number in range(size)}
    for name, entry in variables.items():
        key, _, number = name.rpartition("_")
        if number in sets:
            sets[number][key] = replace(entry, name=key)
    return list(sets.values())
