"""monoscat beside its baselines, then its growth in time and memory. Prints Markdown tables."""

import argparse
from functools import partial
from typing import Literal

import numpy as np

import baselines
import monoscat as ms
from measure import describe_machine, duration, header, in_new_process, row, side_by_side, timed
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


def compare_far_field(name: str, nodes: int) -> None:
    scene, exact = ms.example_scene(), baselines.far_field(0.5, 32, nodes=160)
    (theirs, reference), (ours, u_inf) = side_by_side(
        lambda: baselines.far_field(0.5, 32, nodes), lambda: ms.simulate(scene, 0.5, 32).u_inf
    )
    errors = [f"{np.abs(u - exact).max() / np.abs(exact).max():.0e}" for u in (reference, u_inf)]
    versus(f"Far field: {name}, {nodes} nodes a curve", theirs, errors[0], ours, errors[1])


def compare_bounds() -> None:
    linearized = baselines.hermitian_part(example(0.5, 0.01).u_inf)
    by_qz = baselines.bounds(baselines.pixel_matrices(0.5, 32, 32), linearized, 0.01)
    (theirs, other), (ours, beta) = side_by_side(
        lambda: baselines.batched_bounds(0.5, 32, linearized, 0.01),
        lambda: ms.bounds(ms.Plan(0.5, 32, GRID), linearized, 0.01).ravel(),
    )
    errors = [f"{np.abs(values / by_qz - 1).max():.0e}" for values in (other, beta)]
    versus("Bounds: batched low-rank NumPy", theirs, errors[0], ours, errors[1])


def compare_reconstruction(
    name: str, solver: str | None, modes: Literal["auto"] | None = None
) -> None:
    """Against our cvxpy route with this solver, or without one against the paper's program."""
    data = example(0.5, 0.01)
    run = partial(ms.reconstruct, data, GRID, 1, "monotonicity", modes=modes)
    if solver is None:
        theirs, (image, _) = timed(lambda: baselines.reconstruct(data.u_inf, 0.5, 0.01, 32))
    else:
        theirs, image = timed(lambda: run(solver="cvxpy", cvxpy_solver=solver).image)
    ours, result = timed(run, 15)
    program = ms.convex_program(data, GRID, 1, modes=modes)
    excess = 1 - program.solve().lower_bound / program.objective(image)
    versus(f"Reconstruction: {name}", theirs, f"gap {excess:.0e}", ours, f"gap {result.gap:.0e}")


def many_directions() -> None:
    header("k", "Directions", "Modes", "Time", "Time relative to 32 directions", "IoU")
    for k, delta in (0.5, 0.01), (1, 0.05):
        plain, result = timed(
            partial(ms.reconstruct, example(k, delta), GRID, 1, "monotonicity"), 9
        )
        row(k, 32, "none", duration(plain), 1, f"{result.iou():.2f}")
        for count in 32, 128, 512, 1024:
            run = partial(ms.reconstruct, example(k, delta, count), GRID, 1, modes="auto")
            seconds, result = timed(run, 3)
            row(
                k,
                count,
                result.modes,
                duration(seconds),
                f"{seconds / plain:.1f}",
                f"{result.iou():.2f}",
            )


def solve_once(k: float, directions: int, pixels: int) -> tuple[float, ms.Result]:
    data, grid = example(k, 0.05, directions), ms.Grid(GRID.region, pixels)
    return timed(
        lambda: ms.reconstruct(data, grid, 1, "monotonicity"),
        5 if k * directions * pixels < 3000 else 1,
    )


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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--quick", action="store_true", help="leave out the runs of cvxpy that take minutes"
    )
    quick = parser.parse_args().quick
    describe_machine()
    header("Work", "Baseline", "Its error", "monoscat", "Its error", "Ratio")
    compare_bounds()
    compare_far_field("NumPy with real Bessel functions", 64)
    compare_far_field("the same", 52)
    compare_reconstruction("our cvxpy route, both on 11 modes", "CLARABEL", "auto")
    if not quick:
        compare_reconstruction("our cvxpy route", "CLARABEL")
        compare_reconstruction("the paper's program typed into cvxpy", None)
    many_directions()
    growth()
    efficiency()
