"""The two public errors are the C++ library's."""

from . import _core

InputError = _core.InputError
SolverError = _core.SolverError


class UnplacedError(_core.InputError):
    """A file was read, but does not say what its numbers are. An experiment file would."""
