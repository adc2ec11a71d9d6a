"""`refined` on the Institut Fresnel's public files. docs/benchmarks.md says where they are."""

import argparse
from functools import partial
from pathlib import Path

import numpy as np

import monoscat as ms
from measure import describe_machine, duration, header, row, timed

# The frequency in GHz, q_min, and each disk's x, y and radius in mm with its contrast.
TARGETS: dict[str, tuple[int, float, list[tuple[float, ...]]]] = {
    "dielTM_dec8f.txt": (4, 1.5, [(1.3, 25.9, 15, 2.0)]),
    "twodielTM_8f.txt": (4, 1.5, [(-2.5, 45.6, 15, 2), (-12.2, -43.1, 15, 2)]),
    "FoamDielExtTM.exp": (3, 0.4, [(0, 0, 40, 0.45), (-55.5, 0, 15.5, 2)]),
    "FoamDielExtTE.exp": (3, 0.4, [(0, 0, 40, 0.45), (-55.5, 0, 15.5, 2)]),
    "dielTM_dec4f_no_header.txt": (4, 1.5, [(-2.3, 31.3, 15, 2)]),
}
# Boxes of metal, each less those after it: x, y, width and height in mm.
METAL: dict[str, list[tuple[float, ...]]] = {
    "rectTM_dece.txt": [(-1.2, 41.1, 12.7, 25.4)],
    "uTM_shaped.txt": [(0.4, -0.6, 80, 50), (5.4, -0.6, 80, 40)],
}


def codes(result: ms.Result) -> str:
    return " ".join(doubt.code for doubt in result.doubts) or "none"


def read(path: Path, gigahertz: list[int], calibration: str) -> list[ms.NearField]:
    series = ms.load(path, frequency=[1e9 * f for f in gigahertz])
    return [data.with_calibration(calibration) for data in series if isinstance(data, ms.NearField)]


def scene_of(name: str) -> list[ms.Scatterer]:
    disks = TARGETS[name][2]
    return [ms.Scatterer(ms.Disk((x / 1e3, y / 1e3), r / 1e3), q) for x, y, r, q in disks]


def runs_of(name: str) -> dict[str, list[int]]:
    """One frequency, and the band if the file has it. In GHz."""
    single, last = TARGETS[name][0], 5 if "TE" in name else 8
    band = {} if "4f" in name else {f"2 to {last}": list(range(2, last + 1))}
    return {str(single): [single]} | band


def metal(folder: Path, picture: Path | None, calibration: str) -> None:
    header("File", "GHz", "IoU of `conducting`", "Misfit", "Time", "Doubts")
    grid, shown = ms.Grid((-0.08, 0.08, -0.08, 0.08), 80), []
    for name, boxes in METAL.items():
        first, *others = (
            (np.abs(1e3 * grid.points - box[:2]) < np.divide(box[2:], 2)).all(axis=-1)
            for box in boxes
        )
        truth = first & ~np.any(others, axis=0)
        for gigahertz in ([2, 4, 6, 8], [4, 8, 12, 16], list(range(2, 17, 2))):
            series = read(folder / name, gigahertz, calibration)
            series[0].scene = ms.Medium(grid, 1.0 * truth)
            seconds, result = timed(partial(ms.reconstruct, series, grid, 1, "refined"))
            iou = 0 if result.conducting is None else ms.iou(result.conducting, truth)
            label = ", ".join(map(str, gigahertz))
            row(name, label, f"{iou:.2f}", f"{result.misfit:.2f}", duration(seconds), codes(result))
            shown += [result] * (gigahertz[-1] == 8)
    if picture:
        ms.plot_results(shown, picture, title="Institut Fresnel's metal targets, 2 to 8 GHz")


def dielectrics(
    folder: Path, picture: Path | None, calibration: str, magnitudes: bool, with_q_min: bool
) -> None:
    header("File", "GHz", "IoU", "Permittivity of the plastic", "Misfit", "Time", "Doubts")
    grid, shown = ms.Grid((-0.08, 0.08, -0.08, 0.08), 32), []
    for name, (_, q_min, _) in TARGETS.items():
        scene, runs = scene_of(name), runs_of(name)
        plastic = ms.contrast_image(scene, grid) == 2
        if magnitudes and len(runs) > 1:
            runs = {"2, 3, 4, 6": [2, 3, 4, 6]}
        for label, gigahertz in runs.items():
            series = read(folder / name, gigahertz, calibration)
            series[0].scene = scene
            image = partial(ms.reconstruct, series, grid, q_min if with_q_min else None, "refined")
            seconds, result = timed(partial(image, magnitude_only=magnitudes))
            assert result.permittivity is not None
            figures = result.iou(), np.median(result.permittivity[0][plastic]), result.misfit
            texts = (f"{value:.2f}" for value in figures)
            row(name, label, *texts, duration(seconds), codes(result))
            shown += [result] * (len(series) > 1 and "TE" not in name)
    if picture:
        ms.plot_results(shown, picture, title="Institut Fresnel measurements, 2 to 8 GHz together")


def bounds(folder: Path) -> None:
    header("File", "GHz", "Error", "Bound", "Permittivity of the plastic", "Its deviation")
    grid = ms.Grid((-0.08, 0.08, -0.08, 0.08), 64)
    for name, (_, q_min, _) in TARGETS.items():
        scene = scene_of(name)
        plastic = ms.contrast_image(scene, grid) == 2
        for label, gigahertz in runs_of(name).items():
            series = read(folder / name, gigahertz, "none")
            result = ms.reconstruct(series, grid, q_min, "refined", uncertainty=True)
            maps = result.permittivity, result.permittivity_std
            values = [np.median(each[0][plastic]) for each in maps if each is not None]
            figures = result.relative_error(scene), result.error_bound, *values
            row(name, label, *(f"{value:.2f}" for value in figures))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--plot", type=Path, metavar="FIGURE.png")
    parser.add_argument("--plot-metal", type=Path, metavar="FIGURE.png")
    parser.add_argument("--calibration", choices=["none", "antennas"], default="none")
    parser.add_argument("--magnitude-only", action="store_true", help="and only the dielectrics")
    parser.add_argument("--no-q-min", action="store_true", help="and only the dielectrics")
    parser.add_argument("--uncertainty", action="store_true", help="only score the error bound")
    arguments = parser.parse_args()
    describe_machine()
    if arguments.uncertainty:
        bounds(arguments.folder)
        parser.exit()
    dielectrics(
        arguments.folder,
        arguments.plot,
        arguments.calibration,
        arguments.magnitude_only,
        not arguments.no_q_min,
    )
    if not (arguments.magnitude_only or arguments.no_q_min):
        metal(arguments.folder, arguments.plot_metal, arguments.calibration)
