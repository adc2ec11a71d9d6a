"""A network analyser's Touchstone files, through scikit-rf."""

import io
import re
from pathlib import Path

import numpy as np

from .._base import _core
from .._base.errors import InputError
from .input import parsing
from .output import PathLike
from .variable import Variables, holding

_SUFFIX = re.compile(r"\.[syz]([0-9]{1,9})p", re.IGNORECASE)
_PORTS = re.compile(r"^ *\[number of ports\]\s+([0-9]{1,9})", re.IGNORECASE | re.MULTILINE)


def is_touchstone(path: PathLike, text: str) -> bool:
    """Version 1 has its number of ports in the suffix alone."""
    return bool(_SUFFIX.fullmatch(Path(path).suffix) or _PORTS.search(text[:100_000]))


def open_touchstone(path: PathLike, text: str) -> Variables:
    """S[frequency, receiver, source] without the reflections, and the frequencies in Hz."""
    try:
        # Not its Network, which would try to unpickle the file.
        from skrf.io.touchstone import Touchstone
    except ImportError as error:
        raise InputError(
            "Touchstone files need scikit-rf: install monoscat with the extra [touchstone],"
            ' as in pip install "monoscat[touchstone]"'
        ) from error
    suffix = _SUFFIX.fullmatch(Path(path).suffix)
    ports = max(map(int, _PORTS.findall(text) + ([suffix[1]] if suffix else [])))
    if ports > _core.MAX_DIRECTIONS:
        raise InputError(f"its {ports} ports are past the limit of {_core.MAX_DIRECTIONS}")
    # It takes some comments for a simulator's data, and fails on others that start alike.
    stream = io.StringIO(re.sub(r"!.*", "", text))
    stream.name = f"data{suffix[0] if suffix else '.ts'}"
    with parsing(path, f"{ports}-port Touchstone"):
        frequencies, matrices = Touchstone(stream).get_sparameter_arrays()
    if not len(frequencies):
        raise InputError("it is a Touchstone file without samples")
    matrices = np.where(np.eye(matrices.shape[1], dtype=bool), np.nan, matrices)
    return holding({"S": matrices, "frequency": frequencies})
