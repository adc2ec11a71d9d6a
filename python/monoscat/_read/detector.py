"""The table [sinogram] of an experiment file, and the views that it describes."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import positive_number, real_array, real_number
from .._base.doubts import silenced
from .._base.errors import InputError
from .._files.input import naming, require_keys
from .._files.variable import Variable, Variables
from .._model.binning import MAX_SAMPLES, Stack
from .._model.sinogram import Sinogram
from .angles import RADIANS, in_radians
from .layout import arranged, read_axes
from .recording import complex_samples
from .stored import Stored


@dataclass(frozen=True)
class Detector:
    arguments: dict[str, Any]
    """The arguments of a Sinogram that the table gives."""
    views: int
    takes_one_view: bool = False
    """Whether a single view may stand for all, as a reference's does."""

    def recorded(
        self, values: Stack, k: Any, index: float | None, polarization: str | None
    ) -> Sinogram:
        if self.takes_one_view and isinstance(values, np.ndarray) and values.shape[-1] == 1:
            values = np.broadcast_to(values, (*values.shape[:-1], self.views))
        if values.shape[-1] != self.views:
            poses = "angles" if "angles" in self.arguments else "directions"
            raise InputError(
                f"the samples have {values.shape[-1]} sources, but [sinogram] has {self.views}"
                f" {poses}. Check the order of 'axes': the views are the sources, and the pixels"
                " are the receivers, or a camera's rows and columns"
            )
        # The sinogram's doubts are raised once the reference has divided it.
        with silenced():
            return Sinogram(values, k, index=index, polarization=polarization, **self.arguments)


def _named_components(variables: Variables) -> list[Variable]:
    """From columns that are headed x, y and z, in whichever order."""
    named = {name.lower(): entry for name, entry in variables.items() if entry.is_numeric}
    parts = [named[axis] for axis in "xyz" if axis in named]
    if len(parts) < 2 or len({part.size for part in parts}) > 1:
        return []
    return [
        Variable.holding("directions", np.column_stack([part.read().ravel() for part in parts]))
    ]


def read_detector(
    given: Any, samples_file: Any, opener: Callable[[Any], list[Variables]], unit: str | None
) -> Detector:
    with naming("[sinogram]"):
        optional = "angles", "directions", "aperture", "center"
        table = dict(require_keys(given, ["pixel", "distance"], optional))
        if ("angles" in table) == ("directions" in table):
            raise InputError("it needs either the key 'angles' or 'directions'")
        key = "angles" if "angles" in table else "directions"
        listed = {"file": table[key]} if isinstance(table[key], str) else table[key]
        stored = Stored({"file": samples_file, key: listed}, opener)
        if key == "angles":
            found, has_unit = stored.numbers(key, RADIANS, lambda _: []) or ([], False)
            poses = real_array(np.atleast_1d(found), "the angles", (None,))
            poses = poses if has_unit else in_radians(poses, "the angles", unit)
        else:
            found, _ = stored.numbers(key, {}, _named_components) or ([], False)
            poses = real_array(np.atleast_2d(found), "the directions", (None, None))
            poses = poses.T if len(poses) < poses.shape[1] > 3 else poses
        table["pixel"] = positive_number(table["pixel"], "pixel")
        table["distance"] = real_number(table["distance"], "distance")
        return Detector(table | {key: poses}, len(poses))


@dataclass(frozen=True)
class StoredViews:
    """A camera's views that are too large to hold, and so are read a few at a time."""

    stored: Stored
    axes: list[str]
    shape: tuple[int, ...]
    phase_unit: str | None

    def __getitem__(self, place: Any) -> NDArray[Any]:
        samples = complex_samples(replace(self.stored, pages=place[-1]), self.phase_unit)
        views: NDArray[Any] = arranged(samples, self.axes)[0, 0]
        return views


def large_views(stored: Stored, phase_unit: str | None) -> StoredViews | None:
    """None unless they are a camera's, are stored view by view, and are too large to hold."""
    axes = read_axes(stored.table, ()) if "axes" in stored.table else []
    if axes[:1] != ["source"] or set(axes) - {"part"} != {"source", "row", "column"}:
        return None
    sizes = stored.shape({})
    if "shape" in stored.table or len(sizes) != len(axes):
        return None
    shape = tuple(sizes[axes.index(axis)] for axis in ("row", "column", "source"))
    return StoredViews(stored, axes, shape, phase_unit) if math.prod(shape) > MAX_SAMPLES else None
