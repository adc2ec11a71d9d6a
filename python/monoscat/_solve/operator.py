"""The map from a contrast to its samples, for use in other people's solvers."""

import copy
import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import _core
from .._base.arguments import complex_array, instance_of, real_number, truth_value, whole_number
from .._base.arrays import Complexes, Floats
from .._base.doubts import warn
from .._base.errors import InputError
from .._base.progress import Progress, Report, reporting
from .._model.data import Data, as_data
from .._model.sinogram import Sinogram
from .._scene.geometry import Grid

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

Samples = Any
"""An array [..., receiver, source], or a list of them if the operator was made for a list."""

# To estimate the cells' error takes time. So it is repeated only for a contrast whose largest or
# whose mean magnitude is this many times that of any that was judged.
_JUDGED_GROWTH = 1.25


class Operator:
    """The scattered field of a contrast, with its derivative and the adjoint of that.

    A contrast may have leading axes, for a batch, which runs on all threads. An operator can be
    pickled, and threads may share it.

    For a Sinogram it is the one-way model, and gives total fields over the incident one in the
    shape of its `values`. That needs only 2 cells a wavelength, works in single precision whatever
    the tolerance, and has derivatives up to the second.

    Args:
        grid: The pixels of the contrast, which is zero outside them. No antenna may stand in it.
        like: The data whose antennas, k and polarisation it takes, or a list of them. Their values
            are not used, and it also gives the samples that they lack.
        subdivisions: Each pixel is cut so many times an axis, whatever the contrast, so the map is
            smooth. It warns once if a wavelength spans fewer than 5 of those cells, or if it
            estimates that they leave an error above 5%.
        tolerance: The relative residual of the fields, from 1e-14 to 0.1, and so the error of the
            derivative. That of the samples is near its square, or 1e-7 if it is 1e-4 or more.
        progress: As for `reconstruct`. A pickled copy leaves a function out.
        warm_start: Each solve starts from the fields of the last. That can save iterations, but
            results then depend on earlier calls, within the tolerance.
    """

    def __init__(
        self,
        grid: Grid,
        like: Data | Sequence[Data],
        subdivisions: int = 1,
        tolerance: float = 1e-4,
        *,
        progress: Progress = None,
        warm_start: bool = False,
    ) -> None:
        instance_of(grid, Grid, "the first argument of an Operator")
        self._grid, self._progress = grid, progress
        self._is_series = isinstance(like, list | tuple)
        series = like if isinstance(like, list | tuple) else [like]
        self._series = [copy.copy(as_data(data)) for data in series]
        self._shapes = [data._recorded.shape for data in self._series]
        self._sizes = [data._recorded.size for data in self._series]
        self._settings = (
            whole_number(subdivisions, "subdivisions"),
            real_number(tolerance, "tolerance"),
            truth_value(warm_start, "warm_start"),
        )
        self._judged: Floats = np.full(2, -1.0)
        layouts = [
            data._layout(data.values.shape) for data in self._series if isinstance(data, Sinogram)
        ]
        if 0 < len(layouts) < len(series):
            raise InputError("an operator takes sinograms or other data, but not both")
        measurements = [] if layouts else [data._measurement() for data in self._series]
        settings = _core.OperatorSettings(*self._settings)
        with reporting(progress) as report:
            self._native = _core.Operator(
                grid._native(), layouts if layouts else measurements, settings, report
            )

    def __reduce__(self) -> tuple[Callable[..., Self], tuple[Any, ...]]:
        """The tables are made again."""
        *settings, warm_start = self._settings
        progress = None if callable(self._progress) else self._progress
        like = self._series if self._is_series else self._series[0]
        make = partial(type(self), progress=progress, warm_start=bool(warm_start))
        return make, (self._grid, like, *settings)

    @property
    def grid(self) -> Grid:
        return self._grid

    def __call__(self, q: ArrayLike) -> Samples:
        """The samples of a real or complex contrast, whose last axes have the grid's shape."""
        return self._shaped(self._samples(self._flat_images(q, "the contrast")))

    def linearize(self, q: ArrayLike) -> "LinearizedOperator":
        """The samples of this contrast, together with their derivative."""
        return LinearizedOperator(self, self._solve(self._flat_images(q, "the contrast")))

    # Below, an image is raveled, and the matrices of one contrast's samples are raveled end to end.
    # Any leading axes are those of a batch.

    def _solve(self, contrasts: Complexes) -> NDArray[Any]:
        """The native linearization of each, in the batch's shape."""
        members = contrasts.reshape(-1, contrasts.shape[-1])
        with reporting(self._progress) as report:
            points = self._native.linearize(members.T, report)
            self._judge(members, report, points)
        return np.array(points, object).reshape(contrasts.shape[:-1])

    def _samples(self, contrasts: Complexes) -> Complexes:
        """Keeps no fields, so a batch may have any size."""
        members = contrasts.reshape(-1, contrasts.shape[-1])
        with reporting(self._progress) as report:
            samples = self._native.samples(members.T, report)
            self._judge(members, report)
        return self._joined(samples, contrasts.shape[:-1])

    def _judge(
        self, members: Complexes, report: Report, points: Sequence[_core.LinearizedOperator] = ()
    ) -> None:
        """Warns, once, if the cells are too wide for the strongest of these contrasts."""
        sizes = np.abs(members)
        strengths = np.column_stack([sizes.max(axis=1), sizes.mean(axis=1)])
        for member in strengths.argmax(axis=0) if len(members) else ():
            if (strengths[member] > _JUDGED_GROWTH * self._judged).any():
                self._judged = np.maximum(self._judged, strengths[member])
                at = (
                    points[member] if points else self._native.linearize(members[member], report)[0]
                )
                for doubt in at.doubts(report):
                    self._judged = np.full(2, np.inf)
                    warn(doubt)

    def _flat_images(self, images: ArrayLike, name: str) -> Complexes:
        array, shape = complex_array(images, name), self._grid.shape
        self._require_images(array.shape, name)
        if not np.isfinite(array).all():
            raise InputError(f"{name} must be finite, but has NaN or infinite values")
        return array.reshape(*array.shape[: -len(shape)], math.prod(shape))

    def _require_images(self, shape: Sequence[int], name: str) -> None:
        if tuple(shape[-self._grid.dimension :]) != self._grid.shape:
            raise InputError(
                f"{name} has the wrong shape: expected {self._grid.shape}, after any axes of a"
                f" batch, got {tuple(shape)}"
            )

    def _flat_samples(self, samples: Samples) -> Complexes:
        count = len(self._shapes)
        if self._is_series and (not np.iterable(samples) or len(samples := list(samples)) != count):
            raise InputError(f"the samples must be a list of {count} matrices, as the data are")
        listed = samples if self._is_series else [samples]
        arrays = [complex_array(each, "the samples") for each in listed]
        batch = arrays[0].shape[: -len(self._shapes[0])]
        for array, shape in zip(arrays, self._shapes, strict=True):
            if array.shape != (*batch, *shape):
                wanted = " x ".join(map(str, (*batch, *shape)))
                raise InputError(f"the samples must be {wanted}, got shape {array.shape}")
        parts = zip(arrays, self._sizes, strict=True)
        return np.concatenate([array.reshape(*batch, size) for array, size in parts], axis=-1)

    def _joined(self, members: Sequence[Sequence[Complexes]], batch: tuple[int, ...]) -> Complexes:
        rows = [np.concatenate([matrix.ravel() for matrix in member]) for member in members]
        return np.array(rows, np.complex128).reshape(*batch, sum(self._sizes))

    def _matrices(self, flat: Any) -> list[Any]:
        """Views of an array or of a tensor."""
        ends = np.cumsum(self._sizes).tolist()
        return [
            flat[..., end - size : end].reshape(*flat.shape[:-1], *shape)
            for end, size, shape in zip(ends, self._sizes, self._shapes, strict=True)
        ]

    def _shaped(self, flat: Any) -> Samples:
        matrices = self._matrices(flat)
        return matrices if self._is_series else matrices[0]


class LinearizedOperator:
    """An Operator at a contrast, as `Operator.linearize` returns it. Later calls leave it valid.

    The leading axes of the arguments broadcast against those of a batch of contrasts.

    Attributes:
        samples: Those of the contrast.
        points_per_wavelength: How many cells the shortest wavelength in it spans.
        model_error: An estimate of the samples' relative error: that of the cells, or for a
            sinogram that of the one-way model. For a batch it is the largest.
    """

    def __init__(self, operator: Operator, native: NDArray[Any]) -> None:
        self._operator, self._points = operator, native

    @cached_property
    def points_per_wavelength(self) -> float:
        return min((at.points_per_wavelength for at in self._points.flat), default=math.inf)

    @cached_property
    def model_error(self) -> float:
        with reporting(self._operator._progress) as report:
            return max((at.model_error(report) for at in self._points.flat), default=0.0)

    @cached_property
    def samples(self) -> Samples:
        members = [at.samples for at in self._points.flat]
        return self._operator._shaped(self._operator._joined(members, self._points.shape))

    def apply(self, dq: ArrayLike) -> Samples:
        """The change of the samples for a small change of the contrast. It is complex-linear."""
        change = self._operator._flat_images(dq, "the change of contrast")
        return self._operator._shaped(self._derivative([change]))

    def adjoint(self, r: Samples) -> Complexes:
        """The image with vdot(r, apply(dq)) == vdot(adjoint(r), dq). NaN in r counts as zero.

        For r = samples - data it is the gradient of |r|^2 / 2: by Re q in its real part, and by
        Im q in its imaginary part.
        """
        images = self._derivative([], self._operator._flat_samples(r))
        return images.reshape(*images.shape[:-1], *self._operator.grid.shape)

    def as_scipy(self) -> "LinearOperator[np.complex128]":
        """The derivative, from `dq.ravel()` to the raveled matrices of samples, end to end."""
        from scipy.sparse.linalg import LinearOperator

        if batch := self._points.shape:
            raise InputError(f"as_scipy is for one contrast, not a batch of shape {batch}")
        return LinearOperator(
            (sum(self._operator._sizes), math.prod(self._operator.grid.shape)),
            matvec=lambda change: self._derivative([np.ravel(change).astype(np.complex128)]),
            rmatvec=lambda samples: self._derivative([], np.ravel(samples).astype(np.complex128)),
            dtype=np.complex128,
        )

    def _derivative(
        self, changes: Sequence[Complexes], samples: Complexes | None = None
    ) -> Complexes:
        """Along all these changes; with `samples`, its adjoint in one more. All are raveled."""
        operator, pixels = self._operator, math.prod(self._operator.grid.shape)
        given = [*changes] if samples is None else [*changes, samples]
        own = self._points.shape
        try:
            batch = np.broadcast_shapes(own, *(array.shape[:-1] for array in given))
        except ValueError:
            raise InputError(
                f"a batch of shape {given[0].shape[:-1]} does not fit the contrasts' {own}"
            ) from None

        def members(array: Any) -> Any:
            return np.broadcast_to(array, (*batch, array.shape[-1])).reshape(-1, array.shape[-1])

        points = np.broadcast_to(self._points, batch).ravel().tolist()
        along = np.empty((len(points), len(changes), pixels), np.complex128)
        for order, change in enumerate(changes):
            along[:, order] = members(change)
        columns = [each.T for each in along]
        with reporting(operator._progress) as report:
            if samples is None:
                return operator._joined(operator._native.derivative(points, columns, report), batch)
            matrices = [
                [own.reshape(-1, own.shape[-1]) for own in operator._matrices(each)]
                for each in members(samples)
            ]
            images = operator._native.derivative_adjoint(points, columns, matrices, report)
        return np.array(images, np.complex128).reshape(*batch, pixels)
