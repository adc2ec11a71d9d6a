"""A full far-field matrix from samples of any kind."""

from dataclasses import dataclass

from .._base import _core
from .._base.progress import Progress, reporting
from .._model.data import Data, FarField, as_data
from .._scene.geometry import Directions, Grid, as_directions, native_grid
from .known import with_calibrator


@dataclass(frozen=True)
class Completion:
    """What `complete` returns."""

    far_field: FarField
    """Its noise level is an estimate of its error, that of the filled-in part included."""
    misfit: float
    """|fitted - measured| / |measured| over the samples."""
    sample_noise: float
    """The root mean square error of one sample, as far as the misfit shows it."""


def complete(
    data: Data,
    grid: Grid | None = None,
    *,
    directions: int | Directions | None = None,
    progress: Progress = None,
) -> Completion:
    """Convert near-field or incomplete samples to a full far-field matrix.

    The scatterer must lie in the grid's region, or without one around the origin, and nearer to
    that centre than every antenna. By default there are enough `directions` for the region.
    """
    rule = (
        None if directions is None else as_directions(directions, as_data(data).dimension)._native()
    )
    settings = _core.CompletionSettings(native_grid(grid), rule)
    with reporting(progress) as report:
        found = _core.complete(with_calibrator(as_data(data)), settings, report)
    return Completion(FarField._wrap(found.far_field, data), found.misfit, found.sample_noise)
