"""monoscat beside its baselines, then its growth in time and memory. Prints Markdown tables."""

import argparse
from functools import partial

import numpy as np
from scipy.special import hankel1

import baselines
import monoscat as ms
from measure import describe_machine, duration, header, in_new_process, row, timed
from scenes import GRID


def example(k: float, delta: float, directions: int = 32) -> ms.FarField:
    return ms.simulate(ms.example_scene(), k, directions).with_noise(delta)


def versus(work: str, theirs: float, their_error: str, ours: float, our_error: str) -> None:
    row(
        work,
        duration(theirs),
        their_error,
        duration(ours),
        our_error,
        f"{theirs / ours:.{1 if theirs < 10 * ours else 0}f}",
    )


def compare_far_field(name: str, hankel: baselines.Hankel) -> None:
    scene, exact = ms.example_scene(), baselines.far_field(0.5, 32, hankel, nodes=160)
    theirs, reference = timed(lambda: baselines.far_field(0.5, 32, hankel), 41)
    ours, data = timed(lambda: ms.simulate(scene, 0.5, 32), 201)
    errors = [
        f"{np.abs(u - exact).max() / np.abs(exact).max():.0e}" for u in (reference, data.u_inf)
    ]
    versus(f"Far field, k = 0.5, baseline with {name}", theirs, errors[0], ours, errors[1])


def compare_bounds() -> None:
    linearized = baselines.hermitian_part(example(0.5, 0.01).u_inf)
    matrices = baselines.pixel_matrices(0.5, 32, 32)
    theirs, reference = timed(lambda: baselines.bounds(matrices, linearized, 0.01), 5)
    ours, beta = timed(lambda: ms.bounds(ms.Plan(0.5, 32, GRID), linearized, 0.01), 201)
    difference = np.abs(beta.ravel() / reference - 1).max()
    versus("beta*, 1024 pixels", theirs, "reference", ours, f"{difference:.0e}")


def compare_reconstruction(k: float, delta: float) -> None:
    data = example(k, delta)
    theirs, (image, status) = timed(lambda: baselines.reconstruct(data.u_inf, k, delta, 32))
    ours, result = timed(lambda: ms.reconstruct(data, GRID, 1), 15)
    program = ms.convex_program(data, GRID, 1)
    excess = 1 - program.solve().lower_bound / program.objective(image)
    work = f"Reconstruction, k = {k:g}, delta = {delta:g}"
    versus(work, theirs, f"gap {excess:.0e}, {status}", ours, f"gap {result.gap:.0e}")


def solve_once(k: float, directions: int, pixels: int) -> tuple[float, ms.Result]:
    data, grid = example(k, 0.05, directions), ms.Grid(GRID.region, pixels)
    return timed(lambda: ms.reconstruct(data, grid, 1), 5 if k * directions * pixels < 3000 else 1)


def growth() -> None:
    header("k", "Directions", "Pixels", "Time", "Peak memory", "Iterations", "Gap")
    sizes = [(1, 64, 32), (1, 64, 128), (1, 64, 256), (0.5, 64, 32), (2, 64, 32), (4, 64, 32)]
    for k, directions, pixels in [*sizes, (1, 32, 32), (1, 128, 32), (1, 256, 32)]:
        (seconds, result), memory = in_new_process(solve_once, k, directions, pixels)
        figures = duration(seconds), f"{memory:.0f} MB", result.iterations, f"{result.gap:.0e}"
        row(k, directions, f"{pixels}^2", *figures)


def efficiency() -> None:
    square = np.random.default_rng(0).random((2000, 2000))
    peak = 2 * 2000**3 / timed(lambda: square @ square, 5)[0]
    print(f"\nNumPy multiplies 2000 x 2000 matrices at {peak / 1e9:.0f} Gflop/s.")
    names = ms.available_instruction_sets()
    header("Solver alone", *names, "1 thread", "Speed-up", "Share of NumPy's rate")
    for k, directions, pixels in [(0.5, 32, 32), (1, 64, 128), (2, 64, 32)]:
        program = ms.convex_program(example(k, 0.05, directions), ms.Grid(GRID.region, pixels), 1)
        operations, times = program.solve().operations, []
        for name in names:
            ms.set_instruction_set(name)
            times.append(timed(program.solve, 3)[0])
        ms.set_thread_count(1)
        alone = timed(program.solve, 3)[0]
        ms.set_thread_count(0)
        ratios = f"{alone / times[-1]:.2f}", f"{operations / times[-1] / peak:.0%}"
        row(
            f"k = {k:g}, {directions} directions, {pixels}^2",
            *map(duration, [*times, alone]),
            *ratios,
        )

    header("Reconstruction, k = 1, 64 directions", "New plan", "Reused plan")
    for grid in (GRID, ms.Grid(GRID.region, 128)):
        run = partial(ms.reconstruct, example(1, 0.05, 64), q_min=1)
        places: list[ms.Grid | ms.Plan] = [grid, ms.Plan(1, 64, grid)]
        row(
            f"{grid.pixels[0]}^2", *(duration(timed(partial(run, place), 3)[0]) for place in places)
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="leave out cvxpy, which takes minutes")
    quick = parser.parse_args().quick
    describe_machine()
    header("Work", "Baseline", "Its error", "monoscat", "Its error", "Ratio")
    if not quick:
        compare_reconstruction(0.5, 0.01)
        compare_reconstruction(1, 0.05)
    compare_bounds()
    compare_far_field("hankel1", hankel1)
    compare_far_field("j0, y0, j1, y1", baselines.real_hankel)
    growth()
    efficiency()
