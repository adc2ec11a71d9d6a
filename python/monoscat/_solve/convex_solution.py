"""What either solver of the convex program returns."""

from dataclasses import dataclass

from .._base import _core
from .._base.arrays import Floats
from .._base.doubts import Doubt
from .._scene.geometry import Grid


@dataclass(frozen=True, eq=False)
class ConvexSolution:
    """An image of the contrast, with the proof of how near it is to the optimum."""

    image: Floats
    objective: float
    """From the eigenvalues of the uncompressed residual."""
    lower_bound: float
    """Proved to be at most the optimum over the box."""
    gap: float
    """(objective - lower_bound) / max(objective, 1e-6 |V|_F max(1, alpha / 100))."""
    iterations: int
    status: str
    """Either "optimal", or "optimal_inaccurate" if cvxpy's solver fell short."""
    operations: float = 0
    """Floating-point operations in the products and factorisations of the native main loop."""
    doubts: tuple[Doubt, ...] = ()
    """Of an inaccurate status, or of arguments that the solver ignored."""

    def _native(self) -> _core.ConvexSolution:
        figures = self.objective, self.lower_bound, self.gap
        doubts = [_core.Doubt(doubt.code, doubt.text) for doubt in self.doubts]
        return _core.ConvexSolution(
            self.image.ravel(), *figures, self.iterations, self.operations, doubts
        )


def wrap_solution(
    native: _core.ConvexSolution, grid: Grid, iterations: int, doubts: tuple[Doubt, ...] = ()
) -> ConvexSolution:
    status = "optimal_inaccurate" if doubts else "optimal"
    figures = native.objective, native.lower_bound, native.gap
    return ConvexSolution(
        grid._image(native.image), *figures, iterations, status, native.operations, doubts
    )
