"""The lines that are drawn over an image."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arrays import Booleans, Floats
from .._scene.geometry import Grid
from .._scene.scene import Medium, Scatterer, Scene, change_at, contrast_at
from .._scene.shapes import Ball

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TRUTH: dict[str, Any] = {"color": "#ff3b3b", "linestyle": "--", "linewidth": 1.3}
SUPPORT: dict[str, Any] = {"color": "white", "linestyle": "-", "linewidth": 0.9}
KNOWN: dict[str, Any] = {"color": "#7fd4ff", "linestyle": "-", "linewidth": 1.1}
SURE: dict[str, Any] = {"color": "#3dff8a", "linestyle": "-", "linewidth": 1.2}
POSSIBLE: dict[str, Any] = {"color": "#4dc3ff", "linestyle": "-", "linewidth": 1.2}

Cut = tuple[int, float] | None
"""In 3D, the axis across the picture's plane, and the place on it."""

# A value is a layer's if it fills this share of an object. The rest lie on the layers' edges.
_LAYER_SHARE = 0.04


def sure_and_possible(probability: Floats) -> tuple[Booleans, Booleans]:
    """The pixels that belong to the object 19 times in 20, and those that do more than once."""
    return probability >= 0.95, probability > 0.05


def draw_mask(axes: "Axes", mask: Any, extent: Sequence[float], style: dict[str, Any]) -> None:
    """Along the edges of the pixels."""
    from matplotlib.collections import LineCollection

    xs, ys = (
        np.linspace(extent[0], extent[1], mask.shape[1] + 1),
        np.linspace(extent[2], extent[3], mask.shape[0] + 1),
    )
    upright = np.argwhere(np.diff(mask, axis=1, prepend=False, append=False))
    level = np.argwhere(np.diff(mask, axis=0, prepend=False, append=False))
    edges = [[(xs[j], ys[i]), (xs[j], ys[i + 1])] for i, j in upright]
    edges += [[(xs[j], ys[i]), (xs[j + 1], ys[i])] for i, j in level]
    axes.add_collection(LineCollection(edges, **style))


def _draw_curves(axes: "Axes", bodies: Sequence[Scatterer], style: dict[str, Any]) -> None:
    for body in bodies:
        if not isinstance(body.shape, Ball):
            outline = body.shape.outline()
            axes.plot(*np.vstack([outline, outline[:1]]).T, **style)


def _points(plane: Grid, cut: Cut) -> Floats:
    return plane.points if cut is None else np.insert(plane.points, *cut, axis=-1)


def _draw_levels(
    axes: "Axes", plane: Grid, values: Floats, levels: Sequence[float], style: dict[str, Any]
) -> None:
    if crossed := [level for level in levels if values.min() < level < values.max()]:
        lines: dict[str, Any] = {f"{key}s": [value] for key, value in style.items()}
        axes.contour(*plane.axes, values, crossed, **lines)


def draw_truth(
    axes: "Axes", scene: Scene, known: Scene | None, q_min: float, extent: Sequence[float], cut: Cut
) -> None:
    """With a known object, only where the scene differs from it."""
    if not isinstance(scene, Medium) and not isinstance(known, Medium) and cut is None:
        unchanged = [body._table() for body in known or ()]
        if all(any(table == body._table() for body in scene) for table in unchanged):
            _draw_curves(axes, [body for body in scene if body._table() not in unchanged], TRUTH)
            return
    plane = Grid(extent, 300)
    change = change_at(scene, known, q_min, _points(plane, cut))
    _draw_levels(axes, plane, (change != 0).astype(float), [0.5], TRUTH)


def draw_known(axes: "Axes", known: Scene, extent: Sequence[float], cut: Cut) -> None:
    """Between the layers of a medium, or at three levels of a graded one."""
    if not isinstance(known, Medium) and cut is None:
        _draw_curves(axes, known, KNOWN)
        return
    from scipy.ndimage import gaussian_filter

    plane = Grid(extent, 300)
    contrast = contrast_at(known, _points(plane, cut))
    values = contrast.real + contrast.imag
    distinct, counts = np.unique(values[values != 0], return_counts=True)
    layers = sorted({0, *distinct[counts >= _LAYER_SHARE * counts.sum()]})
    if len(layers) == 1:
        layers = np.linspace(values.min(), values.max(), 4).tolist()
    levels = [(low + high) / 2 for low, high in pairwise(layers) if low < high]
    # Smoothing takes the steps of the medium's pixels out of the lines.
    _draw_levels(axes, plane, gaussian_filter(values, 2), levels, KNOWN)
