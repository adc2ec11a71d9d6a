"""Errors, warnings, and the conversion of arguments with a message that names them."""

import numbers
import sys
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._core import InputError as InputError
from .._core import SolverError as SolverError

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Booleans = NDArray[np.bool_]


class MonoscatWarning(UserWarning):
    """A result was computed, but there is reason to distrust it."""


_silent = ContextVar("silent", default=False)


@contextmanager
def silenced() -> Iterator[None]:
    """For callers that take the warnings from the result. Unlike a filter, it is thread-safe."""
    token = _silent.set(True)
    try:
        yield
    finally:
        _silent.reset(token)


def warn(text: str) -> None:
    """Warn from the line of the user's code that led here."""
    if _silent.get():
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and Path(frame.f_code.co_filename).is_relative_to(Path(__file__).parents[1]):
        level, frame = level + 1, frame.f_back
    warnings.warn(text, MonoscatWarning, stacklevel=level)


def _numeric(value: ArrayLike, name: str, kinds: str, what: str) -> NDArray[Any]:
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


def complex_matrix(value: ArrayLike, name: str) -> Complexes:
    array = _numeric(value, name, "iufc", "numbers")
    if array.ndim != 2 or array.size == 0:
        raise InputError(f"{name} must be a matrix, got shape {array.shape}")
    return np.array(array, dtype=np.complex128, order="C")


def real_number(value: Any, name: str) -> float:
    return float(real_array(value, name, ()))


def positive_number(value: Any, name: str) -> float:
    number = real_number(value, name)
    if number <= 0:
        raise InputError(f"{name} must be positive, got {number:g}")
    return number


def non_negative_number(value: Any, name: str) -> float:
    number = real_number(value, name)
    if number < 0:
        raise InputError(f"{name} must not be negative, got {number:g}")
    return number


def whole_number(value: Any, name: str, least: int = 1, most: int = 2**31 - 1) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, got {value!r}")
    if int(value) < least:
        raise InputError(f"{name} must be at least {least}, got {value}")
    if int(value) > most:
        raise InputError(f"{name} is {value}, past the limit of {most}")
    return int(value)


def one_of(value: Any, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {name} {value!r}: choose from {', '.join(choices)}")
    return value
