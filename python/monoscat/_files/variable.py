"""An array in a file. Its shape is known before it is read."""

import fnmatch
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.errors import InputError
from .patterns import in_natural_order, star_pattern

MAX_ARRAY_BYTES = 2**26
# For the samples of an experiment, which may have an axis of times or frequencies.
MAX_RECORDING_BYTES = 2**30


@dataclass(frozen=True)
class Variable:
    name: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    fetch: Callable[[], NDArray[Any]]
    unit: str | None = None
    """As the file states it."""
    members: "Variables" = field(default_factory=dict)
    """Of a cell or struct array. They are found by name, but stand back where we must guess."""
    fetch_pages: Callable[[list[int]], NDArray[Any]] | None = None
    """Reads only these places along the first axis, if the format allows that."""

    @classmethod
    def holding(cls, name: str, values: ArrayLike, unit: str | None = None) -> Self:
        array = np.asarray(values)
        return cls(name, array.shape, array.dtype, lambda: array, unit)

    @classmethod
    def unreadable(cls, name: str, reason: str = "is not an array of numbers") -> Self:
        def refuse() -> NoReturn:
            raise InputError(f"{name} {reason}")

        return cls(name, (), np.dtype(object), refuse)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_numeric(self) -> bool:
        return self.dtype.kind in "iufc"

    def read(self, most_bytes: int = MAX_ARRAY_BYTES) -> NDArray[Any]:
        if self.size * max(self.dtype.itemsize, 1) > most_bytes:
            raise InputError(
                f"{self.name} has shape {self.shape},"
                f" past the limit of {most_bytes // 2**20} MiB an array"
            )
        return self.fetch()

    def read_pages(self, pages: list[int]) -> NDArray[Any]:
        if self.fetch_pages is None:
            return self.read(MAX_RECORDING_BYTES)[pages]
        return self.fetch_pages(pages)


Variables = dict[str, Variable]
"""The members of a struct or a group are named 'struct.member'."""


def holding(arrays: dict[str, Any]) -> Variables:
    return {name: Variable.holding(name, values) for name, values in arrays.items()}


def last_name(name: str) -> str:
    return name.lower().rpartition(".")[2]


def with_members(variables: Variables) -> Variables:
    """With the members of each cell or struct array in its place."""
    return {
        name: entry
        for key, outer in variables.items()
        for name, entry in (outer.members or {key: outer}).items()
    }


def list_names(variables: Variables) -> str:
    names = [name for name in with_members(variables) if name != "format_version"]
    return ", ".join(names[:40]) + ", ..." * (len(names) > 40) or "nothing numeric"


def _spelled_alike(name: str) -> str:
    return name.lower().translate(str.maketrans("/{}", ".()"))


def _matches(variables: Variables, name: str) -> list[Variable]:
    wanted = _spelled_alike(name).lstrip(".")
    return (
        [entry for key, entry in variables.items() if key == name]
        or [entry for key, entry in variables.items() if _spelled_alike(key) == wanted]
        or [entry for key, entry in variables.items() if _spelled_alike(key).endswith(f".{wanted}")]
    )


def find_variable(variables: Variables, name: str) -> Variable:
    """By its name; or else in any letter case; or else by the end of its name."""
    found = _matches(variables, name) or _matches(with_members(variables), name)
    if len(found) > 1:
        raise InputError(
            f"the variable '{name}' could be any of"
            f" {list_names({entry.name: entry for entry in found})}"
        )
    if not found:
        raise InputError(f"there is no variable '{name}': it has {list_names(variables)}")
    chosen = found[0].members.get(found[0].name, found[0])
    if chosen.members:
        raise InputError(f"{chosen.name} is no one array: name one of {list_names(chosen.members)}")
    return chosen


def _matching(variables: Variables, pattern: str) -> list[Variable]:
    """A * stays within one level of a name. Whole names come before the ends of names."""
    levels = [star_pattern(level) for level in _spelled_alike(pattern).lstrip(".").split(".")]
    every = with_members(variables)
    names = {name: _spelled_alike(name).split(".") for name in every}
    ends = [
        name
        for name, own in names.items()
        if len(own) >= len(levels) and all(map(fnmatch.fnmatchcase, own[-len(levels) :], levels))
    ]
    if not ends:
        raise InputError(f"no variable matches '{pattern}': it has {list_names(variables)}")
    whole = [name for name in ends if len(names[name]) == len(levels)]
    return [every[name] for name in in_natural_order(whole or ends)]


def matching_variables(variables: Variables, names: Any) -> list[Variable]:
    """For a name, a pattern with *, or a list of those."""
    listed = [str(name) for name in (names if isinstance(names, list) and names else [names])]
    return [
        entry
        for name in listed
        for entry in (
            _matching(variables, name) if "*" in name else [find_variable(variables, name)]
        )
    ]
