"""`refined` on holograms in 3D, beside ODTbrain. docs/benchmarks.md says where the files are."""

import argparse
import importlib.util
import pickle
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import cells
import monoscat as ms
from measure import describe_machine, duration, header, in_new_process, row, timed

FILES = ("cell", "bead", "turning", "hl60")


def codes_of(result: ms.Result) -> str:
    return ", ".join(doubt.code for doubt in result.doubts) or "none"


def run_file(folder: Path, name: str) -> tuple[float, list[str]]:
    """The time includes the reading of the files."""
    stored = np.load(folder / f"{name}.npz") if name != "hl60" else None
    grid = ms.Grid(stored["region"], len(stored["truth"])) if stored else None
    seconds, result = timed(
        lambda: ms.reconstruct(ms.load(folder / f"{name}.toml"), grid, uncertainty=True)
    )
    index: Any = result.index
    if stored:
        score = f"{ms.relative_error(result.image, stored['truth']):.3f}"
    else:
        voxel = np.prod(
            np.diff(np.reshape(result.grid.region, (-1, 2))).ravel() / result.grid.pixels
        )
        score = f"integral {voxel * (index - 1.335).sum():.1f}"
    figures = f"{result.error_bound:.3f}", f"{np.median(index[result.support]):.4f}"
    return seconds, [score, *figures, f"{result.model_error:.3f}", codes_of(result)]


def run_odtbrain(folder: Path, threads: int) -> tuple[float, str]:
    """ODTbrain's backpropagation in the Rytov approximation, averaged on the truth's voxels."""
    import odtbrain

    stored, pixels_a_wavelength, water = np.load(folder / "turning.npz"), 6.5, 1.333

    def work() -> Any:
        phases = odtbrain.sinogram_as_rytov(stored["field"])
        potential = odtbrain.backpropagate_3d(
            phases, stored["angles"], pixels_a_wavelength, water, 0, num_cores=threads
        )
        return odtbrain.odt_to_ri(potential, pixels_a_wavelength, water).real

    seconds, index = timed(work)
    truth = stored["truth"]
    contrast = ((index / water) ** 2 - 1).reshape((len(truth), 2) * 3).mean(axis=(1, 3, 5))
    errors = (ms.relative_error(image, truth) for image in (contrast, contrast.clip(0)))
    return seconds, "{:.3f}, or {:.3f} clipped".format(*errors)


def score_files(folder: Path, names: list[str]) -> None:
    header(
        "Data", "Time", "Peak memory", "Error", "Bound", "Median index", "Model's error", "Doubts"
    )
    for name in names:
        (seconds, figures), memory = in_new_process(run_file, folder, name)
        row(name, duration(seconds), f"{memory:.0f} MB", *figures)
    if "turning" in names and importlib.util.find_spec("odtbrain"):
        (seconds, error), memory = in_new_process(run_odtbrain, folder, ms.thread_count())
        row("turning, by ODTbrain", duration(seconds), f"{memory:.0f} MB", error, *[""] * 4)


def score(cell: cells.Specimen) -> tuple[float, float, float, float, str]:
    seconds, result = timed(lambda: ms.reconstruct(cell.data, cell.grid, uncertainty=True))
    overlap = ms.iou(result.support, cell.truth > abs(result.q_min) / 2)
    error = ms.relative_error(result.image, cell.truth)
    return seconds, error, overlap, result.error_bound or 0, codes_of(result)


def score_generated(seeds: range) -> None:
    header(
        "Kind",
        "Cells",
        "Median error",
        "Largest",
        "Least IoU",
        "Bound holds",
        "Median bound / error",
        "Median time",
        "Doubted",
    )
    scores: dict[str, list[tuple[float, float, float, float, str]]] = {}
    for seed in seeds:
        cell = cells.specimen(seed)
        scores.setdefault(cell.kind, []).append(score(cell))
    every = [each for kind in scores.values() for each in kind]
    for kind, runs in (*sorted(scores.items()), ("all", every)):
        seconds, errors, overlaps, bounds, doubts = zip(*runs, strict=True)
        ratios = np.divide(bounds, errors)
        row(
            kind,
            len(runs),
            f"{np.median(errors):.3f}",
            f"{max(errors):.3f}",
            f"{min(overlaps):.2f}",
            np.count_nonzero(ratios >= 1),
            f"{np.median(ratios):.1f}",
            duration(float(np.median(seconds))),
            sum(codes != "none" for codes in doubts),
        )


def score_stored(path: Path) -> tuple[float, float, float, float, str]:
    return score(pickle.loads(path.read_bytes()))


def score_large(seeds: range) -> None:
    """A new process takes each cell from a file, so that its memory is the fit's alone."""
    header("256³ voxels, 100 views", "Time", "Peak memory", "Error", "Bound", "Doubts")
    with tempfile.TemporaryDirectory() as folder:
        for seed in seeds:
            cell, path = cells.specimen(seed, 256, 100, finer=1), Path(folder, "cell.pickle")
            path.write_bytes(pickle.dumps(cell))
            (seconds, error, _, bound, doubts), memory = in_new_process(score_stored, path)
            row(
                cell.kind,
                duration(seconds),
                f"{memory:.0f} MB",
                f"{error:.3f}",
                f"{bound:.3f}",
                doubts,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", type=Path, nargs="?", help="with the files, in place of generated cells"
    )
    parser.add_argument("--only", nargs="+", choices=FILES, default=list(FILES))
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=20, help="generated cells")
    parser.add_argument("--large", action="store_true", help="two cells on 256^3 voxels")
    arguments = parser.parse_args()
    describe_machine()
    if arguments.folder:
        score_files(arguments.folder, arguments.only)
    elif arguments.large:
        score_large(range(arguments.first, arguments.first + 2))
    else:
        score_generated(range(arguments.first, arguments.first + arguments.count))
