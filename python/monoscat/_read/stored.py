"""The arrays that the keys of [samples] name: in its own files, or in others."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import one_of, real_array
from .._base.arrays import Floats
from .._base.errors import InputError
from .._files.array_child import WHOLE
from .._files.input import naming, require_keys
from .._files.patterns import is_listed
from .._files.variable import (
    MAX_RECORDING_BYTES,
    Variable,
    Variables,
    find_variable,
    last_name,
    list_names,
    matching_variables,
)
from .sweep import SAME_FREQUENCY

MOST_FILES = 2**16

_Numbers = tuple[Floats, bool]


def as_list(value: Any, name: str, most: int = MOST_FILES) -> list[Any]:
    values = value if isinstance(value, list) else [value]
    if not 0 < len(values) <= most:
        raise InputError(f"{name} must list 1 to {most} values")
    return values


def _chosen_arrays(variables: Variables, names: Any) -> list[Variable]:
    """By their names, or else the one array that could be the samples."""
    if WHOLE in variables and (names is None or len(variables) == 1):
        return [variables[WHOLE]] * len(as_list(names, "variable"))
    if names is not None:
        return as_list(matching_variables(variables, as_list(names, "variable")), "variable")
    arrays = [
        entry
        for entry in variables.values()
        if entry.is_numeric and np.count_nonzero(np.greater(entry.shape, 1)) > 1
    ]
    found = (
        [entry for entry in arrays if last_name(entry.name) in ("u_inf", "u_scattered")]
        or [entry for entry in arrays if entry.dtype.kind == "c" or len(entry.shape) > 2]
        or [entry for entry in variables.values() if entry.dtype.kind == "c" and entry.size > 1]
    )
    if len(found) != 1:
        raise InputError(
            f"choose the samples with the key 'variable': the file has {list_names(variables)}"
        )
    return found


def stated_unit(entry: Variable, units: Mapping[str, float]) -> str | None:
    """In an attribute, in a column's heading, or at the end of the name, as in f_MHz."""
    words = (entry.unit or "").lower().replace("\u00b5", "u").replace("\u03bc", "u").split()
    words += re.split(r"[\W_]+", last_name(entry.name))[1:][-1:]
    return next((unit for word in words for unit in units if unit.lower() == word), None)


@dataclass(frozen=True)
class Stored:
    table: Mapping[str, Any]
    open: Callable[[Any], list[Variables]]
    """Takes the value of a key 'file'."""
    pages: list[int] | None = None
    """If set, `samples` gives only these places along its first axis."""

    def files(self, place: Mapping[str, Any]) -> list[Variables]:
        """Those that a table names, or else those of the samples."""
        return self.open(place.get("file", self.table["file"]))

    def entries(self, place: Mapping[str, Any]) -> list[Variable]:
        """The arrays of samples: each variable that is listed, in each file."""
        names = place.get("variable", self.table.get("variable"))
        by_file = [_chosen_arrays(variables, names) for variables in self.files(place)]
        if len(counts := sorted({len(each) for each in by_file})) > 1:
            raise InputError(
                f"the listed files have from {counts[0]} to {counts[-1]} such variables"
            )
        return [entry for each in by_file for entry in each]

    def lists(self, place: Mapping[str, Any]) -> list[bool]:
        """Whether the files, and whether the variables, are a list."""
        return [is_listed(place.get(key, self.table.get(key))) for key in ("file", "variable")]

    def shape(self, place: Mapping[str, Any]) -> tuple[int, ...]:
        """The samples' shape. A list of files adds a first axis, and one of variables the next."""
        chosen, files = self.entries(place), len(self.files(place))
        if len(shapes := dict.fromkeys(str(entry.shape) for entry in chosen)) > 1:
            raise InputError(f"the listed arrays differ in shape: {', '.join(shapes)}")
        counts = files, len(chosen) // files
        leading = [count for count, listed in zip(counts, self.lists(place), strict=True) if listed]
        return (*leading, *chosen[0].shape)

    def samples(self, place: Mapping[str, Any]) -> NDArray[Any]:
        chosen, shape, lists = self.entries(place), self.shape(place), sum(self.lists(place))
        if self.pages is not None and not lists:
            arrays = [chosen[0].read_pages(self.pages)]
        else:
            if self.pages is not None:
                each = len(chosen) // shape[0]
                chosen = [chosen[page * each + i] for page in self.pages for i in range(each)]
            arrays = [entry.read(MAX_RECORDING_BYTES // len(chosen)) for entry in chosen]
        if any(array.dtype.kind not in "iufc" for array in arrays):
            raise InputError(f"{chosen[0].name} is not an array of numbers")
        if not lists:
            return arrays[0]
        leading = len(chosen) // math.prod(shape[1:lists]), *shape[1:lists]
        return np.reshape(np.stack(arrays), (*leading, *arrays[0].shape))

    def numbers(
        self, key: str, units: Mapping[str, float], usual: Callable[[Variables], list[Variable]]
    ) -> _Numbers | None:
        """A key's values, and whether they had a stated unit, which has been applied.

        It holds numbers, a variable's name, or a table of file, variable and unit. `usual` gives
        the variables that may be meant where none is named. None if there is no key and no such.
        """
        given = self.table.get(key, {})
        if not isinstance(given, str | Mapping):
            return real_array(given, key), False
        with naming(key):
            place = require_keys(
                {"variable": given} if isinstance(given, str) else given,
                (),
                ("file", "variable", *["unit"] * bool(units)),
            )
            first, *others = self.files(place)
            found = _numbers_in(first, place, units, usual)
            if found is None and key in self.table:
                raise InputError(
                    f"choose them with the key 'variable': the file has {list_names(first)}"
                )
            for variables in others:
                if _contradicts(found, partial(_numbers_in, variables, place, units, usual)):
                    raise InputError("they differ between the listed files")
        return found


def _contradicts(first: _Numbers | None, read_other: Callable[[], _Numbers | None]) -> bool:
    """Only the first of a list of files needs to hold them."""
    try:
        other = read_other()
    except InputError:
        return False
    if first is None or other is None:
        return False
    return other[0].shape != first[0].shape or not np.allclose(
        other[0], first[0], SAME_FREQUENCY, 0
    )


def _numbers_in(
    variables: Variables,
    place: Mapping[str, Any],
    units: Mapping[str, float],
    usual: Callable[[Variables], list[Variable]],
) -> _Numbers | None:
    numeric = [entry for entry in variables.values() if entry.is_numeric]
    if "variable" in place:
        entries = [find_variable(variables, str(place["variable"]))]
    elif "file" in place:
        alone = [variables[WHOLE]] if WHOLE in variables else numeric * (len(numeric) == 1)
        entries = usual(variables) or alone
    else:
        entries = usual(variables)
    if not entries:
        return None
    stated = stated_unit(entries[0], units)
    unit = one_of(place["unit"], "unit", units) if "unit" in place else stated
    if stated not in (None, unit):
        raise InputError(f"the file says that they are in {stated}, not in {unit}")
    values = real_array(entries[0].read().squeeze(), entries[0].name)
    return (values * units[unit], True) if unit else (values, False)
