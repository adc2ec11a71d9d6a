"""`refined` on its slowest kinds of problem, beside another version of monoscat if one is given."""

import argparse
import sys
from pathlib import Path
from typing import Any

import numpy as np

import monoscat as ms
from balls_and_voids import CUBE, PAIR
from measure import describe_machine, duration, header, in_new_process, row, timed
from measured import TARGETS
from scenes import GRID, random_scene

# The data, the grid, q_min and the true image.
Problem = tuple[list[Any], ms.Grid, float, Any]
FRESNEL = ("dielTM_dec8f.txt", "twodielTM_8f.txt", "FoamDielExtTM.exp")
COMPARED = (*FRESNEL, "three bodies", "two balls", "wide_rod")
BOTH_SIGNS = ("wide", "mixed_pair", "mixed_layers")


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
    if name == "two balls":
        return of_scene([ms.simulate(PAIR, 1, 86).with_noise(0.01)], ms.Grid(CUBE, 24), 0.5, PAIR)
    if name == "wide_rod":
        rod = [ms.Scatterer(ms.Disk((0.25, 0.25), 0.14), 2)]
        return of_scene([ms.load(folder / "inputs/wide_rod.npz")], ms.Grid((0, 0.5) * 2), 2, rod)
    if name in FRESNEL:
        _, q_min, disks = TARGETS[name]
        scene = [ms.Scatterer(ms.Disk((x / 1e3, y / 1e3), r / 1e3), q) for x, y, r, q in disks]
        series = ms.load(folder / "measured" / name, frequency=[1e9 * f for f in range(2, 9)])
        return of_scene(series, ms.Grid((-0.08, 0.08) * 2), q_min, scene)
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


def main(folder: Path, baseline: Path | None, names: list[str]) -> None:
    columns = "IoU", "Error", "Warnings", "Time", "Peak memory"
    header("Problem", *columns, "Baseline's IoU", "Its error", "Its time", "Ratio")
    for name in names:
        (seconds, *scores), memory = in_new_process(run, name, folder)
        compared = [""] * 4
        if baseline and name in COMPARED:
            # A new process inherits this path.
            sys.path.insert(0, str(baseline.resolve()))
            (slower, iou, error, _), _ = in_new_process(run, name, folder)
            del sys.path[0]
            compared = [iou, error, duration(slower), f"{slower / seconds:.1f}"]
        row(name, *scores, duration(seconds), f"{memory:.0f} MB", *compared)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="with measured/, objects/ and inputs/")
    parser.add_argument("--baseline", type=Path, help="a folder filled by pip install --target")
    parser.add_argument("--only", nargs="+", choices=COMPARED + BOTH_SIGNS)
    arguments = parser.parse_args()
    if arguments.baseline and not (arguments.baseline / "monoscat").is_dir():
        parser.error(f"{arguments.baseline} does not hold monoscat")
    describe_machine()
    main(arguments.folder, arguments.baseline, arguments.only or [*COMPARED, *BOTH_SIGNS])
