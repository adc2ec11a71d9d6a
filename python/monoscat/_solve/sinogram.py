"""Simulated sinograms."""

import numpy as np
from numpy.typing import ArrayLike

from .._base import _core
from .._base.arguments import positive_number, real_array, real_number, whole_number
from .._base.errors import InputError
from .._base.progress import Progress
from .._model.sinogram import Sinogram
from .._scene.scene import Medium, Scatterer, Scene, as_scene, dimension_of
from .._scene.shapes import Ball
from .simulate import simulate

# Orders past k R, over its cube root, at which a far field has fallen by eight digits.
_SPARE_ORDERS = 6


def _reach(scene: Scene) -> float:
    """From the origin."""
    if isinstance(scene, Medium):
        return float(np.hypot(*np.abs(scene.grid.region).reshape(2, 2).max(axis=1)))
    outlines = [each.shape.outline() for each in scene if not isinstance(each.shape, Ball)]
    return max((float(np.hypot(*outline.T).max()) for outline in outlines), default=0)


def simulate_sinogram(
    scene: Scene | Scatterer,
    k: float,
    angles: ArrayLike,
    pixel: float,
    distance: float,
    pixels: int,
    *,
    polarization: str = "tm",
    tolerance: float = 1e-6,
    progress: Progress = None,
) -> Sinogram:
    """The noise-free sinogram of a 2D scene on a detector of so many `pixels`.

    It has no evanescent waves, like a refocused one. There may be 1024 pixels and 1024 angles, and
    the scene may reach about 70 wavelengths from the origin. The other arguments are those of
    `Sinogram` and of `simulate`.
    """
    scene, k = as_scene(scene), positive_number(k, "the wave number k")
    if dimension_of(scene) != 2:
        raise InputError("a sinogram needs a scene in 2D")
    pixels = whole_number(pixels, "pixels", 2, _core.MAX_DIRECTIONS)
    angles = real_array(angles, "the angles", (None,))
    whole_number(len(angles), "the number of angles", most=_core.MAX_DIRECTIONS)
    pixel, distance = real_number(pixel, "pixel"), real_number(distance, "distance")
    size = k * _reach(scene)
    directions = 2 * int(size + _SPARE_ORDERS * np.cbrt(size) + 4)
    far = simulate(
        scene, k, directions, polarization=polarization, tolerance=tolerance, progress=progress
    )
    layout = _core.Sinogram(k, angles, pixel, distance, np.empty((0, 0), complex))
    values = _core.sinogram_of(far._native(), layout, pixels).values
    data = Sinogram(values, k, angles, pixel, distance, polarization=polarization)
    data.scene = far.scene
    return data
