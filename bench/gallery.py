"""Draws the manual's gallery and the README's picture. Curves and balls give all the data."""

import argparse
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np

import cells
import monoscat as ms
from balls_and_voids import CUBE, PAIR
from measure import describe_machine
from scenes import GRID

K = 8.4
SQUARE = ms.Grid((-1, 1, -1, 1), 48)
AUSTRIA = [
    ms.Scatterer(ms.Disk((0, -0.2), 0.6), 1.5),
    ms.Scatterer(ms.Disk((0, -0.2), 0.3), 0),
    *(ms.Scatterer(ms.Disk((x, 0.6), 0.2), 1.5) for x in (-0.3, 0.3)),
]
ABSORBING = [
    ms.Scatterer(ms.Ellipse((0, 0), (0.7, 0.5), 0.4), 0.6 + 0.1j),
    ms.Scatterer(ms.Disk((0.2, 0.1), 0.22), 1.2 + 0.6j),
]
METAL = [
    ms.Scatterer(ms.Kite((-0.35, 0), 0.3), "conductor"),
    ms.Scatterer(ms.Disk((0.5, 0.2), 0.28), 1),
]
SOUND = [
    ms.Scatterer(ms.Ellipse((0, 0), (0.85, 0.65), 0.3), 1),
    ms.Scatterer(ms.Disk((-0.3, 0), 0.25), 2),
]
LIQUID = ms.Dielectric(8, 0.1, 18, 5e-11)
LIMB = [
    ms.Scatterer(ms.Ellipse((0, 0), (0.038, 0.03), 0.4), ms.Dielectric(8, 0.7, 45, 1e-11)),
    ms.Scatterer(ms.Disk((0.008, 0.003), 0.011), ms.Dielectric(5, 0.1, 7, 1.3e-11)),
]
BREAST = [
    ms.Scatterer(ms.Ellipse((0, 0), (0.036, 0.031), 0.3), ms.Fluid(1600, 1.2), density=1.08),
    ms.Scatterer(ms.Ellipse((0, 0), (0.034, 0.029), 0.3), ms.Fluid(1450, 0.5), density=0.93),
    ms.Scatterer(ms.Kite((-0.009, 0.002), 0.009, 0.4), ms.Fluid(1530, 0.8), density=1.02),
    ms.Scatterer(ms.Disk((0.016, -0.006), 0.004), ms.Fluid(1570, 1.5), density=1.05),
]
CELL = [
    ms.Scatterer(ms.Ellipse((0, 0), (10, 8), 0.5), 0.05),
    ms.Scatterer(ms.Ellipse((3, 1.5), (4, 3), -0.4), 0.035),
    ms.Scatterer(ms.Disk((3.5, 2), 1), 0.09),
    ms.Scatterer(ms.Ellipse((-4.5, -2), (1.6, 0.7), 1), 0.08),
]
FLAW = ms.Scatterer(ms.Ellipse((0.35, 0.15), (0.2, 0.1), 1), 0.5)


def measure(scene: list[ms.Scatterer], noise: float, seed: int = 0) -> ms.FarField:
    return ms.simulate(scene, K, tolerance=1e-6).with_relative_noise(noise, seed)


def draw(path: Path, results: list[ms.Result], titles: list[str] | None = None) -> None:
    for result in results:
        codes = [doubt.code for doubt in result.doubts]
        print(f"{path.stem}: {result.method}, IoU {result.iou():.2f}", *codes)
    scores = ", ".join(f"{result.iou():.2f}" for result in results)
    with matplotlib.rc_context({"font.size": 13 if titles else 11}):
        figure = ms.plot_results(results, path, title="" if titles else f"IoU {scores}")
        if titles:
            for axes, title in zip(figure.axes, titles, strict=True):
                axes.set_title(title, y=1, pad=10)
                axes.set(xlabel="", ylabel="")
            figure.savefig(path, dpi=100, bbox_inches="tight")


def draw_wide(folder: Path) -> None:
    ring = 0.05 * ms.Directions.circle(192).vectors
    rig: dict[str, Any] = {"receivers": ring, "sources": ring, "rig_errors": ms.RigErrors(gain=0.2)}
    band = ms.simulate_band(BREAST, [5e5, 7e5], ms.Fluid(1500), tolerance=1e-3, **rig)
    noisy = [data.with_relative_noise(0.02, seed) for seed, data in enumerate(band)]
    draw(folder / "ring.png", [ms.reconstruct(noisy)])

    angles = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    exact = ms.simulate_sinogram(CELL, 2 * np.pi, angles, 0.15, 0, 200, tolerance=1e-3)
    sinogram = exact.with_relative_noise(0.02)
    ms.check(sinogram).plot(folder / "sinogram.png")
    draw(folder / "cell.png", [ms.reconstruct(sinogram)])


def draw_hologram(folder: Path) -> None:
    cell = cells.specimen(0)
    cell.data.scene = ms.Medium(cell.grid, np.where(cell.truth > 0.01, cell.truth, 0))
    draw(folder / "hologram.png", [ms.reconstruct(cell.data, cell.grid, uncertainty=True)])


def draw_error_bars(folder: Path) -> None:
    star = [ms.Scatterer(ms.Star((0.1, 0), 0.45, 4, 0.3), 1)]
    series = [ms.simulate(star, k, tolerance=1e-6).with_relative_noise(0.1) for k in (2, K)]
    results = [ms.reconstruct(data, SQUARE, uncertainty=True) for data in series]
    draw(folder / "uncertainty.png", results)


def main(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    example = ms.simulate(ms.example_scene(), 0.5).with_noise(0.01)
    paper, refined, *others = (
        ms.reconstruct(example, GRID, 1, method)
        for method in ("monotonicity", "refined", "bounds", "tikhonov", "factorization")
    )
    draw(folder / "example.png", [paper, refined])
    draw(folder / "baselines.png", others)
    stronger = [ms.simulate(ms.example_scene(), k).with_noise(0.01) for k in (1, 2)]
    probes = [ms.reconstruct(data, ms.Grid(GRID.region, 64), 1, "probe") for data in stronger]
    draw(folder / "probe.png", probes)

    fits = {
        name: ms.reconstruct(measure(scene, 0.05), SQUARE, q_min, "refined")
        for name, scene, q_min in (
            ("austria", AUSTRIA, 1.5),
            ("absorbing", ABSORBING, 0.6),
            ("metal", METAL, 1),
        )
    }
    for name, fit in fits.items():
        draw(folder / f"{name}.png", [fit])

    ring = 0.09 * ms.Directions.circle(24).vectors
    band = ms.simulate_band(LIMB, [6e8, 1e9, 1.5e9], LIQUID, receivers=ring, sources=ring)
    noisy = [data.with_relative_noise(0.01, seed) for seed, data in enumerate(band)]
    draw(folder / "tissue.png", [ms.reconstruct(noisy, ms.Grid((-0.05, 0.05) * 2, 48))])

    draw_wide(folder)
    draw_hologram(folder)
    draw_error_bars(folder)

    options: dict[str, Any] = {"known": SOUND, "baseline": measure(SOUND, 0.005, 1)}
    flaws = [
        ms.reconstruct(measure([*SOUND, FLAW], 0.005), SQUARE, -0.5, method, **options)
        for method in ("monotonicity", "refined")
    ]
    draw(folder / "flaw.png", flaws)

    balls = ms.simulate(PAIR, 1, 86).with_noise(0.01)
    draw(folder / "balls.png", [ms.reconstruct(balls, ms.Grid(CUBE, 24), 0.5, "refined")])
    titles = ["The paper's method", "A strong object, refined", "A flaw in a known object"]
    draw(folder / "overview.png", [paper, fits["austria"], flaws[0]], titles)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=Path("docs/gallery"))
    describe_machine()
    main(parser.parse_args().folder)
