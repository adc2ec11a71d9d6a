"""From data to a result in one call. The C++ pipeline does the work."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import _core
from .._base.arguments import (
    one_of,
    optional_number,
    random_seed,
    real_array,
    real_number,
    truth_value,
)
from .._base.arrays import Numbers
from .._base.doubts import Doubt, as_doubts, silenced, warn
from .._base.errors import InputError
from .._base.progress import Progress, Report, misfit_listener, reporting
from .._model.candidates import candidates_of
from .._model.data import Data, FarField, as_data
from .._model.result import INDICATOR_METHODS, Result, SampleFit
from .._model.rig import Rig
from .._model.sinogram import Sinogram
from .._scene.geometry import Grid, pixel_counts
from .._scene.scene import Scene, contrast_at, image_at
from .completion import complete
from .convex import SOLVERS, ConvexProgram, convex_settings, unused_cvxpy_solver
from .known import AnyScene, Known, Modes, as_band, native_modes, with_calibrator
from .stages import Plan, native_linearization

METHODS = tuple(_core.Method.__members__)
LINEAR_ARGUMENTS = ("solver", "cvxpy_solver", "tolerance", "linearization", "alpha", "modes")
"""The arguments that "refined" does not take. Giving one selects the paper's method."""


def method_for(method: str | None, q_min: float | None, arguments: Mapping[str, Any]) -> str:
    """The method that is named, or else the default for these other arguments."""
    linear = [name for name in LINEAR_ARGUMENTS if arguments.get(name) is not None]
    selected = f", which '{linear[0]}' selects" if linear and method is None else ""
    if method is None:
        method = "monotonicity" if linear else "refined"
    if one_of(method, "method", METHODS) != "refined" and q_min is None:
        raise InputError(
            f"q_min is required by the method '{method}'{selected}: the contrast nearest to zero,"
            " with its sign. Only the method 'refined' finds it"
        )
    return method


def uses_linearization(method: str) -> bool:
    return _core.uses_linearization(_core.Method.__members__[method])


def _settings(q_min: float | None, linearization: str, alpha: float | None) -> _core.Settings:
    settings = _core.Settings()
    if q_min is not None:
        settings.q_min = real_number(q_min, "q_min")
        if settings.q_min == 0:
            raise InputError(
                "q_min must not be 0: give the contrast nearest to zero, with its sign"
            )
    settings.linear.linearization = native_linearization(linearization)
    settings.linear.alpha = optional_number(alpha, "alpha")
    return settings


def _grid_of(where: Grid | Plan) -> Grid:
    if not isinstance(where, Grid | Plan):
        raise InputError(f"expected a Grid or a Plan, got {type(where).__name__}")
    return where.grid if isinstance(where, Plan) else where


def _series_of(data: Data | Sequence[Data]) -> list[Data]:
    given = data if isinstance(data, list | tuple) and data else [data]
    return sorted(map(as_data, given), key=lambda item: item.k.real)


def _set_known(settings: _core.Settings, known: Known | None, baseline: Sequence[Data]) -> None:
    settings.known = known.native if known else None
    settings.baseline = [item._measurement() for item in baseline]


def _start_from(settings: _core.Settings, result: Result, grid: Grid, of_change: bool) -> None:
    result._require_contrast(", so its result cannot be a start")
    if result.grid.dimension != grid.dimension:
        raise InputError(f"the start is in {result.grid.dimension}D, and the region is not")
    if of_change != (result.known is not None):
        kinds = "a whole object", "the change of a known object"
        raise InputError(f"the start shows {kinds[not of_change]}, not {kinds[of_change]}")

    def on_grid(image: NDArray[Any] | None) -> NDArray[Any]:
        return np.empty(0) if image is None else image_at(result.grid, image, grid.points).ravel()

    settings.fit.start = _core.StartImage(
        on_grid(result._contrast), on_grid(result.conducting).astype(bool)
    )
    if result.support.any() and not on_grid(result.support).any():
        raise InputError(f"the start lies outside the region: it covers {result.grid.region}")


def _readers_doubts(
    series: Sequence[Data], baseline: Sequence[Data], magnitudes: bool
) -> list[Doubt]:
    """All but that of real samples were raised when the data were loaded."""
    found = [doubt for item in series for doubt in item._doubts]
    found += [
        Doubt(d.code, f"in the baseline, {d.text}") for item in baseline for d in item._doubts
    ]
    doubts = [d for d in dict.fromkeys(found) if d.code != "real_samples" or not magnitudes]
    for doubt in doubts:
        if doubt.code == "real_samples":
            warn(doubt)
    return doubts


def convex_program(
    data: Data,
    grid: Grid | Plan,
    q_min: float,
    *,
    linearization: str = "born",
    alpha: float | None = None,
    progress: Progress = None,
    known: AnyScene | None = None,
    baseline: Data | None = None,
    modes: Modes | None = None,
) -> ConvexProgram:
    """The program that the monotonicity method solves. For q_min < 0, negate its solution.

    The arguments are those of `reconstruct`, but the data are not examined.
    """
    region, settings = _grid_of(grid), _settings(real_number(q_min, "q_min"), linearization, alpha)
    data = as_data(data)
    known = None if known is None else as_band(known, [data])
    with reporting(progress) as report:
        if isinstance(grid, Plan):
            plan = grid._with(known, modes, report)
        else:
            if isinstance(data, FarField) and data.is_complete:
                rule = data._rule()
            elif known is not None:
                # The object may reach past the region.
                rule = complete(data, progress=report).far_field._rule()
            else:
                level, data = data.noise_level, complete(data, region, progress=report).far_field
                data.noise_level, rule = data.noise_level if level is None else level, data._rule()
            plan = Plan(data.k.real, rule, region, known=known, modes=modes, progress=report)
        _set_known(settings, plan._known, [] if baseline is None else [as_data(baseline)])
        native = _core.convex_program(with_calibrator(data), plan._native, settings, report)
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
    images |= {"speed": native.speed, "attenuation": native.attenuation}
    bands: dict[str, Numbers] = {
        "permittivity": native.permittivity,
        "conductivity": native.conductivity,
    }
    fields: dict[str, Any] = {
        "grid": grid,
        "noise_level": native.noise_level,
        "relative_noise": native.relative_noise,
        "alpha": native.alpha,
        "misfit": native.misfit,
        "completion_misfit": native.completion_misfit,
        "sample_fits": tuple(
            SampleFit(
                fit.k if fit.k.imag else fit.k.real,
                np.array(fit.data),
                np.array(fit.model),
            )
            for fit in native.sample_fits
        ),
    }
    if microscope := native.microscope:
        fields |= {"center": microscope.center + 1, "distance": microscope.distance}
        fields["model_error"] = microscope.model_error
    if native.fine_radii.size:
        cut = round((native.fine_radii.size / native.image.size) ** (1 / grid.dimension))
        fields["fine_radii"] = np.array(native.fine_radii).reshape(np.multiply(cut, grid.shape))
    if convex:
        fields |= {
            "objective": convex.objective,
            "gap": convex.gap,
            "iterations": convex.iterations,
        }
    if refinement:
        images |= {"convex_image": refinement.convex_image, "density": refinement.density}
        bands["band_contrast"] = refinement.band_contrast
        fields |= {
            "q_min": refinement.q_min,
            "both_signs": refinement.both_signs,
            "misfit_history": np.array(refinement.misfit_history),
            "expected_misfit": refinement.expected_misfit,
            "converged": refinement.converged,
            "starts": refinement.starts,
            "candidates": candidates_of(refinement.candidates),
        }
    if bars := refinement and refinement.uncertainty:
        images |= {"image_std": bars.image_std, "support_probability": bars.support_probability}
        images |= {"speed_std": bars.speed_std, "attenuation_std": bars.attenuation_std}
        images["density_std"] = bars.density_std
        bands["permittivity_std"] = bars.permittivity_std
        bands["conductivity_std"] = bars.conductivity_std
        fields["error_bound"] = bars.error_bound
    for name, band in bands.items():
        if band.size:
            fields[name] = np.array(band.T).reshape(-1, *grid.shape)
    return fields | {name: grid._image(image) for name, image in images.items() if image.size}


def _refractive_index(
    found: Mapping[str, Any], host: complex, known: Scene | None
) -> dict[str, Any]:
    """The real part of the index, and its deviation."""
    squared = 1 + found["image"]
    if "absorption" in found:
        squared = squared + 1j * found["absorption"]
    if known is not None:
        squared = squared + contrast_at(known, found["grid"].points)
    metal = found.get("conducting", False) | np.isinf(squared)
    index = (host if host.imag else host.real) * np.emath.sqrt(np.where(metal, np.nan, squared))
    if "image_std" not in found:
        return {"index": index.real.copy()}
    return {
        "index": index.real.copy(),
        "index_std": abs(host) ** 2 / 2 * found["image_std"] / abs(index),
    }


def reconstruct(
    data: Data | Sequence[Data],
    grid: Grid | Plan | None = None,
    q_min: float | None = None,
    method: str | None = None,
    solver: str | None = None,
    *,
    pixels: int | Sequence[int] | None = None,
    linearization: str | None = None,
    alpha: float | None = None,
    tolerance: float | None = None,
    cvxpy_solver: str | None = None,
    q_max: float | None = None,
    start: ArrayLike | Result | None = None,
    both_signs: bool = False,
    absorbing: bool | None = None,
    progress: Progress = None,
    known: AnyScene | None = None,
    baseline: Data | Sequence[Data] | None = None,
    modes: Modes | None = None,
    time_limit: float | None = None,
    magnitude_only: bool = False,
    uncertainty: bool = False,
    seed: int = 0,
) -> Result:
    """An image of the scatterer, and its support. Doubts are kept in it, and raised as warnings.

    An argument that the method does not use draws a warning, or an error if it would change the
    problem. Work past a size limit is refused before it starts.

    Args:
        data: One measurement, or for "refined" a list at several frequencies. A noise level of
            None is estimated.
        grid: A Grid, in the unit of 1 / k; a Plan, for a series of measurements; or None for the
            estimated region, or the box around a known object.
        q_min: The contrast nearest to zero, with its sign. It is a pure number above -1; with
            `known` it is the change, and may be lower. Only "refined" can do without, and then
            finds the signs and the scale from the data.
        method: "refined", "monotonicity" (the paper's), "bounds", "tikhonov", "factorization" or
            "probe". The default is "refined". Giving `solver`, `cvxpy_solver`, `tolerance`,
            `linearization`, `alpha` or `modes`, which it does not take, selects "monotonicity".
        solver: "native" (the default) or "cvxpy", for "monotonicity". cvxpy takes at most 64
            directions or modes, or 52 with Clarabel.
        pixels: Along each axis, where there is no grid. The default is 32, or 16 in 3D; for an
            object many wavelengths wide, four a wavelength; and for a sinogram what it resolves.
        linearization: "born" (the default) or "phase", for "monotonicity", "bounds" and "tikhonov";
            see `linearize`.
        alpha: The weight of the Frobenius norm, or Tikhonov's. The default is the noise level,
            scaled so that it does not depend on the unit of length.
        tolerance: The relative duality gap at which the native solver stops, between 0 and 1.
            The default is 1e-6.
        cvxpy_solver: Any that cvxpy has installed and that takes semidefinite programs. The
            default is "CLARABEL".
        q_max: For "refined", the contrast farthest from zero.
        start: For "refined", an image of the contrast to start from, in place of its search.
            An earlier Result may have other pixels, and gives its region if there is no grid.
        both_signs: For "refined", lets the contrast have either sign. Only the magnitudes of
            q_min and q_max count then.
        absorbing: For "refined", whether the contrast is complex. By default the data decide.
        progress: True, False, or a function of the stage and the share done, which cancels by
            raising. By default progress shows on a terminal after 1.5 s.
        known: The object without flaws, as any scene or an earlier Result. The image, q_min and
            q_max are then of the change of its contrast. A Plan keeps its fields from call to call.
            Not for "factorization" or "probe".
        baseline: Data of that object, taken with the same antennas at each frequency. By default
            they are simulated.
        modes: Projects the data on this many Herglotz densities, at most one a direction, or with
            "auto" on as many as the region carries. Not for "refined" or "probe".
        time_limit: For "refined", the seconds after which it returns its best fit so far, with
            the doubt `time_limit_reached`. The examination of the data is not cut short.
        magnitude_only: For "refined" on near fields, with a grid: only the magnitude of the total
            field counts. The direct wave is the data's reference, or else ideal. Data whose own
            `magnitude_only` is true need not say so.
        uncertainty: For "refined", adds `image_std`, `support_probability`, `error_bound`, and the
            deviations of any physical values. The image and its doubts stay the same.
        seed: Fixes the random draws of those.
    """
    given_modes = grid._modes if isinstance(grid, Plan) and modes is None else modes
    linear = solver, cvxpy_solver, tolerance, linearization, alpha, given_modes
    method = method_for(method, q_min, dict(zip(LINEAR_ARGUMENTS, linear, strict=True)))
    solver = "native" if solver is None else solver
    cvxpy_solver = "CLARABEL" if cvxpy_solver is None else cvxpy_solver
    tolerance = 1e-6 if tolerance is None else tolerance
    linearization = "born" if linearization is None else linearization
    series, baselines = _series_of(data), [] if baseline is None else _series_of(baseline)
    if grid is None and isinstance(start, Result):
        grid, pixels = start.grid if pixels is None else Grid(start.grid.region, pixels), None
    region = None if grid is None else _grid_of(grid)
    settings = _settings(q_min, linearization, alpha)
    settings.method = _core.Method.__members__[method]
    settings.linear.convex = convex_settings(tolerance)
    settings.fit.q_max = optional_number(q_max, "q_max")
    settings.fit.both_signs = truth_value(both_signs, "both_signs")
    settings.fit.absorbing = None if absorbing is None else truth_value(absorbing, "absorbing")
    settings.linear.modes = native_modes(modes)
    settings.fit.time_limit = optional_number(time_limit, "time_limit")
    settings.fit.magnitude_only = truth_value(magnitude_only, "magnitude_only") or any(
        item.magnitude_only for item in series
    )
    if settings.fit.magnitude_only and any(item._signed_reals for item in series):
        raise InputError(
            "the total fields are real and in part negative, so they are no magnitudes. If they are"
            ' in decibels, convert them, or add unit = "dB" under [samples]'
        )
    settings.fit.uncertainty = truth_value(uncertainty, "uncertainty")
    settings.fit.seed = random_seed(seed)
    settings.on_doubt = warn
    if pixels is not None:
        settings.pixels = pixel_counts(pixels, series[0].dimension)
    if start is not None and not isinstance(start, Result):
        shape = region.shape if region else Grid((0, 1) * series[0].dimension, pixels).shape
        contrast = real_array(start, "the start", shape).ravel()
        settings.fit.start = _core.StartImage(contrast, np.empty(0, bool))
    if one_of(solver, "solver", SOLVERS) == "cvxpy" and method != "monotonicity":
        raise InputError(f"the solver 'cvxpy' is for the method 'monotonicity', not '{method}'")

    doubts = _readers_doubts(series, baselines, settings.fit.magnitude_only)
    if solver != "cvxpy":
        user = "the solver 'native'" if method == "monotonicity" else f"the method '{method}'"
        for doubt in unused_cvxpy_solver(cvxpy_solver, user):
            doubts.append(doubt)
            warn(doubt)
    with reporting(progress) as report:
        settings.on_misfit = misfit_listener(report)
        cvxpy = _CvxpySolver(cvxpy_solver, report)
        if solver == "cvxpy":
            settings.linear.solver = cvxpy
        known = None if known is None else as_band(known, series)
        plan = grid._with(known, modes, report) if isinstance(grid, Plan) else None
        flawless = plan._known if plan else None if known is None else Known(known)
        unchanged = (flawless.band.at(series[0].k) if flawless else None) or None
        if isinstance(start, Result) and region:
            _start_from(settings, start, region, unchanged is not None)
        _set_known(settings, flawless, baselines)
        where = region._native() if region else None
        sinograms = [item._native_views() for item in series if isinstance(item, Sinogram)]
        if len(sinograms) == len(series) and not (plan and method != "refined") and not baselines:
            native = _core.reconstruct_sinograms(sinograms, where, settings, report)
        else:
            measurements = [with_calibrator(item) for item in series]
            native = _core.reconstruct(
                measurements, where, plan._native if plan else None, settings, report
            )
    doubts += as_doubts(native.doubts)
    notes = [*dict.fromkeys(note for item in series for note in item._notes), *native.notes]
    found: dict[str, Any] = {"q_min": settings.q_min} | _fields_of(native)
    if series[0].host_index is not None and method not in INDICATOR_METHODS:
        host = series[0].host_index * native.wave_numbers[0] / series[0].k.real
        found |= _refractive_index(found, host, unchanged)
        found["wavelength"] = 2 * np.pi * series[0].host_index / series[0].k.real
    stated = [item.frequency for item in series if item.wave_kind and item.frequency]
    hosts = [k if k.imag else k.real for k in native.wave_numbers]
    is_te = native.polarization.name == "te" or any(item.polarization == "te" for item in series)
    return Result(
        **found,
        method=method,
        q_min_estimated=q_min is None or None,
        support_threshold=None if method in INDICATOR_METHODS else abs(found["q_min"]) / 2,
        frequency=tuple(stated) if len(stated) == len(series) else None,
        k=tuple(hosts) if len(hosts) > 1 else hosts[0],
        noise_estimated=any(item.noise_level is None for item in (series[0], *baselines[:1])),
        doubts=tuple(doubts),
        linearization=linearization if uses_linearization(method) else None,
        q_max=settings.fit.q_max,
        solver=solver if native.convex else None,
        tolerance=tolerance if native.convex and solver == "native" else None,
        status=cvxpy.status if native.convex else None,
        scene=series[0].scene,
        factors=tuple(native.factors) or None,
        notes=tuple(notes),
        known=unchanged,
        modes=native.modes,
        antennas=Rig._wrap(native.antennas, series[0]._receivers, series[0]._sources)
        if native.antennas
        else None,
        seed=settings.fit.seed if "error_bound" in found else None,
        magnitude_only=settings.fit.magnitude_only or None,
        time_limit=settings.fit.time_limit if method == "refined" else None,
        polarization="te" if is_te else None,
    )
