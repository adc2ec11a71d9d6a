"""Doubts as values, and as Python warnings. monoscat/doubt.hpp lists their codes."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from types import FrameType

from . import _core

_PACKAGE = Path(__file__).parents[1]
_silent = ContextVar("silent", default=False)


@dataclass(frozen=True)
class Doubt:
    """A reason to distrust a result."""

    code: str
    """Keeps its spelling and its meaning in every release."""
    text: str
    """For people: the cause and what to try. Its wording may change."""


class MonoscatWarning(UserWarning):
    """A result was computed, but there is reason to distrust it. `code` is that of its Doubt."""

    code = "unrecorded"


def as_doubts(native: Iterable[_core.Doubt]) -> tuple[Doubt, ...]:
    return tuple(Doubt(doubt.code, doubt.text) for doubt in native)


@contextmanager
def silenced() -> Iterator[None]:
    """For callers that take the doubts from the result. Unlike a filter, it is thread-safe."""
    token = _silent.set(True)
    try:
        yield
    finally:
        _silent.reset(token)


def warn(doubt: Doubt | _core.Doubt) -> None:
    """Warn from the line of the user's code that led here."""
    if _silent.get():
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and Path(frame.f_code.co_filename).is_relative_to(_PACKAGE):
        level, frame = level + 1, frame.f_back
    warning = MonoscatWarning(doubt.text)
    warning.code = doubt.code
    warnings.warn(warning, stacklevel=level)
