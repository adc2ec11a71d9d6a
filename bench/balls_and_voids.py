"""Three dimensions and negative contrast, at k = 1 and noise level 0.01."""

import argparse

import monoscat as ms
from measure import describe_machine, duration, header, in_new_process, row, timed
from scenes import GRID

CUBE = (-2.5, 2.5) * 3
BALL = [ms.Scatterer(ms.Ball((0.6, -0.4, 0.3), 1.2), 0.5)]
PAIR = [
    ms.Scatterer(ms.Ball((-0.9, -0.6, 0.2), 1.1), 0.5),
    ms.Scatterer(ms.Ball((1.3, 1, 0.2), 0.7), 1),
]
VOIDS = [ms.Scatterer(body.shape, -body._value / 4) for body in ms.example_scene()]
CASES = [
    ("One ball, 12^3", BALL, ms.Grid(CUBE, 12), 0.5, "monotonicity"),
    ("Two unequal balls, 24^3", PAIR, ms.Grid(CUBE, 24), 0.5, "refined"),
    ("Example with contrasts -0.25 and -0.5", VOIDS, GRID, -0.25, "monotonicity"),
    ("Example with contrasts -0.25 and -0.5", VOIDS, GRID, -0.25, "refined"),
]


def run(number: int) -> tuple[float, ms.Result]:
    _, scene, grid, q_min, method = CASES[number]
    data = ms.simulate(scene, 1, 32 if grid.dimension == 2 else 86).with_noise(0.01)
    return timed(lambda: ms.reconstruct(data, grid, q_min, method))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", metavar="FIGURE.png", help="of the two balls")
    picture = parser.parse_args().plot
    describe_machine()
    header("Scene", "Method", "IoU", "Contrast error", "Time", "Peak memory")
    for number, (name, scene, *_, method) in enumerate(CASES):
        (seconds, result), memory = in_new_process(run, number)
        scores = f"{result.iou():.2f}", f"{result.relative_error():.2f}"
        row(name, method, *scores, duration(seconds), f"{memory:.0f} MB")
        if picture and scene is PAIR:
            result.plot(picture)
