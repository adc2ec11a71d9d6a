"""Pictures of fitted antennas: where they stand, their gains, and their patterns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arrays import Complexes, Floats
from .._files.output import PathLike
from .figures import new_figure, save_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DECIBELS = 30
# The longest shift is drawn as about this share of the rig's width.
_ARROW_SHARE = 0.1


@dataclass(frozen=True)
class FittedSide:
    """Antennas with positions, at one frequency."""

    name: str
    stated: Floats
    fitted: Floats
    gains: Complexes
    patterns: Complexes


def _draw_places(axes: Any, sides: Sequence[FittedSide]) -> None:
    """In 3D, as seen along the z axis."""
    width = np.ptp(np.vstack([side.stated for side in sides]), axis=0).max()
    longest = max(np.linalg.norm(side.fitted - side.stated, axis=1).max() for side in sides)
    wanted = _ARROW_SHARE * width / longest if longest else 1
    zoom = max(float(f"{wanted:.1g}"), 1)
    for number, side in enumerate(sides):
        places, moves = side.stated[:, :2], zoom * (side.fitted - side.stated)[:, :2]
        axes.scatter(*places.T, 8, f"C{number}")
        if longest:
            arrows = {"angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.006}
            axes.quiver(*places.T, *moves.T, color=f"C{number}", **arrows)
            axes.update_datalim(places + moves)
    title = (
        f"shifts from the stated places \N{MULTIPLICATION SIGN} {zoom:g}"
        if longest
        else "places: as stated"
    )
    axes.margins(0.15)
    axes.set(title=title, xlabel="x", ylabel="y", aspect="equal", adjustable="datalim")
    axes.locator_params(nbins=5)


def _draw_gains(axes: Any, sides: Sequence[FittedSide]) -> None:
    from matplotlib.ticker import MaxNLocator

    for number, side in enumerate(sides):
        decibels = 20 * np.log10(np.maximum(np.abs(side.gains), 1e-300))
        numbers = 1 + np.arange(len(decibels))
        axes.plot(numbers, decibels - np.median(decibels), f"C{number}o", ms=3, label=side.name)
    reach = max(1, *np.abs(axes.get_ylim()))
    axes.set(title="gain over the median", xlabel="antenna", ylabel="dB", ylim=(-reach, reach))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    if len(sides) > 1:
        axes.legend()


def _draw_patterns(axes: Any, sides: Sequence[FittedSide]) -> None:
    """Only forwards, since nothing is measured behind an antenna."""
    center = np.vstack([side.stated for side in sides]).mean(axis=0)
    degrees = np.linspace(-75, 75, 151)
    for number, side in enumerate(sides):
        inward = np.arctan2(*(center - side.stated)[:, 1::-1].T)
        orders = np.arange(side.patterns.shape[1]) - side.patterns.shape[1] // 2
        turned = side.patterns * np.exp(1j * np.outer(inward, orders))
        sizes = np.abs(turned @ np.exp(1j * np.outer(orders, np.deg2rad(degrees))))
        axes.plot(degrees, 20 * np.log10(np.maximum(sizes.T, 1e-30)), f"C{number}", linewidth=0.8)
    low, high = axes.get_ylim()
    axes.set(
        title="patterns",
        xlabel="degrees from the rig's centre",
        ylabel="dB",
        ylim=(min(max(low, -_DECIBELS), -3), max(high, 1)),
    )


def draw_fitted(panels: Sequence[Any], sides: Sequence[FittedSide]) -> None:
    for axes, draw in zip(panels, (_draw_places, _draw_gains, _draw_patterns), strict=True):
        draw(axes, sides)


def plot_fitted(
    rows: Sequence[tuple[complex, Sequence[FittedSide]]], path: PathLike | None
) -> "Figure":
    """A row for each wave number."""
    figure = new_figure((12, 3.4 * len(rows)), path is None)
    for panels, (k, sides) in zip(figure.subplots(len(rows), 3, squeeze=False), rows, strict=True):
        draw_fitted(panels, sides)
        panels[2].set_title(f"patterns, k = {k:.4g}")
    if path is not None:
        save_figure(figure, path)
    return figure
