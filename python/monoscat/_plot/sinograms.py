"""Pictures of a sinogram: its layout, and its amplitude and phase."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arrays import Complexes, Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Views:
    k: complex
    values: Complexes
    """By any row, by column and by view."""
    angles: Floats | None
    directions: Floats | None
    pixel: float
    distance: float
    region: tuple[float, ...]
    estimated: bool
    """Whether the region is."""

    def places(self, axis: int) -> Floats:
        count = self.values.shape[axis]
        half = self.pixel * (count - 1) / 2
        return np.linspace(-half, half, count, dtype=np.float64)


def draw_layout(axes: Any, views: Views) -> None:
    """In the first view, with a mark for each of the others. In 3D, as seen along y."""
    half = views.places(-2)[-1] + views.pixel / 2
    along, headings = 1 + 0j, np.empty(0, complex)
    if views.angles is not None:
        along, headings = np.exp(1j * views.angles[0]), 1j * np.exp(1j * views.angles)
    if views.directions is not None:
        headings = views.directions[:, 0] + 1j * views.directions[:, -1]
    ends = along * (np.array([-half, half]) + 1j * views.distance)
    axes.plot(ends.real, ends.imag, color="C0", linewidth=3, label="detector in the first view")
    axes.annotate(
        "pixel 1", (ends[0].real, ends[0].imag), (0, 5), textcoords="offset points", color="C0"
    )
    origins = -1.3 * half * headings
    axes.scatter(origins.real, origins.imag, 5, "C1", label="plane waves come from")
    tail, tip = origins[0], 0.6 * origins[0]
    arrow = {"arrowstyle": "->", "color": "C1", "linewidth": 2}
    axes.annotate("", (tip.real, tip.imag), (tail.real, tail.imag), arrowprops=arrow)
    axes.margins(0.1)
    depth = "xyz"[views.values.ndim - 1]
    axes.set(title="layout", xlabel="x", ylabel=depth, aspect="equal", adjustable="datalim")
    axes.locator_params(nbins=5)


def draw_views(figure: "Figure", panels: Any, views: Views) -> None:
    """All views of a line detector, or the first of a camera."""
    from matplotlib import colormaps

    if camera := views.values.ndim == 3:
        across, values = views.places(1), views.values[..., 0]
        labels = {
            "xlabel": "along the columns, in the first view",
            "ylabel": "y",
            "aspect": "equal",
        }
    else:
        name, numbers = "view", np.arange(1.0, views.values.shape[1] + 1)
        if views.angles is not None:
            name, numbers = "angle in degrees", np.rad2deg(views.angles)
        across, first = np.unique(numbers, return_index=True)
        values, labels = views.values[:, first], {"xlabel": name, "ylabel": "place on the detector"}
    phase = np.unwrap(np.nan_to_num(np.angle(values)), axis=0)
    if camera:
        phase += np.unwrap(phase[0]) - phase[0]
    shown = (
        (f"amplitude over the incident one, k = {views.k:.4g}", np.abs(values), "gray"),
        ("unwrapped phase in radians", np.where(np.isnan(values), np.nan, phase), "viridis"),
    )
    for axes, (title, image, colours) in zip(panels, shown, strict=True):
        palette = colormaps[colours].with_extremes(bad="0.55")
        mesh = axes.pcolormesh(across, views.places(0), image, cmap=palette, rasterized=True)
        figure.colorbar(mesh)
        axes.set(title=title, **labels)
