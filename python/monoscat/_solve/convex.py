"""The paper's convex program, with its two solvers."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from .. import _core
from .._base.errors import (
    Complexes,
    Floats,
    complex_matrix,
    one_of,
    real_number,
    whole_number,
)
from .._base.progress import Progress, reporting
from .._scene.geometry import Grid
from .stages import Plan

if TYPE_CHECKING:
    from .cvxpy_model import CvxpyModel

SOLVERS = ("native", "cvxpy")


@dataclass(frozen=True, eq=False)
class ConvexSolution:
    image: Floats
    objective: float
    """From the eigenvalues of the uncompressed residual."""
    lower_bound: float
    """Proved to be at most the optimum over the box."""
    gap: float
    """(objective - lower_bound) / max(objective, 1e-6 |V|_F)."""
    iterations: int
    status: str
    """Either "optimal", or "optimal_inaccurate" if cvxpy's solver fell short."""
    operations: float = 0
    """Floating-point operations in the products and factorisations of the native main loop."""

    def _native(self) -> _core.ConvexSolution:
        figures = self.objective, self.lower_bound, self.gap
        return _core.ConvexSolution(self.image.ravel(), *figures, self.iterations, self.operations)


def wrap_solution(
    native: _core.ConvexSolution, grid: Grid, iterations: int, status: str
) -> ConvexSolution:
    figures = native.objective, native.lower_bound, native.gap
    return ConvexSolution(
        grid._image(native.image), *figures, iterations, status, native.operations
    )


def convex_settings(tolerance: float, max_iterations: int = 100) -> _core.ConvexSettings:
    return _core.ConvexSettings(
        real_number(tolerance, "the tolerance"), whole_number(max_iterations, "max_iterations")
    )


class ConvexProgram:
    """Minimise the sum of the positive eigenvalues of R, plus alpha |R|_F, over 0 <= a <= upper.

    R = linearized - sum of a_m S_m. `convex_program` builds the paper's instance from data.
    """

    def __init__(self, plan: Plan, linearized: ArrayLike, upper: ArrayLike, alpha: float) -> None:
        self._plan = plan
        self._native = _core.ConvexProgram(
            plan._native,
            complex_matrix(linearized, "the linearized data"),
            plan.grid._flatten(upper, "the upper bound"),
            real_number(alpha, "alpha"),
        )
        self.objective(upper)

    @classmethod
    def _wrap(cls, plan: Plan, native: _core.ConvexProgram) -> "ConvexProgram":
        return cls(plan, native.linearized, plan.grid._image(native.upper), native.alpha)

    @property
    def plan(self) -> Plan:
        return self._plan

    @property
    def linearized(self) -> Complexes:
        return self._native.linearized

    @property
    def upper(self) -> Floats:
        return self._plan.grid._image(self._native.upper)

    @property
    def alpha(self) -> float:
        return self._native.alpha

    def objective(self, image: ArrayLike) -> float:
        return _core.objective(self._native, self._plan.grid._flatten(image, "the image"))

    def solve(
        self,
        solver: str = "native",
        *,
        tolerance: float = 1e-6,
        max_iterations: int = 100,
        cvxpy_solver: str = "CLARABEL",
        progress: Progress = None,
    ) -> ConvexSolution:
        """The native solver reaches a certified relative gap of `tolerance` or raises SolverError.

        cvxpy's solver runs with its own defaults; for its options see `to_cvxpy`.
        """
        with reporting(progress) as report:
            if one_of(solver, "solver", SOLVERS) == "cvxpy":
                return self.to_cvxpy().solve(cvxpy_solver, progress=report)
            native = _core.solve(self._native, convex_settings(tolerance, max_iterations), report)
        return wrap_solution(native, self._plan.grid, native.iterations, "optimal")

    def to_cvxpy(self) -> "CvxpyModel":
        """The semidefinite program, to which you can add constraints."""
        from .cvxpy_model import CvxpyModel

        return CvxpyModel(self)
