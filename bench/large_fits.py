"""`refined` on its slowest kinds of problem, and on objects of both signs."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

import monoscat as ms
from measure import describe_machine, duration, header, in_new_process, row, timed
from scenes import GRID, random_scene

# The data, the grid, q_min and the true image.
Problem = tuple[list[Any], ms.Grid, float, Any]
BOTH_SIGNS = ("wide", "mixed_pair", "mixed_layers")
NAMES = ("three bodies", "wide_rod", *BOTH_SIGNS)


def of_scene(data: list[Any], grid: ms.Grid, q_min: float, scene: list[ms.Scatterer]) -> Problem:
    return data, grid, q_min, ms.contrast_image(scene, grid)


def three_bodies() -> Problem:
    scene = next(scene for scene in map(random_scene, range(100)) if len(scene) == 3)
    series = []
    for k, directions in ((1, 32), (2, 32), (4, 64), (8, 128)):
        exact = ms.simulate(scene, k, directions, tolerance=1e-7)
        series.append(exact.with_noise(0.05 * float(np.linalg.norm(exact.operator_matrix(), 2)), k))
    return of_scene(series, GRID, 1, scene)


def problem(name: str, folder: Path) -> Problem:
    if name == "three bodies":
        return three_bodies()
    if name == "wide_rod":
        rod = [ms.Scatterer(ms.Disk((0.25, 0.25), 0.14), 2)]
        return of_scene([ms.load(folder / "inputs/wide_rod.npz")], ms.Grid((0, 0.5) * 2), 2, rod)
    files = sorted((folder / "objects").glob(f"{name}*.npz"))
    keys = np.load(files[-1])
    grid = ms.Grid(keys["region"], keys["truth"].shape[::-1])
    return [ms.load(file) for file in files], grid, float(keys["q_min"]), keys["truth"]


def run(name: str, folder: Path) -> tuple[float, str, str, str]:
    data, grid, q_min, truth = problem(name, folder)
    options: dict[str, Any] = {"both_signs": True} if name in BOTH_SIGNS else {}
    seconds, result = timed(lambda: ms.reconstruct(data, grid, q_min, "refined", **options))
    iou = ms.iou(result.support, abs(truth) > q_min / 2)
    error = np.linalg.norm(result.image - truth) / np.linalg.norm(truth)
    return seconds, f"{iou:.3f}", f"{error:.3f}", str(len(result.warnings))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="with objects/ and inputs/")
    parser.add_argument("--only", nargs="+", choices=NAMES, default=NAMES)
    arguments = parser.parse_args()
    describe_machine()
    header("Problem", "IoU", "Error", "Warnings", "Time", "Peak memory")
    for name in arguments.only:
        (seconds, *scores), memory = in_new_process(run, name, arguments.folder)
        row(name, *scores, duration(seconds), f"{memory:.0f} MB")
