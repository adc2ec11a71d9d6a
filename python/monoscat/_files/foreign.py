"""MATLAB, HDF5, TIFF and SEG-Y files, through a child process."""

import io
import json
import os
import subprocess
import sys
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import InputError
from .array_child import LIBRARY_MISSING
from .containers import gathered
from .input import parsing, read_start
from .output import PathLike
from .variable import MAX_RECORDING_BYTES, Variable, Variables

_HDF5_MARK = b"\x89HDF\r\n\x1a\n"
# Larger arrays, and all past the second number, are read only when they are asked for.
_EAGER_BYTES, _EAGER_TOTAL = 2**24, 2**27
_SECONDS = 120
# Starting a child takes longer than reading a small file, so one reads up to so many.
_FILES_A_CHILD = 64
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
# By the start of a kind: the format's name, and the extra that reads it.
_FORMATS = {"hdf5": ("HDF5", ""), "tiff": ("TIFF", "tiff"), "segy": ("SEG-Y", "segy")}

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


def _segy_kind(start: bytes, suffix: str) -> str | None:
    """It has no mark, but its text starts with a C. The samples' code shows the byte order."""
    if suffix in (".sgy", ".segy", ".seg") or (start[:1] in b"C\xc3" and b"\0" not in start[:80]):
        for order in ("big", "little"):
            if len(start) == 3600 and 1 <= int.from_bytes(start[3224:3226], order) <= 16:
                return f"segy-{order}"
    return "segy-big" if suffix in (".sgy", ".segy") and b"\0" in start else None


def foreign_kind(path: PathLike) -> str | None:
    """MATLAB's version 4 has no mark, so it also needs its suffix."""
    start, suffix = read_start(path, 3600), Path(path).suffix.lower()
    if start.startswith(_TIFF_MARKS):
        return "tiff"
    if start.startswith(b"MATLAB 7.3"):
        return "matlab-hdf5"
    if _is_hdf5(path):
        return "hdf5"
    if start.startswith(b"MATLAB 5.0") or start[124:128] in (b"\0\1IM", b"\1\0MI"):
        return "classic"
    old = suffix == ".mat" and b"\0\0" in (start[:2], start[2:4]) and start[13:15] == b"\0\0"
    return "classic" if old else _segy_kind(start, suffix)


def _ask_child(
    kinds: Mapping[Path, str], only: str | None, total: int, pages: list[int] | None = None
) -> list[_Answer]:
    """An answer for each file."""
    limits = {"only": only, "most": _EAGER_BYTES, "total": total, "pages": pages}
    requests = [{"kind": kind, "path": os.fspath(path)} | limits for path, kind in kinds.items()]
    # It must find the libraries where we do.
    search_path, first = [entry for entry in sys.path if isinstance(entry, str)], next(iter(kinds))
    try:
        child = subprocess.run(
            [sys.executable, "-P", Path(__file__).with_name("array_child.py")],
            input=json.dumps([search_path, requests]).encode(),
            capture_output=True,
            timeout=_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"{first}: reading it took longer than the limit of {_SECONDS} s"
        ) from None
    except (OSError, TypeError) as error:
        raise InputError(f"{first}: cannot start Python to read it: {error}") from error
    last_words = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    output, answers = io.BytesIO(child.stdout), []
    for path, kind in kinds.items():
        name, extra = _FORMATS.get(kind[:4], ("MATLAB", ""))
        packed = output.read(int.from_bytes(output.read(8)))
        if not packed and (child.returncode == LIBRARY_MISSING or "imagecodecs" in last_words):
            cure = f". Install monoscat with the extra [{extra}]" * bool(extra)
            raise InputError(f"{path}: the reader of {name} files cannot run: {last_words}{cure}")
        with parsing(path, name):
            if not packed:
                raise ValueError(last_words or "the reader crashed")
            with np.load(io.BytesIO(packed), allow_pickle=False) as found:
                listing, *arrays = found.values()
        answers.append((json.loads(listing.item()), arrays))
    return answers


def _fetch(ask: Callable[[str], _Answer], name: str, whole: str) -> NDArray[Any]:
    listing, arrays = ask(whole)
    if "index" not in listing.get(name, ()):
        raise InputError(f"{whole} is past the limit of {MAX_RECORDING_BYTES // 2**20} MiB")
    array: NDArray[Any] = arrays[listing[name]["index"]]
    return array


def open_foreign(kinds: Mapping[Path, str]) -> dict[Path, Variables]:
    """Takes the kind of each file."""
    paths, opened = list(kinds), {}
    for first in range(0, len(paths), _FILES_A_CHILD):
        some = {path: kinds[path] for path in paths[first : first + _FILES_A_CHILD]}
        answers = _ask_child(some, None, min(_EAGER_TOTAL, MAX_RECORDING_BYTES // len(paths)))
        for (path, kind), answer in zip(some.items(), answers, strict=True):
            opened[path] = _variables_of(path, kind, answer)
    return opened


def _variables_of(path: Path, kind: str, answer: _Answer) -> Variables:
    # The elements of one container come in one answer.
    @lru_cache(1)
    def ask(whole: str) -> _Answer:
        return _ask_child({path: kind}, whole, MAX_RECORDING_BYTES)[0]

    def fetch_pages(name: str, pages: list[int]) -> NDArray[Any]:
        return _fetch(
            lambda whole: _ask_child({path: kind}, whole, MAX_RECORDING_BYTES, pages)[0], name, name
        )

    listing, arrays = answer
    variables: Variables = {}
    containers = {}
    for name, entry in listing.items():
        if "index" in entry:
            variables[name] = Variable.holding(name, arrays[entry["index"]], entry["unit"])
        elif "dtype" in entry:
            shape, fetch = tuple(entry["shape"]), partial(_fetch, ask, name, entry["whole"])
            paged = entry["paged"] and entry["whole"] == name
            variables[name] = Variable(
                name,
                shape,
                np.dtype(entry["dtype"]),
                fetch,
                entry["unit"],
                fetch_pages=partial(fetch_pages, name) if paged else None,
            )
        elif "shape" in entry:
            containers[name] = tuple(entry["shape"])
        else:
            variables[name] = Variable.unreadable(name)
    return gathered(variables, containers)
