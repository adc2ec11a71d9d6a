"""The outlines of bodies."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .._base import _core
from .._base.arguments import (
    is_plain_number,
    points_array,
    positive_number,
    real_array,
    real_number,
    whole_number,
)
from .._base.arrays import Booleans, Floats
from .._base.doubts import warn


class _PlaneShape:
    def __post_init__(self) -> None:
        self._native()

    def _native(self) -> _core.Curve:
        raise NotImplementedError

    def outline(self, count: int = 512) -> Floats:
        """Points of the boundary, one (x, y) a row, anticlockwise."""
        points = self._native().sample(whole_number(count, "count"))
        return np.column_stack([points.real, points.imag])

    def contains(self, points: ArrayLike) -> Booleans:
        """Which of the points, with (x, y) along the last axis, are inside."""
        from matplotlib.path import Path

        places = points_array(points, 2)
        outline = self.outline(4096)
        near = ((places >= outline.min(axis=0)) & (places <= outline.max(axis=0))).all(axis=-1)
        inside = np.zeros(places.shape[:-1], bool)
        inside[near] = Path(outline).contains_points(places[near].reshape(-1, 2))
        return inside


@lru_cache(maxsize=256)
def _made_curve(make: Callable[..., _core.Curve], *numbers: complex) -> _core.Curve:
    return make(*numbers)


@lru_cache(maxsize=64)
def _curve_through(make: Callable[[Floats], _core.Curve], points: bytes) -> _core.Curve:
    return make(np.frombuffer(points).reshape(-1, 2))


def _pair(numbers: Sequence[float], name: str) -> complex:
    if type(numbers) is tuple and len(numbers) == 2 and all(map(is_plain_number, numbers)):
        return complex(*numbers)
    return complex(*real_array(numbers, name, (2,)))


@dataclass(frozen=True)
class Disk(_PlaneShape):
    """A circle. Lengths are in any one unit, the same as in 1 / k."""

    center: Sequence[float] = (0, 0)
    radius: float = 1

    def _native(self) -> _core.Curve:
        return _made_curve(
            _core.Curve.disk, _pair(self.center, "center"), real_number(self.radius, "radius")
        )


@dataclass(frozen=True)
class Ellipse(_PlaneShape):
    """`angle` turns the first semi-axis anticlockwise from the x axis, in radians."""

    center: Sequence[float] = (0, 0)
    semi_axes: Sequence[float] = (1, 0.5)
    angle: float = 0

    def _native(self) -> _core.Curve:
        center, axes = _pair(self.center, "center"), _pair(self.semi_axes, "semi_axes")
        angle = real_number(self.angle, "angle")
        return _made_curve(_core.Curve.ellipse, center, axes.real, axes.imag, angle)


@dataclass(frozen=True)
class Kite(_PlaneShape):
    """The curve (cos t + 0.65 cos 2t - 0.65, 1.5 sin t), scaled, turned by radians, and moved."""

    center: Sequence[float] = (0, 0)
    scale: float = 1
    angle: float = 0

    def _native(self) -> _core.Curve:
        scale, angle = real_number(self.scale, "scale"), real_number(self.angle, "angle")
        return _made_curve(_core.Curve.kite, _pair(self.center, "center"), scale, angle)


@dataclass(frozen=True)
class Star(_PlaneShape):
    """The polar graph radius (1 + amplitude cos(lobes t)) about `center`, turned by `angle`.

    It has 2 to 100 lobes, and an amplitude from 0 to below 1. The angle is in radians.
    """

    center: Sequence[float] = (0, 0)
    radius: float = 1
    lobes: int = 5
    amplitude: float = 0.2
    angle: float = 0

    def _native(self) -> _core.Curve:
        return _made_curve(
            _core.Curve.star,
            _pair(self.center, "center"),
            real_number(self.radius, "radius"),
            whole_number(self.lobes, "lobes"),
            real_number(self.amplitude, "amplitude"),
            real_number(self.angle, "angle"),
        )


@dataclass(frozen=True, eq=False)
class Curve(_PlaneShape):
    """A smooth closed curve through 8 to 4096 points, in either orientation.

    The first point may be repeated at the end. Points at even steps of a smooth parameter are
    interpolated. Others are fitted, with a warning past 3e-4 of the radius and an error past 1e-3.
    A wide gap between two points also draws a warning.
    """

    points: ArrayLike

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", real_array(self.points, "points", (None, 2)))
        for doubt in self._native().doubts:
            warn(doubt)

    @property
    def deviation(self) -> float:
        """The largest distance from a point to the curve that stands for them."""
        return self._native().deviation

    def _native(self) -> _core.Curve:
        return _curve_through(_core.Curve.from_points, np.asarray(self.points).tobytes())


@dataclass(frozen=True, eq=False)
class Polygon(_PlaneShape):
    """Straight sides between 3 to 4096 corners, in either orientation.

    The first may be repeated at the end. A simulation has room for a few dozen corners in all.
    """

    points: ArrayLike

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", real_array(self.points, "points", (None, 2)))
        self._native()

    def outline(self, count: int = 512) -> Floats:
        """Points of the boundary, one (x, y) a row, anticlockwise, with every corner that fits."""
        corners = self._native().corners
        numbers = np.arange(len(corners))
        sides = np.linspace(0, len(corners), whole_number(count, "count", most=2**24), False)
        if count >= len(corners):
            sides[numbers * count // len(corners)] = numbers
        points = np.interp(sides, numbers, corners, period=len(corners))
        return np.column_stack([points.real, points.imag])

    def _native(self) -> _core.Curve:
        return _curve_through(_core.Curve.polygon, np.asarray(self.points).tobytes())


@dataclass(frozen=True)
class Ball:
    """A sphere, in the unit of 1 / k. Its series reaches degree 100, so kR up to about 80."""

    center: Sequence[float] = (0, 0, 0)
    radius: float = 1

    def __post_init__(self) -> None:
        real_array(self.center, "center", (3,))
        positive_number(self.radius, "radius")

    def contains(self, points: ArrayLike) -> Booleans:
        """Which of the points, with (x, y, z) along the last axis, are inside."""
        distances = np.linalg.norm(points_array(points, 3) - np.array(self.center), axis=-1)
        return np.asarray(distances < self.radius)


Shape = Disk | Ellipse | Kite | Star | Curve | Polygon | Ball
SHAPES: dict[str, type[Shape]] = {
    shape.__name__.lower(): shape for shape in (Disk, Ellipse, Kite, Star, Curve, Polygon, Ball)
}


def encloses(outer: Shape, inner: Shape) -> bool:
    if isinstance(outer, Ball) or isinstance(inner, Ball):
        return (
            isinstance(outer, Ball)
            and isinstance(inner, Ball)
            and math.dist(outer.center, inner.center) + inner.radius < outer.radius
        )
    curve = outer._native()
    if abs(inner._native().center - curve.center) > curve.radius:
        return False
    around, within = outer.outline(), inner.outline()
    boxed = (around.min(axis=0) < within.min(axis=0)) & (within.max(axis=0) < around.max(axis=0))
    return bool(boxed.all() and outer.contains(within).all())
