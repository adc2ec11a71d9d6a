"""What the data say about themselves, before any image is made."""

import copy
from dataclasses import dataclass, field

import numpy as np

from .. import _core
from .._base.errors import InputError
from .._base.progress import Progress, Report, reporting
from .._model.data import Data, FarField, require_data
from .._scene.geometry import Directions, Grid
from .completion import Completion, complete_in_disk, complete_without_region, disk_around
from .mistakes import find_mistake
from .noise import Defects, defects_of
from .radius import estimate_radius


@dataclass(frozen=True)
class CheckReport:
    """Printing it gives the report of `monoscat check`."""

    k: float
    dimension: int
    shape: tuple[int, ...]
    """(receivers, sources)."""
    missing: int
    reciprocity_defect: float | None
    """Relative to |F|_2. For completed data, the misfit of the reciprocal fit. None if the
    directions lack their opposites."""
    unitarity_defect: float
    """Relative to |F|_2."""
    completion_misfit: float | None
    """None for a complete far field."""
    estimated_noise_level: float
    noise_level: float
    """The one that the data carry, or else the estimate."""
    radius: float
    """Of the ball about the origin that holds the scatterer; an estimate."""
    required_directions: int
    enough_directions: bool
    warnings: tuple[str, ...]
    far_field: FarField = field(repr=False, compare=False)
    """The data as a complete far field, with `noise_level`."""
    _sample_noise: float = field(repr=False, default=0)

    @property
    def region(self) -> tuple[float, ...]:
        """The square or cube around that ball."""
        return (-self.radius, self.radius) * self.dimension

    def __str__(self) -> str:
        def share(value: float | None) -> str:
            return "not available" if value is None else f"{value:.2g}"

        verdict = "enough" if self.enough_directions else "too few"
        rows = {
            "samples": f"{self.shape[0]} receivers x {self.shape[1]} sources in {self.dimension}D,"
            f" {self.missing} missing",
            "wave number k": f"{self.k:.6g}",
            "reciprocity defect": share(self.reciprocity_defect),
            "unitarity defect": share(self.unitarity_defect),
            "estimated noise level": f"{self.estimated_noise_level:.3g}",
            "noise level used": f"{self.noise_level:.3g}",
            "scatterer radius": f"{self.radius:.3g}",
            "directions": f"{verdict} ({self.required_directions} needed)",
        }
        if self.completion_misfit is not None:
            rows["far-field fit misfit"] = share(self.completion_misfit)
        lines = [f"{name:<23}{value}" for name, value in rows.items()]
        return "\n".join(
            lines + ([f"warning: {text}" for text in self.warnings] or ["no problems found"])
        )


def _judge_noise_level(given: float, estimated: float, proved: float, size: float) -> str | None:
    if given < 0.5 * proved and proved > 1e-7 * size:
        consequence = "the bounds will have spikes"
    elif given > 5 * estimated and given > 0.02 * size:
        consequence = "detail will be lost"
    else:
        return None
    return (
        f"the data contradict the given noise level {given:.3g}: they show about {estimated:.3g},"
        f" so {consequence}. The level is absolute (the data's norm is {size:.3g}); correct it"
        " with --noise-level"
    )


def _judge_physics(defects: Defects, misfit: float | None, error: float) -> str | None:
    """For defects that no known mistake explains."""
    if misfit is not None and misfit > 0.35:
        return (
            "no scatterer in the region fits the samples:"
            f" the far-field fit misses by {misfit:.0%}."
            " Check k, the units, the region and the antennas' positions"
        )
    if misfit is not None:
        broken, share = defects.gain > 0.5 * defects.size + 2 * error, defects.gain / defects.size
    elif (defects.reciprocity or 0) > 0.4 * defects.size:
        return "the data are far from reciprocal: they are mostly noise, or their angles are wrong"
    else:
        share = defects.unitarity / defects.size
        broken = share > 0.05 and defects.unitarity > 3 * (defects.reciprocity or 0)
    if not broken:
        return None
    return (
        f"the data do not conserve energy (unitarity defect {share:.0%}):"
        " the scatterer absorbs, the"
        " directions are too few, or the calibration or normalization is wrong"
    )


def examine(
    data: Data, grid: Grid | None, sign: float, report: Report, directions: Directions | None = None
) -> CheckReport:
    require_data(data)
    if grid is not None and grid.dimension != data.dimension:
        raise InputError(f"the region is {grid.dimension}D, but the data are {data.dimension}D")
    completion: Completion | None = None
    if isinstance(data, FarField) and data.is_complete:
        far_field, disk = data, None
    elif grid is None:
        completion, radius = complete_without_region(data, directions, report)
        far_field, disk = completion.far_field, (np.zeros(2), radius)
    else:
        disk = disk_around(grid, data)
        completion = complete_in_disk(data, *disk, directions, report)
        far_field = completion.far_field
    defects = defects_of(far_field)
    misfit = completion.misfit if completion else None

    if completion is None:
        estimated, proved = defects.noise_level, defects.reciprocity or 0
        suspect = (
            defects.unitarity > max(2.5 * proved, 1e-3 * defects.size)
            or proved > 0.05 * defects.size
        )
    else:
        estimated = far_field.noise_level or 0
        proved = 0.3 * estimated * (completion.misfit > 1e-3)
        suspect = defects.gain / defects.size + completion.misfit > 0.1

    def completer(other: Data) -> Completion:
        if disk is None:
            return complete_without_region(other, None, report)[0]
        return (
            completion
            if completion and other is data
            else complete_in_disk(other, *disk, None, report)
        )

    mistake = find_mistake(data, far_field, misfit, completer, sign) if suspect else None
    level = estimated if data.noise_level is None else data.noise_level
    mode_noise = (
        proved or estimated if misfit is None else 0.2 * (misfit * defects.size + defects.gain)
    )
    radius = estimate_radius(far_field, mode_noise)
    required = _core.required_directions(data.k, radius, data.dimension)
    enough = max(data._values.shape) >= required

    if mistake:
        warnings: list[str | None] = [mistake]
    else:
        warnings = [
            _judge_physics(defects, misfit, estimated),
            _judge_noise_level(level, estimated, proved, defects.size),
        ]
        if not enough:
            warnings.append(
                f"too few directions for the scatterer: {max(data._values.shape)} where at least"
                f" {required} are needed. Measure more, or use a lower frequency"
            )
    far_field = copy.copy(far_field)
    far_field.noise_level = level
    reciprocity = None if defects.reciprocity is None else defects.reciprocity / defects.size
    return CheckReport(
        k=data.k,
        dimension=data.dimension,
        shape=data._values.shape,
        missing=int(np.isnan(data._values).sum()),
        reciprocity_defect=reciprocity if misfit is None else misfit,
        unitarity_defect=defects.unitarity / defects.size,
        completion_misfit=misfit,
        estimated_noise_level=estimated,
        noise_level=level,
        radius=radius,
        required_directions=required,
        enough_directions=enough,
        warnings=tuple(filter(None, warnings)),
        far_field=far_field,
        _sample_noise=completion.sample_noise if completion else 0,
    )


def check(
    data: Data, grid: Grid | None = None, *, sign: float = 1, progress: Progress = None
) -> CheckReport:
    """Sizes, defects, noise, the scatterer's radius, and likely mistakes with their cures.

    Near-field and incomplete data are first completed, on the grid's region if one is given.
    `sign` is that of the contrast: it tells conjugated data from a flipped sign.
    """
    with reporting(progress) as report:
        return examine(data, grid, sign, report)
