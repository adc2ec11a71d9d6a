"""Measured or simulated samples of the scattered field."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._base import _core
from .._base.arguments import (
    instance_of,
    native_polarization,
    one_of,
    optional_number,
    random_seed,
    real_array,
    real_number,
    sample_matrix,
    wave_number,
)
from .._base.arrays import Complexes, Floats
from .._base.doubts import Doubt
from .._base.errors import InputError
from .._files.output import PathLike, write_npz
from .._files.scene import scene_arrays
from .._scene.geometry import Directions, angles_of, unit_vectors
from .._scene.scene import Scatterer, Scene, as_scene, has_density, scene_in_host
from .rig import Standards, native_calibration

# As in the library's Certainty. What is stated is never corrected.
CERTAINTIES = ("time_factor", "scale", "order", "calibration", "rig_errors")
_SIMULATED = frozenset({"time_factor", "scale", "order"})


def _are_signed_reals(values: Complexes) -> bool:
    return bool((values.real < 0).any() and not np.nan_to_num(values.imag).any())


class _Samples:
    """values[receiver, source], with each side far (directions) or near (positions)."""

    k: complex
    _receivers: Floats
    _sources: Floats
    _far_receivers = True
    _far_sources = True
    _doubts: tuple[Doubt, ...] = ()
    """What a reader had to guess. They pass into every report and result."""
    _notes: tuple[str, ...] = ()
    """What it did that is no reason for doubt. So do they."""
    _files: tuple[Path, ...] = ()
    """Those that it read."""
    _standards = Standards()
    _stated: frozenset[str] = frozenset()
    """The names of the assumptions, such as "scale", that the user or the file has stated."""
    equal_density: bool | None = None
    """Whether every body has the density of the host. By default it is taken to differ for sound,
    and for data that were simulated with a density."""
    factor_known = True
    """If false, the samples lack one complex factor, which `reconstruct` fits."""
    keep_bad_samples = False
    """Unless this is set, `check` and `reconstruct` leave out spikes and faulty channels."""
    magnitude_only = False
    """If true, only the magnitudes of the total fields were recorded, and `reconstruct` fits so."""
    _signed_reals = False
    """Whether the total fields were real, with negative values, and so cannot be magnitudes."""
    wave_kind: str | None = None
    """Is "electromagnetic" or "sound" where k, in radians a metre, gives the host's permittivity or
    speed. `refined` then tries physical laws, and a result has physical values."""
    frequency: float | None = None
    """In Hz. It is needed with a `wave_kind`."""
    host_index: float | None = None
    """The host's refractive index. With it, a result has `index`."""

    def __init__(
        self,
        values: ArrayLike,
        name: str,
        k: complex,
        noise_level: float | None,
        polarization: str | None,
    ) -> None:
        samples = sample_matrix(values, name)
        if max(samples.shape) > _core.MAX_DIRECTIONS:
            raise InputError(
                f"{name} has shape {samples.shape}, past the limit of {_core.MAX_DIRECTIONS} a side"
            )
        self._set_values(samples)
        self.k = wave_number(k)
        self.noise_level = optional_number(noise_level, "the noise level")
        self.scene: Scene | None = None
        self._polarization = (
            None if polarization is None else native_polarization(polarization).name
        )

    @property
    def polarization(self) -> str:
        """Either "tm" or "te". Data that state none are taken to be TM."""
        return self._polarization or "tm"

    @property
    def dimension(self) -> int:
        return int(self._receivers.shape[1])

    def _set_values(self, values: Complexes) -> None:
        self._values = np.array(values, order="C")
        self._values[np.isnan(values) & ~np.isinf(values)] = np.nan
        self._values.flags.writeable = False

    def _weights(self) -> Floats:
        return np.empty(0)

    def _antennas(self) -> tuple[_core.Ports, _core.Ports]:
        """The sources and the receivers."""
        return (
            _core.Ports(self._far_sources, self._sources, self._weights()),
            _core.Ports(self._far_receivers, self._receivers, self._weights()),
        )

    @property
    def _recorded(self) -> Complexes:
        """The samples as the user holds them."""
        return self._values

    def _describe(self, native: _core.Measurement | _core.Sinogram) -> None:
        """Tells it what is known of these samples."""
        native.noise.level, certain = self.noise_level, native.certain
        native.polarization = native_polarization(self.polarization)
        for name in self._stated if self.scene is None else self._stated | _SIMULATED:
            setattr(certain, name, True)
        certain.equal_density = self.equal_density
        if self.equal_density is None and self.scene is not None and has_density(self.scene):
            certain.equal_density = False
        certain.polarization = self._polarization is not None
        certain.factor = self.factor_known
        certain.every_sample = self.keep_bad_samples
        if self.wave_kind is not None:
            kind = one_of(self.wave_kind, "wave_kind", ("electromagnetic", "sound"))
            native.wave_kind = _core.WaveKind.__members__[kind]
            native.frequency = real_number(self.frequency, "the frequency of data with a wave_kind")

    def _measurement(self) -> _core.Measurement:
        native = _core.Measurement(self.k, *self._antennas(), self._values)
        self._describe(native)
        native.recording.calibration = native_calibration(self._standards.calibration)
        if self._standards.reference is not None:
            native.recording.reference = self._standards.reference
            native.recording.reference_measured = self._standards.reference_measured
        return native

    def _field_of_view(self) -> Sequence[float] | None:
        """The region that the rig can show, if it has a size."""
        return None if self._far_receivers else _core.enclosed_region(self._measurement())

    def _in_host(self, scene: Scene) -> Scene:
        return scene_in_host(scene, self.k, self.frequency, self.wave_kind)

    def _with_samples(self, native: _core.Measurement) -> Self:
        """A copy with other values, whose antennas may have moved."""
        other = copy.copy(self)
        other._set_values(native.values)
        other._receivers = real_array(native.receivers.coordinates, "receivers")
        other._sources = real_array(native.sources.coordinates, "sources")
        if not self._far_receivers:
            other._standards = replace(
                self._standards,
                calibration=native.recording.calibration.name,
                reference=np.array(native.recording.reference)
                if native.recording.reference.size
                else None,
                reference_measured=native.recording.reference_measured,
            )
        return other

    def _less(self, reference: Complexes | None) -> Self:
        """Takes these samples for total fields. Without a reference, the direct wave is ideal."""
        total = self._measurement()
        total.recording.calibration = native_calibration("none")
        if reference is None:
            scattered = self._with_samples(_core.subtract_direct_wave(total))
        else:
            scattered = self._with_samples(_core.subtract_reference(total, reference))
        scattered._signed_reals = _are_signed_reals(self._values)
        return scattered

    def _calibrated(self, calibration: str) -> Self:
        other = self._with_samples(
            _core.with_calibration(self._measurement(), native_calibration(calibration))
        )
        other._stated |= {"calibration"}
        return other

    def with_relative_noise(self, share: float, seed: int = 0) -> Self:
        """Adds independent Gaussian errors whose norm is this share of the samples'.

        The noise level of the result is unknown, as that of a measurement is.
        """
        native = _core.with_relative_noise(
            self._measurement(), real_number(share, "the relative noise"), random_seed(seed)
        )
        return self._with_noise_of(native.values, native.noise.level)

    def _with_noise_of(self, values: Complexes, noise_level: float | None) -> Self:
        noisy = copy.copy(self)
        noisy._set_values(values)
        noisy.noise_level = noise_level
        return noisy

    def _arrays(self) -> dict[str, Any]:
        raise NotImplementedError

    def save(self, path: PathLike) -> None:
        """Write an .npz file that `load` reads."""
        write_npz(path, self._stored())

    def _stored(self) -> dict[str, Any]:
        arrays = {**self._arrays(), "k": self.k, "noise_level": self.noise_level}
        if self.polarization != "tm":
            arrays["polarization"] = self.polarization
        if self._polarization is None:
            arrays["polarization_known"] = False
        if not self.factor_known:
            arrays["factor_known"] = False
        if self.magnitude_only:
            arrays["magnitude_only"] = True
        if self.equal_density is not None:
            arrays["equal_density"] = self.equal_density
        if self._stated:
            arrays["stated"] = sorted(self._stated)
        if self.wave_kind is not None:
            arrays |= {
                "wave_kind": self.wave_kind,
                "frequency": real_number(self.frequency, "the frequency of data with a wave_kind"),
            }
        if self.host_index is not None:
            arrays["host_index"] = self.host_index
        return arrays | scene_arrays(self.scene) | self._standards.arrays()

    def __repr__(self) -> str:
        rows, columns = self._values.shape
        return f"<{type(self).__name__}: {rows} x {columns} samples at k = {self.k:g}>"


class FarField(_Samples):
    """Far-field samples, with NaN where nothing was measured.

    Args:
        u_inf: Indexed by observation and incidence, up to 1024 a side. It is a pure number in
            2D, and a length in 3D.
        k: The wave number, in radians a unit of length.
        noise_level: A bound on the spectral norm of the error in `operator_matrix()`, in the
            unit of u_inf. None means unknown.
        directions: A quadrature rule for both sides; by default the angles 2 pi n / N. The
            attribute is None if the samples lie on no single rule.
        observation_angles: In radians, in 2D, with `incident_angles` in place of `directions`.
            If both hold the same even angles, the rows are put in the order of the columns.
        incident_angles: In radians: the directions in which the waves travel.
        polarization: "tm" or "te". None means TM as far as is known.
    """

    k: float

    def __init__(
        self,
        u_inf: ArrayLike,
        k: float,
        *,
        noise_level: float | None = None,
        directions: Directions | None = None,
        observation_angles: ArrayLike | None = None,
        incident_angles: ArrayLike | None = None,
        polarization: str | None = None,
    ) -> None:
        super().__init__(u_inf, "u_inf", k, noise_level, polarization)
        rows, columns = self._values.shape
        self.directions: Directions | None = None
        if observation_angles is None and incident_angles is None:
            self._use_rule(
                Directions.circle(rows)
                if directions is None
                else instance_of(directions, Directions, "directions")
            )
        elif observation_angles is None or incident_angles is None or directions is not None:
            raise InputError("give observation_angles and incident_angles both, without directions")
        else:
            observed = real_array(observation_angles, "observation_angles", (rows,))
            incident = real_array(incident_angles, "incident_angles", (columns,))
            self._use_angles(observed, incident)
        _core.require_measurement(self._measurement())

    @staticmethod
    def _wrap(native: _core.FarField, origin: _Samples) -> "FarField":
        """The far field that was made of `origin`."""
        rule = Directions._wrap(native.directions)
        data = FarField(
            native.u_inf,
            native.k,
            noise_level=native.noise_level,
            directions=rule,
            polarization=origin._polarization,
        )
        data.scene, data._doubts, data._notes = origin.scene, origin._doubts, origin._notes
        data.factor_known, data.equal_density = origin.factor_known, origin.equal_density
        data._stated, data.host_index = origin._stated, origin.host_index
        if not origin.k.imag:
            data.wave_kind, data.frequency = origin.wave_kind, origin.frequency
        return data

    def _use_angles(self, observed: Floats, incident: Floats) -> None:
        self.directions = None
        self._receivers, self._sources = unit_vectors(observed), unit_vectors(incident)
        if ordered := _core.on_common_rule(self._measurement()):
            self._set_values(ordered.values)
            self._use_rule(Directions(self._sources, ordered.sources.weights))

    def _use_rule(self, directions: Directions) -> None:
        if self._values.shape != (len(directions),) * 2:
            raise InputError(
                f"u_inf has the wrong shape, {self._values.shape},"
                f" for {len(directions)} directions:"
                " it must be square unless observation_angles and incident_angles are given"
            )
        self.directions = directions
        self._receivers = self._sources = directions.vectors

    def _weights(self) -> Floats:
        return super()._weights() if self.directions is None else self.directions.weights

    def _with_samples(self, native: _core.Measurement) -> Self:
        other = super()._with_samples(native)
        if self.directions is None or not all(
            np.array_equal(side.coordinates, self.directions.vectors) and side.weights.size
            for side in (native.receivers, native.sources)
        ):
            other._use_angles(angles_of(other._receivers), angles_of(other._sources))
        return other

    @property
    def u_inf(self) -> Complexes:
        return self._values

    @property
    def observation_angles(self) -> Floats | None:
        """None in 3D."""
        return angles_of(self._receivers) if self.dimension == 2 else None

    @property
    def incident_angles(self) -> Floats | None:
        """Of propagation. None in 3D."""
        return angles_of(self._sources) if self.dimension == 2 else None

    @property
    def is_complete(self) -> bool:
        """Whether every pair of one quadrature rule has a sample. If not, see `complete`."""
        return self.directions is not None and not np.isnan(self._values).any()

    def _rule(self) -> Directions:
        if self.directions is None or not self.is_complete:
            raise InputError("the far field is incomplete: fill it in with monoscat.complete")
        return self.directions

    def _native(self) -> _core.FarField:
        return _core.FarField(
            self.k,
            self._rule()._native(),
            self._values,
            self.noise_level,
            native_polarization(self.polarization),
        )

    def operator_matrix(self) -> Complexes:
        """F = W^(1/2) u_inf W^(1/2), with the quadrature weights W."""
        return self._native().operator_matrix()

    def with_noise(self, level: float, seed: int = 0) -> Self:
        """The paper's noise: F + level E / |E|_2, with the parts of E uniform on [-1, 1].

        The level adds to the one that the data have; an unknown level stays unknown.
        """
        native = self._native().with_noise(real_number(level, "the noise level"), random_seed(seed))
        return self._with_noise_of(native.u_inf, native.noise_level)

    def _arrays(self) -> dict[str, Any]:
        arrays: dict[str, Any] = {"u_inf": self._values}
        rule = self.directions
        if rule is not None and self.dimension == 2:
            circle = Directions.circle(len(rule))
            differences = rule.weights - circle.weights, rule.vectors - circle.vectors
            if all(np.abs(difference).max() < 1e-14 for difference in differences):
                return arrays
        if self.dimension == 2:
            arrays["observation_angles"] = self.observation_angles
            arrays["incident_angles"] = self.incident_angles
        if rule is not None:
            arrays |= {"directions": rule.vectors, "weights": rule.weights}
        return arrays


class NearField(_Samples):
    """Samples of the scattered field at points, with NaN where nothing was measured.

    Give one of `sources`, `incident_angles` and `incident_directions`.

    Args:
        u_scattered: Indexed by receiver and source, up to 1024 a side.
        k: The wave number, in radians a unit of length. Im k > 0 is a lossy host.
        receivers: Their positions, one a row, in that unit.
        sources: The positions y of the incident fields (i/4) H0(k r) in 2D and
            exp(i k r) / (4 pi r) in 3D, where r is the distance from y.
        incident_angles: In radians: the directions in which unit plane waves travel.
        incident_directions: The same as unit vectors, also in 3D.
        noise_level: That of the far field which these samples are converted to.
        polarization: As in FarField.
    """

    _far_receivers = False

    def __init__(
        self,
        u_scattered: ArrayLike,
        k: complex,
        receivers: ArrayLike,
        *,
        sources: ArrayLike | None = None,
        incident_angles: ArrayLike | None = None,
        noise_level: float | None = None,
        incident_directions: ArrayLike | None = None,
        polarization: str | None = None,
    ) -> None:
        super().__init__(u_scattered, "u_scattered", k, noise_level, polarization)
        rows, columns = self._values.shape
        dimension = 3 if real_array(receivers, "receivers").shape[1:] == (3,) else 2
        self._receivers = real_array(receivers, "receivers", (rows, dimension))
        self._far_sources = sources is None
        if sum(side is not None for side in (sources, incident_angles, incident_directions)) != 1:
            raise InputError(
                "a near field needs either sources or incident_angles, or else incident_directions"
            )
        if sources is not None:
            self._sources = real_array(sources, "sources", (columns, dimension))
        elif incident_directions is not None:
            self._sources = real_array(
                incident_directions, "incident_directions", (columns, dimension)
            )
        elif incident_angles is not None and dimension == 2:
            self._sources = unit_vectors(real_array(incident_angles, "incident_angles", (columns,)))
        else:
            raise InputError("plane waves in 3D need incident_directions, not incident_angles")
        _core.require_measurement(self._measurement())

    @classmethod
    def from_total_fields(
        cls,
        total: ArrayLike,
        k: complex,
        receivers: ArrayLike,
        *,
        reference: ArrayLike | None = None,
        calibration: str | None = None,
        calibrator: tuple[Scene | Scatterer, ArrayLike] | None = None,
        **options: Any,
    ) -> Self:
        """From samples that hold the direct wave. The other arguments are those of the class.

        Args:
            total: Indexed by receiver and source.
            k: The wave number.
            receivers: Their stated positions.
            reference: The samples without the object. By default the direct wave of the stated
                antennas is subtracted.
            calibration: As in `with_calibration`. By default the antennas are fitted if the data
                show that they are not as stated.
            calibrator: For "antennas": a known object, and the total fields that were recorded
                of it.
        """
        data = cls(total, k, receivers, **options)
        empty = None if reference is None else sample_matrix(reference, "the reference")
        data = data._less(empty)
        if calibration is not None:
            data = data.with_calibration(calibration)
        if calibrator is None:
            return data
        if not isinstance(calibrator, tuple | list) or len(calibrator) != 2:
            raise InputError("the calibrator must be a pair: a scene, and its samples")
        return data._with_calibrator(as_scene(calibrator[0]), calibrator[1])

    def _with_calibrator(self, scene: Scene, recorded: ArrayLike) -> Self:
        """The samples still hold what was subtracted from these."""
        standards, values = self._standards, sample_matrix(recorded, "the calibrator's samples")
        if not standards.fits_antennas:
            raise InputError("a calibrator is only for the calibration 'antennas'")
        if values.shape != self._values.shape:
            raise InputError(
                f"the calibrator's samples have shape {values.shape}, and the object's"
                f" {self._values.shape}"
            )
        if not scene:
            raise InputError("the calibrator's scene is empty: give that as the reference")
        values = np.where(values == 0, np.nan, values)
        if standards.reference is not None:
            values = values - standards.reference
        other = copy.copy(self)
        other._standards = replace(
            standards, calibrator=self._in_host(scene), calibrator_values=values
        )
        return other

    @property
    def calibration(self) -> str:
        """One of "none", "reference" and "antennas"."""
        return self._standards.calibration

    def with_calibration(self, calibration: str) -> Self:
        """The same recording, calibrated in another way.

        "none" takes the antennas to be as stated, with gains of 1. "reference" scales each sample
        by the ideal direct wave over the recorded one. With "antennas", `check`, `complete` and
        `reconstruct` fit each one's gain, position and pattern, and `u_scattered` is unscaled.
        """
        return self._calibrated(calibration)

    @property
    def u_scattered(self) -> Complexes:
        return self._values

    @property
    def receivers(self) -> Floats:
        return self._receivers

    @property
    def sources(self) -> Floats | None:
        return None if self._far_sources else self._sources

    @property
    def incident_angles(self) -> Floats | None:
        """None in 3D."""
        return angles_of(self._sources) if self._far_sources and self.dimension == 2 else None

    @property
    def incident_directions(self) -> Floats | None:
        return self._sources if self._far_sources else None

    def _arrays(self) -> dict[str, Any]:
        waves = "incident_angles" if self.dimension == 2 else "incident_directions"
        names = ("u_scattered", "receivers", "sources", waves)
        return {name: getattr(self, name) for name in names}


Data = FarField | NearField


def as_data(data: object) -> Data:
    if not isinstance(data, Data):
        raise InputError(f"expected a FarField or NearField, got {type(data).__name__}")
    return data
