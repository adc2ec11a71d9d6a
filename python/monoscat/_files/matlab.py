"""MATLAB's and HDF5 files, through a child process."""

import io
import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import InputError
from .input import parsing
from .output import PathLike
from .variable import Variable, Variables

_HDF5_MARK = b"\x89HDF"
# Larger arrays, and all past the second number, are read only when they are asked for.
_EAGER_BYTES, _EAGER_TOTAL = 2**24, 2**27
_SECONDS = 120
_LIBRARY_MISSING = 3


def matlab_kind(start: bytes, suffix: str) -> str | None:
    """From the first 520 bytes. Version 4 has no mark, so it also needs its suffix."""
    if start.startswith(_HDF5_MARK):
        return "hdf5"
    if start.startswith(b"MATLAB 7.3") or start[512:].startswith(_HDF5_MARK):
        return "matlab-hdf5"
    if start.startswith(b"MATLAB 5.0") or start[124:128] in (b"\0\1IM", b"\1\0MI"):
        return "classic"
    old = suffix == ".mat" and b"\0\0" in (start[:2], start[2:4]) and start[13:15] == b"\0\0"
    return "classic" if old else None


def _ask_child(
    path: PathLike, kind: str, only: str | None
) -> tuple[dict[str, Any], list[NDArray[Any]]]:
    request = {
        # It must find the libraries where we do.
        "search_path": [entry for entry in sys.path if isinstance(entry, str)],
        "kind": kind,
        "path": os.fspath(path),
        "only": only,
        "most": _EAGER_BYTES,
        "total": _EAGER_TOTAL,
    }
    name = "HDF5" if kind == "hdf5" else "MATLAB"
    try:
        child = subprocess.run(
            [sys.executable, "-P", Path(__file__).with_name("array_child.py")],
            input=json.dumps(request).encode(),
            capture_output=True,
            timeout=_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{path}: reading it took longer than the limit of {_SECONDS} s") from None
    except (OSError, TypeError) as error:
        raise InputError(f"{path}: cannot start Python to read it: {error}") from error
    last_words = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    if child.returncode == _LIBRARY_MISSING:
        raise InputError(f"{path}: the reader of {name} files cannot run: {last_words}")
    with parsing(path, name):
        if child.returncode != 0:
            raise ValueError(last_words or "the reader crashed")
        with np.load(io.BytesIO(child.stdout), allow_pickle=False) as found:
            listing, *arrays = found.values()
    return json.loads(listing.item()), arrays


def _fetch(path: PathLike, kind: str, name: str) -> NDArray[Any]:
    listing, arrays = _ask_child(path, kind, name)
    if name not in listing or "index" not in listing[name]:
        raise InputError(f"{name} is not an array of numbers")
    array: NDArray[Any] = arrays[listing[name]["index"]]
    return array


def open_matlab(path: PathLike, kind: str) -> Variables:
    listing, arrays = _ask_child(path, kind, None)
    variables: Variables = {}
    for name, entry in listing.items():
        if "index" in entry:
            variables[name] = Variable.holding(name, arrays[entry["index"]])
        elif "shape" in entry:
            fetch = partial(_fetch, path, kind, name)
            variables[name] = Variable(name, tuple(entry["shape"]), np.dtype(entry["dtype"]), fetch)
        else:
            variables[name] = Variable.unreadable(name)
    return variables
