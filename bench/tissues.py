"""Random bodies of physical materials: tissue in a microwave tank, and fluids in water."""

import numpy as np

import materials
import monoscat as ms

# In metres. The shapes of materials.py lie within 1 of the origin.
TANK, BATH = 0.05, 0.01
WATER = ms.Fluid(1500)


def _tissue(rng: np.random.Generator, wet: bool) -> ms.Dielectric:
    """Like muscle or gland, or like fat or bone."""
    if wet:
        return ms.Dielectric(
            rng.uniform(6, 10),
            rng.uniform(0.5, 0.9),
            rng.uniform(38, 50),
            rng.uniform(7e-12, 12e-12),
        )
    return ms.Dielectric(
        rng.uniform(2.5, 5), rng.uniform(0.03, 0.12), rng.uniform(1.5, 7), rng.uniform(1e-11, 2e-11)
    )


def coupling_liquid(rng: np.random.Generator) -> ms.Dielectric:
    """It relaxes as slowly as glycerine in water, or as fast as an emulsion."""
    time = float(np.exp(rng.uniform(np.log(1.5e-11), np.log(1.5e-10))))
    return ms.Dielectric(rng.uniform(6, 9), rng.uniform(0.05, 0.3), rng.uniform(15, 22), time)


def organ(rng: np.random.Generator) -> list[ms.Scatterer]:
    """A limb with a bone, or a breast with a gland."""
    wet = bool(rng.integers(2))
    outer = ms.Ellipse(
        tuple(TANK * rng.uniform(-0.08, 0.08, 2)),
        tuple(TANK * rng.uniform(0.55, 0.8, 2)),
        rng.uniform(0, 3),
    )
    inner = ms.Ellipse(
        tuple(TANK * rng.uniform(-0.1, 0.1, 2)),
        tuple(TANK * rng.uniform(0.15, 0.27, 2)),
        rng.uniform(0, 3),
    )
    return [ms.Scatterer(outer, _tissue(rng, wet)), ms.Scatterer(inner, _tissue(rng, not wet))]


def fluids(rng: np.random.Generator) -> list[ms.Scatterer]:
    """One or two bodies that are all slower or all faster than water, and of another density."""
    speed = WATER.speed * rng.choice([rng.uniform(0.85, 0.93), rng.uniform(1.08, 1.2)])
    attenuation = rng.choice([0, rng.uniform(2, 10)])
    return [
        ms.Scatterer(
            ms.Curve(BATH * shape.outline()),
            ms.Fluid(speed, attenuation),
            density=rng.uniform(0.85, 1.3),
        )
        for shape in materials.random_shapes(rng, rng.choice([1, 2]))
    ]
