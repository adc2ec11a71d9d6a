"""Antennas as they were fitted, and what a measurement keeps in order to fit them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from .._base import _core
from .._base.arguments import complex_matrix, one_of, truth_value
from .._base.arrays import Complexes, Floats
from .._base.errors import InputError
from .._files.arrays import Arrays
from .._files.scene import scene_arrays, scene_from_arrays, scene_keys
from .._plot.antennas import FittedSide
from .._scene.scene import Scene

CALIBRATIONS = tuple(_core.Calibration.__members__)


def native_calibration(name: object) -> _core.Calibration:
    return _core.Calibration.__members__[one_of(name, "calibration", CALIBRATIONS)]


@dataclass(frozen=True, eq=False)
class Standards:
    """What near-field samples were, or are to be, calibrated with. See Measurement in C++."""

    calibration: str = "none"
    reference: Complexes | None = None
    reference_measured: bool = True
    calibrator: Scene | None = None
    calibrator_values: Complexes | None = None

    KEYS = (
        "calibration",
        "reference",
        "reference_measured",
        "calibrator_values",
        *scene_keys("calibrator"),
    )

    @property
    def fits_antennas(self) -> bool:
        return self.calibration == "antennas"

    def arrays(self) -> dict[str, Any]:
        if self.reference is None and not self.fits_antennas:
            return {}
        own = {key: getattr(self, key) for key in self.KEYS[:4]}
        return own | scene_arrays(self.calibrator, "calibrator")

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        def samples(key: str) -> Complexes | None:
            return complex_matrix(arrays[key], key) if key in arrays else None

        calibrator, values = scene_from_arrays(arrays, "calibrator"), samples("calibrator_values")
        if (calibrator is None) != (values is None):
            raise InputError("it is damaged: its calibrator lacks the object or the samples")
        measured = np.all(arrays.get("reference_measured", True)).item()
        return cls(
            native_calibration(str(arrays.get("calibration", "none"))).name,
            samples("reference"),
            truth_value(measured, "reference_measured"),
            calibrator,
            values,
        )


@dataclass(frozen=True, eq=False, repr=False)
class Rig:
    """Antennas as they were fitted. Gains and patterns start with an axis of frequencies.

    A sample is the field between two antennas times both their gains.
    """

    receivers: Floats
    """Their positions, one a row."""
    sources: Floats | None
    """None for plane waves."""
    receiver_gains: Complexes
    source_gains: Complexes
    receiver_patterns: Complexes
    """Indexed [frequency, antenna, n + M]: the Fourier coefficients, of orders -M to M, of the
    factor on a point's far field at each angle. M is 0 for points."""
    source_patterns: Complexes
    stated_receivers: Floats
    stated_sources: Floats | None

    @classmethod
    def _wrap(cls, rigs: Sequence[_core.Rig], receivers: Floats, sources: Floats) -> Self:
        def patterns(side: _core.Ports) -> Complexes:
            points = np.ones((len(side.coordinates), 1), complex)
            return side.patterns if side.patterns.size else points

        first = rigs[0]
        return cls(
            np.array(first.receivers.coordinates),
            None if first.sources.far else np.array(first.sources.coordinates),
            np.array([rig.receiver_gains for rig in rigs]),
            np.array([rig.source_gains for rig in rigs]),
            np.array([patterns(rig.receivers) for rig in rigs]),
            np.array([patterns(rig.sources) for rig in rigs]),
            receivers,
            None if first.sources.far else sources,
        )

    def _sides(self, frequency: int) -> list[FittedSide]:
        """Transceivers with one gain for both ways are one side."""
        gains, patterns = self.receiver_gains[frequency], self.receiver_patterns[frequency]
        sides = [FittedSide("receivers", self.stated_receivers, self.receivers, gains, patterns)]
        if self.sources is None or self.stated_sources is None:
            return sides
        sent, patterns = self.source_gains[frequency], self.source_patterns[frequency]
        if np.array_equal(self.sources, self.receivers) and np.array_equal(sent, gains):
            return sides
        return [*sides, FittedSide("sources", self.stated_sources, self.sources, sent, patterns)]

    def __repr__(self) -> str:
        receivers, sources = self.receiver_gains.shape[1], self.source_gains.shape[1]
        return f"<Rig of {receivers} receivers and {sources} sources>"


RIG_KEYS = {f"antennas_{entry.name}": entry.name for entry in fields(Rig)}


def rig_arrays(rig: Rig | None) -> dict[str, Any]:
    return {key: getattr(rig, name) for key, name in RIG_KEYS.items()} if rig else {}


def rig_from_arrays(path: object, arrays: Arrays) -> Rig | None:
    values: dict[str, Any] = {name: arrays.get(key) for key, name in RIG_KEYS.items()}
    lacking = {name for name, value in values.items() if value is None}
    if len(lacking) == len(values):
        return None
    if needed := lacking - {"sources", "stated_sources"}:
        raise InputError(f"{path} is damaged: its antennas lack '{min(needed)}'")
    return Rig(**values)
