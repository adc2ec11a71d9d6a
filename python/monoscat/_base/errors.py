"""The two errors. They are the C++ library's."""

from . import _core

InputError = _core.InputError
SolverError = _core.SolverError
