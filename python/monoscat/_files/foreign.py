"""MATLAB's and HDF5 files, through a child process."""

import io
import json
import os
import subprocess
import sys
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import InputError
from .containers import gathered
from .input import parsing, read_start
from .output import PathLike
from .variable import MAX_RECORDING_BYTES, Variable, Variables

_HDF5_MARK = b"\x89HDF\r\n\x1a\n"
# Larger arrays, and all past the second number, are read only when they are asked for.
_EAGER_BYTES, _EAGER_TOTAL = 2**24, 2**27
_SECONDS = 120
_LIBRARY_MISSING = 3

_Answer = tuple[dict[str, Any], list[NDArray[Any]]]


def _is_hdf5(path: PathLike) -> bool:
    """Its mark may follow a user block, of 512 bytes times any power of 2."""
    with Path(path).open("rb") as file:
        for offset in (
            0,
            *(2**power for power in range(9, Path(path).stat().st_size.bit_length())),
        ):
            file.seek(offset)
            if file.read(len(_HDF5_MARK)) == _HDF5_MARK:
                return True
    return False


def matlab_kind(path: PathLike) -> str | None:
    """Version 4 has no mark, so it also needs its suffix."""
    start, suffix = read_start(path, 128), Path(path).suffix.lower()
    if start.startswith(b"MATLAB 7.3"):
        return "matlab-hdf5"
    if _is_hdf5(path):
        return "hdf5"
    if start.startswith(b"MATLAB 5.0") or start[124:128] in (b"\0\1IM", b"\1\0MI"):
        return "classic"
    old = suffix == ".mat" and b"\0\0" in (start[:2], start[2:4]) and start[13:15] == b"\0\0"
    return "classic" if old else None


def _ask_child(path: PathLike, kind: str, only: str | None) -> _Answer:
    request = {
        # It must find the libraries where we do.
        "search_path": [entry for entry in sys.path if isinstance(entry, str)],
        "kind": kind,
        "path": os.fspath(path),
        "only": only,
        "most": _EAGER_BYTES,
        "total": _EAGER_TOTAL if only is None else MAX_RECORDING_BYTES,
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


def _fetch(ask: Callable[[str], _Answer], name: str, whole: str) -> NDArray[Any]:
    listing, arrays = ask(whole)
    if "index" not in listing.get(name, ()):
        raise InputError(f"{whole} is past the limit of {MAX_RECORDING_BYTES // 2**20} MiB")
    array: NDArray[Any] = arrays[listing[name]["index"]]
    return array


def open_matlab(path: PathLike, kind: str) -> Variables:
    listing, arrays = _ask_child(path, kind, None)
    # The elements of one container come in one answer.
    ask = lru_cache(1)(partial(_ask_child, path, kind))
    variables: Variables = {}
    containers = {}
    for name, entry in listing.items():
        if "index" in entry:
            variables[name] = Variable.holding(name, arrays[entry["index"]], entry["unit"])
        elif "dtype" in entry:
            shape, fetch = tuple(entry["shape"]), partial(_fetch, ask, name, entry["whole"])
            variables[name] = Variable(name, shape, np.dtype(entry["dtype"]), fetch, entry["unit"])
        elif "shape" in entry:
            containers[name] = tuple(entry["shape"])
        else:
            variables[name] = Variable.unreadable(name)
    return gathered(variables, containers)
