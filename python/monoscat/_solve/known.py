"""A known object and a number of modes, as the core takes them."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._base import _core
from .._base.arguments import whole_number
from .._files.scene import SceneFile
from .._model.data import Data
from .._model.result import Result
from .._scene.scene import (
    Medium,
    Scatterer,
    Scene,
    as_scene,
    dimension_of,
    has_materials,
    outermost_first,
)
from .simulate import native_balls, native_curves


@dataclass(frozen=True)
class SceneBand:
    """An object by the real part of the wave number. The nearest serves any other."""

    scenes: dict[float, Scene]

    def at(self, k: complex) -> Scene:
        return self.scenes[min(self.scenes, key=lambda own: abs(own - k.real))]


AnyScene = Scene | Scatterer | SceneFile | Result | SceneBand
Modes = int | Literal["auto"]


def native_modes(modes: Modes | None) -> int | None:
    if modes is None:
        return None
    if isinstance(modes, str) and modes == "auto":
        return _core.AUTOMATIC_MODES
    return whole_number(modes, "modes, unless it is 'auto',")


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
        return _core.KnownObject.of_balls(native_balls(scene))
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


def with_calibrator(data: Data) -> _core.Measurement:
    """The whole measurement, for the stages that fit antennas."""
    native, standards = data._measurement(), data._standards
    if standards.calibrator is not None and standards.calibrator_values is not None:
        calibrator = Known(standards.calibrator).native
        native.recording.set_calibrator(calibrator, standards.calibrator_values)
    return native
