"""From data to a result in one call."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.errors import InputError, one_of, real_number, warn
from .._base.progress import Progress, reporting
from .._model.data import Data, FarField, require_data
from .._model.result import Result
from .._scene.geometry import Grid
from .check import CheckReport, examine
from .completion import complete
from .convex import SOLVERS, ConvexProgram, convex_settings
from .noise import noise_level_of
from .stages import Plan, native_linearization

METHODS = ("monotonicity", "bounds", "tikhonov", "factorization", "refined")


def _settings(q_min: float, linearization: str, alpha: float | None) -> _core.Settings:
    settings = _core.Settings()
    settings.q_min = real_number(q_min, "q_min")
    settings.linearization = native_linearization(linearization)
    settings.alpha = None if alpha is None else real_number(alpha, "alpha")
    return settings


def _grid_of(where: Grid | Plan) -> Grid:
    if not isinstance(where, Grid | Plan):
        raise InputError(f"expected a Grid or a Plan, got {type(where).__name__}")
    return where.grid if isinstance(where, Plan) else where


def _plan_for(far_field: FarField, where: Grid | Plan) -> Plan:
    return where if isinstance(where, Plan) else Plan(far_field.k, far_field._rule(), where)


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
    require_data(data)
    region, far_field = _grid_of(grid), data
    with reporting(progress) as report:
        if not (isinstance(far_field, FarField) and far_field.is_complete):
            rule = grid.directions if isinstance(grid, Plan) else None
            far_field = complete(data, region, directions=rule, progress=report).far_field
        plan = _plan_for(far_field, grid)
        level = noise_level_of(far_field) if data.noise_level is None else data.noise_level
        settings = _settings(q_min, linearization, alpha)
        native = _core.convex_program(far_field._native(level), plan._native, settings, report)
    return ConvexProgram._wrap(plan, native)


def _as_series(data: Data | Sequence[Data], method: str) -> list[Data]:
    series = list(data) if isinstance(data, list | tuple) and data else [data]
    for item in series:
        require_data(item)
    if len(series) > 1 and method != "refined":
        raise InputError(
            f"the method '{method}' works at one frequency, but {len(series)} were given:"
            " choose one, or use the method 'refined', which fits them together"
        )
    return sorted((item for item in series if isinstance(item, Data)), key=lambda item: item.k)


def _measurement(data: Data, checked: CheckReport) -> _core.Measurement:
    if checked.completion_misfit is None:
        return _core.to_measurement(checked.far_field._native(checked.noise_level))
    # Samples that no scatterer fits to a percent are not calibrated to one either.
    return data._measurement(checked._sample_noise, calibrated=checked.completion_misfit < 0.01)


def _data_warnings(checks: list[CheckReport], grid: Grid) -> list[str]:
    found = [
        text if len(checks) == 1 else f"at k = {checked.k:.4g}, {text}"
        for checked in checks
        for text in checked.warnings
    ]
    reach = np.linalg.norm(np.abs(np.reshape(grid.region, (-1, 2))).max(axis=1))
    if not found and checks[0].radius > 1.8 * reach:
        found.append(
            f"the scatterer seems to reach {checks[0].radius:.3g} from the origin, well outside the"
            " region: check the region, k and the units"
        )
    return found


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
    progress: Progress = None,
) -> Result:
    """An image of the scatterer, and its support. Doubts are raised as MonoscatWarning.

    data: one measurement, or for "refined" a list at several frequencies. A noise level of None
        is estimated.
    grid: a Grid, a Plan for a series of measurements, or None for the estimated region with
        `pixels` an axis (32 in 2D, 16 in 3D).
    q_min: the contrast nearest to zero, with its sign. Required.
    method: "monotonicity" (the paper's), "bounds", "tikhonov", "factorization" or "refined".
    solver, tolerance, cvxpy_solver: for "monotonicity"; see ConvexProgram.solve.
    linearization: "born" or "phase", for the first three methods; see `linearize`.
    alpha: the weight of the Frobenius norm, or Tikhonov's. The default is the noise level.
    q_max, start: for "refined", a bound on the contrast and an image to start from.
    """
    if q_min is None:
        raise InputError("q_min is required: the contrast nearest to zero, with its sign")
    settings = _settings(q_min, linearization, alpha)
    settings.method = _core.Method.__members__[one_of(method, "method", METHODS)]
    settings.convex = convex_settings(tolerance)
    settings.q_max = None if q_max is None else real_number(q_max, "q_max")
    if one_of(solver, "solver", SOLVERS) == "cvxpy" and method != "monotonicity":
        raise InputError(f"the solver 'cvxpy' is for the method 'monotonicity', not '{method}'")
    if grid is not None and pixels is not None:
        raise InputError("give either a grid or pixels, not both")
    series = _as_series(data, method)

    with reporting(progress) as report:
        if grid is None:
            first = examine(series[0], None, q_min, report)
            settings.radius = first.radius
            grid = Grid(first.region, pixels)
        region = _grid_of(grid)
        rule = grid.directions if isinstance(grid, Plan) else None
        checks = [examine(series[0], region, q_min, report, rule)]
        checks += [examine(item, region, q_min, report) for item in series[1:]]
        notes = _data_warnings(checks, region)
        for text in notes:
            warn(text)

        plan = _plan_for(checks[0].far_field, grid)
        if method == "refined":
            settings.measurements = list(map(_measurement, series, checks))
        settings.start = None if start is None else region._flatten(start, "the start")
        statuses = []

        def solve_with_cvxpy(program: _core.ConvexProgram) -> _core.ConvexSolution:
            solution = ConvexProgram._wrap(plan, program).solve(
                "cvxpy", cvxpy_solver=cvxpy_solver, progress=report
            )
            statuses.append(solution.status)
            return solution._native()

        if solver == "cvxpy":
            settings.solver = solve_with_cvxpy
        level = checks[0].noise_level
        native = _core.reconstruct(
            checks[0].far_field._native(level), plan._native, settings, report
        )

    for text in native.warnings:
        warn(text)
    convex, refinement = native.convex, native.refinement
    linear = method in METHODS[:3]
    return Result(
        grid=region,
        image=region._image(native.image),
        support=region._image(native.support),
        method=method,
        q_min=settings.q_min,
        k=tuple(item.k for item in series) if len(series) > 1 else series[0].k,
        noise_level=level,
        noise_estimated=series[0].noise_level is None,
        warnings=(*notes, *native.warnings),
        linearization=linearization if linear else None,
        alpha=(level if alpha is None else settings.alpha)
        if linear and method != "bounds"
        else None,
        q_max=settings.q_max,
        beta=region._image(native.beta) if native.beta.size else None,
        misfit=native.misfit,
        completion_misfit=checks[0].completion_misfit,
        solver=solver if convex else None,
        tolerance=tolerance if convex and solver == "native" else None,
        status=(statuses or ["optimal"])[0] if convex else None,
        objective=convex.objective if convex else None,
        gap=convex.gap if convex else None,
        iterations=convex.iterations if convex else None,
        convex_image=region._image(refinement.convex_image)
        if refinement and start is None
        else None,
        misfit_history=np.array(refinement.misfit_history) if refinement else None,
        expected_misfit=refinement.expected_misfit if refinement else None,
        converged=refinement.converged if refinement else None,
        starts=refinement.starts if refinement else None,
        scene=series[0].scene,
    )
