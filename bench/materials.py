"""Random objects in [-1, 1]^2 that absorb or are metal, in TM or TE waves or in a lossy host.

The absorbing ones are those of objects.py. The others are smooth bodies, simulated by the boundary
solver, which `refined` does not use.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

import monoscat as ms
from objects import DIRECTIONS, K, random_object

Shape = ms.Ellipse | ms.Kite | ms.Star | ms.Curve
Made = tuple[list[ms.Scatterer], float, dict[str, Any]]
"""A scene, its q_min, and the arguments of its simulation."""

GRID = ms.Grid((-1, 1, -1, 1), 48)


def _shape(rng: np.random.Generator, center: complex, reach: float) -> Shape:
    """Within `reach` of the centre: convex, dented, lobed, or bent into a C."""
    at, angle, kind = (center.real, center.imag), rng.uniform(0, 2 * np.pi), rng.integers(4)
    if kind == 0:
        return ms.Ellipse(at, (reach, reach * rng.uniform(0.4, 1)), angle)
    if kind == 1:
        return ms.Kite(at, reach / 2.1, angle)
    if kind == 2 or reach < 0.45:
        depth = rng.uniform(0.1, 0.3)
        return ms.Star(at, reach / (1 + depth), int(rng.integers(3, 6)), depth, angle)
    t = np.linspace(0, 2 * np.pi, 256, endpoint=False)
    bend = rng.uniform(1.3, 2.2) * np.sin(t) + angle
    points = center + reach * (0.75 + 0.25 * np.cos(t)) * np.exp(1j * bend)
    return ms.Curve(np.c_[points.real, points.imag])


def _shapes(rng: np.random.Generator, count: int) -> list[Shape]:
    turn = np.exp(2j * np.pi * rng.random())
    if count == 1:
        return [_shape(rng, rng.uniform(0, 0.2) * turn, rng.uniform(0.35, 0.7))]
    return [_shape(rng, side * 0.48 * turn, rng.uniform(0.25, 0.42)) for side in (-1, 1)]


def _dielectrics(rng: np.random.Generator, loss: float) -> tuple[list[ms.Scatterer], float]:
    """One body, two, or one with a core."""
    layout, values = rng.integers(3), rng.uniform(0.5, 2.5, 2)
    shapes = _shapes(rng, 2 if layout == 1 else 1)
    if layout == 2:
        shapes = [ms.Ellipse((0, 0), rng.uniform(0.5, 0.65, 2).tolist()), _shape(rng, 0.1, 0.3)]
        values[0] *= 0.5
    contrasts = values * (1 + 1j * loss * rng.random(2))
    scene = [ms.Scatterer(*pair) for pair in zip(shapes, contrasts, strict=False)]
    return scene, float(values[: len(scene)].min())


def lossy_host(rng: np.random.Generator) -> Made:
    ring = 1.6 * ms.Directions.circle(DIRECTIONS).vectors
    k = K * (1 + 1j * rng.uniform(0.02, 0.12))
    return *_dielectrics(rng, 0.4), {"k": k, "receivers": ring, "sources": ring}


def te_dielectric(rng: np.random.Generator) -> Made:
    return *_dielectrics(rng, rng.choice([0, 0.4])), {"polarization": "te"}


def metal(rng: np.random.Generator) -> Made:
    return [ms.Scatterer(shape, "conductor") for shape in _shapes(rng, rng.choice([1, 2]))], 1, {}


def te_metal(rng: np.random.Generator) -> Made:
    return *metal(rng)[:2], {"polarization": "te"}


def metal_and_dielectric(rng: np.random.Generator) -> Made:
    """Side by side, or the metal inside."""
    shapes, q = _shapes(rng, 2), rng.uniform(0.4, 1.5)
    if rng.random() < 0.4:
        shapes, q = (
            [ms.Ellipse((0, 0), rng.uniform(0.5, 0.65, 2).tolist()), _shape(rng, 0.1, 0.3)],
            q / 2,
        )
    return [ms.Scatterer(shapes[0], q), ms.Scatterer(shapes[1], "conductor")], q, {}


SMOOTH: list[Callable[[np.random.Generator], Made]] = [
    lossy_host,
    te_dielectric,
    metal,
    te_metal,
    metal_and_dielectric,
]


def random_material(seed: int, exact: bool = False) -> dict[str, Any]:
    """The materials take turns. The relative noise is log-uniform in [1, 10]%.

    `truth` is the contrast at the pixel centres, and infinite in metal.
    """
    if (turn := seed % (len(SMOOTH) + 1)) == len(SMOOTH):
        made = random_object(seed, loss=np.random.default_rng([seed, 1]).uniform(0.02, 0.6))
        return made | {
            "kind": "absorbing",
            "data": ms.FarField(made["exact" if exact else "u_inf"], K),
        }
    rng = np.random.default_rng(seed)
    scene, q_min, experiment = SMOOTH[turn](rng)
    noise = 10 ** rng.uniform(-2, -1)
    data = ms.simulate(scene, experiment.pop("k", K), DIRECTIONS, tolerance=1e-6, **experiment)
    return {
        "kind": SMOOTH[turn].__name__,
        "q_min": q_min,
        "noise": noise,
        "data": data if exact else data.with_relative_noise(noise, seed),
        "truth": ms.contrast_image(scene, GRID),
    }
