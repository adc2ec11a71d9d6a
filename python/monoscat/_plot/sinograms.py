"""Pictures of a sinogram: its layout, and its amplitude and phase."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arrays import Complexes, Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Views:
    values: Complexes
    """By pixel and angle."""
    angles: Floats
    pixel: float
    distance: float

    @property
    def half_length(self) -> float:
        return len(self.values) * self.pixel / 2


def draw_layout(axes: Any, views: Views) -> None:
    """At the first angle, with a mark for each of the others."""
    along, half = np.exp(1j * views.angles[0]), views.half_length
    ends = along * (np.array([-half, half]) + 1j * views.distance)
    axes.plot(ends.real, ends.imag, color="C0", linewidth=3, label="detector at the first angle")
    axes.annotate(
        "pixel 1", (ends[0].real, ends[0].imag), (0, 5), textcoords="offset points", color="C0"
    )
    origins = -1.3j * half * np.exp(1j * views.angles)
    axes.scatter(origins.real, origins.imag, 5, "C1", label="plane waves come from")
    tail, tip = origins[0], 0.6 * origins[0]
    arrow = {"arrowstyle": "->", "color": "C1", "linewidth": 2}
    axes.annotate("", (tip.real, tip.imag), (tail.real, tail.imag), arrowprops=arrow)
    axes.margins(0.1)
    axes.set(title="layout", xlabel="x", ylabel="y", aspect="equal", adjustable="datalim")
    axes.locator_params(nbins=5)


def draw_views(figure: "Figure", panels: Any, views: Views, k: complex) -> None:
    from matplotlib import colormaps

    degrees, first = np.unique(np.rad2deg(views.angles), return_index=True)
    values = views.values[:, first]
    places = (np.arange(len(values)) + 0.5) * views.pixel - views.half_length
    phase = np.where(np.isnan(values), np.nan, np.unwrap(np.nan_to_num(np.angle(values)), axis=0))
    shown = (
        (f"amplitude over the incident one, k = {k:.4g}", np.abs(values), "gray"),
        ("unwrapped phase in radians", phase, "viridis"),
    )
    for axes, (title, image, colours) in zip(panels, shown, strict=True):
        palette = colormaps[colours].with_extremes(bad="0.55")
        figure.colorbar(axes.pcolormesh(degrees, places, image, cmap=palette, rasterized=True))
        axes.set(title=title, xlabel="angle in degrees", ylabel="place on the detector")
