"""The Nystrom solver on polygons and on very lossy disks. Prints Markdown tables."""

from functools import partial

import numpy as np

import monoscat as ms
from measure import describe_machine, duration, header, row, timed

K, DIRECTIONS = 2, 40
POLYGONS = {
    "square": [(-1, -1), (1, -1), (1, 1), (-1, 1)],
    "L": [(-1, -1), (1, -1), (1, 0), (0, 0), (0, 1), (-1, 1)],
}


def unitarity_defect(data: ms.FarField) -> float:
    f = data.operator_matrix()
    excess = 1j * (f - f.conj().T) + f.conj().T @ f / (4 * np.pi)
    return float(np.linalg.norm(excess, 2) / np.linalg.norm(f, 2))


def difference(found: ms.FarField, expected: ms.FarField) -> float:
    return float(np.abs(found.u_inf - expected.u_inf).max() / np.abs(expected.u_inf).max())


def polygons() -> None:
    header("Shape", "Material", "Nodes", "Time", "Error", "Unitarity defect")
    for name, points in POLYGONS.items():
        shape = ms.Polygon(points)
        for body in ms.Scatterer(shape, 2), ms.Scatterer(shape, "conductor"):
            for waves in "tm", "te":
                solve = partial(ms.solve_nystrom, body, K, DIRECTIONS, polarization=waves)
                seconds, found = timed(partial(solve, tolerance=1e-8), 3)
                error = difference(found.far_field, solve(tolerance=1e-11).far_field)
                figures = f"{error:.0e}", f"{unitarity_defect(found.far_field):.0e}"
                material = f"{'q = 2' if body.contrast == 2 else 'conductor'}, {waves.upper()}"
                row(name, material, found.nodes[0], duration(seconds), *figures)


def media() -> None:
    counts = 16, 32, 64, 128
    header("Volume solver", *(f"{count}² cells" for count in counts))
    for name, points in POLYGONS.items():
        body = ms.Scatterer(ms.Polygon(points), 2)
        for waves in "tm", "te":
            simulate = partial(ms.simulate, k=K, directions=8, polarization=waves)
            errors = []
            for grid in (ms.Grid((-1, 1, -1, 1), count) for count in counts):
                medium = ms.Medium(grid, ms.contrast_image(body, grid))
                errors.append(difference(simulate(medium, points_per_wavelength=4), simulate(body)))
            row(f"{name}, {waves.upper()}", *(f"{error:.1e}" for error in errors))


def lossy_disks() -> None:
    header("Im q", "Nodes", "Time")
    for loss in 1e2, 1e3, 1e4:
        seconds, found = timed(partial(ms.solve_nystrom, ms.Scatterer(ms.Disk(), 1j * loss), K), 3)
        row(f"{loss:g}", found.nodes[0], duration(seconds))


if __name__ == "__main__":
    describe_machine()
    polygons()
    media()
    lossy_disks()
