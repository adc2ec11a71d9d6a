"""The hash by which a case finds its row in a table."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from .._files.scene import scene_arrays
from .._model.sinogram import Sinogram
from .subject import Subject


def identifier(fingerprint: str, choice: tuple[Any, ...]) -> str:
    return "id" + hashlib.sha256(json.dumps([fingerprint, *choice]).encode()).hexdigest()[:16]


def _parts(value: Any) -> Iterator[bytes]:
    array = np.asarray(value)
    yield repr(array.shape).encode()
    if array.dtype.kind in "fc" and array.size > 1:
        # Rounded, since a calibration may differ in its last bit on another machine.
        mantissas, exponents = np.frexp(np.nan_to_num([array.real, array.imag], nan=np.pi))
        yield mantissas.astype(np.float32).tobytes() + exponents.tobytes()
    else:
        yield repr(array.tolist()).encode()


def _digest(inputs: Mapping[str, Any]) -> str:
    """An input that is None leaves no trace, so that adding one keeps the earlier hashes."""
    digest = hashlib.sha256()
    for name, value in sorted(inputs.items()):
        for part in () if value is None else (name.encode(), *_parts(value)):
            digest.update(part + b"\0")
    return digest.hexdigest()


def fingerprint(subject: Subject) -> str:
    """A hash of every field but the paths, and of all that a file of the data would hold."""
    inputs = {field.name: getattr(subject, field.name) for field in fields(subject)}
    inputs |= scene_arrays(subject.scene) | {"scene": None, "files": None}
    inputs["grid"] = repr((subject.grid.region, subject.grid.pixels))
    inputs["truth"] = None if subject.scene else subject.truth
    inputs["data"] = [
        _digest(
            data._stored()
            | {"keep_bad_samples": data.keep_bad_samples}
            | {"doubts": [doubt.code for doubt in data._doubts]}
        )
        for data in subject.data
    ]
    return _digest(inputs)


def released_fingerprint(subject: Subject) -> str:
    """As in the tables of releases up to 0.3.0. It lacks some inputs, such as a stated host."""
    arrays = [*scene_arrays(subject.scene).values(), None if subject.scene else subject.truth]
    for data in subject.data:
        if isinstance(data, Sinogram) and not data._has_far_field:
            continue
        arrays += [
            data._values.astype(np.complex64),
            data._receivers.astype(np.float32),
            data._sources.astype(np.float32),
            data.k,
            data.noise_level,
        ]
        if data._standards.fits_antennas:
            arrays += data._standards.arrays().values()
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(b"" if array is None else np.asarray(array).tobytes())
    settings = (
        subject.name,
        subject.directions,
        subject.grid.region,
        subject.grid.pixels,
        subject.q_min,
        subject.q_max,
        subject.linearization,
        subject.distance,
    )
    flags = {
        "both_signs": subject.both_signs,
        "absorbing": subject.absorbing is True,
        "lossless": subject.absorbing is False,
        "te": subject.polarization == "te",
        "fitted_factor": not all(data.factor_known for data in subject.data),
        "all_samples": any(data.keep_bad_samples for data in subject.data),
    }
    return json.dumps([digest.hexdigest(), *settings, *filter(flags.get, flags)])
