"""What the data say about themselves, before any image is made."""

from dataclasses import dataclass, field

from .._base import _core
from .._base.arguments import real_number
from .._base.doubts import Doubt, as_doubts
from .._base.progress import Progress, reporting
from .._model.data import Data, FarField, as_data
from .._scene.geometry import Grid, native_grid


@dataclass(frozen=True)
class CheckReport:
    """Printing it gives the report of `monoscat check`."""

    k: complex
    dimension: int
    shape: tuple[int, ...]
    """(receivers, sources)."""
    missing: int
    reciprocity_defect: float | None
    """Relative to |F|_2. For completed data, the misfit of the reciprocal fit. None if the
    directions lack their opposites."""
    unitarity_defect: float
    """Relative to |F|_2. It is 0 in a lossy host, where there is no such identity."""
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
    doubts: tuple[Doubt, ...] = field(repr=False, default=())
    """The warnings, each with its code."""

    @property
    def region(self) -> tuple[float, ...]:
        """The square or cube around that ball."""
        return (-self.radius, self.radius) * self.dimension

    def __str__(self) -> str:
        def share(value: float | None) -> str:
            return "not available" if value is None else f"{value:.2g}"

        verdict = "enough" if self.enough_directions else "too few"
        if any(doubt.code == "limited_aperture" for doubt in self.doubts):
            verdict = "not all around"
        rows = {
            "samples": f"{self.shape[0]} receivers x {self.shape[1]} sources in {self.dimension}D,"
            f" {self.missing} missing",
            "wave number k": f"{self.k:.6g}",
            "reciprocity defect": share(self.reciprocity_defect),
            "unitarity defect": share(None if self.k.imag else self.unitarity_defect),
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


def check(
    data: Data, grid: Grid | None = None, *, sign: float = 1, progress: Progress = None
) -> CheckReport:
    """Sizes, defects, noise, the scatterer's radius, and likely mistakes with their cures.

    Near-field and incomplete data are first completed, on the grid's region if one is given.
    `sign` is that of the contrast: it tells conjugated data from a flipped sign.
    """
    with reporting(progress) as report:
        found = _core.check(
            as_data(data)._measurement(), native_grid(grid), real_number(sign, "sign"), report
        )
    far_field = FarField._wrap(found.far_field, data)
    doubts = (*data._doubts, *as_doubts(found.doubts))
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
        warnings=tuple(doubt.text for doubt in doubts),
        far_field=far_field,
        doubts=doubts,
    )
