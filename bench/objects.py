"""Random strong objects in [-1, 1]^2, and their far fields by a model that monoscat does not use.

That model is the method of moments of J. Richmond, IEEE Trans. Antennas Propag. 13 (1965) 334.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.path import Path
from numpy.typing import NDArray
from scipy.linalg import solve
from scipy.special import hankel1, j1

from noise import scaled

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Contrast = Callable[[Complexes], NDArray[Any]]
"""Of points x + iy."""
Made = tuple[Contrast, float]
"""A contrast and its q_min."""

K = 2 * np.pi / 0.75
DIRECTIONS = 32
# Strokes between points of the square [-1, 1]^2.
LETTERS = {
    "L": [(-1 + 1j, -1 - 1j), (-1 - 1j, 1 - 1j)],
    "T": [(-1 + 1j, 1 + 1j), (1j, -1j)],
    "U": [(-1 + 1j, -1 - 1j), (-1 - 1j, 1 - 1j), (1 - 1j, 1 + 1j)],
    "H": [(-1 + 1j, -1 - 1j), (-1, 1), (1 - 1j, 1 + 1j)],
    "F": [(-1 + 1j, -1 - 1j), (-1 + 1j, 1 + 1j), (-1 - 0.2j, 0.5 - 0.2j)],
    "Z": [(-1 + 1j, 1 + 1j), (1 + 1j, -1 - 1j), (-1 - 1j, 1 - 1j)],
}


def _turn(rng: np.random.Generator) -> complex:
    return complex(np.exp(2j * np.pi * rng.random()))


def ring(rng: np.random.Generator, q: float) -> Made:
    """Whole or with a gap, and with up to two disks beside it."""
    outer, wall, gap = rng.uniform(0.42, 0.6), rng.uniform(0.18, 0.3), rng.choice([0, 0, 0.4])
    disks = [(outer + 0.3) * np.exp(1j * angle) for angle in (0.4, -0.4)][: rng.integers(3)]

    def contrast(z: Complexes) -> NDArray[Any]:
        z = z + 0.1 * len(disks)
        inside = (abs(z) < outer) & (abs(z) > outer - wall) & (abs(np.angle(-z)) >= gap)
        parts = [inside, *(abs(z - center) < 0.18 for center in disks)]
        return np.where(np.any(parts, axis=0), q, 0)

    return contrast, q


def letter(rng: np.random.Generator, q: float) -> Made:
    size, half_width = rng.uniform(0.33, 0.45), rng.uniform(0.1, 0.15)
    strokes = size * np.array(LETTERS[rng.choice(list(LETTERS))])

    def covers(z: Complexes, start: complex, end: complex) -> NDArray[Any]:
        along = (z - (start + end) / 2) * abs(end - start) / (end - start)
        reach = abs(end - start) / 2 + half_width
        return np.asarray((abs(along.real) < reach) & (abs(along.imag) < half_width))

    return lambda z: q * np.any([covers(z, *stroke) for stroke in strokes], axis=0), q


def corners(rng: np.random.Generator, q: float) -> Made:
    """One polygon, or two of unlike contrast."""
    places = [(0, 0.6, q)] if rng.random() < 0.4 else [(-0.45, 0.4, q), (0.45, 0.4, 0.7 * q)]
    polygons = []
    for center, radius, value in places:
        count = rng.integers(3, 6)
        angles = 2 * np.pi * (np.arange(count) + rng.uniform(-0.15, 0.15, count)) / count
        vertices = center + radius * _turn(rng) * np.exp(1j * angles)
        polygons.append((Path(np.c_[vertices.real, vertices.imag]), value))

    def contrast(z: Complexes) -> NDArray[Any]:
        points = np.c_[z.real.ravel(), z.imag.ravel()]
        layers = [value * path.contains_points(points) for path, value in polygons]
        return np.reshape(np.sum(layers, axis=0), z.shape)

    return contrast, places[-1][2]


def layers(rng: np.random.Generator, q: float) -> Made:
    """An ellipse with a core off its centre, stronger or weaker than the rest."""
    width, height = rng.uniform(0.45, 0.65, 2)
    center, radius = rng.uniform(0, 0.12) * _turn(rng), rng.uniform(0.18, 0.3)
    low = q * rng.uniform(0.3, 0.6)
    shell, core = (low, q) if rng.random() < 0.7 else (q, low)

    def contrast(z: Complexes) -> NDArray[Any]:
        inside = np.hypot(z.real / width, z.imag / height) < 1
        return np.where(abs(z - center) < radius, core, shell * inside)

    return contrast, low


def smooth(rng: np.random.Generator, q: float) -> Made:
    """Two to four bumps that may overlap, with no edge anywhere."""
    bumps = [
        (rng.uniform(0.15, 0.42) * _turn(rng), rng.uniform(0.3, 0.48), rng.uniform(0.5, 1))
        for _ in range(rng.integers(2, 5))
    ]

    def heap(z: Complexes) -> NDArray[Any]:
        parts = [top * np.maximum(1 - abs((z - at) / size) ** 2, 0) ** 2 for at, size, top in bumps]
        return np.asarray(np.sum(parts, axis=0))

    peak = heap(centers(64)).max()
    return lambda z: q / peak * heap(z), q / 5


KINDS = (ring, letter, corners, layers, smooth)


def centers(cells: int) -> Complexes:
    """Of cells x cells pixels, indexed [iy, ix]."""
    axis = (2 * np.arange(cells) + 1) / cells - 1
    return np.asarray(axis + 1j * axis[:, None])


def cell_means(contrast: Contrast, cells: int) -> NDArray[Any]:
    return np.asarray(contrast(centers(4 * cells)).reshape(cells, 4, cells, 4).mean(axis=(1, 3)))


def with_noise(exact: Complexes, norm: float, rng: np.random.Generator) -> Complexes:
    """Adds Gaussian errors of this Frobenius norm."""
    errors = rng.normal(size=exact.shape) + 1j * rng.normal(size=exact.shape)
    return np.asarray(exact + norm / np.linalg.norm(errors) * errors)


def far_field(contrast: Contrast, cells: int | None = None, k: float = K) -> Complexes:
    """By default on at least 96^2 cells, and 2500 in the object. A cell has its mean contrast."""
    cells = cells or max(96, int(np.sqrt(2500 / np.mean(contrast(centers(96)) != 0))))
    means = cell_means(contrast, cells)
    rows, columns = np.nonzero(means)
    q, points, step = means[rows, columns], centers(cells)[rows, columns], 2 / cells
    ka = k * step / np.sqrt(np.pi)  # Of the disk with a cell's area.
    distances = step * np.hypot(*np.indices((cells, cells)))
    distances[0, 0] = 1
    table = 0.5j * np.pi * ka * j1(ka) * hankel1(0, k * distances)
    table[0, 0] = 0.5j * np.pi * ka * hankel1(1, ka) - 1
    system = -table[abs(rows[:, None] - rows), abs(columns[:, None] - columns)] * q
    system[np.diag_indices_from(system)] += 1
    directions = np.exp(2j * np.pi * np.arange(DIRECTIONS) / DIRECTIONS)
    waves = np.exp(1j * k * (points[:, None] * directions.conj()).real)
    currents = q[:, None] * solve(system, waves, overwrite_a=True, assume_a="gen")
    return np.asarray(2 * np.pi * ka * j1(ka) * waves.conj().T @ currents)


def random_object(
    seed: int, pixels: int = 48, void: bool = False, loss: float = 0
) -> dict[str, Any]:
    """The largest contrast is uniform in [0.5, 4], and the relative noise log-uniform in [1, 10]%.

    The kinds take turns. `truth` is the contrast at the pixel centres. With `void` the largest
    contrast is halved, and a disk with a contrast from -0.3 to -0.7 is laid over the object. With
    `loss`, Im q is that share of Re q.
    """
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    q, noise = rng.uniform(0.5, 4), 10 ** rng.uniform(-2, -1)
    upright, q_min = kind(rng, q / 2 if void else q)
    turn, shift = _turn(rng), rng.uniform(0, 0.08) * _turn(rng)

    center, radius, depth = 0j, 0.0, 0.0
    if void:
        center = rng.uniform(0, 0.6) * _turn(rng)
        radius, depth = rng.uniform(0.15, 0.3), -rng.uniform(0.3, 0.7)
        q_min = min(q_min, -depth)

    def contrast(z: Complexes) -> NDArray[Any]:
        values = np.where(abs(z - center) < radius, depth, upright((z - shift) * turn))
        return values * (1 + 1j * loss if loss else 1.0)

    exact = far_field(contrast)
    return {
        "kind": kind.__name__,
        "q_min": q_min,
        "noise": noise,
        "exact": exact,
        "u_inf": with_noise(exact, scaled(noise) * float(np.linalg.norm(exact)), rng),
        "truth": contrast(centers(pixels)),
    }
