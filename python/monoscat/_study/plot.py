"""Scores against noise."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.errors import InputError
from .._files.output import PathLike
from .._plot.figures import new_figure, save_figure
from .._solve.reconstruct import METHODS
from .table import FRAME_MARK, StudyRow

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_PLOT_ROWS = 12
SIGNATURE = "monoscat study"
_LABELS = {
    "iou": "IoU of the support",
    "relative_error": "relative error of the contrast",
    "distance": "distance from the noise-free image",
    "misfit": "relative misfit",
}


def _draw(axes: "Axes", rows: Sequence[StudyRow], score: str) -> None:
    for number, method in enumerate(METHODS):
        by_level = defaultdict(list)
        for row in rows:
            if row.method == method and getattr(row, score) is not None:
                by_level[row.noise_level].append(getattr(row, score))
        if by_level:
            levels = sorted(by_level)
            low, mean, high = np.array(
                [[f(by_level[level]) for level in levels] for f in (np.min, np.mean, np.max)]
            )
            axes.plot(
                levels,
                mean,
                marker="os^vDP"[number],
                markersize=4,
                color=f"C{number}",
                label=method,
            )
            axes.fill_between(levels, low, high, color=f"C{number}", alpha=0.2, linewidth=0)
    noisy = [row.noise_level for row in rows if row.noise_level > 0]
    if len(noisy) == len(rows) > 0:
        axes.set_xscale("log")
    elif noisy:
        axes.set_xscale("symlog", linthresh=min(noisy))
    axes.set(
        xlabel="added noise level",
        ylabel=_LABELS[score],
        ylim=(0, 1.02 if score == "iou" else 1.1 * max(axes.get_ylim()[1], 1e-12)),
    )
    axes.grid(alpha=0.3)


def _frame_of(row: StudyRow) -> int | None:
    _, mark, number = row.name.rpartition(FRAME_MARK)
    return int(number) if mark and number.isdecimal() else None


def _draw_scan(axes: "Axes", rows: Sequence[StudyRow], score: str) -> None:
    from matplotlib.ticker import MaxNLocator

    kinds = (False, "no warning", "C0", "o"), (True, "with a warning", "C3", "x")
    for warned, label, colour, marker in kinds:
        points = [
            (_frame_of(row), getattr(row, score))
            for row in rows
            if getattr(row, score) is not None and bool(row.message) == warned
        ]
        if points:
            axes.plot(*zip(*points, strict=True), marker, color=colour, label=label)
    axes.set(xlabel="frame", ylabel=_LABELS[score], ylim=(0, 1.1 * max(axes.get_ylim()[1], 1e-12)))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)


def plot_study(rows: Sequence[StudyRow], path: PathLike | None = None) -> "Figure":
    """Each score against the noise: the mean over the seeds, in a band from least to greatest.

    There is a row of panels for each name and wave number. Past 12, the names are pooled. The
    scores of scans are drawn against the frame instead.
    """
    if not isinstance(rows, Collection) or not all(isinstance(row, StudyRow) for row in rows):
        raise InputError("plot_study takes the list of rows that `study` returns")
    groups = defaultdict(list)
    scans = all(_frame_of(row) is not None for row in rows)
    names = [row.name.rpartition(FRAME_MARK)[0] if scans else row.name for row in rows]
    many = len({(name, row.k) for name, row in zip(names, rows, strict=True)}) > MAX_PLOT_ROWS
    by_k = len({row.k for row in rows}) <= MAX_PLOT_ROWS
    for name, row in zip(names, rows, strict=True):
        groups[f"{'all' if many else name}{f', k = {row.k:.4g}' if by_k else ''}"].append(row)
    scores = [score for score in _LABELS if any(getattr(row, score) is not None for row in rows)][
        :3
    ] or ["iou"]
    height = max(len(groups), 1)
    figure = new_figure((max(4.2 * len(scores), 6), 3.1 * height + 0.5), path is None)
    legend: dict[str, Any] = {}
    for panels, (title, members) in zip(
        figure.subplots(height, len(scores), squeeze=False), groups.items(), strict=False
    ):
        for axes, score in zip(panels, scores, strict=True):
            (_draw_scan if scans else _draw)(axes, members, score)
            axes.set_title(title, parse_math=False)
            legend |= {line.get_label(): line for line in axes.get_lines()}
    if legend:
        place: Any = "outside lower center"
        figure.legend(
            legend.values(),
            legend,
            loc=place,
            ncols=min(len(legend), 2 * len(scores) + 1),
        )
    if path is not None:
        save_figure(figure, path, SIGNATURE)
    return figure
