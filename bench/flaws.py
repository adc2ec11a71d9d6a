"""Flaws in known objects, with and without a measured baseline. Prints Markdown tables."""

import argparse
from dataclasses import dataclass
from functools import partial
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

import monoscat as ms
import objects
from measure import describe_machine, duration, header, row, timed
from noise import scaled

GRID = ms.Grid((-1, 1, -1, 1), 32)
DRIFT = 0.02


@dataclass(frozen=True)
class Case:
    known: Any
    baseline: ms.FarField
    flawed: ms.FarField
    flawless: ms.FarField
    drift: NDArray[Any]
    """A factor on each sample."""
    change: NDArray[Any]
    q_min: float


def random_case(seed: int) -> Case:
    """An object of bench/objects.py with a contrast up to 2.5, and an elliptic flaw or two in it.

    A flaw raises the contrast by 0.3 to 1, or takes away a third to all of what is there. Every
    measurement has noise of 2 to 10% of the flaws' signal, whose level is not given.
    """
    rng = np.random.default_rng(seed)
    sound, _ = objects.KINDS[seed % len(objects.KINDS)](rng, rng.uniform(0.5, 2.5))
    points = objects.centers(64)
    values = sound(points)
    inside = np.flatnonzero(values > values.max() / 4)
    places = rng.choice(inside, rng.choice([1, 1, 2]))
    fall = values.flat[places].min() * rng.uniform(1 / 3, 1)
    q_min = float(rng.uniform(0.3, 1) if rng.random() < 0.5 else -fall)
    ellipses = [
        (points.flat[place], np.exp(1j * rng.uniform(0, np.pi)), *rng.uniform(0.07, 0.17, 2))
        for place in places
    ]

    def change(z: objects.Complexes) -> NDArray[Any]:
        offsets = [((z - center) * turn, a, b) for center, turn, a, b in ellipses]
        within = np.any([np.hypot(w.real / a, w.imag / b) < 1 for w, a, b in offsets], axis=0)
        return np.asarray(q_min * (within & (sound(z) + q_min >= 0)))

    before = objects.far_field(sound, 96)
    after = objects.far_field(lambda z: sound(z) + change(z), 96)
    noise = 10 ** rng.uniform(-1.7, -1) * float(np.linalg.norm(after - before))
    baseline, flawed, flawless = (
        ms.FarField(objects.with_noise(exact, scaled(noise), rng), objects.K)
        for exact in (before, after, before)
    )
    known = ms.Medium(ms.Grid(GRID.region, 80), objects.cell_means(sound, 80))
    gains = np.exp(DRIFT * (rng.normal(size=(2, len(before), 2)) @ [1, 1j]) / np.sqrt(2))
    drift = np.outer(*gains)
    return Case(known, baseline, flawed, flawless, drift, change(objects.centers(32)), q_min)


def image(case: Case, data: ms.FarField, method: str, baseline: str) -> ms.Result:
    if baseline == "drifted":
        data = ms.FarField(case.drift * data.u_inf, data.k)
    before = None if baseline == "simulated" else case.baseline
    return ms.reconstruct(data, GRID, case.q_min, method, known=case.known, baseline=before)


def score_random(seeds: range) -> None:
    cases = [random_case(seed) for seed in seeds]
    names = "Median IoU", "Doubted", "Below 0.5", "Below 0.5 in silence", "Median time"
    header("Method", "Baseline", *names, "False flaws", "Drift found")
    for method in ("monotonicity", "tikhonov", "bounds", "refined"):
        for baseline in ("measured", "drifted", "simulated"):
            runs, false_flaws, drifts = [], 0, 0
            for case in cases:
                seconds, result = timed(partial(image, case, case.flawed, method, baseline))
                runs.append((ms.iou(result.support, case.change), bool(result.doubts), seconds))
                drifts += any("drifted" in note for note in result.notes or ())
                false_flaws += bool(image(case, case.flawless, method, baseline).support.any())
            ious, doubted, times = map(np.array, zip(*runs, strict=True))
            counts = doubted.sum(), (ious < 0.5).sum(), ((ious < 0.5) & ~doubted).sum()
            figures = f"{median(ious):.2f}", *counts, duration(median(times)), false_flaws, drifts
            row(method, baseline, *figures)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=(0, 30), metavar=("FIRST", "END"))
    arguments = parser.parse_args()
    describe_machine()
    score_random(range(*arguments.seeds))
