"""How often `refined` gets strong objects right, and whether it says so when it does not.

The constants of the search were set on seeds below 60 and from 1000 up, and for the materials also
on those below 300. So score it on others.
"""

import argparse
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import monoscat as ms
from materials import random_material
from measure import describe_machine, duration, header, row, timed
from objects import K, random_object


@dataclass(frozen=True)
class Score:
    group: str
    iou: float
    error: float
    seconds: float
    doubts: list[str]

    @property
    def right(self) -> bool:
        return self.iou >= 0.85 and self.error <= 0.35

    @property
    def wrong(self) -> bool:
        return self.iou < 0.7 or self.error > 0.6


def material_error(result: ms.Result, truth: NDArray[Any]) -> float:
    """The relative error of the complex contrast, or 1 - IoU of the metal, whichever is larger.

    The contrast is compared where neither has metal.
    """
    metal = np.isinf(truth)
    found = np.zeros_like(metal) if result.conducting is None else result.conducting
    errors = [1 - ms.iou(found, metal)] if (metal | found).any() else []
    image = result.image + (0 if result.absorption is None else 1j * result.absorption)
    if truth[outside := ~(metal | found)].any():
        errors.append(ms.relative_error(image[outside], truth[outside]))
    return max(errors)


def score(
    name: str,
    group: str,
    data: ms.FarField | ms.NearField,
    keys: Mapping[str, Any],
    both_signs: bool,
) -> Score:
    """With default settings, on the pixels of the truth."""
    truth, q_min = keys["truth"], float(keys["q_min"])
    grid = ms.Grid(keys.get("region", (-1, 1, -1, 1)), truth.shape[::-1])
    seconds, result = timed(
        lambda: ms.reconstruct(data, grid, q_min, "refined", both_signs=both_signs)
    )
    iou = ms.iou(result.support, abs(truth) > abs(q_min) / 2)
    error = material_error(result, truth)
    doubts = [doubt.code for doubt in result.doubts]
    if result.conducting is not None and np.isfinite(truth).all():
        name += " (called metal)"
    figures = (f"{value:.2f}" for value in (abs(truth).max(), iou, error))
    row(name, *figures, result.starts, duration(seconds), " ".join(doubts))
    return Score(group, iou, error, seconds, doubts)


def score_random(seed: int, arguments: argparse.Namespace) -> Score:
    exact = arguments.exact
    if arguments.materials:
        made = random_material(seed, exact)
    else:
        made = random_object(seed, void=arguments.voids)
        made["data"] = ms.FarField(made["exact" if exact else "u_inf"], K)
    name = f"{seed}: {made['kind']}, noise {0 if exact else made['noise']:.1%}"
    return score(name, made["kind"], made["data"], made, arguments.both_signs)


def summarise(name: str, scores: Iterable[Score]) -> None:
    scores = list(scores)
    times = [score.seconds for score in scores]
    row(
        name,
        len(scores),
        sum(score.right for score in scores),
        sum(score.right and bool(score.doubts) for score in scores),
        sum(score.wrong for score in scores),
        sum(score.wrong and not score.doubts for score in scores),
        f"{np.median([score.iou for score in scores]):.2f}",
        f"{np.median([score.error for score in scores]):.2f}",
        duration(float(np.median(times))),
        duration(max(times)),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=(60, 120), metavar=("FIRST", "END"))
    parser.add_argument("--exact", action="store_true", help="leave out the noise")
    parser.add_argument("--voids", action="store_true", help="give each object a void")
    parser.add_argument("--materials", action="store_true", help="absorption, metal and TE waves")
    parser.add_argument("--both-signs", action="store_true", help="tell the method of them")
    parser.add_argument(
        "--files", type=Path, nargs="+", help="score these, which hold truth, region and q_min"
    )
    arguments = parser.parse_args()
    describe_machine()
    header("Object", "Largest contrast", "IoU", "Error", "Starts", "Time", "Doubts")
    if arguments.files:
        scores = [
            score(f.stem, "files", ms.load(f), np.load(f), arguments.both_signs)
            for f in arguments.files
        ]
    else:
        scores = [score_random(seed, arguments) for seed in range(*arguments.seeds)]
    counts = "Count", "Right", "Right but doubted", "Wrong", "Wrong in silence"
    header("Objects", *counts, "Median IoU", "Median error", "Median time", "Longest")
    groups = dict.fromkeys(score.group for score in scores)
    for group in groups:
        summarise(group, (score for score in scores if score.group == group))
    if len(groups) > 1:
        summarise("all", scores)


if __name__ == "__main__":
    main()
