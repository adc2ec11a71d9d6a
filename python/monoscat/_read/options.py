"""The data options, and what they do to data that have been read."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np

from .._base import _core
from .._base.arguments import (
    any_number,
    complex_number,
    non_negative_number,
    one_of,
    real_number,
    truth_value,
    whole_number,
)
from .._base.doubts import Doubt
from .._base.errors import InputError
from .._files.input import require_keys
from .._model import rig
from .._model.data import Data, NearField
from .._model.sinogram import Sinogram
from .._scene.scene import Scene
from .columns import UNITS
from .sinograms import converted_sinogram, divided

NORMALIZATIONS = tuple(_core.Normalization.__members__)
CALIBRATIONS = (*rig.CALIBRATIONS, "fit")


# The options that state each of the data's CERTAINTIES, even by giving the default.
_STATING = {
    "time_factor": ("conjugate",),
    "scale": ("scale",),
    "order": (
        "source_positions",
        "relative_receivers",
        "clockwise_receivers",
        "clockwise_sources",
        "receiver_offset_degrees",
    ),
}


class LoadOptions(TypedDict, total=False):
    k: complex | None
    noise_level: float | None
    conjugate: bool
    normalization: str
    variable: str | None
    scale: complex
    source_positions: bool
    relative_receivers: bool
    angle_unit: str | None
    phase_unit: str | None
    columns: Sequence[str] | None
    polarization: str | None
    calibration: str | None
    clockwise_receivers: bool
    clockwise_sources: bool
    receiver_offset_degrees: float | None
    keep_bad_samples: bool
    equal_density: bool
    frame: int | None


def checked_options(given: Mapping[str, Any]) -> LoadOptions:
    """Without those that are None."""
    kinds = LoadOptions.__annotations__
    options: Any = {
        key: value for key, value in require_keys(given, (), kinds).items() if value is not None
    }
    choices = {"normalization": NORMALIZATIONS, "calibration": CALIBRATIONS}
    for key, value in options.items():
        if key in choices:
            one_of(value, key, choices[key])
        elif key in ("angle_unit", "phase_unit") and value:
            one_of(value, "unit", UNITS)
        elif kinds[key] is bool and isinstance(value, str):
            truth_value(value, key)
    if not isinstance(options.get("variable", ""), str):
        raise InputError(f"variable must be a name, got {options['variable']!r}")
    columns = options.get("columns", ())
    if not isinstance(columns, Iterable) or not all(isinstance(role, str) for role in columns):
        raise InputError(f"columns must be a list of roles, got {columns!r}")
    if "k" in options:
        options["k"] = any_number(options["k"], "the wave number k")
        _core.require_positive(options["k"].real, "the wave number k")
    if "frame" in options:
        whole_number(options["frame"], "frame")
    if isinstance(options.get("scale"), str):
        options["scale"] = any_number(options["scale"], "the scale")
    checked: LoadOptions = options
    return checked


def converted(data: Data, options: LoadOptions) -> Data:
    """In our conventions."""
    name = one_of(options.get("normalization", "native"), "normalization", NORMALIZATIONS)
    given = (
        bool(options.get("conjugate")),
        name,
        complex_number(options.get("scale", 1), "the scale"),
        bool(options.get("source_positions")),
        bool(options.get("relative_receivers")),
        bool(options.get("clockwise_receivers")),
        bool(options.get("clockwise_sources")),
        real_number(options.get("receiver_offset_degrees", 0), "receiver_offset_degrees"),
    )
    if given == (False, "native", 1, False, False, False, False, 0):
        return data
    if isinstance(data, Sinogram):
        if (name, *given[3:5], given[7]) != ("native", False, False, 0):
            raise InputError(
                "of the conventions, a sinogram takes only conjugate, scale, clockwise_sources, and"
                " clockwise_receivers for a detector that runs the other way"
            )
        return converted_sinogram(data, given[0], given[2], given[5], given[6])
    if data._standards.calibrator is not None:
        raise InputError("the file keeps a calibrator in our conventions, so it takes no others")
    conventions = _core.Conventions(given[0], _core.Normalization.__members__[name], *given[2:])
    result = data._with_samples(_core.convert(data._measurement(), conventions))
    _core.require_measurement(result._measurement())
    return result


def _is_real(data: Data) -> bool:
    """All-zero samples are no sign of lost phases."""
    values = np.nan_to_num(data._recorded)
    return bool(values.any() and not values.imag.any())


@dataclass(frozen=True)
class Companions:
    """What an experiment file says of some samples, as it stands in its files."""

    reference: Data | None = None
    total: bool = False
    calibrator: tuple[Scene, Data] | None = None


def _scattered(data: Data, beside: Companions, options: LoadOptions) -> Data:
    """In our conventions, with the calibration that the options name."""
    calibration = options.get("calibration")
    if isinstance(data, Sinogram):
        if calibration not in (None, "none"):
            raise InputError("a sinogram takes no calibration: a [reference] divides it")
        if isinstance(beside.reference, Sinogram):
            data = divided(data, beside.reference)
        return converted(data, options)
    late_scale = 1 if beside.reference is None else options.get("scale", 1)
    if beside.reference is not None:
        # A factor on both would cancel in the calibration, so it comes last.
        options = {**options, "scale": 1}
    data = converted(data, options)
    if beside.reference is not None:
        data = data._less(converted(beside.reference, options)._values)
        data._doubts = (*data._doubts, *beside.reference._doubts)
    elif beside.total:
        data = data._less(None)
    if calibration:
        data = data._calibrated("none" if calibration == "fit" else calibration)
    data = converted(data, {"scale": late_scale})
    if beside.calibrator and isinstance(data, NearField) and data.calibration == "antennas":
        scene, recorded = beside.calibrator
        values = complex_number(late_scale, "the scale") * converted(recorded, options)._values
        data = data._with_calibrator(scene, values)
        data._doubts = (*data._doubts, *recorded._doubts)
    return data


def finished(data: Data, beside: Companions, options: LoadOptions) -> Data:
    """Converted, calibrated, and with what the options say of them."""
    # A sinogram's reference may be a mere brightness.
    stored = [data] if isinstance(data, Sinogram) else [data, beside.reference]
    stored_real = any(_is_real(each) for each in stored if each is not None)
    data.keep_bad_samples = bool(options.get("keep_bad_samples"))
    data = _scattered(data, beside, options)
    if stored_real and isinstance(data, Sinogram) and np.nanmax(abs(data.values - 1)) > 0:
        raise InputError(
            "the samples are only real numbers, and a sinogram cannot be imaged"
            " without its phases. Save the complex fields, or name their 'phase' or 'imaginary'"
            " parts under [samples]"
        )
    if stored_real and not isinstance(data, Sinogram) and not _is_real(data):
        # The library could no longer tell.
        text = (
            "the file holds only real numbers, so the image will be wrong. If they are the"
            " magnitudes of total fields, use --magnitude-only, or magnitude_only=True. Otherwise"
            " save the complex field, or name its imaginary parts"
        )
        data._doubts = (*data._doubts, Doubt("real_samples", text))
    if calibration := options.get("calibration"):
        data.factor_known = calibration != "fit"
    data._stated |= {name for name, keys in _STATING.items() if options.keys() & keys}
    if "equal_density" in options:
        data.equal_density = bool(options["equal_density"])
    if "noise_level" in options:
        data.noise_level = non_negative_number(options["noise_level"], "the noise level")
    return data
