"""Grids of pixels, and quadrature rules of directions."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import _core
from .._base.arguments import instance_of, real_array, whole_number
from .._base.arrays import Floats
from .._base.errors import InputError

# SciPy's Lebedev orders, without 13, 25 and 27, which have negative weights.
_LEBEDEV_ORDERS = (3, 5, 7, 9, 11, 15, 17, 19, 21, 23, 29, 31, 35, 41, 47, 53)


def pixel_counts(pixels: int | Sequence[int], dimension: int) -> tuple[int, ...]:
    counts: Any = [pixels] * dimension if np.ndim(pixels) == 0 else pixels
    return tuple(whole_number(count, "pixels") for count in counts)


class Grid:
    """A rectangle or box cut into equal pixels. Its images are indexed [iy, ix] or [iz, iy, ix].

    Args:
        region: (xmin, xmax, ymin, ymax), and in 3D also (zmin, zmax), in the unit of 1 / k.
        pixels: The count along every axis, or (nx, ny) or (nx, ny, nz); at most 2^22 in all, or
            2^27 for a sinogram. The default is 32 in 2D and 16 in 3D.
    """

    def __init__(self, region: ArrayLike, pixels: int | Sequence[int] | None = None) -> None:
        self._region = tuple(real_array(region, "region", (None,)).tolist())
        if pixels is None:
            pixels = _core.default_pixels(self.dimension)
        self._pixels = pixel_counts(pixels, self.dimension)
        self._native()

    @classmethod
    def _wrap(cls, native: _core.Grid) -> Self:
        return cls(native.region, [native.pixels(axis) for axis in range(len(native.region) // 2)])

    def _native(self) -> _core.Grid:
        return _core.Grid(self._region, self._pixels)

    @property
    def region(self) -> tuple[float, ...]:
        return self._region

    @property
    def pixels(self) -> tuple[int, ...]:
        """(nx, ny[, nz])."""
        return self._pixels

    @property
    def shape(self) -> tuple[int, ...]:
        """That of an image: the reverse of `pixels`."""
        return self._pixels[::-1]

    @property
    def dimension(self) -> int:
        return len(self._region) // 2

    @property
    def axes(self) -> tuple[Floats, ...]:
        """The pixel centres along x, y (and z)."""
        return tuple(self._native().centers(axis) for axis in range(self.dimension))

    @property
    def points(self) -> Floats:
        """The pixel centres, with the shape of an image and a last axis for x, y (and z)."""
        return np.stack(np.meshgrid(*self.axes[::-1], indexing="ij")[::-1], axis=-1)

    def _flatten(self, image: ArrayLike, name: str) -> Floats:
        return real_array(image, name, self.shape).ravel()

    def _image(self, values: NDArray[Any]) -> NDArray[Any]:
        return np.array(values).reshape(self.shape)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Grid) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash((self._region, self._pixels))

    def __repr__(self) -> str:
        return f"Grid(region={self._region}, pixels={self._pixels})"


def native_grid(grid: Grid | None) -> _core.Grid | None:
    return None if grid is None else instance_of(grid, Grid, "the grid")._native()


class Directions:
    """Up to 1024 unit vectors, one a row, with positive weights that sum to 2 pi, or 4 pi in 3D."""

    def __init__(self, vectors: ArrayLike, weights: ArrayLike) -> None:
        self._vectors = real_array(vectors, "directions", (None, None))
        self._weights = real_array(weights, "weights", (None,))
        self._vectors = real_array(self._native().vectors, "directions")

    @classmethod
    def circle(cls, count: int) -> Self:
        """The angles 2 pi n / count, in radians from the x axis."""
        return cls._wrap(_core.Directions.circle(whole_number(count, "directions")))

    @classmethod
    def sphere(cls, count: int) -> Self:
        """The smallest Lebedev rule with positive weights and at least `count` directions."""
        from scipy.integrate import lebedev_rule

        whole_number(count, "directions")
        for order in _LEBEDEV_ORDERS:
            vectors, weights = lebedev_rule(order)
            if len(weights) >= count:
                return cls(vectors.T, weights)
        raise InputError(f"{count} directions are past the limit of {len(weights)} in 3D")

    @classmethod
    def _wrap(cls, native: _core.Directions) -> Self:
        return cls(native.vectors, native.weights)

    def _native(self) -> _core.Directions:
        return _core.Directions(self._vectors, self._weights)

    @property
    def vectors(self) -> Floats:
        return self._vectors

    @property
    def weights(self) -> Floats:
        return self._weights

    @property
    def dimension(self) -> int:
        return int(self._vectors.shape[1])

    def __len__(self) -> int:
        return len(self._weights)

    def __repr__(self) -> str:
        return f"<Directions: {len(self)} in {self.dimension}D>"


@lru_cache(maxsize=16)
def _standard_rule(count: int, dimension: int) -> Directions:
    return Directions.circle(count) if dimension == 2 else Directions.sphere(count)


def as_directions(directions: int | Directions, dimension: int) -> Directions:
    if not isinstance(directions, Directions):
        return _standard_rule(whole_number(directions, "directions"), dimension)
    if directions.dimension != dimension:
        raise InputError(f"the directions are {directions.dimension}D, but {dimension}D are needed")
    return directions


def unit_vectors(angles: Floats) -> Floats:
    return np.column_stack([np.cos(angles), np.sin(angles)])


def angles_of(vectors: Floats) -> Floats:
    angles: Floats = np.arctan2(vectors[:, 1], vectors[:, 0]) % (2 * np.pi)
    return angles


def even_angles(count: int) -> Floats:
    return np.linspace(0, 2 * np.pi, count, endpoint=False)
