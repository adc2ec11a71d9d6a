"""Other people's conventions, and the way from each to ours."""

from dataclasses import dataclass

import numpy as np

from .._base.errors import Complexes, Floats, InputError, one_of
from .._model.data import Data, FarField, NearField
from .._scene.geometry import angles_of, match_vectors, unit_vectors

NORMALIZATIONS = ("native", "colton-kress", "operator")


@dataclass(frozen=True)
class Conventions:
    conjugate: bool = False
    normalization: str = "native"
    scale: complex = 1
    source_positions: bool = False
    relative_receivers: bool = False

    def apply(self, data: Data) -> Data:
        """The data in our conventions. The noise level is left as it is."""
        one_of(self.normalization, "normalization", NORMALIZATIONS)
        if not np.isfinite(self.scale) or self.scale == 0:
            raise InputError(f"the scale must be finite and not zero, got {self.scale}")
        if self == Conventions():
            return data
        values = self.scale * (data._values.conj() if self.conjugate else data._values)
        if isinstance(data, NearField):
            converted: Data = self._near_field(data, values)
        else:
            converted = self._far_field(data, values * self._factor(data))
        converted.noise_level, converted.scene = data.noise_level, data.scene
        return converted

    def _factor(self, data: FarField) -> complex | Floats:
        if self.normalization == "colton-kress":
            in_plane = complex(np.sqrt(8 * np.pi * data.k) * np.exp(-0.25j * np.pi))
            return in_plane if data.dimension == 2 else 4 * np.pi
        if self.normalization == "operator":
            if data.directions is None:
                raise InputError(
                    "the normalization 'operator' needs the same even angles on both sides"
                )
            return np.asarray(np.outer(data.directions.weights, data.directions.weights) ** -0.5)
        return 1

    def _near_field(self, data: NearField, values: Complexes) -> NearField:
        if self.normalization != "native" or self.relative_receivers:
            raise InputError("normalization and relative_receivers apply only to far fields")
        angles = data.incident_angles
        if self.source_positions:
            if angles is None:
                raise InputError("source_positions applies to plane waves, not to line sources")
            angles = angles + np.pi
        return NearField(
            values, data.k, data.receivers, sources=data.sources, incident_angles=angles
        )

    def _far_field(self, data: FarField, values: Complexes) -> FarField:
        receivers, sources = data._receivers, data._sources
        if self.relative_receivers:
            if data.dimension == 3:
                raise InputError("relative_receivers applies only to 2D data")
            receivers, values = _absolute_receivers(receivers, sources, values)
        if self.source_positions:
            opposite = match_vectors(-sources, sources)
            if opposite is not None:
                values = values[:, opposite]
            elif data.dimension == 3:
                raise InputError("source_positions needs directions that include their opposites")
            else:
                sources = -sources
        if (
            data.directions is not None
            and receivers is data._receivers
            and sources is data._sources
        ):
            return FarField(values, data.k, directions=data.directions)
        observed, incident = angles_of(receivers), angles_of(sources)
        return FarField(values, data.k, observation_angles=observed, incident_angles=incident)

    def flags(self) -> str:
        """The options of the command line that ask for these conventions."""
        scale = complex(self.scale)
        words = {
            "--conjugate": self.conjugate,
            f"--normalization {self.normalization}": self.normalization != "native",
            f"--scale={scale if scale.imag else scale.real:.4g}": scale != 1,
            "--source-positions": self.source_positions,
            "--relative-receivers": self.relative_receivers,
        }
        return " ".join(word for word, wanted in words.items() if wanted)


def _absolute_receivers(
    receivers: Floats, sources: Floats, values: Complexes
) -> tuple[Floats, Complexes]:
    """Turns each column's receivers by its source's angle; angles that a column lacks get NaN."""
    turned = np.add.outer(angles_of(receivers), angles_of(sources)).ravel()
    turned = (turned + 1e-5) % (2 * np.pi) - 1e-5
    order = np.argsort(turned)
    starts_group = np.diff(turned[order], prepend=-1) > 1e-5
    if starts_group.sum() > 1024:
        raise InputError("relative receiver angles give more absolute ones than the limit of 1024")
    rows = np.empty(len(turned), int)
    rows[order] = np.cumsum(starts_group) - 1
    absolute = np.full((starts_group.sum(), len(sources)), np.nan, complex)
    absolute[rows.reshape(values.shape), np.arange(len(sources))] = values
    return unit_vectors(turned[order][starts_group]), absolute
