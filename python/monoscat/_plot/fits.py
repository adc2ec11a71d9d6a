"""Pictures of the data beside the model."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

import numpy as np

from .._base.arrays import Complexes
from .._files.output import PathLike
from .doubts import NOTE_STYLE, Doubted, doubt_note
from .figures import new_figure, save_figure, spread_over

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Samples(Protocol):
    @property
    def k(self) -> complex: ...
    @property
    def data(self) -> Complexes: ...
    @property
    def model(self) -> Complexes: ...


class Fitted(Doubted, Protocol):
    """A Result, which builds on this module."""

    @property
    def method(self) -> str: ...
    @property
    def misfit(self) -> float | None: ...
    @property
    def expected_misfit(self) -> float | None: ...
    @property
    def sample_fits(self) -> Sequence[Samples]: ...


def plot_sample_fits(result: Fitted, path: PathLike | None) -> "Figure":
    """The residual has a scale of its own, since its pattern tells noise from a wrong model."""
    from matplotlib import colormaps
    from matplotlib.ticker import MaxNLocator

    count, shown = len(result.sample_fits), spread_over(result.sample_fits)
    figure = new_figure((11, 2.9 * len(shown) + 0.6), path is None)
    colours = colormaps["viridis"].with_extremes(bad="0.8")
    for row, fit in zip(figure.subplots(len(shown), 3, squeeze=False), shown, strict=True):
        data, residual = np.abs(fit.data), np.abs(fit.data - fit.model)
        model = np.where(np.isnan(data), np.nan, np.abs(fit.model))
        top = max(np.nanmax(data), np.nanmax(model))
        panels = {f"|data| at k = {fit.k:.4g}": (data, top), "|model|": (model, top)}
        panels["|data - model|"] = residual, np.nanmax(residual)
        for axes, (title, (values, limit)) in zip(row, panels.items(), strict=True):
            picture = axes.imshow(
                values,
                colours,
                vmin=0,
                vmax=limit,
                origin="lower",
                aspect="auto",
                interpolation="nearest",
            )
            axes.set(title=title, xlabel="source", ylabel="receiver")
            for axis in axes.xaxis, axes.yaxis:
                axis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
            figure.colorbar(picture)
    title = result.method
    for name, value in ("misfit", result.misfit), ("that of the noise", result.expected_misfit):
        title += "" if value is None else f"; {name} {value:.2g}"
    if len(shown) < count:
        title += f"; {len(shown)} of {count} frequencies"
    figure.suptitle(title, parse_math=False)
    if note := doubt_note(result, 130):
        figure.supxlabel("\n".join(note), **NOTE_STYLE)
    if path is not None:
        save_figure(figure, path)
    return figure
