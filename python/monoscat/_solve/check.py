"""What the data say about themselves, before any image is made."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, overload

import numpy as np

from .._base import _core
from .._base.arguments import real_number
from .._base.arrays import Booleans
from .._base.doubts import Doubt, as_doubts
from .._base.errors import InputError
from .._base.progress import Progress, reporting
from .._files.output import PathLike
from .._model.data import Data, FarField, as_data
from .._model.rig import Rig
from .._model.sinogram import Sinogram
from .._plot.quantities import noise_share
from .._plot.samples import Sampling, plot_samples
from .._plot.sinograms import Views
from .._scene.geometry import Grid, native_grid
from .known import with_calibrator

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Relative. From this on, a defect is named even where no cause is found.
_LARGE_DEFECT = 0.15


@dataclass(frozen=True)
class CheckReport:
    """Printing it gives the report of `monoscat check`."""

    k: complex
    dimension: int
    shape: tuple[int, ...]
    """(receivers, sources), or that of a sinogram's values."""
    missing: int
    reciprocity_defect: float | None
    """Relative to |F|_2. For completed data, the misfit of the reciprocal fit. None if the
    directions lack their opposites."""
    unitarity_defect: float
    """Relative to |F|_2. It is 0 in a lossy host, where there is no such identity, for samples
    whose factor is unknown, and for a sinogram."""
    completion_misfit: float | None
    """None for a complete far field."""
    estimated_noise_level: float
    """For a sinogram, the root mean square of a pixel's noise."""
    noise_level: float
    """The one that the data carry, or else the estimate."""
    radius: float
    """Of the ball about the origin that holds the scatterer; an estimate."""
    required_directions: int
    """0 for a sinogram, whose views are judged by how much of an outline they show."""
    enough_directions: bool
    far_field: FarField = field(repr=False, compare=False)
    """The data as a complete far field, with `noise_level`. A sinogram stays as it is."""
    doubts: tuple[Doubt, ...] = ()
    notes: tuple[str, ...] = ()
    """What was done to the data that is no reason for doubt."""
    bad_samples: Booleans | None = field(repr=False, compare=False, default=None)
    """Those that were left out, by receiver and source. The figures are of the others."""
    _sampling: Sampling | Views | None = field(repr=False, compare=False, default=None)
    _region: tuple[float, ...] = field(repr=False, default=())
    antennas: Rig | None = field(repr=False, compare=False, default=None)
    """As they were fitted, with the calibration "antennas". The figures are then of the
    calibrated samples."""
    relative_noise: float | None = None
    """The estimated noise, as a share of the samples' norm."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """The texts of the doubts."""
        return tuple(doubt.text for doubt in self.doubts)

    @property
    def region(self) -> tuple[float, ...]:
        """A square or cube that holds the scatterer, about the centre of the grid or of the rig.

        For a sinogram it is a box around the object.
        """
        return self._region or (-self.radius, self.radius) * self.dimension

    def _extent(self) -> str:
        lower, upper = np.reshape(self.region, (-1, 2)).T
        center = ", ".join(f"{value:.4g}" for value in (lower + upper) / 2)
        return f"{(upper - lower)[0] / 2:.3g}" + f" about ({center})" * bool((lower + upper).any())

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Draw the antennas with the region, and the samples, and any fit of the antennas."""
        return plot_reports([self], path)

    def _verdict(self) -> list[str]:
        defects = {"reciprocity": self.reciprocity_defect or 0, "unitarity": self.unitarity_defect}
        name = max(defects, key=lambda key: defects[key])
        if self.warnings or defects[name] < _LARGE_DEFECT:
            return [f"warning: {text}" for text in self.warnings] or ["no problems found"]
        return [
            f"no mistake was identified, but the {name} defect is large: noise, gaps, absorption or"
            " the calibration may cause it"
        ]

    def __str__(self) -> str:
        def share(value: float | None) -> str:
            return "not available" if value is None else f"{value:.2g}"

        balanced = self.far_field.factor_known and not self.k.imag
        verdict = "enough" if self.enough_directions else "too few"
        if any(doubt.code == "limited_aperture" for doubt in self.doubts):
            verdict = "not all around"
        rows = {
            "samples": f"{self.shape[0]} receivers x {self.shape[1]} sources in {self.dimension}D,"
            f" {self.missing} missing",
            "wave number k": f"{self.k:.6g}",
            "reciprocity defect": share(self.reciprocity_defect),
            "unitarity defect": share(self.unitarity_defect if balanced else None),
            "estimated noise": noise_share(self.relative_noise),
            "estimated noise level": f"{self.estimated_noise_level:.3g}",
            "noise level used": f"{self.noise_level:.3g}",
            "scatterer radius": self._extent(),
            "directions": f"{verdict} ({self.required_directions} needed)",
        }
        if self.completion_misfit is not None:
            rows["far-field fit misfit"] = share(self.completion_misfit)
        if isinstance(self._sampling, Views):
            pixels = " x ".join(map(str, self.shape[:-1]))
            rows = {
                "samples": f"{pixels} pixels x {self.shape[-1]} views in {self.dimension}D,"
                f" {self.missing} missing",
                **{name: rows[name] for name in ("wave number k", "estimated noise")},
                "object within": " ".join(f"{edge:.3g}" for edge in self.region),
                "views": verdict,
            }
        lines = [f"{name:<23}{value}" for name, value in rows.items()]
        return "\n".join(lines + [f"note: {text}" for text in self.notes] + self._verdict())


def plot_reports(reports: Sequence[CheckReport], path: PathLike | None) -> "Figure":
    samplings = [report._sampling for report in reports if report._sampling]
    if not samplings:
        raise InputError("only a report that `check` made has samples to draw")
    return plot_samples(samplings, path)


def _sinogram_report(data: Sinogram, found: _core.SinogramReport, grid: Grid | None) -> CheckReport:
    views = Views(
        data.k,
        data.values,
        data.angles,
        data.incident_directions,
        data.pixel,
        data.distance,
        grid.region if grid else tuple(found.region),
        grid is None,
    )
    return CheckReport(
        k=data.k,
        dimension=data.dimension,
        shape=data.values.shape,
        missing=found.missing,
        reciprocity_defect=None,
        unitarity_defect=0,
        completion_misfit=None,
        estimated_noise_level=found.noise,
        noise_level=found.noise,
        radius=float(np.linalg.norm(np.abs(found.region).reshape(-1, 2).max(axis=1))),
        required_directions=0,
        enough_directions=found.enough_directions,
        far_field=data,
        doubts=(*data._doubts, *as_doubts(found.doubts)),
        notes=(*data._notes, *found.notes),
        relative_noise=found.relative_noise,
        _sampling=views,
        _region=tuple(found.region),
    )


@overload
def check(
    data: Data, grid: Grid | None = None, *, sign: float = 1, progress: Progress = None
) -> CheckReport: ...
@overload
def check(
    data: list[Data], grid: Grid | None = None, *, sign: float = 1, progress: Progress = None
) -> list[CheckReport]: ...
def check(
    data: Data | list[Data], grid: Grid | None = None, *, sign: float = 1, progress: Progress = None
) -> CheckReport | list[CheckReport]:
    """Sizes, defects, noise, the scatterer's radius, and likely mistakes with their cures.

    Near-field and incomplete data are first completed, on the grid's region if one is given.
    `sign` is that of the contrast: it tells conjugated data from a flipped sign. A list of
    data gives a list of reports.
    """
    if isinstance(data, list):
        return [check(as_data(item), grid, sign=sign, progress=progress) for item in data]
    with reporting(progress) as report:
        settings = _core.CheckSettings(native_grid(grid), real_number(sign, "sign"))
        if isinstance(data, Sinogram):
            return _sinogram_report(
                data, _core.check_sinogram(data._native_views(), settings, report), grid
            )
        found = _core.check(with_calibrator(as_data(data)), settings, report)
    far_field = FarField._wrap(found.far_field, data)
    doubts = (*data._doubts, *as_doubts(found.doubts))
    bad = np.array(found.bad_samples)
    rig = Rig._wrap([found.antennas], data._receivers, data._sources) if found.antennas else None
    sampling = Sampling(
        data.k,
        data._values,
        bad,
        (data._receivers, data._far_receivers),
        (data._sources, data._far_sources),
        grid.region if grid else tuple(found.region),
        grid is None,
        rig._sides(0) if rig else (),
    )
    return CheckReport(
        k=data.k,
        dimension=data.dimension,
        shape=data._values.shape,
        missing=found.missing,
        reciprocity_defect=found.reciprocity_defect,
        unitarity_defect=found.unitarity_defect,
        completion_misfit=found.completion_misfit,
        estimated_noise_level=found.estimated_noise_level,
        noise_level=far_field.noise_level or 0.0,
        radius=found.radius,
        required_directions=found.required_directions,
        enough_directions=found.enough_directions,
        far_field=far_field,
        doubts=doubts,
        notes=(*data._notes, *found.notes),
        antennas=rig,
        relative_noise=found.relative_noise,
        bad_samples=bad,
        _sampling=sampling,
        _region=tuple(found.region),
    )
