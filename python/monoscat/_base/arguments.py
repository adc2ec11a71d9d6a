"""The conversion of arguments, with a message that names them. C++ judges their ranges."""

import numbers
import re
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from .arrays import Complexes, Floats, Numbers
from .errors import InputError

_Kind = TypeVar("_Kind")


def _has_mask(value: Any) -> bool:
    """Of an array, or of a list of its rows."""
    parts = value if isinstance(value, list | tuple) else [value]
    return any(hasattr(part, "mask") and np.ma.is_masked(part) for part in parts)


def _numeric(value: ArrayLike, name: str, kinds: str, what: str) -> NDArray[Any]:
    if _has_mask(value):
        raise InputError(f"{name} must have every value, but some are masked")
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{name} must be a regular array of {what}") from None
    if array.dtype.kind not in kinds:
        found = repr(value)[:40] if array.ndim == 0 else f"an array of {array.dtype}"
        raise InputError(f"{name} must be {what}, got {found}")
    return array


def real_array(value: ArrayLike, name: str, shape: tuple[int | None, ...] | None = None) -> Floats:
    """A finite, read-only copy. None in `shape` stands for any length."""
    array = _numeric(value, name, "iuf", "real numbers").astype(np.float64)
    if shape is not None and (
        array.ndim != len(shape)
        or any(
            wanted not in (None, found) for wanted, found in zip(shape, array.shape, strict=True)
        )
    ):
        wanted = " x ".join("n" if size is None else str(size) for size in shape) or "one number"
        raise InputError(f"{name} has the wrong shape: expected {wanted}, got {array.shape}")
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, but has NaN or infinite values")
    array.flags.writeable = False
    return array


def number_array(
    value: ArrayLike, name: str, shape: tuple[int | None, ...] | None = None
) -> Numbers:
    """Like real_array, but complex if any value is."""
    given = _numeric(value, name, "iufc", "numbers")
    real = real_array(given.real, name, shape)
    if not given.imag.any():
        return real
    array = np.array(real + 1j * real_array(given.imag, name))
    array.flags.writeable = False
    return array


def points_array(points: ArrayLike, dimension: int) -> Floats:
    places = real_array(points, "points")
    if places.shape[-1:] != (dimension,):
        raise InputError(
            f"points in {dimension}D need a last axis that long, got shape {places.shape}"
        )
    return places


def complex_array(value: ArrayLike, name: str) -> Complexes:
    """A complex array of any shape, whose values need not be finite."""
    return np.asarray(_numeric(value, name, "iufc", "numbers"), np.complex128)


def complex_matrix(value: ArrayLike, name: str) -> Complexes:
    array = complex_array(value, name)
    if array.ndim != 2 or array.size == 0:
        raise InputError(f"{name} must be a matrix, got shape {array.shape}")
    return np.array(array, order="C")


def sample_array(value: Any, name: str) -> Complexes:
    """A copy, with NaN for what is masked."""
    if not _has_mask(value):
        return np.array(complex_array(value, name))
    samples = np.array(complex_array([np.ma.getdata(row) for row in np.ma.atleast_1d(value)], name))
    samples[np.ma.getmaskarray(np.ma.asarray(value))] = np.nan
    return samples


def sample_matrix(value: Any, name: str) -> Complexes:
    return complex_matrix(sample_array(value, name) if _has_mask(value) else value, name)


def is_plain_number(value: Any) -> bool:
    """Such a number needs no check by NumPy, which would weigh on a small simulation."""
    return type(value) in (float, int) and abs(value) < 1e18


def real_number(value: Any, name: str) -> float:
    if is_plain_number(value):
        return float(value)
    return float(real_array(value, name, ()))


def complex_number(value: Any, name: str) -> complex:
    array = _numeric(value, name, "iufc", "a number")
    if array.size != 1:
        raise InputError(f"{name} must be one number, got shape {array.shape}")
    return complex(array.item())


def any_number(value: Any, name: str) -> complex:
    """A float unless it has an imaginary part. Text such as "1+0.3j" or "1 + 0.3i" counts too."""
    if is_plain_number(value):
        return float(value)
    if isinstance(value, str):
        try:
            value = complex(re.sub(r"\s*([+-])\s*", r"\1", value.lower()).replace("i", "j"))
        except ValueError:
            raise InputError(
                f"{name} must be a number such as 1+0.3j, got {value[:40]!r}"
            ) from None
    number: complex = number_array(value, name, ()).item()
    return number


def wave_number(value: Any) -> complex:
    k = any_number(value, "the wave number k")
    _core.require_host(k)
    return k


def optional_number(value: Any, name: str) -> float | None:
    return None if value is None else real_number(value, name)


def positive_number(value: Any, name: str) -> float:
    number = real_number(value, name)
    _core.require_positive(number, name)
    return number


def non_negative_number(value: Any, name: str) -> float:
    number = real_number(value, name)
    _core.require_non_negative(number, name)
    return number


def whole_number(value: Any, name: str, least: int = 1, most: int = 2**31 - 1) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, got {value!r}")
    if int(value) < least:
        raise InputError(f"{name} must be at least {least}, got {value}")
    if int(value) > most:
        raise InputError(f"{name} is {value}, past the limit of {most}")
    return int(value)


def instance_of(value: object, kind: type[_Kind], name: str) -> _Kind:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__}, got {type(value).__name__}")
    return value


def truth_value(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be true or false, got {value!r}")
    return bool(value)


def one_of(value: Any, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {name} {value!r}: choose from {', '.join(choices)}")
    return value


POLARIZATIONS = tuple(_core.Polarization.__members__)


def native_polarization(name: Any) -> _core.Polarization:
    lower = name.strip().lower() if isinstance(name, str) else name
    return _core.Polarization.__members__[one_of(lower, "polarization", POLARIZATIONS)]


def random_seed(value: int) -> int:
    return whole_number(value, "the seed", 0, 2**64 - 1)
