"""Pictures of results."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from .._base.arrays import Booleans, Floats
from .._base.errors import InputError
from .._files.output import PathLike
from .._scene.geometry import Grid
from .._scene.scene import Scene
from .doubts import LINE_HEIGHT, NOTE_STYLE, Doubted, doubt_note
from .figures import new_figure, save_figure
from .outlines import (
    KNOWN,
    POSSIBLE,
    SUPPORT,
    SURE,
    TRUTH,
    draw_known,
    draw_mask,
    draw_truth,
    sure_and_possible,
)
from .quantities import Physical, Quantity, frequency_text, noise_share, quantities_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colorbar import Colorbar
    from matplotlib.colors import Colormap
    from matplotlib.figure import Figure

_METAL = "#d9d9d9"
_NOTE_WIDTH = 44
# The deepest part of a support is sought on at most so many pixels a side.
_DEPTH_PIXELS = 100


class View(NamedTuple):
    values: Floats
    label: str
    scale: dict[str, Any]
    """One on which the scatterer is bright."""
    probability: Floats | None = None
    """Given, it is outlined in place of the support."""


class Drawable(Doubted, Physical, Protocol):
    """A Result, which builds on this module."""

    @property
    def grid(self) -> Grid: ...
    @property
    def image(self) -> Floats: ...
    @property
    def support(self) -> Booleans: ...
    @property
    def absorption(self) -> Floats | None: ...
    @property
    def conducting(self) -> Booleans | None: ...
    @property
    def method(self) -> str: ...
    @property
    def q_min(self) -> float: ...
    @property
    def both_signs(self) -> bool | None: ...
    @property
    def k(self) -> complex | tuple[complex, ...]: ...
    @property
    def noise_level(self) -> float: ...
    @property
    def relative_noise(self) -> float | None: ...
    @property
    def scene(self) -> Scene | None: ...
    @property
    def known(self) -> Scene | None: ...
    @property
    def image_std(self) -> Floats | None: ...
    @property
    def support_probability(self) -> Floats | None: ...
    @property
    def error_bound(self) -> float | None: ...
    @property
    def wavelength(self) -> float | None: ...
    def _in_host(self, scene: Scene) -> Scene: ...


def _signed_colours() -> "Colormap":
    """Dark at zero like the other pictures, so that the same outlines show on it."""
    from matplotlib.colors import LinearSegmentedColormap

    colours = ["#b8e6ff", "#2a7fc9", "#1a1a24", "#c98a1e", "#fff0a0"]
    return LinearSegmentedColormap.from_list("signed", colours)


def _signed_scale(values: Floats, least_reach: float) -> dict[str, Any]:
    reach = max(np.abs(values).max(), least_reach)
    return {"vmin": -reach, "vmax": reach, "cmap": _signed_colours()}


def _label(result: Drawable, quantity: str) -> str:
    return quantity if result.known is None else f"change of {quantity}"


def _physical_view(result: Drawable, quantity: Quantity) -> View:
    finite = quantity.values[np.isfinite(quantity.values)]
    low, high = (finite.min(), finite.max()) if finite.size else (0, 0)
    label = quantity.label
    if quantity.frequency and len(result.frequency or ()) > 1:
        label += f" at {frequency_text(quantity.frequency)}"
    colours = "viridis" if quantity.name in ("permittivity", "speed", "index") else "cividis"
    scale = {"vmin": low, "vmax": max(high, 1.001 * low), "cmap": colours}
    return View(quantity.values, label, scale)


def _error_views(result: Drawable) -> list[View]:
    """Of the quantity that the first picture shows."""
    from matplotlib.colors import LinearSegmentedColormap

    std, label = result.image_std, _label(result, "contrast")
    if result.known is None and (quantities := quantities_of(result)):
        std, label = quantities[0].std, quantities[0].label
    if result.image_std is None:
        return []
    values = result.image_std if std is None else std
    # The outlines show on grey, but not on white, and the metal is lighter still.
    greys = LinearSegmentedColormap.from_list("deviation", ["black", "#a8a8a8"])
    scale = {"vmin": 0, "vmax": values[np.isfinite(values)].max(initial=0) or 1, "cmap": greys}
    return [View(values, f"std of {label}", scale, result.support_probability)]


def _views(result: Drawable) -> list[View]:
    """A flaw shows best as the change of the contrast, whatever else is known."""
    views = [_main_view(result)]
    if result.known is None and (quantities := quantities_of(result)):
        fitted = quantities[:1] + quantities[1:2] * (result.absorption is not None) + quantities[2:]
        views = [_physical_view(result, quantity) for quantity in fitted]
        # The index does not show the loss.
        if result.index is None:
            return views
    if (values := result.absorption) is not None:
        least = abs(result.q_min) / 10
        scale = {"vmin": 0, "vmax": max(values.max(), least), "cmap": "cividis"}
        if values.min() < -least:
            scale = _signed_scale(values, least)
        views.append(View(values, _label(result, r"absorption Im $q$"), scale))
    return views


def _main_view(result: Drawable) -> View:
    if result.method == "bounds":
        return View(np.log10(np.abs(result.image)), r"$\log_{10} |\beta^*|$", {})
    if result.method == "factorization":
        return View(result.image, "log of 1 / Picard sum", {})
    if result.method == "probe":
        return View(result.image, "largest possible radius", {"vmin": 0})
    label = _label(result, "contrast $q$" if result.absorption is None else "contrast Re $q$")
    if result.both_signs:
        return View(result.image, label, _signed_scale(result.image, abs(result.q_min)))
    ends = [result.image.min(), result.image.max(), 0, result.q_min]
    scale = {
        "vmin": min(ends),
        "vmax": max(ends),
        "cmap": "viridis" if result.q_min > 0 else "viridis_r",
    }
    return View(result.image, label, scale)


def _slices(result: Drawable) -> list[tuple[int, int] | None]:
    """In 3D, (axis, index) of three planes through the deepest part of the support."""
    if result.grid.dimension == 2:
        return [None]
    from scipy.ndimage import distance_transform_edt, gaussian_filter

    step = max(result.support.shape) // _DEPTH_PIXELS + 1
    coarse = np.pad(result.support[::step, ::step, ::step], 1)
    depth = gaussian_filter(np.asarray(distance_transform_edt(coarse)), 1.5)[1:-1, 1:-1, 1:-1]
    point = np.array(result.support.shape) // 2
    if depth.any():
        point = step * np.array(np.unravel_index(depth.argmax(), depth.shape))
    return [(axis, int(point[2 - axis])) for axis in (2, 1, 0)]


def _draw(
    axes: "Axes", result: Drawable, view: View, plane: tuple[int, int] | None, scene: Scene | None
) -> Any:
    from matplotlib import colormaps

    values, _, scale, probability = view
    scale = {"vmin": values.min(), "vmax": values.max()} | scale
    if result.conducting is not None:
        values = np.where(result.conducting, np.nan, values)
        scale["cmap"] = colormaps.get_cmap(scale["cmap"]).with_extremes(bad=_METAL)
    masks, styles, title = [result.support], [SUPPORT], result.method
    if probability is not None:
        masks, styles = [*sure_and_possible(probability)], [SURE, POSSIBLE]
        title = f"error bound {result.error_bound:.2g}"
    shown, cut = [0, 1], None
    if plane is not None:
        axis, index = plane
        values, *masks = (np.moveaxis(image, 2 - axis, 0)[index] for image in (values, *masks))
        shown, cut = [a for a in range(3) if a != axis], (axis, result.grid.axes[axis][index])
        # Only the first slice has room for the rest of the title.
        title = f"{title}, " * (axis == 2) + f"{'xyz'[axis]} = {cut[1]:.3g}"
    extent = tuple(np.reshape(result.grid.region, (-1, 2))[shown].ravel())
    picture = axes.imshow(values, origin="lower", extent=extent, interpolation="nearest", **scale)
    if result.known is not None:
        draw_known(axes, result.known, extent, cut)
    for mask, style in reversed(list(zip(masks, styles, strict=True))):
        draw_mask(axes, mask, extent, style)
    if scene is not None:
        draw_truth(axes, scene, result.known, result.q_min, extent, cut)
    note = doubt_note(result, _NOTE_WIDTH)
    if note:
        axes.text(
            0.5,
            1.025,
            "\n".join(note),
            ha="center",
            va="bottom",
            transform=axes.transAxes,
            **NOTE_STYLE,
        )
    unit = " (m)" if result.frequency else ""
    axes.set(
        xlim=extent[:2],
        ylim=extent[2:],
        xlabel="xyz"[shown[0]] + unit,
        ylabel="xyz"[shown[1]] + unit,
    )
    # Stated positions spare matplotlib its slow search for them.
    axes.set_title(title, y=1, pad=6 + 72 * LINE_HEIGHT * len(note))
    axes.xaxis.set_label_coords(0.5, -0.12)
    axes.yaxis.set_label_coords(-0.2, 0.5)
    axes.locator_params(nbins=5, steps=[1, 2, 5, 10])
    return picture


def _shorten_ticks(bar: "Colorbar") -> None:
    """Long numbers would push the label out of the fixed margin, so they share a power of ten."""
    bar.ax.locator_params(axis="y", nbins=6, steps=[1, 2, 5, 10])
    digits = 3 if min(bar.ax.get_ylim()) < 0 else 4
    bar.ax.ticklabel_format(axis="y", scilimits=(-2, digits), useOffset=False)
    bar.ax.yaxis.set_offset_position("right")


def _title(result: Drawable) -> str:
    if result.frequency:
        band = " to ".join(
            map(frequency_text, sorted({min(result.frequency), max(result.frequency)}))
        )
    elif result.wavelength and np.ndim(result.k) == 0:
        band = f"wavelength {result.wavelength:.4g}"
    else:
        ends = sorted({np.min(result.k), np.max(result.k)}, key=abs)
        band = "k = " + " to ".join(f"{k:.4g}" for k in ends)
    if result.relative_noise is None:
        return f"{band}; noise level {result.noise_level:.3g}"
    return f"{band}; noise {noise_share(result.relative_noise)}"


def plot_results(
    results: Sequence[Drawable],
    path: PathLike | None = None,
    *,
    scene: Scene | None = None,
    title: str | None = None,
) -> "Figure":
    """Results side by side, each with its support, its doubts, and any known or true outline.

    Physical values take the place of the contrast. Loss and density get panels of their own, and
    metal is grey. Error bars add a panel with the standard deviation, and the sure and the possible
    outline. A 3D image takes a row of three orthogonal slices. With a path the figure is saved;
    without one it is a pyplot figure, for `matplotlib.pyplot.show`.
    """
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    if not isinstance(results, Collection) or not all(hasattr(each, "support") for each in results):
        raise InputError("plot_results takes a list of results")
    if len({result.grid.dimension for result in results}) != 1:
        raise InputError("plot_results needs at least one result, and all of one dimension")
    in_plane = results[0].grid.dimension == 2
    views = [(result, view) for result in results for view in _views(result) + _error_views(result)]
    rows, columns = (1, len(views)) if in_plane else (len(views), 3)
    # In inches. A fixed layout draws several times faster than matplotlib's automatic ones.
    side, left, right, below, above = 2.6, 0.75, 0.95, 0.6, 0.4
    above += LINE_HEIGHT * max(len(doubt_note(result, _NOTE_WIDTH)) for result in results)
    width, height = columns * (left + side + right), rows * (below + side + above) + 0.8
    figure = new_figure((width, height), path is None, layout=None)
    margins = {"left": left / width, "right": 1 - right / width, "wspace": (left + right) / side}
    margins |= {"bottom": (below + 0.4) / height, "top": 1 - (above + 0.4) / height}
    margins["hspace"] = (below + above) / side
    panels = iter(figure.subplots(rows, columns, squeeze=False, gridspec_kw=margins).ravel())
    legend: dict[str, Any] = {"support": Line2D([], [], **SUPPORT)}
    for result, view in views:
        truth = result.scene if scene is None else result._in_host(scene)
        for plane in _slices(result):
            axes = next(panels)
            picture = _draw(axes, result, view, plane, truth)
        bar = figure.colorbar(picture, cax=axes.inset_axes((1.04, 0, 0.05, 1)), label=view.label)
        _shorten_ticks(bar)
        if view.probability is not None:
            legend |= {"sure": Line2D([], [], **SURE), "possible": Line2D([], [], **POSSIBLE)}
        if result.conducting is not None:
            legend["metal"] = Patch(color=_METAL)
        if result.known is not None:
            legend["known object"] = Line2D([], [], **KNOWN)
        if truth is not None:
            legend["true outline"] = Line2D([], [], **TRUTH)
    figure.legend(
        legend.values(),
        legend,
        loc="lower center",
        ncols=3 if columns == 1 else 6,
        facecolor="0.65",
    )
    figure.suptitle(_title(results[0]) if title is None else title, parse_math=False)
    if path is not None:
        save_figure(figure, path)
    return figure
