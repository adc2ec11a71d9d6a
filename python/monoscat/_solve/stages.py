"""The stages of the inverse methods, one by one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import _core
from .._base.arguments import (
    complex_matrix,
    instance_of,
    one_of,
    real_array,
    real_number,
    whole_number,
)
from .._base.arrays import Booleans, Complexes, Floats
from .._base.errors import InputError
from .._base.progress import Progress, reporting
from .._model.data import FarField, as_data
from .._scene.geometry import Directions, Grid, as_directions
from .._scene.scene import Scene
from .known import AnyScene, Known, Modes, SceneBand, native_modes

LINEARIZATIONS = tuple(_core.Linearization.__members__)


class Plan:
    """The pixel matrices S_m, and all else that does not depend on the samples.

    Pass it to `reconstruct` in place of the grid to share the set-up over a series of
    measurements. Threads may share a plan. Pixel m is entry m of a flattened image.

    Args:
        k: The wave number, real, in radians a unit of length.
        directions: Those of the far fields. Other data are completed on them.
        grid: The pixels.
        known: The object without flaws. The S_m are then made of its total fields, which the
            plan keeps, and model a change of its contrast.
        modes: A number of Herglotz densities, or "auto" for as many as the region carries. Every
            matrix of the plan is projected on them; see `densities`.
        progress: As in `reconstruct`.
    """

    _known: Known | None = None
    _modes: Modes | None = None
    _variant: "Plan | None" = None
    """The last one that a call made of this plan, by adding a known object or modes."""

    def __init__(
        self,
        k: float,
        directions: int | Directions,
        grid: Grid,
        *,
        known: AnyScene | None = None,
        modes: Modes | None = None,
        progress: Progress = None,
    ) -> None:
        self._k, self._grid = (
            real_number(k, "the wave number k"),
            instance_of(grid, Grid, "the grid"),
        )
        self._directions = (
            directions
            if isinstance(directions, Directions)
            else as_directions(directions, grid.dimension)
        )
        self._known, self._modes = None if known is None else Known(known), modes
        settings = _core.PlanSettings(
            self._known.native if self._known else None, native_modes(modes)
        )
        with reporting(progress) as report:
            self._native = _core.Plan(
                self._k, self._directions._native(), grid._native(), settings, report
            )

    @classmethod
    def _wrap(cls, native: _core.Plan) -> Self:
        plan = cls.__new__(cls)
        plan._k, plan._grid, plan._native = native.k, Grid._wrap(native.grid), native
        plan._directions = Directions._wrap(native.directions)
        return plan

    def __reduce__(self) -> tuple[Callable[..., "Plan"], tuple[float, Directions, Grid]]:
        made = partial(Plan, known=self._band, modes=self._modes)
        return made, (self._k, self._directions, self._grid)

    def _has(self, known: AnyScene | None, modes: Modes | None) -> bool:
        if known is None or self._known is None:
            return known is None and self._known is None and modes == self._modes
        return self._known.describes(known) and modes == self._modes

    def _with(self, known: AnyScene | None, modes: Modes | None, progress: Progress) -> "Plan":
        """This plan, or one that adds what it lacks."""
        if known is not None and self._known and not self._known.describes(known):
            raise InputError("the plan was made for another known object: leave `known` out")
        if modes is not None and self._modes not in (None, modes):
            raise InputError(f"the plan was made with modes={self._modes!r}: leave `modes` out")
        known = self._band if known is None else known
        modes = self._modes if modes is None else modes
        for plan in (self, self._variant):
            if plan is not None and plan._has(known, modes):
                return plan
        self._variant = plan = Plan(
            self._k, self._directions, self._grid, known=known, modes=modes, progress=progress
        )
        return plan

    @property
    def _band(self) -> SceneBand | None:
        return self._known.band if self._known else None

    @property
    def known(self) -> Scene | None:
        return self._band.at(self._k) if self._band else None

    @property
    def densities(self) -> Complexes | None:
        """Orthonormal columns Q, one a mode, which take V to Q^H V Q. None without modes."""
        return self._native.densities if self._native.densities.size else None

    @property
    def k(self) -> float:
        return self._k

    @property
    def directions(self) -> Directions:
        return self._directions

    @property
    def grid(self) -> Grid:
        return self._grid

    def pixel_matrix(self, pixel: int) -> Complexes:
        """S_m: the Born far-field operator of unit contrast on one pixel."""
        return np.asarray(self.pixel_matrices([pixel])[0])

    def pixel_matrices(self, pixels: Iterable[int] | None = None) -> Complexes:
        """S[m, i, j] for these pixels, or for all."""
        chosen = range(np.prod(self._grid.pixels)) if pixels is None else pixels
        return np.array(
            self._native.pixel_matrices([whole_number(m, "a pixel", 0) for m in chosen])
        )

    def apply(self, image: ArrayLike) -> Complexes:
        """The sum of image[m] S_m, without forming the S_m."""
        return self._native.apply(self._grid._flatten(image, "the image"))

    def adjoint(self, matrix: ArrayLike) -> Floats:
        """The image of Re trace(S_m matrix)."""
        return self._grid._image(self._native.adjoint(complex_matrix(matrix, "the matrix")))

    def compressed_map(self, *, progress: Progress = None) -> tuple[Floats, Complexes]:
        """coordinates[m, j] and basis[j], whose product is S_m to about 3e-7 of its norm."""
        with reporting(progress) as report:
            coordinates, basis = self._native.compressed_map(report)
        return coordinates, np.array(basis)


def _native_plan(plan: Plan) -> _core.Plan:
    return instance_of(plan, Plan, "the plan")._native


def _native_far_field(data: FarField) -> _core.FarField:
    if not isinstance(as_data(data), FarField):
        raise InputError("a far field is needed: make one of a near field with monoscat.complete")
    return data._native()


def native_linearization(name: str) -> _core.Linearization:
    return _core.Linearization.__members__[one_of(name, "linearization", LINEARIZATIONS)]


def linearize(data: FarField, linearization: str = "born", *, sign: float = 1) -> Complexes:
    """The Hermitian matrix that the sum of q_m S_m approximates.

    "born" is the paper's V = (F + F^H) / 2. "phase" is Theta / gamma, where exp(i Theta) is the
    unitary factor of I + i gamma F: a heuristic that assumes no absorption and phases below 2 pi.
    `sign` is that of the contrast, and decides where the phases are cut.
    """
    return _core.linearize(
        _native_far_field(data),
        native_linearization(linearization),
        real_number(sign, "sign"),
        None,
    )


def _bound_arguments(
    plan: Plan, linearized: ArrayLike, noise_level: float
) -> tuple[_core.Plan, Complexes, float]:
    matrix = complex_matrix(linearized, "the linearized data")
    return _native_plan(plan), matrix, real_number(noise_level, "the noise level")


def bounds(
    plan: Plan, linearized: ArrayLike, noise_level: float, *, progress: Progress = None
) -> Floats:
    """beta* = 1 / lambda_1 of the pencil (S_m, V + delta I); infinite if no eigenvalue is positive.

    For negative contrast, pass -V and negate the result.
    """
    with reporting(progress) as report:
        beta = _core.bounds(*_bound_arguments(plan, linearized, noise_level), report)
    return plan.grid._image(beta)


@dataclass(frozen=True, eq=False)
class BoundDiagnostics:
    """What `bound_diagnostics` returns: three images."""

    beta: Floats
    counts: NDArray[np.int32]
    """d_m: the number of negative eigenvalues of V + delta I - q_min S_m."""
    shifted_beta: Floats
    """1 / lambda_(r+1), where r is d_m less the count for V + delta I. Never below q_min."""


def bound_diagnostics(
    plan: Plan,
    linearized: ArrayLike,
    noise_level: float,
    q_min: float,
    *,
    progress: Progress = None,
) -> BoundDiagnostics:
    """The bounds with the paper's counts and shifted variant."""
    arguments = _bound_arguments(plan, linearized, noise_level)
    with reporting(progress) as report:
        found = _core.bound_diagnostics(*arguments, real_number(q_min, "q_min"), report)
    maps = found.beta, found.counts, found.shifted_beta
    return BoundDiagnostics(*(plan.grid._image(np.array(each)) for each in maps))


def tikhonov(
    plan: Plan, linearized: ArrayLike, weight: float, *, progress: Progress = None
) -> Floats:
    """The minimiser of |V - sum of a_m S_m|_F^2 + weight |a|^2, in the region's L2 norm."""
    matrix = complex_matrix(linearized, "the linearized data")
    with reporting(progress) as report:
        image = _core.tikhonov(
            _native_plan(plan), matrix, real_number(weight, "the weight"), report
        )
    return plan.grid._image(image)


def factorization(plan: Plan, data: FarField, *, progress: Progress = None) -> Floats:
    """The logarithm of the reciprocal Picard sum of (F^H F)^(1/4) at the pixel centres."""
    with reporting(progress) as report:
        indicator = _core.factorization(_native_plan(plan), _native_far_field(data), report)
    return plan.grid._image(indicator)


def probe(data: FarField, grid: Grid, q_min: float, *, progress: Progress = None) -> Floats:
    """The image of the method "probe": radii that no disk or ball of contrast q_min reaches.

    The data are not examined, so use `reconstruct` to learn whether the assumptions hold.
    """
    region, least = instance_of(grid, Grid, "the grid")._native(), real_number(q_min, "q_min")
    with reporting(progress) as report:
        return grid._image(_core.probe(_native_far_field(data), region, least, report))


def indicator_support(indicator: ArrayLike) -> Booleans:
    """The top class when Otsu's threshold splits a logarithmic indicator, then its upper part."""
    values = real_array(indicator, "the indicator")
    return _core.indicator_support(values.ravel()).reshape(values.shape)
