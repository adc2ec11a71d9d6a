"""From data to a result in one call. The C++ pipeline does the work."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import _core
from .._base.arguments import one_of, optional_number, real_array, real_number, truth_value
from .._base.doubts import as_doubts, silenced, warn
from .._base.errors import InputError
from .._base.progress import Progress, Report, reporting
from .._model.data import Data, FarField, as_data
from .._model.result import Result, SampleFit
from .._scene.geometry import Grid, pixel_counts
from .completion import complete
from .convex import SOLVERS, ConvexProgram, convex_settings, unused_cvxpy_solver
from .stages import Plan, native_linearization

METHODS = tuple(_core.Method.__members__)


def uses_linearization(method: str) -> bool:
    return _core.uses_linearization(_core.Method.__members__[method])


def _settings(q_min: float, linearization: str, alpha: float | None) -> _core.Settings:
    settings = _core.Settings()
    settings.q_min = real_number(q_min, "q_min")
    settings.linearization = native_linearization(linearization)
    settings.alpha = optional_number(alpha, "alpha")
    return settings


def _grid_of(where: Grid | Plan) -> Grid:
    if not isinstance(where, Grid | Plan):
        raise InputError(f"expected a Grid or a Plan, got {type(where).__name__}")
    return where.grid if isinstance(where, Plan) else where


def convex_program(
    data: Data,
    grid: Grid | Plan,
    q_min: float,
    *,
    linearization: str = "born",
    alpha: float | None = None,
    progress: Progress = None,
) -> ConvexProgram:
    """The program that the monotonicity method solves. For q_min < 0, negate its solution."""
    region, settings = _grid_of(grid), _settings(q_min, linearization, alpha)
    with reporting(progress) as report:
        if isinstance(data, FarField) and data.is_complete:
            far_field = data
        else:
            rule = grid.directions if isinstance(grid, Plan) else None
            far_field = complete(data, region, directions=rule, progress=report).far_field
            if data.noise_level is not None:
                far_field.noise_level = data.noise_level
        plan = grid if isinstance(grid, Plan) else Plan(far_field.k, far_field._rule(), region)
        native = _core.convex_program(far_field._native(), plan._native, settings, report)
    return ConvexProgram._wrap(plan, native)


class _CvxpySolver:
    """Takes the native solver's place in the pipeline, which raises its doubts."""

    def __init__(self, name: str, report: Report) -> None:
        self._name, self._report, self.status = name, report, "optimal"

    def __call__(self, program: _core.ConvexProgram) -> _core.ConvexSolution:
        with silenced():
            model = ConvexProgram._wrap(Plan._wrap(program.plan), program).to_cvxpy()
            solution = model.solve(self._name, progress=self._report)
        self.status = solution.status
        return solution._native()


def _fields_of(native: _core.Result) -> dict[str, Any]:
    """Those of a Result that the pipeline found."""
    grid, convex, refinement = Grid._wrap(native.grid), native.convex, native.refinement
    images = {"image": native.image, "support": native.support, "beta": native.beta}
    images |= {"absorption": native.absorption, "conducting": native.conducting}
    fields: dict[str, Any] = {
        "grid": grid,
        "noise_level": native.noise_level,
        "alpha": native.alpha,
        "misfit": native.misfit,
        "completion_misfit": native.completion_misfit,
        "sample_fits": tuple(
            SampleFit(
                complex(fit.k, fit.attenuation) if fit.attenuation else fit.k,
                np.array(fit.data),
                np.array(fit.model),
            )
            for fit in native.sample_fits
        ),
    }
    if convex:
        fields |= {
            "objective": convex.objective,
            "gap": convex.gap,
            "iterations": convex.iterations,
        }
    if refinement:
        images["convex_image"] = refinement.convex_image
        fields |= {
            "misfit_history": np.array(refinement.misfit_history),
            "expected_misfit": refinement.expected_misfit,
            "converged": refinement.converged,
            "starts": refinement.starts,
        }
    return fields | {name: grid._image(image) for name, image in images.items() if image.size}


def reconstruct(
    data: Data | Sequence[Data],
    grid: Grid | Plan | None = None,
    q_min: float | None = None,
    method: str = "monotonicity",
    solver: str = "native",
    *,
    pixels: int | Sequence[int] | None = None,
    linearization: str = "born",
    alpha: float | None = None,
    tolerance: float = 1e-6,
    cvxpy_solver: str = "CLARABEL",
    q_max: float | None = None,
    start: ArrayLike | None = None,
    both_signs: bool = False,
    absorbing: bool | None = None,
    progress: Progress = None,
) -> Result:
    """An image of the scatterer, and its support. Doubts are kept in it, and raised as warnings.

    data: one measurement, or for "refined" a list at several frequencies. A noise level of None
        is estimated.
    grid: a Grid, a Plan for a series of measurements, or None for the estimated region with
        `pixels` an axis (32 in 2D, 16 in 3D).
    q_min: the contrast nearest to zero, with its sign. Required.
    method: "monotonicity" (the paper's), "bounds", "tikhonov", "factorization" or "refined".
    solver, tolerance, cvxpy_solver: for "monotonicity"; see ConvexProgram.solve.
    linearization: "born" or "phase", for the first three methods; see `linearize`.
    alpha: the weight of the Frobenius norm, or Tikhonov's. The default is the noise level,
        scaled so that it does not depend on the unit of length.
    q_max, start: for "refined", a bound on the contrast and an image to start from.
    both_signs: for "refined", lets the contrast have either sign. Only the magnitudes of q_min
        and q_max count then.
    absorbing: for "refined", whether the contrast is complex. By default the data decide.
    """
    if q_min is None:
        raise InputError("q_min is required: the contrast nearest to zero, with its sign")
    given = data if isinstance(data, list | tuple) and data else [data]
    series = sorted(map(as_data, given), key=lambda item: item.k.real)
    region = None if grid is None else _grid_of(grid)
    settings = _settings(q_min, linearization, alpha)
    settings.method = _core.Method.__members__[one_of(method, "method", METHODS)]
    settings.convex = convex_settings(tolerance)
    settings.q_max = optional_number(q_max, "q_max")
    settings.both_signs = truth_value(both_signs, "both_signs")
    settings.absorbing = None if absorbing is None else truth_value(absorbing, "absorbing")
    settings.on_doubt = warn
    if pixels is not None:
        settings.pixels = pixel_counts(pixels, series[0].dimension)
    if start is not None:
        shape = region.shape if region else Grid((0, 1) * series[0].dimension, pixels).shape
        settings.start = real_array(start, "the start", shape).ravel()
    if one_of(solver, "solver", SOLVERS) == "cvxpy" and method != "monotonicity":
        raise InputError(f"the solver 'cvxpy' is for the method 'monotonicity', not '{method}'")

    # The readers' doubts were raised when the data were loaded.
    doubts = [*dict.fromkeys(doubt for item in series for doubt in item._doubts)]
    if solver != "cvxpy":
        user = "the solver 'native'" if method == "monotonicity" else f"the method '{method}'"
        for doubt in unused_cvxpy_solver(cvxpy_solver, user):
            doubts.append(doubt)
            warn(doubt)
    with reporting(progress) as report:
        cvxpy = _CvxpySolver(cvxpy_solver, report)
        if solver == "cvxpy":
            settings.solver = cvxpy
        native = _core.reconstruct(
            [item._measurement() for item in series],
            region._native() if region else None,
            grid._native if isinstance(grid, Plan) else None,
            settings,
            report,
        )
    doubts += as_doubts(native.doubts)
    return Result(
        **_fields_of(native),
        method=method,
        q_min=settings.q_min,
        k=tuple(item.k for item in series) if len(series) > 1 else series[0].k,
        noise_estimated=series[0].noise_level is None,
        warnings=tuple(doubt.text for doubt in doubts),
        doubts=tuple(doubts),
        linearization=linearization if uses_linearization(method) else None,
        q_max=settings.q_max,
        both_signs=settings.both_signs if method == "refined" else None,
        solver=solver if native.convex else None,
        tolerance=tolerance if native.convex and solver == "native" else None,
        status=cvxpy.status if native.convex else None,
        scene=series[0].scene,
        factors=tuple(native.factors) or None,
        notes=tuple(dict.fromkeys(note for item in series for note in item._notes)) or None,
        polarization="te" if any(item.polarization == "te" for item in series) else None,
    )
