"""How well the error bars of `refined` cover the truth. bench/corpus.py --uncertainty runs it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

import monoscat as ms
from measure import header, row

# Those of the reliability diagram. The outer two hold the pixels that are taken to be sure.
BIN_EDGES = np.array([0, 0.0501, 0.15, 0.3, 0.5, 0.7, 0.85, 0.9499, 1])


@dataclass(frozen=True)
class Outcome:
    error: float
    bound: float
    slowdown: float
    """The time with error bars over that without."""
    wrong: int
    """These three count pixels: that `support` gets wrong, that are unsure, and that are both."""
    unsure: int
    both: int
    bins: list[list[float]]
    """For each bin: the pixels, the sum of their probabilities, and those in the object."""


def outcome_of(
    result: ms.Result, inside: NDArray[np.bool_], error: float, slowdown: float
) -> Outcome:
    probability = result.support_probability
    assert probability is not None and result.error_bound is not None
    wrong, unsure = result.support != inside, (probability > 0.05) & (probability < 0.95)
    weights = np.ones_like(probability), probability, 1.0 * inside
    bins = [np.histogram(probability, BIN_EDGES, weights=each)[0].tolist() for each in weights]
    counts = int(wrong.sum()), int(unsure.sum()), int((wrong & unsure).sum())
    return Outcome(error, result.error_bound, slowdown, *counts, bins)


def summarise(outcomes: Sequence[tuple[str, Outcome]]) -> None:
    names = "Bound holds", "Median bound / error", "Wrong pixels that are unsure"
    header("Kind", "Count", *names, "Unsure / wrong pixels", "Median time with / without")
    for kind in [*dict(outcomes), "all"]:
        group = [each for own, each in outcomes if kind in (own, "all")]
        wrong = max(sum(each.wrong for each in group), 1)
        row(
            kind,
            len(group),
            f"{np.mean([each.error <= each.bound for each in group]):.0%}",
            f"{np.median([each.bound / max(each.error, 1e-9) for each in group]):.2f}",
            f"{sum(each.both for each in group) / wrong:.0%}",
            f"{sum(each.unsure for each in group) / wrong:.1f}",
            f"{np.median([each.slowdown for each in group]):.1f}",
        )


def plot(outcomes: Sequence[Outcome], path: Path) -> None:
    figure = Figure(figsize=(8.4, 4), layout="constrained")
    left, right = figure.subplots(1, 2)
    pixels, promised, inside = np.sum([each.bins for each in outcomes], axis=0)
    left.plot(promised / pixels, inside / pixels, "o-")
    left.set(xlabel="support_probability", ylabel="share of those pixels in the object")
    left.set_title("Reliability")
    errors, bounds = np.array([(each.error, each.bound) for each in outcomes]).T
    for label, shown in {"holds": errors <= bounds, "fails": errors > bounds}.items():
        right.plot(bounds[shown], errors[shown], ".", label=f"{label}: {shown.sum()}")
    right.set(xlabel="error_bound", ylabel="true error", title="One dot an object")
    right.legend(loc="upper left")
    for axes in (left, right):
        axes.axline((0, 0), slope=1, color="0.5", linewidth=0.8, zorder=0)
    figure.savefig(path, dpi=100)
