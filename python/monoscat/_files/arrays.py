"""NumPy's files. Nothing is unpickled."""

import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from .._base.errors import InputError
from .array_child import WHOLE, complex_fields
from .input import naming, parsing, read_start
from .output import FORMAT_VERSION, PathLike
from .variable import MAX_ARRAY_BYTES, Variable, Variables

Arrays = dict[str, NDArray[Any]]
NPY_MARK, ZIP_MARK = b"\x93NUMPY", b"PK"


@contextmanager
def _opened(path: PathLike, member: str | None) -> Iterator[IO[bytes]]:
    if member is None:
        with parsing(path, ".npy"), Path(path).open("rb") as file:
            yield file
    else:
        with (
            parsing(path, ".npz"),
            zipfile.ZipFile(path) as archive,
            archive.open(member) as packed,
        ):
            yield packed


def _fetch(path: PathLike, member: str | None, name: str) -> NDArray[Any]:
    with _opened(path, member) as file:
        array: NDArray[Any] = npy.read_array(file, allow_pickle=False)
        # Reading to the end is also what makes a zip file verify its checksum.
        if file.read(1):
            raise InputError(
                f"{name} is longer than its header says: it holds more than one array, or is"
                " damaged"
            )
    if parts := complex_fields(array.dtype):
        array = array[parts[0]] + 1j * array[parts[1]]
    return array


def _fetch_pages(path: PathLike, pages: list[int]) -> NDArray[Any]:
    with parsing(path, ".npy"):
        return np.asarray(np.load(path, mmap_mode="r")[pages])


def _describe(file: IO[bytes], name: str, path: PathLike, member: str | None) -> Variable:
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = npy.read_array_header_1_0(file) if old else npy.read_array_header_2_0(file)
    if dtype.hasobject:
        return Variable.unreadable(name, "holds pickled Python objects, which are never loaded")
    if min(shape, default=0) < 0:
        raise ValueError(f"{name} has a negative length")
    pages = partial(_fetch_pages, path) if member is None and not dtype.names else None
    if complex_fields(dtype):
        dtype = np.result_type(dtype[0], np.complex64)
    return Variable(name, shape, dtype, partial(_fetch, path, member, name), fetch_pages=pages)


def _require_mark(path: PathLike, mark: bytes, kind: str) -> None:
    if not read_start(path, len(mark)).startswith(mark):
        raise InputError(f"{path}: it is not a NumPy {kind} file")


def open_npy(path: PathLike) -> Variable:
    _require_mark(path, NPY_MARK, ".npy")
    with _opened(path, None) as file:
        return _describe(file, WHOLE, path, None)


def read_npy(path: PathLike) -> NDArray[Any]:
    with naming(path):
        return open_npy(path).read()


def _other_archive(members: list[str]) -> InputError:
    if {"[Content_Types].xml", "mimetype"} & set(members):
        return InputError("it is a spreadsheet or another office document: save the samples as CSV")
    return InputError(
        f"it is a zip archive of {', '.join(members[:5]) or 'nothing'}, and no .npz file:"
        " unpack it, and give the file with the samples"
    )


def open_npz(path: PathLike) -> Variables:
    """Only our own files have a format_version."""
    _require_mark(path, ZIP_MARK, ".npz")
    variables: Variables = {}
    with parsing(path, ".npz"), zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            name = member.removesuffix(".npy")
            try:
                # Opening compares the two copies of the name, so a damaged one cannot hide a key.
                file = archive.open(member)
            except RuntimeError as error:
                raise InputError(f"it is a zip archive that cannot be unpacked: {error}") from error
            with file:
                if name != member or file.read(len(NPY_MARK)) == NPY_MARK:
                    file.seek(0)
                    variables[name] = _describe(file, name, path, member)
        if not variables:
            raise _other_archive(archive.namelist())
        version = variables["format_version"].read().item() if "format_version" in variables else 1
        if version not in range(1, FORMAT_VERSION + 1):
            raise InputError(
                f"its format_version is {version!r},"
                f" and this monoscat reads up to {FORMAT_VERSION}: upgrade"
            )
    return variables


def read_npz(
    path: PathLike, wanted: Callable[[str], bool], most_bytes: int = MAX_ARRAY_BYTES
) -> Arrays:
    with naming(path):
        return {
            name: entry.read(most_bytes) for name, entry in open_npz(path).items() if wanted(name)
        }
