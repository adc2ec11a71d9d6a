"""The map from a contrast to its samples, for use in other people's solvers."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import _core
from .._base.arguments import complex_matrix, instance_of, number_array, real_number, whole_number
from .._base.arrays import Complexes
from .._base.doubts import warn
from .._base.errors import InputError
from .._base.progress import Progress, reporting
from .._model.data import Data, as_data
from .._scene.geometry import Grid

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

Samples = Any
"""A matrix [receiver, source], or a list of them if the operator was made for a list of data."""


class Operator:
    """The scattered field of a contrast, with its derivative and the adjoint of that.

    It keeps its tables, and the fields of its last call, from which the next call starts. So
    results depend on earlier calls, within the tolerance. Threads may share it.

    Args:
        grid: The pixels of the contrast, which is zero outside them. No antenna may stand in it.
        like: The data whose antennas, k and polarisation it takes, or a list of them. Their values
            are not used, and it also gives the samples that they lack.
        subdivisions: Each pixel is cut so many times an axis, whatever the contrast, so the map is
            smooth. It warns once if a wavelength then spans fewer than 4 cells.
        tolerance: The relative residual of the fields, from 1e-14 to 0.1, and so the error of the
            derivative. That of the samples is near its square, or 1e-7 if it is 1e-4 or more.
        progress: As for `reconstruct`.
    """

    def __init__(
        self,
        grid: Grid,
        like: Data | Sequence[Data],
        subdivisions: int = 1,
        tolerance: float = 1e-4,
        *,
        progress: Progress = None,
    ) -> None:
        instance_of(grid, Grid, "the first argument of an Operator")
        self._grid, self._progress, self._warned = grid, progress, False
        self._is_series = isinstance(like, list | tuple)
        series = like if isinstance(like, list | tuple) else [like]
        measurements = [as_data(data)._measurement() for data in series]
        settings = whole_number(subdivisions, "subdivisions"), real_number(tolerance, "tolerance")
        with reporting(progress) as report:
            self._native = _core.Operator(grid._native(), measurements, *settings, report)

    @property
    def grid(self) -> Grid:
        return self._grid

    def __call__(self, q: ArrayLike) -> Samples:
        """The samples of a real or complex contrast in the grid's shape, shaped as in `like`."""
        return self.linearize(q).samples

    def linearize(self, q: ArrayLike) -> "LinearizedOperator":
        """The samples of this contrast, together with their derivative."""
        with reporting(self._progress) as report:
            native = self._native.linearize(self._flatten(q, "the contrast"), report)
        for doubt in [] if self._warned else native.doubts:
            self._warned = True
            warn(doubt)
        return LinearizedOperator(self, native)

    def _flatten(self, image: ArrayLike, name: str) -> Complexes:
        return number_array(image, name, self._grid.shape).astype(np.complex128).ravel()

    def _shaped(self, matrices: Sequence[Complexes]) -> Samples:
        copies = [np.array(matrix, order="C") for matrix in matrices]
        return copies if self._is_series else copies[0]

    def _listed(self, samples: Samples) -> list[Complexes]:
        if self._is_series and not np.iterable(samples):
            raise InputError("the samples must be a list of matrices, one for each of the data")
        matrices = samples if self._is_series else [samples]
        return [complex_matrix(matrix, "the samples") for matrix in matrices]


class LinearizedOperator:
    """An Operator at one contrast, as `Operator.linearize` returns it. Later calls leave it valid.

    Attributes:
        samples: Those of the contrast.
        points_per_wavelength: How many cells the shortest wavelength in it spans.
    """

    def __init__(self, operator: Operator, native: _core.LinearizedOperator) -> None:
        self._operator, self._native = operator, native
        self.samples: Samples = operator._shaped(native.samples)
        self.points_per_wavelength: float = native.points_per_wavelength

    def apply(self, dq: ArrayLike) -> Samples:
        """The change of the samples for a small change of the contrast. It is complex-linear."""
        change = self._operator._flatten(dq, "the change of contrast")
        with reporting(self._operator._progress) as report:
            return self._operator._shaped(self._native.apply(change, report))

    def adjoint(self, r: Samples) -> Complexes:
        """The image with vdot(r, apply(dq)) == vdot(adjoint(r), dq). NaN in r counts as zero.

        For r = samples - data it is the gradient of |r|^2 / 2: by Re q in its real part, and by
        Im q in its imaginary part.
        """
        with reporting(self._operator._progress) as report:
            image = self._native.adjoint(self._operator._listed(r), report)
        return self._operator.grid._image(image)

    def as_scipy(self) -> "LinearOperator[np.complex128]":
        """The derivative, from `dq.ravel()` to the raveled matrices of samples, end to end."""
        from scipy.sparse.linalg import LinearOperator

        operator = self._operator
        shapes = [matrix.shape for matrix in self._native.samples]
        ends = np.cumsum([rows * columns for rows, columns in shapes])

        def forward(change: Complexes) -> Complexes:
            matrices = operator._listed(self.apply(np.reshape(change, operator.grid.shape)))
            return np.concatenate([matrix.ravel() for matrix in matrices])

        def backward(samples: Complexes) -> Complexes:
            parts = np.split(np.asarray(samples).ravel(), ends[:-1])
            matrices = [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]
            return self.adjoint(operator._shaped(matrices)).ravel()

        size = int(ends[-1]), int(np.prod(operator.grid.shape))
        return LinearOperator(size, matvec=forward, rmatvec=backward, dtype=np.complex128)
