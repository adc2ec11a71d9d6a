"""Views that are too many or too large to hold, cut down as they are read."""

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import complex_array
from .._base.arrays import Complexes
from .._base.errors import InputError

MAX_SAMPLES = 2**26
"""A sinogram holds at most so many, which take 1 GiB."""
_FEWEST_VIEWS = 48
_SAMPLES_A_READ = 2**25


class Stack(Protocol):
    """Views by row, column and view, which may still be on disk."""

    @property
    def shape(self) -> tuple[int, ...]: ...
    def __getitem__(self, place: Any) -> NDArray[Any]: ...


@dataclass(frozen=True)
class Binning:
    factor: int
    views: list[int]
    """The numbers of the views that are kept."""
    shape: tuple[int, ...]
    """The shape of the views as they were recorded."""

    def first(self, axis: int) -> int:
        """The pixels that fill no bin are cut off both ends."""
        return self.shape[axis] % self.factor // 2

    @property
    def note(self) -> str:
        steps = [f"each {self.factor} x {self.factor} pixels were averaged"] * (self.factor > 1)
        if len(self.views) < self.shape[2]:
            steps.append(f"{len(self.views)} of the {self.shape[2]} views were kept")
        return f"the views are too large to hold, so {' and '.join(steps)}"

    def applied_to(self, stack: Stack) -> Complexes:
        """A bin with a missing pixel is missing."""
        factor, (rows, columns) = self.factor, (size // self.factor for size in self.shape[:2])
        top, left = self.first(0), self.first(1)
        binned = np.empty((len(self.views), rows, columns), np.complex128)
        step = max(_SAMPLES_A_READ // math.prod(self.shape[:2]), 1)
        for start in range(0, len(self.views), step):
            some = stack[..., self.views[start : start + step]]
            for number, view in enumerate(np.moveaxis(some, -1, 0), start):
                part = view[top : top + factor * rows, left : left + factor * columns]
                blocks = complex_array(part, "the sinogram").reshape(rows, factor, columns, factor)
                binned[number] = blocks.sum(axis=1).sum(axis=-1) / factor**2
        return np.moveaxis(binned, 0, -1)


def binning_for(shape: tuple[int, ...], most_factor: float) -> Binning:
    """Bins up to the size that the aperture allows, and then keeps an even share of the views."""
    rows, columns, views = shape
    factor = max(min(int(most_factor + 0.01), rows // 2, columns // 2), 1)
    kept = min(MAX_SAMPLES // ((rows // factor) * (columns // factor)), views)
    if kept < min(views, _FEWEST_VIEWS):
        raise InputError(
            f"the aperture needs {rows // factor} x {columns // factor} of the camera's pixels, so"
            f" that only {kept} views fit the limit of {MAX_SAMPLES} samples: crop the views to one"
            " object, or give the aperture"
        )
    return Binning(factor, [view * views // kept for view in range(kept)], shape)
