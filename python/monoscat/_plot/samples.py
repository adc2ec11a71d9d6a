"""Pictures of an experiment before any fit: its antennas, its region and its samples."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arrays import Booleans, Complexes, Floats
from .._files.output import PathLike
from .antennas import FittedSide, draw_fitted
from .figures import new_figure, save_figure, spread_over
from .sinograms import Views, draw_layout, draw_views

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Far antennas have no place, and are drawn at so many times the region's reach.
_FAR_DISTANCE = 1.3
_DECIBELS = 60


@dataclass(frozen=True)
class Sampling:
    k: complex
    values: Complexes
    bad: Booleans
    receivers: tuple[Floats, bool]
    """Their coordinates, and whether they are far."""
    sources: tuple[Floats, bool]
    region: tuple[float, ...]
    estimated: bool
    """Whether the region is."""
    fitted: Sequence[FittedSide] = ()


def _draw_region(axes: Any, sampling: Sampling | Views) -> None:
    from matplotlib.patches import Rectangle

    left, right = sampling.region[:2]
    bottom, top = sampling.region[-2:] if isinstance(sampling, Views) else sampling.region[2:4]
    name = "estimated region" if sampling.estimated else "region"
    axes.add_patch(Rectangle((left, bottom), right - left, top - bottom, color="0.85", label=name))


def _draw_antennas(axes: Any, sampling: Sampling) -> None:
    """In 3D, as seen along the z axis."""
    left, right, bottom, top = sampling.region[:4]
    reach = np.hypot(max(-left, right), max(-bottom, top))
    sides = (
        (
            sampling.receivers,
            1,
            ("receivers", "far receivers"),
            {"marker": "o", "s": 12, "color": "C0"},
            1.16,
        ),
        (
            sampling.sources,
            -1.2,
            ("sources", "plane waves come from"),
            {"marker": "^", "s": 55, "facecolors": "none", "edgecolors": "C1"},
            0.84,
        ),
    )
    for (coordinates, far), sense, names, style, label_place in sides:
        places = coordinates[:, :2] * (sense * _FAR_DISTANCE * reach if far else 1)
        axes.scatter(*places.T, label=names[far], **style)
        # Two numbers show where the count starts, and which way it runs.
        for index in {0, min(max(len(places) // 8, 1), len(places) - 1)}:
            colour = style.get("color", style.get("edgecolors"))
            axes.text(
                *places[index] * label_place, index + 1, color=colour, ha="center", va="center"
            )
    axes.margins(0.2)
    title = "antennas" + ", from above" * (len(sampling.region) == 6)
    axes.set(title=title, xlabel="x", ylabel="y", aspect="equal", adjustable="datalim")
    axes.locator_params(nbins=5)


def _draw_samples(figure: "Figure", panels: Any, sampling: Sampling) -> None:
    from matplotlib import colormaps
    from matplotlib.ticker import MaxNLocator

    rows, columns = sampling.values.shape
    decibels = 20 * np.log10(np.maximum(np.abs(sampling.values), 1e-300))
    good = decibels[~sampling.bad]
    top = np.nanmax(good)
    shown = (
        (
            f"magnitude in dB, k = {sampling.k:.4g}",
            decibels,
            "viridis",
            max(np.nanmin(good), top - _DECIBELS),
            top,
        ),
        ("phase in degrees", np.angle(sampling.values, deg=True), "twilight_shifted", -180, 180),
    )
    for axes, (title, values, colours, low, high) in zip(panels, shown, strict=True):
        picture = axes.imshow(
            values,
            colormaps[colours].with_extremes(bad="0.55"),
            vmin=low,
            vmax=high,
            origin="lower",
            aspect="auto",
            interpolation="nearest",
            extent=(0.5, columns + 0.5, 0.5, rows + 0.5),
        )
        axes.set(title=title, xlabel="source", ylabel="receiver")
        for axis in axes.xaxis, axes.yaxis:
            axis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        figure.colorbar(picture)
    if sampling.bad.any():
        receiver, source = np.nonzero(sampling.bad)
        panels[0].scatter(source + 1, receiver + 1, 14, "red", "x", linewidths=1, label="left out")


def plot_samples(samplings: Sequence[Sampling | Views], path: PathLike | None) -> "Figure":
    from matplotlib.patches import Patch

    shown = spread_over(samplings)
    count = len(shown) + sum(isinstance(each, Sampling) and bool(each.fitted) for each in shown)
    figure = new_figure((12, 3.4 * count + 0.6), path is None)
    rows, keyed = iter(figure.subplots(count, 3, squeeze=False)), []
    for sampling in shown:
        row = next(rows)
        _draw_region(row[0], sampling)
        keyed += list(row)
        if isinstance(sampling, Views):
            draw_layout(row[0], sampling)
            draw_views(figure, row[1:], sampling)
            continue
        _draw_antennas(row[0], sampling)
        _draw_samples(figure, row[1:], sampling)
        if sampling.fitted:
            draw_fitted(next(rows), sampling.fitted)
    entries = {
        label: handle
        for axes in keyed
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if any(np.isnan(sampling.values).any() for sampling in shown):
        entries["not measured"] = Patch(color="0.55")
    figure.legend(
        entries.values(), entries, loc="outside lower center", ncols=len(entries), frameon=False
    )
    if len(shown) < len(samplings):
        figure.suptitle(f"{len(shown)} of {len(samplings)} frequencies")
    if path is not None:
        save_figure(figure, path)
    return figure
