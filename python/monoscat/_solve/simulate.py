"""Forward problems."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from numpy.typing import ArrayLike

from .._base import _core
from .._base.arguments import (
    complex_matrix,
    points_array,
    positive_number,
    real_number,
    whole_number,
)
from .._base.arrays import Complexes, Floats
from .._base.doubts import Doubt, warn
from .._base.errors import InputError
from .._base.progress import Progress, reporting
from .._model.data import FarField
from .._scene.geometry import Directions, as_directions
from .._scene.scene import Ball, Medium, Scatterer, Scene, as_scene, dimension_of


def _exact_data(u_inf: Complexes, k: float, directions: Directions, scene: Scene) -> FarField:
    data = FarField(u_inf, k, noise_level=0, directions=directions)
    data.scene = scene
    return data


def _curves(scene: Sequence[Scatterer] | Scatterer) -> list[_core.Scatterer]:
    bodies = as_scene(scene)
    if isinstance(bodies, Medium) or dimension_of(bodies) == 3:
        raise InputError("the boundary solver takes only 2D shapes, not balls or a Medium")
    return [
        _core.Scatterer(body.shape._native(), body.contrast)
        for body in bodies
        if not isinstance(body.shape, Ball)
    ]


def _volume_settings(tolerance: float, points: float | None) -> _core.VolumeSettings:
    return _core.VolumeSettings(
        real_number(tolerance, "the tolerance"),
        0 if points is None else positive_number(points, "points_per_wavelength"),
    )


@dataclass(frozen=True)
class NystromSolution:
    far_field: FarField
    nodes: tuple[int, ...]
    """On each curve; 0 for a curve of zero contrast."""
    error_estimate: float
    """The relative change from the previous, coarser set of nodes."""


def solve_nystrom(
    scene: Sequence[Scatterer] | Scatterer,
    k: float,
    directions: int | Directions = 32,
    *,
    tolerance: float = 1e-10,
    max_nodes: int = 3000,
    progress: Progress = None,
) -> NystromSolution:
    """`simulate` for 2D shapes, with the nodes that it chose and its estimate of the error."""
    rule = as_directions(directions, 2)
    with reporting(progress) as report:
        solution = _core.solve_nystrom(
            _curves(scene),
            real_number(k, "the wave number k"),
            rule._native(),
            real_number(tolerance, "the tolerance"),
            whole_number(max_nodes, "max_nodes"),
            report,
        )
    data = _exact_data(solution.far_field.u_inf, k, rule, as_scene(scene))
    return NystromSolution(data, tuple(solution.nodes), solution.error_estimate)


def simulate(
    scene: Scene | Scatterer,
    k: float,
    directions: int | Directions = 32,
    *,
    tolerance: float = 1e-10,
    points_per_wavelength: float | None = None,
    progress: Progress = None,
) -> FarField:
    """The noise-free far field of disjoint scatterers, or of a `Medium`.

    A number of `directions` means even angles in 2D, and in 3D the smallest Lebedev rule with at
    least so many. For scatterers, `tolerance` bounds the error relative to the largest sample, and
    SolverError is raised if it is not reached. For a medium it bounds only the residual of the
    linear solves. Its pixels are subdivided until a wavelength spans `points_per_wavelength` cells,
    or by default until the estimated error is below 1%; see VolumeSolution.
    """
    scene, k = as_scene(scene), positive_number(k, "the wave number k")
    rule = as_directions(directions, dimension_of(scene))
    if isinstance(scene, Medium):
        return VolumeSolution(
            scene,
            k,
            rule,
            tolerance=tolerance,
            points_per_wavelength=points_per_wavelength,
            progress=progress,
        ).far_field
    with reporting(progress) as report:
        if rule.dimension == 3:
            from .balls import ball_far_field  # SciPy is slow to import.

            u_inf = ball_far_field(scene, k, rule, real_number(tolerance, "the tolerance"), report)
        else:
            return solve_nystrom(scene, k, rule, tolerance=tolerance, progress=report).far_field
    return _exact_data(u_inf, k, rule, scene)


def total_field(
    scene: Sequence[Scatterer] | Scatterer,
    k: float,
    points: ArrayLike,
    directions: int | Directions = 32,
    *,
    tolerance: float = 1e-10,
    max_nodes: int = 3000,
    progress: Progress = None,
) -> Complexes:
    """u[..., incidence] for unit plane waves on 2D shapes, at points[..., (x, y)].

    The points may lie outside, inside or on the curves.
    """
    places = points_array(points, 2)
    with reporting(progress) as report:
        values = _core.total_field(
            _curves(scene),
            real_number(k, "the wave number k"),
            as_directions(directions, 2)._native(),
            places.reshape(-1, 2),
            real_number(tolerance, "the tolerance"),
            whole_number(max_nodes, "max_nodes"),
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
        progress: Progress = None,
    ) -> None:
        self._grid, self._progress = medium.grid, progress
        rule = as_directions(directions, medium.grid.dimension)
        settings = _volume_settings(tolerance, points_per_wavelength)
        k = real_number(k, "the wave number k")
        with reporting(progress) as report:
            self._native = _core.VolumeSolution(
                medium._native(), k, rule._native(), settings, report
            )
        self.far_field = _exact_data(self._native.far_field.u_inf, k, rule, medium)
        self.points_per_wavelength = self._native.points_per_wavelength
        if points_per_wavelength is None and self.error_estimate > settings.default_error:
            text = (
                f"the far field's error is about {self.error_estimate:.1%} at "
                f"{self.points_per_wavelength:.0f} points a wavelength, where the subdivision "
                "stopped: the medium is close to a resonance, or to the size limits. "
                "Set points_per_wavelength to choose for yourself"
            )
            warn(Doubt("inaccurate_simulation", text))

    @cached_property
    def error_estimate(self) -> float:
        """The relative error that the solver's cells leave in u_inf, in the Frobenius norm."""
        with reporting(self._progress) as report:
            return self._native.error_estimate(report)

    def derivative(self, change: ArrayLike) -> Complexes:
        """The change of u_inf for a small change of the contrast."""
        with reporting(self._progress) as report:
            return self._native.derivative(self._grid._flatten(change, "the change"), report)

    def adjoint(self, samples: ArrayLike) -> Floats:
        """The adjoint of `derivative`, for the inner products sum(a * b) and Re vdot(A, B)."""
        with reporting(self._progress) as report:
            values = self._native.adjoint(complex_matrix(samples, "the samples"), report)
        return self._grid._image(values)
