"""Random objects that are many wavelengths wide, in rings of transducers and in sinograms."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

import monoscat as ms

WATER = ms.Fluid(1500)


def _spots(rng: np.random.Generator, radius: float) -> list[ms.Ellipse]:
    """Three that lie apart, within an object of this radius."""
    turn = rng.uniform(0, 2 * np.pi)
    centers = 0.42 * radius * np.exp(1j * (turn + 2 * np.pi * np.arange(3) / 3))
    return [
        ms.Ellipse((z.real, z.imag), tuple(radius * rng.uniform(0.08, 0.26, 2)), rng.uniform(0, 3))
        for z in centers
    ]


def breast(rng: np.random.Generator, radius: float) -> list[ms.Scatterer]:
    """Skin around fat, with three glands or tumours. Lengths are in metres."""
    axes, turn = radius * np.array([1, rng.uniform(0.8, 0.95)]), rng.uniform(0, 3)
    skin, fat = (ms.Ellipse((0, 0), tuple(share * axes), turn) for share in (1, 0.9))
    return [
        ms.Scatterer(skin, ms.Fluid(rng.uniform(1570, 1620), 1), density=1.08),
        ms.Scatterer(fat, ms.Fluid(rng.uniform(1420, 1460), 0.5), density=0.93),
        *(
            ms.Scatterer(spot, ms.Fluid(rng.uniform(1510, 1580), 0.8), density=1.03)
            for spot in _spots(rng, radius)
        ),
    ]


def cell(rng: np.random.Generator, radius: float) -> list[ms.Scatterer]:
    body = ms.Ellipse((0, 0), (radius, radius * rng.uniform(0.8, 0.95)), rng.uniform(0, 3))
    level = rng.uniform(0.04, 0.08)
    parts = [ms.Scatterer(spot, level * rng.choice([0.4, 1.6])) for spot in _spots(rng, radius)]
    return [ms.Scatterer(body, level), *parts]


def graded(rng: np.random.Generator, grid: ms.Grid, grain: float) -> NDArray[np.float64]:
    """A contrast that fades out within the region, with a texture of this share of its width."""
    reach = np.hypot(*np.meshgrid(*grid.axes)) / grid.region[1]
    texture = gaussian_filter(rng.normal(size=grid.shape), grain * grid.shape[0])
    window = np.sin(np.pi / 2 * np.clip((0.92 - reach) / 0.2, 0, 1)) ** 2
    return np.asarray(window * (rng.uniform(-0.05, 0.05) + 0.03 * texture / texture.std()))
