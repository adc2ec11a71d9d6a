"""The [host] table of an experiment file or a scene file."""

from typing import Any

from .._base.errors import InputError
from .._scene.materials import MATERIAL_KEYS, Material, material_from
from .input import naming, require_keys


def host_at(table: Any, place: int | None, count: int) -> Material:
    """At the frequency in this place of the file's list, which has `count`; None for any other."""
    with naming("[host]"):
        values = dict(require_keys(table, (), MATERIAL_KEYS))
        for key, value in values.items():
            if not isinstance(value, list):
                continue
            if len(value) != count:
                raise InputError(f"{key} has {len(value)} values for {count} frequencies")
            if place is None:
                raise InputError(f"{key} is given only at the frequencies that the file lists")
            values[key] = value[place]
        return material_from(values)
