"""The linear methods on weak objects, seen by ideal antennas and by flawed ones."""

from functools import partial
from statistics import median

import numpy as np

import materials
import monoscat as ms
import rigs
from measure import describe_machine, duration, header, row, timed

COUNT, ANTENNAS, K, CONTRAST, NOISE = 12, 24, 4, 0.1, 0.01
GRID = ms.Grid((-1, 1, -1, 1), 32)


def recordings(seed: int) -> dict[tuple[str, str], ms.NearField]:
    """One object, by the kind of antennas and the calibration."""
    rng = np.random.default_rng(seed)
    scene = [ms.Scatterer(shape, CONTRAST) for shape in materials.random_shapes(rng, 1 + seed % 2)]
    flawed = rigs.random_ring(rng, ANTENNAS, K, directive=2 / 3)
    found = {}
    for name, ring in {"ideal": flawed.ideal_twin(), "flawed": flawed}.items():
        empty, total = rigs.record(ring, [scene], K, NOISE, seed)
        for calibration in ("reference", "antennas"):
            found[name, calibration] = data = ms.NearField.from_total_fields(
                total, K, ring.places, sources=ring.places, reference=empty, calibration=calibration
            )
            data.scene = scene
    return found


def main() -> None:
    describe_machine()
    objects = [recordings(seed) for seed in range(COUNT)]
    methods = ("monotonicity", "tikhonov", "factorization")
    header("Antennas", "Calibration", *methods, "`antenna_errors`", "Median time")
    for setting in objects[0]:
        runs = [
            [
                timed(partial(ms.reconstruct, each[setting], GRID, CONTRAST, method))
                for each in objects
            ]
            for method in methods
        ]
        scores = (f"{median(result.iou() for _, result in run):.2f}" for run in runs)
        doubts = [doubt.code for _, result in runs[0] for doubt in result.doubts]
        seconds = median(seconds for seconds, _ in runs[0])
        row(*setting, *scores, doubts.count("antenna_errors"), duration(seconds))


if __name__ == "__main__":
    main()
