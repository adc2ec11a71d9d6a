"""Random cells in 3D that are not spheres, and their holograms. Lengths are in micrometres."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import monoscat as ms

Floats = NDArray[np.float64]
WAVELENGTH, WATER, PIXEL, APERTURE = 0.532, 1.333, 0.13, 1.2


@dataclass(frozen=True)
class Blob:
    """An ellipsoid whose radius is changed by a few smooth waves over its directions."""

    center: Floats
    to_ball: Floats
    waves: Floats
    heights: Floats

    def depth(self, points: Floats) -> Floats:
        """1 at the centre, 0 on the surface, and negative outside."""
        local = (points - self.center) @ self.to_ball
        radii = np.linalg.norm(local, axis=-1) + 1e-12
        phases = local / radii[..., None] @ self.waves[:3] + self.waves[3]
        return np.asarray(1 - radii / (1 + np.cos(phases) @ self.heights))


def blob(rng: np.random.Generator, center: Floats, radius: float, bumps: float) -> Blob:
    turn = np.linalg.qr(rng.normal(size=(3, 3)))[0]
    semi_axes = radius * np.array([1, rng.uniform(0.7, 0.95), rng.uniform(0.55, 0.8)])
    return Blob(center, turn / semi_axes, 2.5 * rng.normal(size=(4, 4)), np.full(4, bumps / 2))


def contrast_of(index: Any) -> Any:
    return (index / WATER) ** 2 - 1


def cell(rng: np.random.Generator, grid: ms.Grid, graded: bool) -> Floats:
    """Cytoplasm with a nucleus, nucleoli, droplets and a vacuole, at the centres of the pixels."""
    radius = grid.region[1] * rng.uniform(0.55, 0.7)
    body = blob(rng, radius * rng.uniform(-0.12, 0.12, 3), radius, 0.12)

    def within(share: float) -> Floats:
        return np.asarray(body.center + radius * rng.uniform(-share, share, 3))

    cytoplasm = rng.uniform(1.35, 1.375)
    parts = [(blob(rng, within(0.15), 0.5 * radius, 0.06), cytoplasm + rng.uniform(-0.01, 0.015))]
    parts += [(blob(rng, within(0.2), 0.16 * radius, 0), 1.39) for _ in range(2)]
    parts += [(blob(rng, within(0.4), 0.09 * radius, 0), 1.42) for _ in range(3)]
    parts += [(blob(rng, within(0.4), 0.2 * radius, 0.05), WATER + 0.004)]
    x, y, heights = grid.axes
    plane = np.stack(np.meshgrid(x, y, [0.0]), axis=-1)[:, :, 0]
    index = np.empty(grid.shape)
    for page, z in zip(index, heights, strict=True):
        points = plane + np.array([0, 0, z])

        def share(shape: Blob, points: Floats = points) -> Any:
            depth = shape.depth(points)
            return np.sin(np.clip(2 * depth, 0, 1) * np.pi / 2) ** 2 if graded else depth > 0

        page[:] = cytoplasm
        for shape, own in parts:
            if abs(z - shape.center[2]) < 1.3 / np.linalg.norm(shape.to_ball, axis=0).min():
                page += share(shape) * (own - page)
        page[:] = WATER + share(body) * (page - WATER)
    return np.asarray(contrast_of(index))


def spiral(count: int, degrees: float) -> Floats:
    """Directions that fill a cone about the z axis evenly."""
    sines = np.sin(np.deg2rad(degrees)) * np.sqrt(np.arange(count) / (count - 1))
    flat = sines * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(count))
    return np.column_stack([flat.real, flat.imag, np.sqrt(1 - sines**2)])


@dataclass(frozen=True)
class Specimen:
    data: ms.Sinogram
    grid: ms.Grid
    truth: Floats
    """The means over the voxels."""
    kind: str


def specimen(seed: int, pixels: int = 72, views: int = 48, finer: int = 2) -> Specimen:
    """Even seeds are scanned, and odd ones turn. Every fifth is graded.

    The holograms come from the one-way model, on cells that are `finer` times smaller than the
    voxels. Each view has a phase of its own, and a turning cell's axis and focus are not as stated.
    """
    rng, graded, turns = np.random.default_rng(seed), seed % 5 == 4, seed % 2 == 1
    grid = ms.Grid(np.array([-1, 1] * 3) * pixels * PIXEL / 2, pixels)
    fine = ms.Grid(grid.region, finer * pixels)
    contrast = cell(rng, fine, graded)
    stated: dict[str, Any] = {"wavelength": WAVELENGTH, "index": WATER, "aperture": APERTURE}
    actual: dict[str, Any] = {}
    if turns:
        stated["angles"] = np.linspace(0, 2 * np.pi, views, endpoint=False)
        actual = {"distance": rng.uniform(-0.5, 0.5), "center": pixels / 2 + rng.uniform(-2, 3)}
    else:
        stated["directions"] = spiral(views, rng.uniform(40, 55))
    like = ms.Sinogram(np.ones((pixels, pixels, views)), pixel=PIXEL, **stated | actual)
    fields = ms.Operator(fine, like, progress=False)(contrast)
    noisy = ms.Sinogram(fields, pixel=PIXEL, **stated).with_relative_noise(
        rng.uniform(0.01, 0.08), seed
    )
    data = ms.Sinogram(noisy.values * np.exp(2j * np.pi * rng.random(views)), pixel=PIXEL, **stated)
    truth = contrast.reshape((pixels, finer) * 3).mean(axis=(1, 3, 5))
    kind = f"{'turning' if turns else 'scanned'}, {'graded' if graded else 'sharp'}"
    return Specimen(data, grid, truth, kind)
