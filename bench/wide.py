"""`refined` on objects many wavelengths wide. docs/benchmarks.md says where the files are."""

import argparse
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy.interpolate import RegularGridInterpolator
from scipy.optimize import minimize
from scipy.special import hankel1

import monoscat as ms
import phantoms
from measure import describe_machine, duration, header, in_new_process, row, timed

RING = ms.Grid((-0.075, 0.075) * 2, 128)


@dataclass(frozen=True)
class Problem:
    data: Any
    grid: ms.Grid
    truth: Any
    """The contrast, or with `host_speed` the speed less that."""
    host_speed: float | None = None
    options: dict[str, Any] = field(default_factory=dict)

    def error_of(self, image: Any) -> float:
        return float(np.linalg.norm(image - self.truth) / np.linalg.norm(self.truth))


def _sampled(image: Any, x: Any, y: Any, grid: ms.Grid) -> Any:
    interpolate = RegularGridInterpolator((y, x), image, bounds_error=False, fill_value=None)
    return interpolate(tuple(np.meshgrid(*grid.axes))[::-1])


def _of_ring(folder: Path, name: str) -> Any:
    """Transposed, as MATLAB stores it."""
    with h5py.File(folder / "measured/RecordedData.mat") as file:
        return np.array(file[name]).squeeze()


def ring(folder: Path) -> Problem:
    speed = _sampled(_of_ring(folder, "C").T, _of_ring(folder, "x"), _of_ring(folder, "y"), RING)
    return Problem(ms.load(folder / "measured/ring.toml"), RING, (1500 / speed) ** 2 - 1)


def cell(folder: Path) -> Problem:
    truth = np.load(folder / "measured/cell_truth.npy")
    grid = ms.Grid((-14.4615, 14.4615) * 2, len(truth))
    return Problem(ms.load(folder / "measured/cell.toml"), grid, truth)


def rig(name: str, half_width: float, folder: Path) -> Problem:
    truth = np.load(folder / f"rigs/{name}.npz")["truth_speed"]
    grid = ms.Grid((-half_width, half_width) * 2, len(truth))
    return Problem(ms.load(folder / f"rigs/{name}.toml"), grid, truth - 1510, 1510)


def wide(folder: Path) -> Problem:
    paths = [folder / f"objects/wide_{number}.npz" for number in range(4)]
    truth, options = np.load(paths[0])["truth"], {"q_min": 0.05, "both_signs": True}
    return Problem(list(map(ms.load, paths)), ms.Grid((-1, 1) * 2, 128), truth, None, options)


FILES: dict[str, Callable[[Path], Problem]] = {
    "ring": ring,
    "cell": cell,
    "sonic": partial(rig, "sonic", 0.032),
    "clinic": partial(rig, "clinic", 0.0704),
    "wide": wide,
}


def plain_lbfgs(folder: Path, evaluations: int = 15, weight: float = 3e-7) -> Any:
    """On the ring, at the true positions, with each source's gain eliminated and a weak penalty."""
    turns = np.pi * (np.arange(256) / 128 - 1)
    places = 3e-4 * np.round(366 * np.column_stack([np.cos(turns), np.sin(turns)]))
    k, apart = 2 * np.pi * 350e3 / 1500, 1 - np.eye(256)
    total = (
        apart
        * _of_ring(folder, "REC_DATA").astype([("real", "f8"), ("imag", "f8")]).view(complex).conj()
    )
    distances = np.linalg.norm(places[:, None] - places, axis=2) + np.eye(256)
    direct, grid = 0.25j * hankel1(0, k * distances), ms.Grid(RING.region, 160)
    operator = ms.Operator(
        grid, ms.NearField(total, k, places, sources=places), tolerance=1e-2, warm_start=True
    )
    energy = np.linalg.norm(apart * direct) ** 2
    seen: list[tuple[Any, Any]] = []

    def objective(flat: Any) -> tuple[float, Any]:
        if len(seen) == evaluations:
            raise StopIteration
        # SciPy's first step has the length 1, and the image a norm of about 4.
        q = 4 * flat.reshape(grid.shape)
        at = operator.linearize(q)
        model = apart * (direct + at.samples)
        residual = model - total * (total.conj() * model).sum(0) / (abs(total) ** 2).sum(0)
        steps = [np.roll(q, -1, axis) - q for axis in (0, 1)]
        slopes = np.sqrt(steps[0] ** 2 + steps[1] ** 2 + 1e-5)
        flow = sum(np.roll(steps[a] / slopes, 1, a) - steps[a] / slopes for a in (0, 1))
        seen.append((np.linalg.norm(residual) ** 2 / energy + weight * slopes.sum(), q.copy()))
        return seen[-1][0], 4 * (2 * at.adjoint(residual).real / energy + weight * flow).ravel()

    with suppress(StopIteration):
        minimize(objective, np.zeros(160**2), jac=True, method="L-BFGS-B", options={"gtol": 0})
    return _sampled(min(seen, key=lambda each: each[0])[1], grid.axes[0], grid.axes[1], RING)


def _in_ring(rng: np.random.Generator, share: float) -> tuple[float, Any, ms.Grid]:
    """The object's radius, 128 places, and a region that may hold them."""
    radius = rng.uniform(0.022, 0.03)
    grid = ms.Grid((-1.1 * radius, 1.1 * radius) * 2, 128)
    return radius, radius / share * ms.Directions.circle(128).vectors, grid


def random_breast(rng: np.random.Generator) -> Problem:
    """At one or two frequencies, with gains of 20% and places 0.1 mm off."""
    radius, places, grid = _in_ring(rng, rng.uniform(0.55, 0.82))
    scene, tones = phantoms.breast(rng, radius), [4e5, 5.5e5][-rng.integers(1, 3) :]
    options: Any = {"rig_errors": ms.RigErrors(gain=0.2, position=1e-4), "tolerance": 1e-3}
    band = ms.simulate_band(
        scene, tones, phantoms.WATER, receivers=places, sources=places, **options
    )
    noisy = [data.with_relative_noise(0.03, seed) for seed, data in enumerate(band)]
    return Problem(noisy, grid, ms.contrast_image(band[0].scene or [], grid))


def random_graded(rng: np.random.Generator) -> Problem:
    _, places, grid = _in_ring(rng, 0.55)
    truth = phantoms.graded(rng, grid, rng.choice([0.012, 0.03, 0.08]))
    data = ms.simulate(
        ms.Medium(grid, truth),
        2000,
        receivers=places,
        sources=places,
        tolerance=1e-4,
        points_per_wavelength=8,
    )
    return Problem(data.with_relative_noise(rng.uniform(0.01, 0.1)), grid, truth)


def random_cell(rng: np.random.Generator) -> Problem:
    """The stated distance is up to a wavelength off."""
    radius, angles = rng.uniform(6, 10), np.linspace(0, 2 * np.pi, 90, endpoint=False)
    scene, grid = phantoms.cell(rng, radius), ms.Grid((-1.2 * radius, 1.2 * radius) * 2, 128)
    distance = rng.choice([0, 1.5 * radius])
    seen = ms.simulate_sinogram(
        scene, 2 * np.pi, angles, radius / 40, distance, 256, tolerance=1e-3
    )
    stated = ms.Sinogram(seen.values, seen.k, angles, seen.pixel, distance + rng.uniform(-1, 1))
    noisy = stated.with_relative_noise(rng.uniform(0.01, 0.1))
    return Problem(noisy, grid, ms.contrast_image(scene, grid, samples=4))


def run(problem: Problem, bars: bool) -> tuple[float, float, str, int, float | None]:
    options: dict[str, Any] = problem.options | {"method": "refined", "uncertainty": bars}
    seconds, result = timed(lambda: ms.reconstruct(problem.data, problem.grid, **options))
    image: Any = (
        result.image if result.absorption is None else result.image + 1j * result.absorption
    )
    if problem.host_speed and result.speed is not None:
        image = result.speed - problem.host_speed
    material = result.candidates[0].material if result.candidates else ""
    return seconds, problem.error_of(image), material, len(result.warnings), result.error_bound


def score_files(folder: Path, names: list[str], bars: bool) -> None:
    header("Data", "Error", "Time", "Peak memory", "Chosen image", "Warnings", "Bound")
    for name in names:
        problem = FILES[name](folder)
        (seconds, error, *rest, bound), memory = in_new_process(run, problem, bars)
        row(
            name,
            f"{error:.3f}",
            duration(seconds),
            f"{memory:.0f} MB",
            *rest,
            f"{bound:.3f}" if bound else "",
        )
        if name == "ring" and not bars:
            (seconds, image), memory = in_new_process(timed, partial(plain_lbfgs, folder))
            error = problem.error_of(image)
            row(
                "ring, by plain L-BFGS",
                f"{error:.3f}",
                duration(seconds),
                f"{memory:.0f} MB",
                *[""] * 3,
            )


def score_random(seeds: range, bars: bool) -> None:
    names = "Kind", "Objects", "Mean error", "Largest", "Mean time", "Read as graded", "Doubted"
    header(*names, *["Bound holds", "Median bound / error"] * bars)
    for make in (random_breast, random_graded, random_cell):
        runs = [run(make(np.random.default_rng(seed)), bars) for seed in seeds]
        seconds, errors, materials, warnings, bounds = zip(*runs, strict=True)
        figures = f"{np.mean(errors):.3f}", f"{max(errors):.3f}", duration(float(np.mean(seconds)))
        counts = sum("graded" in each for each in materials), np.count_nonzero(warnings)
        ratios = np.divide(bounds, errors) if bars else np.ones(1)
        coverage = [np.count_nonzero(ratios >= 1), f"{np.median(ratios):.2f}"] * bars
        row(make.__name__.removeprefix("random_"), len(runs), *figures, *counts, *coverage)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="with measured/, rigs/ and objects/")
    parser.add_argument("--only", nargs="+", choices=FILES, default=list(FILES))
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=8, help="random objects of each kind")
    parser.add_argument("--uncertainty", action="store_true", help="also score the error bound")
    arguments = parser.parse_args()
    describe_machine()
    if arguments.folder:
        score_files(arguments.folder, arguments.only, arguments.uncertainty)
    else:
        score_random(
            range(arguments.first, arguments.first + arguments.count), arguments.uncertainty
        )
