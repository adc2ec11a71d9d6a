"""The method `probe` on seeded scenes, and on the paper's example. Prints Markdown tables."""

import argparse
import warnings
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

import monoscat as ms
from measure import duration, header, row, timed
from scenes import GRID

Shape = ms.Ball | ms.Disk | ms.Ellipse | ms.Kite | ms.Star | ms.Polygon


@dataclass(frozen=True)
class Trial:
    scene: list[ms.Scatterer]
    contrasts: list[float]
    q_min: float
    exact: ms.FarField
    data: ms.FarField
    grid: ms.Grid


def _shape(rng: np.random.Generator, center: NDArray[np.float64], reach: float) -> Shape:
    """Within `reach` of the centre."""
    place, turn = tuple(center), rng.uniform(0, 2 * np.pi)
    if len(place) == 3:
        return ms.Ball(place, reach)
    corners = np.exp(1j * (turn + np.pi / 2 * np.arange(4) + rng.uniform(-0.3, 0.3, 4)))
    shapes: tuple[Shape, ...] = (
        ms.Disk(place, reach),
        ms.Ellipse(place, (reach, reach * rng.uniform(0.4, 0.9)), turn),
        ms.Kite(place, reach / 2.1, turn),
        ms.Star(place, reach / 1.25, int(rng.integers(3, 6)), 0.25, turn),
        ms.Polygon(center + reach * np.column_stack([corners.real, corners.imag])),
    )
    return shapes[rng.integers(len(shapes))]


def make_trial(seed: int, strongest: float = 2) -> Trial:
    """Every fourth is in 3D. Half of the bodies have exactly q_min, which is the hardest case."""
    rng, dimension = np.random.default_rng(seed), 3 if seed % 4 == 3 else 2
    half_width = 5 if dimension == 2 else 2.5
    q_min = rng.uniform(0.1, strongest) if rng.random() < 0.7 else -rng.uniform(0.1, 0.7)
    scene: list[ms.Scatterer] = []
    contrasts: list[float] = []
    taken: list[tuple[NDArray[np.float64], float]] = []
    for _ in range(rng.integers(1, 5)):
        reach = rng.uniform(0.15, 0.45) * half_width
        center = rng.uniform(-0.9, 0.9, dimension) * (half_width - reach)
        if all(np.linalg.norm(center - other) > 1.15 * (reach + size) for other, size in taken):
            taken.append((center, reach))
            contrasts.append(q_min * rng.choice([1, rng.uniform(1, 1.4)]))
            scene.append(ms.Scatterer(_shape(rng, center, reach), contrasts[-1]))
    k = rng.uniform(0.5, 2.5 if dimension == 2 else 1.5)
    exact = ms.simulate(scene, k, 48 if dimension == 2 else 110, tolerance=1e-7)
    level = 10 ** rng.uniform(-3, -1.3) * np.linalg.norm(exact.operator_matrix(), 2)
    grid = ms.Grid((-half_width, half_width) * dimension, 32 if dimension == 2 else 12)
    return Trial(scene, contrasts, q_min, exact, exact.with_noise(level, seed), grid)


def largest_phase(trial: Trial, steps: int = 12) -> float:
    """Infinite past a cycle. As the contrast grows, the phases' sum falls only where one wraps."""
    k, count, total = trial.exact.k.real, len(trial.exact.u_inf), 0.0
    gamma = 1 / (4 * np.pi) if trial.grid.dimension == 2 else k / (8 * np.pi**2)
    for share in np.arange(1, steps + 1) / steps:
        bodies = zip(trial.scene, trial.contrasts, strict=True)
        scene = [ms.Scatterer(body.shape, share * contrast) for body, contrast in bodies]
        matrix = ms.simulate(scene, k, count, tolerance=1e-4).operator_matrix()
        angles = np.angle(1 + 1j * gamma * np.linalg.eigvals(matrix))
        phases = (np.sign(trial.q_min) * angles + 0.01) % (2 * np.pi) - 0.01
        if phases.sum() < total:
            return np.inf
        total = phases.sum()
    # In a strong scene, a long step can gain more than a wrap takes away.
    return largest_phase(trial, 96) if phases.max() > 5 and steps < 96 else float(phases.max())


def true_depth(scene: list[ms.Scatterer], grid: ms.Grid) -> NDArray[np.float64]:
    """From each pixel's centre to the surface of the body that holds it; 0 outside."""
    depth = np.zeros(grid.shape)
    for shape in (body.shape for body in scene):
        if isinstance(shape, ms.Ball):
            distances = shape.radius - np.linalg.norm(grid.points - shape.center, axis=-1)
        else:
            distances = KDTree(shape.outline(4096)).query(grid.points)[0]
        depth = np.where(shape.contains(grid.points), distances, depth)
    return depth


def near_field(trial: Trial, seed: int) -> ms.NearField:
    """From transceivers all around, with 1% noise whose level is not given."""
    rule = ms.Directions.circle(48) if trial.grid.dimension == 2 else ms.Directions.sphere(110)
    ring = 2.5 * trial.grid.region[1] * rule.vectors
    exact = ms.simulate(trial.scene, trial.exact.k, receivers=ring, sources=ring, tolerance=1e-5)
    return exact.with_relative_noise(0.01, seed)


def random_scenes(first: int, count: int, strongest: float, near: bool) -> None:
    outcomes: dict[tuple[bool, int], list[tuple[bool, bool, float]]] = {}
    for seed in range(first, first + count):
        trial = make_trial(seed, strongest)
        data = near_field(trial, seed) if near else trial.data
        result = ms.reconstruct(data, trial.grid, trial.q_min, "probe")
        broken = bool((result.image < true_depth(trial.scene, trial.grid)).any())
        group = largest_phase(trial) > 2 * np.pi, trial.grid.dimension
        outcomes.setdefault(group, []).append((broken, bool(result.doubts), result.iou()))
    header("Phases", "Scenes", "A bound fails", "Doubted", "Fails in silence", "Median IoU")
    for (wrapped, dimension), rows in sorted(outcomes.items()):
        fails, doubted, scores = np.array(rows).T
        name = f"{'Past' if wrapped else 'Below'} a cycle, {dimension}D"
        counts = (f"{each.sum():.0f}" for each in (fails, doubted, fails * (1 - doubted)))
        row(name, len(rows), *counts, f"{np.median(scores):.2f}")


def paper_example() -> None:
    header("k", "IoU of `support`", "Region for radius 0.6, over the bodies' area", "Time")
    bodies = np.count_nonzero(ms.contrast_image(ms.example_scene(), GRID))
    for k in 0.5, 1, 2:
        data = ms.simulate(ms.example_scene(), k, 32).with_noise(0.01)
        seconds, result = timed(partial(ms.reconstruct, data, GRID, 1, "probe"), 5)
        share = result.guaranteed_region(0.6).sum() / bodies
        row(k, f"{result.iou():.2f}", f"{share:.2f}", duration(seconds))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=240)
    parser.add_argument("--strongest", type=float, default=2, help="the largest q_min")
    parser.add_argument("--near", action="store_true", help="measure near fields")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ms.MonoscatWarning)
    paper_example()
    random_scenes(arguments.first, arguments.count, arguments.strongest, arguments.near)
