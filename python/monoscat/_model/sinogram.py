"""An object in plane waves, with a line detector or a camera behind it."""

import copy
import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._base import _core
from .._base.arguments import (
    native_polarization,
    non_negative_number,
    optional_number,
    positive_number,
    random_seed,
    real_array,
    real_number,
    sample_array,
    whole_number,
)
from .._base.arrays import Complexes, Floats
from .._base.doubts import Doubt, warn
from .._base.errors import InputError
from .._scene.geometry import Grid, angles_of
from .binning import MAX_SAMPLES, Stack, binning_for
from .data import FarField

# The ends of a detector mostly miss the object. Their median magnitude may be this far from 1.
_MOST_OFFSET = 0.3


def _wave_number(k: float | None, wavelength: float | None, index: float | None) -> float:
    if (k is None) == (wavelength is None):
        raise InputError("a sinogram needs either the wave number k or the wavelength")
    if wavelength is None:
        return real_number(k, "the wave number k of a sinogram")
    if index is None:
        raise InputError("the wavelength needs the index of the medium, which is 1 for a vacuum")
    return 2 * np.pi * index / positive_number(wavelength, "the wavelength")


class Sinogram(FarField):
    """Total fields over the incident one, on a line of pixels in 2D or on a camera in 3D.

    Give `k`, or `wavelength` and `index`; and `angles`, or `directions`. `refined` and `Operator`
    work on the pixels. For the other methods, a turning object before a line of at most 162
    wavelengths is also a FarField: the cone of directions that the detector catches.

    Args:
        values: Indexed [pixel, view], or for a camera [row, column, view]. NaN where nothing was
            measured. There may be 4096 pixels a side and 10000 views. Past 2^26 values they are
            binned, and then thinned, one view at a time; so a memory map need not fit in memory.
        k: The host's wave number, in radians a unit of length.
        angles: In radians, if the object turns. At the angle t the wave travels along
            (-sin t, cos t), and the detector runs along (cos t, sin t). In 3D those are x and z,
            and the rows run along y.
        pixel: The detector's pitch, as it is on the object.
        distance: Of the detector, or of the plane in focus, downstream of the origin.
        directions: The unit vectors along which the waves travel, one a row, if all else stands
            still. The detector looks along the last axis, and its columns run along x.
        wavelength: In a vacuum, and in the unit of all lengths.
        index: The refractive index of the host. With it, a result has `index`.
        aperture: The numerical aperture of the objective.
        center: The column of the axis of rotation, counted from 1. By default it is fitted.
        binning: Each value is the mean of so many finer pixels along each axis.
        noise_level: As in FarField, for the methods that take that.
        polarization: As in FarField.
    """

    KEYS = ("pixel", "distance", "aperture", "center", "binning")
    """The single numbers of its file."""
    directions = None

    def __init__(
        self,
        values: ArrayLike | Stack,
        k: float | None = None,
        angles: ArrayLike | None = None,
        pixel: float | None = None,
        distance: float = 0,
        *,
        directions: ArrayLike | None = None,
        wavelength: float | None = None,
        index: float | None = None,
        aperture: float | None = None,
        center: float | None = None,
        binning: int = 1,
        noise_level: float | None = None,
        polarization: str | None = None,
    ) -> None:
        self.host_index = None if index is None else positive_number(index, "the host's index")
        self.k = _wave_number(k, wavelength, self.host_index)
        if (angles is None) == (directions is None):
            raise InputError("a sinogram needs either angles or directions")
        if center is not None and angles is None:
            raise InputError("the center is that of a rotation, so it needs angles")
        self._angles = None if angles is None else real_array(angles, "the angles", (None,))
        self._headings = (
            None if directions is None else real_array(directions, "the directions", (None, None))
        )
        self._pixel = positive_number(pixel, "the detector's pixel")
        self._distance = real_number(distance, "the detector's distance")
        self._aperture = None if aperture is None else positive_number(aperture, "the aperture")
        if (self._aperture or 1) > 1 and index is None:
            raise InputError("an aperture above 1 needs the wavelength and the host's index")
        self._center = optional_number(center, "the center")
        self._binning = whole_number(binning, "the binning", most=_core.MAX_DETECTOR_PIXELS)
        self.noise_level, self.scene = optional_number(noise_level, "the noise level"), None
        self._polarization = (
            None if polarization is None else native_polarization(polarization).name
        )
        stack: Any = values
        if len(shape := getattr(stack, "shape", ())) == 3 and math.prod(shape) > MAX_SAMPLES:
            self._set_ratios(self._binned(stack))
        else:
            self._set_ratios(sample_array(stack, "the sinogram"))
        for doubt in self._judge_background():
            self._doubts = (doubt,)
            warn(doubt)

    def _largest_pitch(self, shape: tuple[int, ...]) -> float:
        """The largest cells that serve its views. Refuses a layout that is not valid."""
        poses = self._headings if self._angles is None else self._angles
        if len(shape) not in (2, 3) or not math.prod(shape):
            raise InputError(
                "the sinogram must be indexed [pixel, view] or [row, column, view], got shape"
                f" {shape}"
            )
        if poses is not None and shape[-1] != len(poses):
            raise InputError(
                f"the sinogram has shape {shape}, but {len(poses)}"
                f" {'directions' if self._angles is None else 'angles'}: the views must be its last"
                " axis"
            )
        return _core.largest_pitch(self._layout(shape))

    def _binned(self, stack: Stack) -> Complexes:
        plan = binning_for(stack.shape, self._largest_pitch(stack.shape) / self._pixel)
        self._pixel, self._binning = self._pixel * plan.factor, self._binning * plan.factor
        if self._center is not None:
            self._center = (self._center - 0.5 - plan.first(1)) / plan.factor + 0.5
        self._angles, self._headings = (
            None if poses is None else real_array(poses[plan.views], "the views")
            for poses in (self._angles, self._headings)
        )
        self._notes = (plan.note,)
        return plan.applied_to(stack)

    def _set_ratios(self, ratios: Complexes) -> None:
        self._largest_pitch(ratios.shape)
        if np.isinf(ratios).any():
            raise InputError("the sinogram has infinite values")
        self._ratios = ratios
        self._ratios.flags.writeable = False
        for cached in ("_caught", "_values", "_receivers", "_sources"):
            vars(self).pop(cached, None)

    def _judge_background(self) -> list[Doubt]:
        ends = np.abs(self._ratios[..., [0, -1], :])
        if not (ends := ends[ends > 0]).size or abs((usual := np.median(ends)) - 1) <= _MOST_OFFSET:
            return []
        cure = "If these are scattered fields, add 1. " * bool(usual < 1)
        text = (
            f"the ends of the detector have a magnitude of about {usual:.2g}, and not 1, so the"
            f" image may be wrong. A sinogram holds total fields over the incident one. {cure}If"
            " they were not divided, give the incident field as the [reference]. Or else the object"
            " is wider than the detector, or the axes are swapped"
        )
        return [Doubt("direct_wave", text)]

    @property
    def values(self) -> Complexes:
        return self._ratios

    @property
    def angles(self) -> Floats | None:
        return self._angles

    @property
    def incident_directions(self) -> Floats | None:
        """The argument `directions`."""
        return self._headings

    @property
    def pixel(self) -> float:
        return self._pixel

    @property
    def distance(self) -> float:
        return self._distance

    @property
    def aperture(self) -> float | None:
        return self._aperture

    @property
    def center(self) -> float | None:
        return self._center

    @property
    def binning(self) -> int:
        return self._binning

    @property
    def dimension(self) -> int:
        return self._ratios.ndim

    @property
    def _recorded(self) -> Complexes:
        return self._ratios

    def _layout(self, shape: tuple[int, ...], values: Complexes | None = None) -> _core.Sinogram:
        """Without values, it has no view of its pixels."""
        pixels = math.prod(shape[:-1])
        native = _core.Sinogram(
            self.k,
            np.empty(0) if self._angles is None else self._angles,
            self._pixel,
            self._distance,
            np.empty((pixels, 0), complex) if values is None else values.reshape(pixels, -1),
        )
        native.rows = shape[0] if len(shape) == 3 else 0
        if self._headings is not None:
            native.directions = self._headings
        if self._aperture is not None:
            native.aperture = min(self._aperture / (self.host_index or 1), 1)
        native.center = None if self._center is None else self._center - 1
        native.binning = self._binning
        native.polarization = native_polarization(self.polarization)
        return native

    def _native_views(self) -> _core.Sinogram:
        native = self._layout(self._ratios.shape, self._ratios)
        self._describe(native)
        return native

    @property
    def _has_far_field(self) -> bool:
        return _core.has_far_field(self._layout(self._ratios.shape))

    @cached_property
    def _caught(self) -> FarField:
        far = _core.far_field_samples(self._native_views())
        return FarField(
            far.values,
            self.k,
            observation_angles=angles_of(far.receivers.coordinates),
            incident_angles=angles_of(far.sources.coordinates),
        )

    @cached_property
    def _values(self) -> Complexes:  # type: ignore[override]
        return self._caught._values

    @cached_property
    def _receivers(self) -> Floats:  # type: ignore[override]
        return self._caught._receivers

    @cached_property
    def _sources(self) -> Floats:  # type: ignore[override]
        return self._caught._sources

    def _measurement(self) -> _core.Measurement:
        return _core.far_field_samples(self._native_views())

    def _redrawn(self, values: Complexes) -> Self:
        """With all that is known of these data, and other values."""
        other = copy.copy(self)
        other._set_ratios(np.array(values))
        kept = (doubt for doubt in self._doubts if doubt.code != "direct_wave")
        other._doubts = (*kept, *other._judge_background())
        return other

    def _turned(self, mirrored: bool, reversed_views: bool) -> Self:
        """With its columns, or the sense of its angles or tilts, the other way round."""
        other = self._redrawn(self._ratios[..., ::-1, :] if mirrored else self._ratios)
        if mirrored and self._center is not None:
            other._center = self._ratios.shape[-2] + 1 - self._center
        if reversed_views and self._angles is not None:
            other._angles = real_array(-self._angles, "the angles")
        if reversed_views and self._headings is not None:
            signs = [-1] * (self.dimension - 1) + [1]
            other._headings = real_array(self._headings * signs, "the directions")
        return other

    def with_relative_noise(self, share: float, seed: int = 0) -> Self:
        """Adds independent Gaussian errors to the pixels, as a share of the scattered field."""
        size = non_negative_number(share, "the relative noise")
        draws = _core.gaussian_matrix(self._ratios.size, 1, random_seed(seed))
        known = np.isfinite(self._ratios)
        errors = np.where(known, draws.reshape(self._ratios.shape), 0)
        size *= float(np.linalg.norm(self._ratios[known] - 1) / (np.linalg.norm(errors) or 1))
        noisy = self._redrawn(self._ratios + size * errors)
        noisy.noise_level = None if share else self.noise_level
        return noisy

    def _default_grid(self, region: Sequence[float] | None) -> Grid:
        """With the pixels that the views resolve. By default it is all that the detector sees."""
        if region is not None and Grid(region).dimension != self.dimension:
            return Grid(region)
        grid = Grid._wrap(_core.default_grid(self._layout(self._ratios.shape), region))
        return grid if region is None else Grid(region, grid.pixels)

    def _field_of_view(self) -> tuple[float, ...]:
        half = len(self._ratios) * self._pixel / 2
        return (-half, half) * 2

    def _arrays(self) -> dict[str, Any]:
        arrays = super()._arrays() if self._has_far_field else {}
        arrays |= {"sinogram": self._ratios, "angles": self._angles}
        arrays["incident_directions"] = self._headings
        return arrays | {key: getattr(self, key) for key in self.KEYS}

    def __repr__(self) -> str:
        *pixels, views = self._ratios.shape
        poses = "directions" if self._angles is None else "angles"
        size = " x ".join(map(str, pixels))
        return f"<Sinogram: {size} pixels x {views} {poses} at k = {self.k:g}>"
