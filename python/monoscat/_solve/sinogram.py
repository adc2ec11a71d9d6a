"""Simulated sinograms."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import _core
from .._base.arguments import real_array, truth_value, whole_number
from .._base.arrays import Complexes
from .._base.errors import InputError
from .._base.progress import Progress
from .._files.input import require_keys
from .._model.binning import MAX_SAMPLES
from .._model.sinogram import Sinogram
from .._scene.geometry import Grid, pixel_counts
from .._scene.scene import (
    Medium,
    Scatterer,
    Scene,
    as_scene,
    contrast_image,
    dimension_of,
    has_density,
    outermost_first,
)
from .._scene.shapes import Ball
from .operator import Operator
from .simulate import simulate

_CELLS_A_WAVELENGTH = 4
_SAMPLES_A_CELL = 3
# Orders past k R, over its cube root, at which a far field has fallen by eight digits.
_SPARE_ORDERS = 6


def _reach(scene: Scene) -> float:
    """From the origin."""
    if isinstance(scene, Medium):
        return float(np.hypot(*np.abs(scene.grid.region).reshape(2, 2).max(axis=1)))
    outlines = [each.shape.outline() for each in scene if not isinstance(each.shape, Ball)]
    return max((float(np.hypot(*outline.T).max()) for outline in outlines), default=0)


def _by_far_field(scene: Scene, blank: Sinogram, tolerance: float, progress: Progress) -> Complexes:
    size = blank.k * _reach(scene)
    directions = 2 * int(size + _SPARE_ORDERS * np.cbrt(size) + 4)
    far = simulate(
        scene,
        blank.k,
        directions,
        polarization=blank.polarization,
        tolerance=tolerance,
        progress=progress,
    )
    layout = blank._layout(blank.values.shape)
    return _core.sinogram_of(far._native(), layout, len(blank.values)).values


def _as_medium(scene: Scene, pitch: float) -> Medium:
    """The means of any bodies, over cells of this size."""
    if isinstance(scene, Medium):
        return scene
    points = np.concatenate(
        [
            np.add.outer([-shape.radius, shape.radius], shape.center)
            if isinstance(shape := each.shape, Ball)
            else shape.outline()
            for each in scene
        ]
    )
    lower, upper = np.floor(points.min(axis=0) / pitch), np.ceil(points.max(axis=0) / pitch)
    grid = Grid(pitch * np.column_stack([lower, upper]).ravel(), [int(n) for n in upper - lower])
    return Medium(grid, contrast_image(outermost_first(scene), grid, samples=_SAMPLES_A_CELL))


def _by_one_way(scene: Scene, blank: Sinogram, progress: Progress) -> Complexes:
    if has_density(scene):
        raise InputError("the one-way model takes no density")
    if not isinstance(scene, Medium) and not scene:
        return blank.values
    pitch = 2 * np.pi / blank.k / _CELLS_A_WAVELENGTH
    medium = _as_medium(scene, pitch)
    spacing = np.diff(np.reshape(medium.grid.region, (-1, 2))).ravel() / medium.grid.pixels
    cuts = int(np.ceil(spacing.min() / pitch - 1e-6))
    values: Complexes = Operator(medium.grid, blank, cuts, progress=progress)(medium.contrast)
    return values


def simulate_sinogram(
    scene: Scene | Scatterer,
    k: float | None = None,
    angles: ArrayLike | None = None,
    pixel: float | None = None,
    distance: float = 0,
    pixels: int | tuple[int, int] = 128,
    *,
    one_way: bool | None = None,
    polarization: str = "tm",
    tolerance: float = 1e-6,
    progress: Progress = None,
    **microscope: Any,
) -> Sinogram:
    """The noise-free sinogram of a scene. It has no evanescent waves, like a refocused one.

    Args:
        scene: In 3D, balls or a Medium. For the one-way model, bodies may overlap.
        k: As in `Sinogram`.
        angles: Likewise.
        pixel: Likewise.
        distance: Likewise.
        pixels: Those of the detector; in 3D along both sides, or (rows, columns).
        one_way: Whether the one-way model is used. It warns if it estimates its error above 5%. By
            default the solvers of `simulate` serve a turning object in 2D without an aperture,
            if that has a far field; the scene may then reach about 70 wavelengths from the origin.
        polarization: As in `simulate`. The one-way model has no TE waves.
        tolerance: As in `simulate`, for its solvers.
        progress: As for `reconstruct`.
        **microscope: `directions`, `wavelength`, `index`, `aperture` and `center` of `Sinogram`.
    """
    scene = as_scene(scene)
    require_keys(microscope, (), ("directions", "wavelength", "index", "aperture", "center"))
    sides = [
        whole_number(count, "pixels", 2, _core.MAX_DETECTOR_PIXELS)
        for count in pixel_counts(pixels, dimension_of(scene) - 1)
    ]
    if len(sides) != dimension_of(scene) - 1:
        raise InputError(
            f"the detector of a scene in {dimension_of(scene)}D cannot have {pixels} pixels"
        )
    poses = real_array(microscope.get("directions", ()) if angles is None else angles, "the views")
    name = "directions" if angles is None else "angles"
    views = whole_number(len(np.atleast_1d(poses)), f"the number of {name}", most=_core.MAX_VIEWS)
    whole_number(math.prod(sides) * views, "the number of samples", most=MAX_SAMPLES)
    blank = Sinogram(
        np.ones((*sides, views)),
        k,
        angles,
        pixel,
        distance,
        polarization=polarization,
        **microscope,
    )
    exact = blank._has_far_field and blank.aperture is None
    if one_way is not None and not truth_value(one_way, "one_way") and not exact:
        raise InputError("only the one-way model simulates these views: leave out one_way=False")
    data = blank._redrawn(
        _by_far_field(scene, blank, tolerance, progress)
        if exact and not one_way
        else _by_one_way(scene, blank, progress)
    )
    data.scene, data._doubts = scene, ()
    return data
