"""The convex solver on seeded programs whose optima are degenerate. Prints a Markdown table."""

import argparse
from collections import defaultdict

import numpy as np

import monoscat as ms
from measure import header, row

KINDS = ("0/1 image", "graded image", "nearly exact", "few directions", "extreme alpha", "voxels")


def degenerate_program(seed: int) -> ms.ConvexProgram:
    """Its kind is KINDS[seed % len(KINDS)]."""
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    if kind == "voxels":
        grid, directions = ms.Grid((-2, 2) * 3, int(rng.integers(3, 8))), int(rng.integers(6, 27))
    else:
        grid = ms.Grid((-2, 2) * 2, int(rng.integers(4, 25)))
        directions = int(rng.integers(1, 7) if kind == "few directions" else rng.integers(8, 33))
    plan = ms.Plan(rng.uniform(0.2, 3), directions, grid)
    image = np.zeros(grid.shape)
    for _ in range(rng.integers(1, 4)):
        center = rng.uniform(-1.5, 1.5, grid.dimension)
        image[np.linalg.norm(grid.points - center, axis=-1) < rng.uniform(0.4, 1.4)] = 1
    if rng.random() < 0.2 or not image.any():
        image[...] = rng.random(grid.shape) < rng.uniform(0.1, 0.9)
    if kind == "graded image":
        image *= rng.uniform(0.3, 1.5, grid.shape).clip(0, 1)
    linearized = plan.apply(image)
    if kind == "nearly exact" or (kind != "0/1 image" and rng.random() < 0.3):
        noise = rng.normal(size=(*linearized.shape, 2)) @ [1, 1j]
        noise += noise.conj().T
        share = 10 ** rng.uniform(-14, -3)
        linearized += share * np.linalg.norm(linearized) / np.linalg.norm(noise) * noise
    upper = np.ones(grid.shape)
    if rng.random() < 0.25:
        # As the paper's bounds do, these close in on the image.
        upper = np.maximum(image, 10 ** rng.uniform(-12, 0, grid.shape))
    alpha = 10 ** (rng.uniform(-10, 8) if kind == "extreme alpha" else rng.uniform(-4, 2))
    return ms.ConvexProgram(plan, linearized, upper, alpha)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=1000)
    arguments = parser.parse_args()
    iterations, failed = defaultdict(list), defaultdict(list)
    for number in range(arguments.first, arguments.first + arguments.count):
        name = KINDS[number % len(KINDS)]
        try:
            iterations[name].append(degenerate_program(number).solve().iterations)
        except ms.SolverError:
            failed[name].append(number)
    header("Kind", "Solved", "Median iterations", "Most", "Failed seeds")
    for name in KINDS:
        counts = iterations[name]
        row(name, len(counts), f"{np.median(counts):.0f}", max(counts), failed[name] or "none")
