"""Random scenes: one to three kites, ellipses or stars in [-5, 5]^2, with contrasts in [1, 2]."""

import numpy as np

import monoscat as ms

GRID = ms.Grid((-5, 5, -5, 5), 32)


def _shape(rng: np.random.Generator) -> ms.Kite | ms.Ellipse | ms.Star:
    center, angle = tuple(rng.uniform(-3, 3, 2)), rng.uniform(0, 2 * np.pi)
    kind = rng.integers(3)
    if kind == 0:
        return ms.Kite(center, rng.uniform(0.7, 1.1), angle)
    if kind == 1:
        return ms.Ellipse(center, (rng.uniform(1.1, 1.7), rng.uniform(0.6, 1.1)), angle)
    return ms.Star(
        center, rng.uniform(1, 1.4), int(rng.integers(3, 6)), rng.uniform(0.1, 0.3), angle
    )


def random_scene(seed: int) -> list[ms.Scatterer]:
    rng = np.random.default_rng(seed)
    scene: list[ms.Scatterer] = []
    taken = np.empty((0, 2))
    while len(scene) <= seed % 3:
        shape = _shape(rng)
        outline = shape.outline(128)
        gaps = np.linalg.norm(outline[:, None] - taken, axis=-1)
        if np.abs(outline).max() < 4.8 and gaps.min(initial=np.inf) > 0.6:
            scene.append(ms.Scatterer(shape, rng.uniform(1, 2)))
            taken = np.vstack([taken, outline, outline.mean(axis=0)])
    return scene
