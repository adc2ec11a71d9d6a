"""Named arrays from NumPy's and MATLAB's files. Nothing is unpickled; sizes are checked first."""

import io
import math
import os
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from .._base.errors import InputError
from .input import naming, read_start
from .output import FORMAT_VERSION, PathLike

Arrays = dict[str, NDArray[Any]]
MAX_ARRAY_BYTES = 2**26


@contextmanager
def _parsing(path: PathLike, kind: str) -> Iterator[None]:
    """The libraries signal damage with errors of every type."""
    read_start(path, 1)
    with naming(path), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"not a valid {kind} file: it is truncated or damaged ({error})"
            ) from error


def _require_size(name: str, shape: tuple[int, ...], item_size: int) -> None:
    if math.prod(shape) * item_size > MAX_ARRAY_BYTES:
        raise InputError(
            f"{name} has shape {shape}, past the limit of {MAX_ARRAY_BYTES // 2**20} MiB an array"
        )


def _read_array(file: IO[bytes], name: str) -> NDArray[Any]:
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = npy.read_array_header_1_0(file) if old else npy.read_array_header_2_0(file)
    if dtype.hasobject:
        raise InputError(f"{name} holds pickled Python objects, which are never loaded")
    _require_size(name, shape, dtype.itemsize)
    file.seek(0)
    array: NDArray[Any] = npy.read_array(file, allow_pickle=False)
    # Reading to the end is also what makes a zip file verify its checksum.
    if file.read(1):
        raise InputError(f"{name} is damaged: it is longer than its header says")
    return array


def read_npy(path: PathLike) -> NDArray[Any]:
    with _parsing(path, ".npy"), Path(path).open("rb") as file:
        return _read_array(file, "the array")


def read_npz(path: PathLike, wanted: Callable[[str], bool]) -> Arrays:
    """Arrays that are not wanted are listed as empty. Only our own files have a format_version."""
    arrays: Arrays = {}
    with _parsing(path, ".npz"), zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            key = member.removesuffix(".npy")
            # Opening compares the two copies of the name, so a damaged one cannot hide a key.
            with archive.open(member) as file:
                needed = wanted(key) or key == "format_version"
                arrays[key] = _read_array(file, key) if needed else np.empty(0)
        version = arrays.get("format_version", np.array(1)).item()
        if version not in range(1, FORMAT_VERSION + 1):
            raise InputError(
                f"its format_version is {version!r},"
                f" and this monoscat reads up to {FORMAT_VERSION}: upgrade"
            )
    return arrays


def read_mat(path: PathLike) -> Arrays:
    """The numeric variables, with the members of a struct as 'struct.member'.

    One past the size limit keeps only its shape, by which it is refused if it is chosen.
    """
    with _parsing(path, "MATLAB"):
        start = read_start(path, 520)
        hdf5 = start.startswith(b"MATLAB 7.3") or start[512:].startswith(b"\x89HDF")
        script = Path(__file__).with_name("array_child.py")
        arguments = ["hdf5" if hdf5 else "classic", os.fspath(path), str(MAX_ARRAY_BYTES // 16)]
        child = subprocess.run(
            [sys.executable, "-P", script, *arguments],
            capture_output=True,
            timeout=120,
            check=False,
        )
        if child.returncode != 0:
            last_words = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise ValueError(last_words or "the reader crashed")
        with np.load(io.BytesIO(child.stdout), allow_pickle=False) as found:
            return {
                key.strip(":#"): np.broadcast_to(0j, array) if key.endswith("#") else array
                for key, array in found.items()
            }
