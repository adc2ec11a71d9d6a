"""Forward problems."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from .._base import _core
from .._base.arguments import (
    complex_matrix,
    instance_of,
    native_polarization,
    number_array,
    points_array,
    positive_number,
    real_array,
    real_number,
    wave_number,
    whole_number,
)
from .._base.arrays import Complexes, Floats
from .._base.doubts import warn
from .._base.errors import InputError
from .._base.progress import Progress, Report, reporting
from .._model.data import Data, FarField, NearField
from .._scene.geometry import Directions, as_directions
from .._scene.rig_errors import RigErrors
from .._scene.scene import Medium, Scatterer, Scene, as_scene, dimension_of, outermost_first
from .._scene.shapes import Ball

_Data = TypeVar("_Data", bound=Data)


def _filled(blank: _Data, values: Complexes, scene: Scene) -> _Data:
    blank._set_values(values)
    blank.scene = outermost_first(scene)
    return blank


def _blank_far_field(k: complex, rule: Directions, polarization: str) -> FarField:
    """Making it checks the experiment, before any work."""
    if wave_number(k).imag:
        raise InputError("a complex k needs a near field: give `simulate` receivers")
    zeros = np.zeros((len(rule), len(rule)))
    name = native_polarization(polarization).name
    return FarField(zeros, wave_number(k).real, noise_level=0, directions=rule, polarization=name)


def _blank_near_field(
    k: complex,
    receivers: ArrayLike,
    sources: ArrayLike | Directions,
    dimension: int,
    polarization: str,
) -> NearField:
    def positions(points: ArrayLike, name: str) -> Floats:
        places = real_array(points, name, (None, dimension))
        whole_number(len(places), f"the number of {name}", most=_core.MAX_DIRECTIONS)
        return places

    places = positions(receivers, "receivers")
    waves = isinstance(sources, Directions)
    sent = sources.vectors if isinstance(sources, Directions) else positions(sources, "sources")
    return NearField(
        np.zeros((len(places), len(sent))),
        k,
        places,
        sources=None if waves else sent,
        incident_directions=sent if waves else None,
        polarization=native_polarization(polarization).name,
    )


def _material(body: Scatterer) -> tuple[complex, bool]:
    """The contrast, and whether it is a conductor."""
    return (0, True) if body._value == np.inf else (body._value, False)


def native_curves(scene: Scene | Scatterer) -> list[_core.Scatterer]:
    bodies = as_scene(scene)
    if isinstance(bodies, Medium) or dimension_of(bodies) == 3:
        raise InputError("the boundary solver takes only 2D shapes, not balls or a Medium")
    return [
        _core.Scatterer(body.shape._native(), *_material(body), body.density)
        for body in bodies
        if not isinstance(body.shape, Ball)
    ]


def native_balls(scene: Sequence[Scatterer]) -> list[_core.Ball]:
    return [
        _core.Ball(np.ravel(body.shape.center).tolist(), body.shape.radius, *_material(body))
        for body in scene
        if isinstance(body.shape, Ball)
    ]


def _nystrom_settings(
    tolerance: float, polarization: str, max_nodes: int = 3000
) -> _core.NystromSettings:
    return _core.NystromSettings(
        real_number(tolerance, "the tolerance"),
        whole_number(max_nodes, "max_nodes"),
        native_polarization(polarization),
    )


def _volume_settings(
    tolerance: float, polarization: str, points: float | None
) -> _core.VolumeSettings:
    return _core.VolumeSettings(
        real_number(tolerance, "the tolerance"),
        0 if points is None else positive_number(points, "points_per_wavelength"),
        native_polarization(polarization),
    )


def scattered_samples(
    scene: Scene,
    blank: Data,
    tolerance: float,
    points: float | None,
    report: Report,
    rig: _core.Rig | None = None,
) -> Complexes:
    """Between the antennas of `blank`, unless a rig's take their place."""
    experiment = blank.k, *((rig.sources, rig.receivers) if rig else blank._antennas())
    if isinstance(scene, Medium):
        settings = _volume_settings(tolerance, blank.polarization, points)
        solved = _core.simulate_medium(scene._native(), *experiment, settings, report)
    elif blank.dimension == 3:
        series = _core.BallSettings(real_number(tolerance, "the tolerance"))
        solved = _core.simulate_balls(native_balls(scene), *experiment, series, report)
    else:
        nystrom = _nystrom_settings(tolerance, blank.polarization)
        solved = _core.simulate_samples(native_curves(scene), *experiment, nystrom, report)
    for doubt in solved.doubts:
        warn(doubt)
    return np.array(solved.values)


@dataclass(frozen=True)
class NystromSolution:
    """What `solve_nystrom` returns."""

    far_field: FarField
    nodes: tuple[int, ...]
    """On each curve; 0 for a curve that the waves do not see."""
    error_estimate: float
    """The relative change from the previous, coarser set of nodes."""


def solve_nystrom(
    scene: Sequence[Scatterer] | Scatterer,
    k: float,
    directions: int | Directions = 32,
    *,
    tolerance: float = 1e-10,
    max_nodes: int = 3000,
    polarization: str = "tm",
    progress: Progress = None,
) -> NystromSolution:
    """`simulate` for 2D shapes, with the nodes that it chose and its estimate of the error."""
    rule = as_directions(directions, 2)
    blank = _blank_far_field(k, rule, polarization)
    settings = _nystrom_settings(tolerance, polarization, max_nodes)
    with reporting(progress) as report:
        solution = _core.solve_nystrom(
            native_curves(scene), blank.k, rule._native(), settings, report
        )
    data = _filled(blank, solution.far_field.u_inf, as_scene(scene))
    return NystromSolution(data, tuple(solution.nodes), solution.error_estimate)


@overload
def simulate(
    scene: Scene | Scatterer,
    k: complex,
    directions: int | Directions = 32,
    *,
    receivers: None = None,
    sources: None = None,
    polarization: str = "tm",
    tolerance: float = 1e-10,
    points_per_wavelength: float | None = None,
    progress: Progress = None,
) -> FarField: ...
@overload
def simulate(
    scene: Scene | Scatterer,
    k: complex,
    directions: int | Directions = 32,
    *,
    receivers: ArrayLike,
    sources: ArrayLike | None = None,
    polarization: str = "tm",
    tolerance: float = 1e-10,
    points_per_wavelength: float | None = None,
    progress: Progress = None,
    rig_errors: RigErrors | None = None,
) -> NearField: ...
def simulate(
    scene: Scene | Scatterer,
    k: complex,
    directions: int | Directions = 32,
    *,
    receivers: ArrayLike | None = None,
    sources: ArrayLike | None = None,
    polarization: str = "tm",
    tolerance: float = 1e-10,
    points_per_wavelength: float | None = None,
    progress: Progress = None,
    rig_errors: RigErrors | None = None,
) -> Data:
    """The noise-free far field of scatterers or of a `Medium`, or the near field at `receivers`.

    Args:
        scene: Up to 256 scatterers, or a Medium. Scatterers may lie one inside another, but may
            not touch; nested balls must have one centre.
        k: The host's wave number, in radians a unit of length. For a near field, Im k > 0 is a
            lossy host.
        directions: Of the plane waves, up to 1024. A number means even angles in 2D, and in 3D
            the smallest Lebedev rule with at least so many.
        receivers: Up to 1024 positions outside the scene, one a row.
        sources: The same, for point sources in place of the plane waves.
        polarization: "tm" or, in 2D, "te".
        tolerance: From 1e-14 to 0.1. For scatterers it bounds the error relative to the largest
            sample, or SolverError is raised. For a medium it bounds only the linear solves.
        points_per_wavelength: At least 4. A medium's pixels are cut until its shortest wavelength
            spans so many cells; by default until the estimated error is below 1%.
        progress: As in `reconstruct`.
        rig_errors: For a near field, the flaws of the antennas. The result has the stated
            positions, the empty rig as its reference, and the calibration "antennas".
    """
    scene = as_scene(scene)
    dimension = dimension_of(scene)
    blank: Data
    if receivers is not None:
        sent = as_directions(directions, dimension) if sources is None else sources
        blank = _blank_near_field(k, receivers, sent, dimension, polarization)
    elif sources is None:
        blank = _blank_far_field(k, as_directions(directions, dimension), polarization)
    else:
        raise InputError("sources need receivers: pass the same points as both for transceivers")
    rig = None
    if rig_errors is not None:
        errors = instance_of(rig_errors, RigErrors, "rig_errors")._native()
        rig = _core.with_errors(blank._measurement(), errors)
    with reporting(progress) as report:
        values = scattered_samples(scene, blank, tolerance, points_per_wavelength, report, rig)
    if rig:
        blank = blank._with_samples(_core.as_recorded(blank._measurement(), rig, values))
        values = blank._values
    return _filled(blank, values, scene)


def total_field(
    scene: Sequence[Scatterer] | Scatterer,
    k: float,
    points: ArrayLike,
    directions: int | Directions = 32,
    *,
    tolerance: float = 1e-10,
    max_nodes: int = 3000,
    polarization: str = "tm",
    progress: Progress = None,
) -> Complexes:
    """u[..., incidence] for unit plane waves on 2D shapes, at points[..., (x, y)].

    The points may lie outside, inside or on the curves.
    """
    places = points_array(points, 2)
    with reporting(progress) as report:
        values = _core.total_field(
            native_curves(scene),
            real_number(k, "the wave number k"),
            as_directions(directions, 2)._native(),
            places.reshape(-1, 2),
            _nystrom_settings(tolerance, polarization, max_nodes),
            report,
        )
    return values.reshape(*places.shape[:-1], -1)


class VolumeSolution:
    """The far field of a medium, and its derivative with respect to the contrast.

    The arguments are those of `simulate`. `points_per_wavelength` holds the resolution it used.
    """

    def __init__(
        self,
        medium: Medium,
        k: float,
        directions: int | Directions = 32,
        *,
        tolerance: float = 1e-10,
        points_per_wavelength: float | None = None,
        polarization: str = "tm",
        progress: Progress = None,
    ) -> None:
        self._grid, self._progress = instance_of(medium, Medium, "the medium").grid, progress
        rule = as_directions(directions, medium.grid.dimension)
        settings = _volume_settings(tolerance, polarization, points_per_wavelength)
        blank = _blank_far_field(k, rule, polarization)
        with reporting(progress) as report:
            self._native = _core.VolumeSolution(
                medium._native(), blank.k, rule._native(), settings, report
            )
        self.far_field = _filled(blank, self._native.far_field.u_inf, medium)
        self.points_per_wavelength = self._native.points_per_wavelength
        for doubt in self._native.far_field.doubts:
            warn(doubt)

    @cached_property
    def error_estimate(self) -> float:
        """The relative error that the solver's cells leave in u_inf, in the Frobenius norm."""
        with reporting(self._progress) as report:
            return self._native.error_estimate(report)

    def derivative(self, change: ArrayLike) -> Complexes:
        """The change of u_inf for a small change of the contrast, which may be complex."""
        values = number_array(change, "the change", self._grid.shape).ravel()
        with reporting(self._progress) as report:
            samples = self._native.derivative(values.real, report)
            if np.iscomplexobj(values):
                samples = samples + 1j * self._native.derivative(values.imag, report)
        return samples

    def adjoint(self, samples: ArrayLike) -> Floats:
        """The adjoint of `derivative`, for the inner products sum(a * b) and Re vdot(A, B).

        That is for a real change. For a change of the absorption, pass the samples times -1j.
        """
        with reporting(self._progress) as report:
            values = self._native.adjoint(complex_matrix(samples, "the samples"), report)
        return self._grid._image(values)
