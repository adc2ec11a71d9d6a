"""What a reconstruction returns, and its file."""

from dataclasses import MISSING, dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import _core
from .._base.arguments import real_number
from .._base.arrays import Booleans, Complexes, Floats, Numbers
from .._base.doubts import Doubt, MonoscatWarning
from .._base.errors import InputError
from .._files.arrays import read_npz
from .._files.output import PathLike, write_npz
from .._files.scene import scene_arrays, scene_from_arrays, scene_keys
from .._files.tiff import TIFF_SUFFIXES, write_tiff
from .._files.variable import MAX_RECORDING_BYTES
from .._files.vtk import VTK_SUFFIXES, Images, write_vtk
from .._plot.antennas import plot_fitted
from .._plot.figures import spread_over
from .._plot.fits import plot_sample_fits
from .._plot.quantities import exported_quantities
from .._plot.results import plot_results
from .._scene.geometry import Grid
from .._scene.scene import (
    Medium,
    Scatterer,
    Scene,
    as_scene,
    change_at,
    contrast_image,
    outermost_first,
    scene_in_host,
)
from .candidates import CANDIDATE_KEYS, Candidate, candidate_arrays, candidates_from_arrays
from .rig import RIG_KEYS, Rig, rig_arrays, rig_from_arrays
from .scores import contrast_error, iou

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INDICATOR_METHODS = ("bounds", "factorization", "probe")


@dataclass(frozen=True, eq=False)
class SampleFit:
    """Samples beside what the model makes of them, both indexed [receiver, source].

    A linear method has the far field, or the phase matrix, with the weights of its directions.
    """

    k: complex
    data: Complexes
    """NaN where nothing was measured."""
    model: Complexes


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result:
    """An image, its support, and the settings used. What a method does not have is None."""

    grid: Grid
    image: Floats
    """Re q at the lowest frequency, and 0 in metal; for "bounds" beta* cut to finite values; for
    "factorization" its indicator; for "probe" a radius that no disk or ball of contrast q_min about
    the pixel's centre reaches."""
    support: Booleans
    method: str
    q_min: float
    """The given one, or else the least contrast in the image."""
    k: complex | tuple[complex, ...]
    """Floats, unless the host is lossy."""
    noise_level: float
    """The one used, at the lowest frequency. For the one-way model, the root mean square of a
    pixel's noise."""
    noise_estimated: bool = False
    doubts: tuple[Doubt, ...] = ()
    linearization: str | None = None
    alpha: float | None = None
    q_max: float | None = None
    both_signs: bool | None = None
    beta: Floats | None = None
    misfit: float | None = None
    """The share of the data that the model leaves unexplained, in the Frobenius norm."""
    completion_misfit: float | None = None
    """How well the far-field matrix fits near-field or incomplete samples."""
    solver: str | None = None
    tolerance: float | None = None
    status: str | None = None
    objective: float | None = None
    gap: float | None = None
    iterations: int | None = None
    convex_image: Floats | None = None
    """The convex stage that "refined" started from."""
    misfit_history: Floats | None = None
    expected_misfit: float | None = None
    """What the noise alone would leave."""
    converged: bool | None = None
    """False if the fit of "refined" is in doubt."""
    starts: int | None = None
    scene: Scene | None = None
    """The truth, where the data were simulated."""
    sample_fits: tuple[SampleFit, ...] = ()
    """What `misfit` compares, from the lowest frequency up."""
    absorption: Floats | None = None
    """Im q. None for a lossless fit."""
    conducting: Booleans | None = None
    """The pixels judged to be metal, with the inside that no wave reaches. None without any."""
    polarization: str | None = None
    """Is "te" if any of the data were."""
    factors: tuple[complex, ...] | None = None
    """What the data at each k were multiplied by, if a factor had to be fitted."""
    notes: tuple[str, ...] = ()
    """What was done or found that is no reason for doubt."""
    known: Scene | None = None
    """The object without flaws. If there is one, the images and q_min are of the change."""
    modes: int | None = None
    """How many Herglotz densities the data were projected on."""
    candidates: tuple[Candidate, ...] | None = None
    """The fits that "refined" tried, the chosen one first. Printed, they make a table."""
    time_limit: float | None = None
    antennas: Rig | None = None
    """As they were fitted, with the calibration "antennas"."""
    magnitude_only: bool | None = None
    """If true, the data of `sample_fits` have the model's phases."""
    relative_noise: float | None = None
    """The estimated noise, as a share of the samples' norm."""
    q_min_estimated: bool | None = None
    """If true, the data decided `q_min` and `both_signs`."""
    support_threshold: float | None = None
    """The |q| above which a pixel is in `support`."""
    frequency: tuple[float, ...] | None = None
    """In Hz, if the data have a `wave_kind`. The physical values below need that. With a known
    object they are those of the flawed one. They are NaN in `conducting`."""
    permittivity: Floats | None = None
    """Relative, and indexed [frequency, iy, ix]."""
    conductivity: Floats | None = None
    """In S/m, and indexed alike. It holds every loss, and is infinite in `conducting`."""
    speed: Floats | None = None
    """In m/s."""
    attenuation: Floats | None = None
    """In dB/cm/MHz."""
    density: Floats | None = None
    """Relative to the host. None unless the data called for it."""
    band_contrast: Complexes | None = None
    """q[frequency, iy, ix]. None if one contrast serves all."""
    image_std: Floats | None = None
    """The root mean square distance of the true complex contrast from the image's. This and all
    below need `uncertainty=True`, and do not cover a wrong model."""
    support_probability: Floats | None = None
    """That each pixel belongs to the object."""
    error_bound: float | None = None
    """The relative L2 error of the contrast that nine results in ten stay below. With metal it also
    bounds 1 - IoU of `conducting`. It is 1 for an empty image."""
    permittivity_std: Floats | None = None
    """This and the next four have the shapes and the units of their values."""
    conductivity_std: Floats | None = None
    speed_std: Floats | None = None
    attenuation_std: Floats | None = None
    density_std: Floats | None = None
    seed: int | None = None
    """That of the draws behind the error bars."""
    fine_radii: Floats | None = None
    """For "probe": its image with the pixels cut finer, where that is quick."""
    index: Floats | None = None
    """The real part of the refractive index, if the data state that of the host. It is NaN in
    `conducting`."""
    index_std: Floats | None = None
    wavelength: float | None = None
    """In a vacuum, if there is an `index`. For a band it is that of the image."""
    center: float | None = None
    """For a sinogram: the column of the axis, counted from 1. This and its `distance` are as they
    were fitted, where the views show them."""
    distance: float | None = None
    model_error: float | None = None
    """For a sinogram: the one-way model's estimate of its own relative error."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """The texts of the doubts."""
        return tuple(doubt.text for doubt in self.doubts)

    @property
    def _contrast(self) -> Numbers:
        return self.image if self.absorption is None else self.image + 1j * self.absorption

    def _std_of(self, name: str) -> Floats | None:
        std: Floats | None = getattr(self, f"{name}_std")
        return std

    def _require_contrast(self, use: str = "") -> None:
        if self.method in INDICATOR_METHODS:
            raise InputError(f"the method '{self.method}' does not estimate the contrast{use}")

    def _as_known(self) -> list[tuple[float, Medium]]:
        """With the real part of each wave number, where they differ."""
        use = "so its result cannot be a known object"
        self._require_contrast(f", {use}")
        if self.conducting is not None:
            raise InputError(f"the fit found metal, which no image of a contrast holds, {use}")
        if self.known is not None:
            raise InputError(f"the fit shows only the change of another object, {use}")
        contrasts = [self._contrast] if self.band_contrast is None else self.band_contrast
        return [
            (k.real, Medium(self.grid, contrast, lossy_host=True, density=self.density))
            for k, contrast in zip(np.ravel(self.k).tolist(), contrasts, strict=False)
        ]

    def _in_host(self, scene: Scene | Scatterer) -> Scene:
        """At the lowest frequency."""
        kind = "sound" if self.speed is not None else "electromagnetic"
        frequency = self.frequency[0] if self.frequency else None
        return scene_in_host(as_scene(scene), np.ravel(self.k)[0].item(), frequency, kind)

    def _truth(self, scene: Scene | None) -> Numbers:
        truth = self.scene if scene is None else scene
        if truth is None:
            raise InputError("the true scene is not known: pass it")
        return change_at(self._in_host(truth), self.known, self.q_min, self.grid.points)

    def iou(self, scene: Scene | None = None) -> float:
        """Of the support, against a scene; by default the one that the data came from.

        With a known object, pass the flawed one: the score is that of their difference.
        """
        return iou(self.support, self._truth(scene))

    def relative_error(self, scene: Scene | None = None) -> float:
        """Of the complex contrast, in the L2 norm over the pixel centres outside conductors.

        The one-way model's image holds the means over the pixels, and is compared with those.
        """
        self._require_contrast()
        truth, bodies = self._truth(scene), self.scene if scene is None else scene
        if self.model_error is not None and bodies is not None:
            truth = contrast_image(outermost_first(self._in_host(bodies)), self.grid, samples=3)
        return contrast_error(self._contrast, truth)

    def guaranteed_region(self, radius: float) -> Booleans:
        """For "probe": the pixels that may lie in a disk or ball of this radius inside the object.

        So it holds every part that is as thick. The guarantee is void if the result has doubts.
        """
        if self.fine_radii is None:
            raise InputError(f"only the method 'probe' guarantees a region, not '{self.method}'")
        radii, radius = np.ravel(self.fine_radii), real_number(radius, "the radius")
        return self.grid._image(_core.guaranteed_region(self.grid._native(), radii, radius))

    def plot(self, path: PathLike | None = None, *, scene: Scene | None = None) -> "Figure":
        """Draw the image and any error bars, in 3D as three slices.

        Without a path it is a pyplot figure to show.
        """
        return plot_results([self], path, scene=scene)

    def plot_fit(self, path: PathLike | None = None) -> "Figure":
        """Draw the data, the model and the residual, in a row for each frequency."""
        require_model(self.method)
        if not self.sample_fits:
            raise InputError("this result was saved without its samples: reconstruct it again")
        return plot_sample_fits(self, path)

    def plot_antennas(self, path: PathLike | None = None) -> "Figure":
        """Draw the fitted places, gains and patterns, in a row for each frequency."""
        if self.antennas is None:
            raise InputError("no antennas were fitted: that takes the calibration 'antennas'")
        shown = spread_over(list(enumerate(np.ravel(self.k).tolist())))
        return plot_fitted([(k, self.antennas._sides(number)) for number, k in shown], path)

    def _exported(self) -> Images:
        names = ["image", "support", "beta", "convex_image", "absorption", "conducting"]
        names += ["image_std", "support_probability"]
        images = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        return images | exported_quantities(self)

    def save(self, path: PathLike) -> None:
        """Write an .npz file that `load_result` reads, or for ParaView a .vti or .vtk file.

        A .tif file is for ImageJ, and needs the extra `tiff`. It has a page for each z, and holds
        `index`, or `image` if there is none.
        """
        if Path(path).suffix.lower() in TIFF_SUFFIXES:
            write_tiff(path, self.grid.region, self.image if self.index is None else self.index)
            return
        if Path(path).suffix.lower() in VTK_SUFFIXES:
            write_vtk(path, self.grid.region, self.grid.pixels, self._exported())
            return
        arrays = {name: getattr(self, name) for name in _STORED}
        arrays |= dict(zip("xyz", self.grid.axes, strict=False))
        arrays |= {
            "region": self.grid.region,
            "notes": self.notes or None,
            "warnings": np.array(self.warnings, dtype=str),
            "warning_codes": np.array([doubt.code for doubt in self.doubts], dtype=str),
        }
        for number, fit in enumerate(self.sample_fits):
            arrays |= {f"fit_data_{number}": fit.data, f"fit_model_{number}": fit.model}
        arrays |= scene_arrays(self.scene) | scene_arrays(self.known, "known")
        arrays |= candidate_arrays(self.candidates) | rig_arrays(self.antennas)
        write_npz(path, arrays)

    def __repr__(self) -> str:
        return f"<Result of {self.method} on {self.grid}>"


_STORED = [
    entry.name
    for entry in fields(Result)
    if entry.name
    not in ("grid", "scene", "known", "doubts", "sample_fits", "candidates", "antennas")
]


def require_model(method: str) -> None:
    if method in INDICATOR_METHODS:
        raise InputError(f"the method '{method}' does not model the data, so it has no fit to draw")


def _read_sample_fits(path: PathLike, arrays: dict[str, Any]) -> tuple[SampleFit, ...]:
    if not any(key.startswith("fit_") for key in arrays):
        return ()
    fits = []
    for number, k in enumerate(np.ravel(arrays["k"]).tolist()):
        data, model = arrays.get(f"fit_data_{number}"), arrays.get(f"fit_model_{number}")
        if data is None or model is None or data.ndim != 2 or data.shape != model.shape:
            raise InputError(f"{path} is damaged: its data and model at k = {k} do not match")
        fits.append(SampleFit(k, data, model))
    return tuple(fits)


def load_result(path: PathLike) -> Result:
    """Read a file that `Result.save` wrote."""
    keys = (
        *_STORED,
        *scene_keys(),
        *scene_keys("known"),
        *CANDIDATE_KEYS,
        *RIG_KEYS,
        "region",
        "warnings",
        "warning_codes",
    )
    arrays = read_npz(path, lambda key: key in keys or key.startswith("fit_"), MAX_RECORDING_BYTES)
    required = [entry.name for entry in fields(Result) if entry.default is MISSING]
    for key in required:
        if ("region" if key == "grid" else key) not in arrays:
            raise InputError(f"{path} is not a result file: it has no '{key}'")
    values: dict[str, Any] = {
        key: array.item() if array.ndim == 0 else array
        for key, array in arrays.items()
        if key in _STORED
    }
    for key in ("k", "factors", "notes", "frequency"):
        if isinstance(values.get(key), np.ndarray):
            values[key] = tuple(values[key].tolist())
    grid = Grid(arrays["region"], arrays["image"].shape[::-1])
    maps, bands = ("speed", "attenuation", "density", "index"), ("permittivity", "conductivity")
    shapes = dict.fromkeys(("support", "absorption", "conducting", *maps), grid.shape)
    shapes |= dict.fromkeys((*bands, "band_contrast"), (arrays["k"].size, *grid.shape))
    shapes |= {f"{name}_std": shapes[name] for name in (*maps, *bands)}
    shapes |= dict.fromkeys(("image_std", "support_probability"), grid.shape)
    for key, shape in shapes.items():
        if key in arrays and arrays[key].shape != shape:
            raise InputError(f"{path} is damaged: its image and {key} have different shapes")
    texts = np.ravel(arrays.get("warnings", [])).tolist()
    codes = np.ravel(arrays.get("warning_codes", [])).tolist()
    if len(codes) != len(texts):
        codes = [MonoscatWarning.code] * len(texts)
    doubts = tuple(map(Doubt, codes, texts))
    values["sample_fits"] = _read_sample_fits(path, arrays)
    values["candidates"] = candidates_from_arrays(path, arrays)
    values["antennas"] = rig_from_arrays(path, arrays)
    values["known"] = scene_from_arrays(arrays, "known")
    return Result(grid=grid, doubts=doubts, scene=scene_from_arrays(arrays), **values)
