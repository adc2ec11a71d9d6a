"""The C++ library, errors, doubts, progress, and the conversion of arguments."""

from .. import _core

__all__ = ["_core"]
