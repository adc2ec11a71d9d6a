"""A known object and a number of modes, as the core takes them."""

import copy
from collections.abc import Sequence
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
    outermost_first,
)
from .._scene.shapes import Ball
from .simulate import native_curves, scattered_samples

AnyScene = Scene | Scatterer | SceneFile | Result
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


def _scene_of(known: AnyScene) -> Scene:
    if isinstance(known, Result):
        return known._as_known()
    return outermost_first(as_scene(known.scene if isinstance(known, SceneFile) else known))


class Known:
    """It keeps a copy of the scene, which the caller may go on to change."""

    def __init__(self, known: AnyScene) -> None:
        self.scene = copy.deepcopy(_scene_of(known))
        if isinstance(self.scene, Medium):
            self.native = _core.KnownObject(self.scene._native())
        elif dimension_of(self.scene) == 3:
            self.native = _core.KnownObject(_drawn(self.scene)._native())
        else:
            self.native = _core.KnownObject(native_curves(self.scene))

    def describes(self, known: AnyScene) -> bool:
        mine, other = self.scene, _scene_of(known)
        if isinstance(mine, Medium) and isinstance(other, Medium):
            return mine.grid == other.grid and np.array_equal(mine.contrast, other.contrast)
        if isinstance(mine, Medium) or isinstance(other, Medium):
            return False
        return [body._table() for body in mine] == [body._table() for body in other]

    def exact_baseline(self, series: Sequence[Data], report: Report) -> list[_core.Measurement]:
        """That of balls, by their series. For all else it is empty, and the core simulates it."""
        if isinstance(self.scene, Medium) or dimension_of(self.scene) != 3:
            return []
        if not all(data.dimension == 3 and data.factor_known for data in series):
            return []
        if any(data._standards.fits_antennas for data in series):
            return []
        baseline = [
            data._with_noise_of(scattered_samples(self.scene, data, 1e-8, None, report), 0)
            for data in series
        ]
        for data in baseline:
            data.keep_bad_samples = True
        return [data._measurement() for data in baseline]


def with_calibrator(data: Data) -> _core.Measurement:
    """The whole measurement, for the stages that fit antennas."""
    native, standards = data._measurement(), data._standards
    if standards.calibrator is not None and standards.calibrator_values is not None:
        native.set_calibrator(Known(standards.calibrator).native)
        native.calibrator_values = standards.calibrator_values
    return native
