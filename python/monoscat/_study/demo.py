"""The paper's four figures, with our refinement as a fifth column."""

import math
import time
from pathlib import Path

from .._base.doubts import silenced
from .._base.errors import InputError
from .._base.progress import Progress
from .._files.output import PathLike
from .._plot.results import plot_results
from .._scene.geometry import Grid
from .._scene.scene import Scatterer
from .._scene.shapes import Ellipse, Kite
from .._solve.reconstruct import METHODS, reconstruct
from .._solve.simulate import simulate


def example_scene() -> list[Scatterer]:
    """The paper's kite and ellipse. The paper gives no positions or sizes, so these are ours."""
    return [
        Scatterer(Kite(center=(-2, 2)), contrast=1),
        Scatterer(Ellipse(center=(2.5, -2), semi_axes=(1.5, 0.8), angle=math.pi / 6), contrast=2),
    ]


def demo(output: PathLike = "monoscat-demo", *, progress: Progress = None) -> list[Path]:
    """Draw the four figures in the folder `output`, print IoU and time, and return their paths."""
    try:
        Path(output).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {output}: {error.strerror}") from error
    grid, paths = Grid((-5, 5, -5, 5), 32), []
    print(f"{'k':>4} {'noise':>6}  {'method':<14}{'IoU':>5} {'seconds':>8}")
    for k in (0.5, 1.0):
        exact = simulate(example_scene(), k, 32)
        for level in (0.01, 0.05):
            data, results = exact.with_noise(level, seed=0), []
            for method in METHODS:
                started = time.perf_counter()
                with silenced():
                    result = reconstruct(data, grid, 1, method, progress=progress)
                seconds = time.perf_counter() - started
                results.append(result)
                note = "".join(f"  {text.partition(' (')[0]}" for text in result.warnings)
                print(
                    f"{k:4g} {level:6g}  {method:<14}{result.iou():5.2f} {seconds:8.3f}{note}",
                    flush=True,
                )
            paths.append(Path(output) / f"k{k:g}_delta{level:g}.png")
            plot_results(results, paths[-1])
    print(f"figures are in {output}")
    return paths
