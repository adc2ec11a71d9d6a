"""A known object and a number of modes, as the core takes them."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._base import _core
from .._base.arguments import whole_number
from .._base.errors import InputError
from .._base.progress import Report
from .._files.scene import SceneFile
from .._model.data import Data
from .._model.result import Result
from .._scene.geometry import Grid
from .._scene.scene import (
    Medium,
    Scatterer,
    Scene,
    as_scene,
    contrast_image,
    dimension_of,
    has_materials,
    outermost_first,
)
from .._scene.shapes import Ball
from .simulate import native_curves, scattered_samples


@dataclass(frozen=True)
class SceneBand:
    """An object by the real part of the wave number. The nearest serves any other."""

    scenes: dict[float, Scene]

    def at(self, k: complex) -> Scene:
        return self.scenes[min(self.scenes, key=lambda own: abs(own - k.real))]


AnyScene = Scene | Scatterer | SceneFile | Result | SceneBand
Modes = int | Literal["auto"]

# Balls are drawn with this many pixels to the least radius.
_PIXELS_A_RADIUS = 10
# The most pixels along an axis of that drawing.
_MOST_PIXELS = 48


def native_modes(modes: Modes | None) -> int | None:
    if modes is None:
        return None
    if isinstance(modes, str) and modes == "auto":
        return _core.AUTOMATIC_MODES
    return whole_number(modes, "modes, unless it is 'auto',")


def _drawn(scene: Sequence[Scatterer]) -> Medium:
    """The series gives no field inside balls, so the volume solver does."""
    if any(body._value == np.inf for body in scene):
        raise InputError("a known object in 3D cannot hold a conductor")
    balls = [body.shape for body in scene if isinstance(body.shape, Ball)]
    lower = np.min([np.subtract(ball.center, ball.radius) for ball in balls], axis=0)
    upper = np.max([np.add(ball.center, ball.radius) for ball in balls], axis=0)
    least = min(ball.radius for ball in balls)
    width = max(least / _PIXELS_A_RADIUS, (upper - lower).max() / _MOST_PIXELS)
    counts = np.ceil((upper - lower) / width - 1e-9).astype(int)
    grid = Grid(np.column_stack([lower, upper]).ravel(), counts.tolist())
    return Medium(grid, contrast_image(scene, grid, samples=4), lossy_host=True)


def as_band(known: AnyScene, series: Sequence[Data] = ()) -> SceneBand:
    """Materials in physical units get their contrasts from the hosts of `series`."""
    if isinstance(known, SceneBand):
        return known
    if isinstance(known, Result):
        return SceneBand(dict(known._as_known()))
    scene = outermost_first(as_scene(known.scene if isinstance(known, SceneFile) else known))
    if series and has_materials(scene):
        return SceneBand({data.k.real: data._in_host(scene) for data in series})
    return SceneBand({0: scene})


def _native(scene: Scene) -> _core.KnownObject:
    if isinstance(scene, Medium):
        return _core.KnownObject(scene._native())
    if dimension_of(scene) == 3:
        return _core.KnownObject(_drawn(scene)._native())
    return _core.KnownObject(native_curves(scene))


def _same(one: Scene, other: Scene) -> bool:
    if isinstance(one, Medium) and isinstance(other, Medium):
        same_density = np.array_equal(np.asarray(one.density), np.asarray(other.density))
        return (
            one.grid == other.grid and np.array_equal(one.contrast, other.contrast) and same_density
        )
    if isinstance(one, Medium) or isinstance(other, Medium):
        return False
    return [body._table() for body in one] == [body._table() for body in other]


class Known:
    """It keeps a copy of the scene, which the caller may go on to change."""

    def __init__(self, known: AnyScene) -> None:
        self.band = copy.deepcopy(as_band(known))
        objects = [_native(scene) for scene in self.band.scenes.values()]
        self.native = objects[0]
        if len(objects) > 1:
            self.native = _core.KnownObject.across_band([*self.band.scenes], objects)

    def describes(self, known: AnyScene) -> bool:
        mine, other = self.band.scenes, as_band(known).scenes
        return len(mine) == len(other) and all(map(_same, mine.values(), other.values()))

    def exact_baseline(self, series: Sequence[Data], report: Report) -> list[_core.Measurement]:
        """That of balls, by their series. For all else it is empty, and the core simulates it."""
        scene = self.band.at(0)
        if isinstance(scene, Medium) or dimension_of(scene) != 3:
            return []
        if not all(data.dimension == 3 and data.factor_known for data in series):
            return []
        if any(data._standards.fits_antennas for data in series):
            return []
        baseline = [
            data._with_noise_of(
                scattered_samples(self.band.at(data.k), data, 1e-8, None, report), 0
            )
            for data in series
        ]
        for data in baseline:
            data.keep_bad_samples = True
        return [data._measurement() for data in baseline]


def with_calibrator(data: Data) -> _core.Measurement:
    """The whole measurement, for the stages that fit antennas."""
    native, standards = data._measurement(), data._standards
    if standards.calibrator is not None and standards.calibrator_values is not None:
        calibrator = Known(standards.calibrator).native
        native.recording.set_calibrator(calibrator, standards.calibrator_values)
    return native
