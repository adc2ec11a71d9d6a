"""A turning object in plane waves, with a line detector behind it."""

import copy
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._base import _core
from .._base.arguments import positive_number, real_array, real_number, sample_matrix
from .._base.arrays import Complexes, Floats
from .._base.errors import InputError
from .._scene.geometry import angles_of
from .data import FarField


class Sinogram(FarField):
    """Total fields over the incident one, in 2D. As a FarField, it is what the detector catches.

    Args:
        values: Indexed by pixel and angle, up to 1024 a side. NaN where nothing was measured.
        k: The host's wave number, in radians a unit of length.
        angles: In radians. At the angle t the plane wave travels along (-sin t, cos t), and the
            detector runs along (cos t, sin t).
        pixel: The detector's pitch. The detector may be 1 to 162 wavelengths long.
        distance: Downstream of the origin, on which the detector is centred. A refocused one may
            lie inside the object. In a wide region, `refined` corrects it by a wavelength or two.
        noise_level: As in FarField.
        polarization: As in FarField.
    """

    KEYS = ("sinogram", "angles", "pixel", "distance")

    def __init__(
        self,
        values: ArrayLike,
        k: float,
        angles: ArrayLike,
        pixel: float,
        distance: float,
        *,
        noise_level: float | None = None,
        polarization: str | None = None,
    ) -> None:
        self._ratios = np.array(sample_matrix(values, "the sinogram"))
        self._angles = np.array(real_array(angles, "the angles", (None,)))
        self._pixel = positive_number(pixel, "the detector's pixel")
        self._distance = real_number(distance, "the detector's distance")
        self._ratios.flags.writeable = self._angles.flags.writeable = False
        if max(self._ratios.shape) > _core.MAX_DIRECTIONS:
            raise InputError(
                f"the sinogram has shape {self._ratios.shape}, past the limit of"
                f" {_core.MAX_DIRECTIONS} a side: average neighbouring pixels"
            )
        k = real_number(k, "the wave number k of a sinogram")
        far = _core.far_field_samples(
            _core.Sinogram(k, self._angles, self._pixel, self._distance, self._ratios)
        )
        super().__init__(
            far.values,
            k,
            noise_level=noise_level,
            observation_angles=angles_of(far.receivers.coordinates),
            incident_angles=angles_of(far.sources.coordinates),
            polarization=polarization,
        )

    @property
    def values(self) -> Complexes:
        return self._ratios

    @property
    def angles(self) -> Floats:
        return self._angles

    @property
    def pixel(self) -> float:
        return self._pixel

    @property
    def distance(self) -> float:
        return self._distance

    def _redrawn(self, values: Complexes, angles: Floats | None = None) -> Self:
        """With all that is known of these data, and other values."""
        other = copy.copy(self)
        Sinogram.__init__(
            other,
            values,
            self.k,
            self._angles if angles is None else angles,
            self._pixel,
            self._distance,
            noise_level=self.noise_level,
            polarization=self._polarization,
        )
        other.scene = self.scene
        return other

    def with_relative_noise(self, share: float, seed: int = 0) -> Self:
        """Adds independent Gaussian errors to the pixels, as a share of the scattered field."""
        scattered = FarField(
            self._ratios - 1,
            self.k,
            observation_angles=np.zeros(len(self._ratios)),
            incident_angles=self._angles,
            noise_level=self.noise_level,
        ).with_relative_noise(share, seed)
        noisy = self._redrawn(1 + scattered.u_inf)
        noisy.noise_level = scattered.noise_level
        return noisy

    def _measurement(self) -> _core.Measurement:
        native = super()._measurement()
        native.certain.focus = False
        return native

    def _field_of_view(self) -> tuple[float, ...]:
        half = len(self._ratios) * self._pixel / 2
        return (-half, half) * 2

    def _arrays(self) -> dict[str, Any]:
        own = self._ratios, self._angles, self._pixel, self._distance
        return super()._arrays() | dict(zip(self.KEYS, own, strict=True))

    def __repr__(self) -> str:
        pixels, views = self._ratios.shape
        return f"<Sinogram: {pixels} pixels x {views} angles at k = {self.k:g}>"
