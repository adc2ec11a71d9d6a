"""Writing files whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from .._base.errors import InputError

PathLike = str | os.PathLike[str]
FORMAT_VERSION = 3
PICTURE_FORMATS = ("png", "pdf", "svg", "jpg", "jpeg", "eps", "tif", "tiff", "webp")
TABLE_FORMATS = ("csv", "tsv", "txt")
_FORMATS = (
    *PICTURE_FORMATS,
    *TABLE_FORMATS,
    *("npz", "npy", "mat", "h5", "hdf5", "nc", "json", "toml", "xlsx", "vti", "vtk"),
)


def require_suffix(path: PathLike, *formats: str) -> None:
    """Refuses the suffix of any other format that we know of."""
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix in _FORMATS and suffix not in formats:
        raise InputError(f"cannot write {path} in the format .{suffix}: name it .{formats[0]}")


def require_apart(inputs: Iterable[PathLike], *outputs: PathLike | None) -> None:
    """Before any work, so that a mistyped path costs no time and no file."""
    taken = [Path(source).resolve() for source in inputs]
    for output in filter(None, outputs):
        target = require_writable(output)
        if target in taken or (
            target.exists() and any(other.exists() and target.samefile(other) for other in taken)
        ):
            raise InputError(f"cannot write {output}: it is the input, or another of the outputs")
        taken.append(target)


def require_writable(path: PathLike) -> Path:
    """The file that `path` leads to, if it can be written."""
    target = Path(path).resolve()
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {target.parent} does not exist")
    if target.exists() and not target.is_file():
        raise InputError(f"cannot write {path}: it is not a regular file")
    if not os.access(target.parent, os.W_OK) or (
        target.exists() and not os.access(target, os.W_OK)
    ):
        raise InputError(f"cannot write {path}: permission denied")
    return target


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A scratch path with the same suffix, which takes the place of `path` only on success."""
    target = require_writable(path)
    scratch = target.with_name(f".monoscat-{secrets.token_hex(6)}{Path(path).suffix}")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        # A full disk names no file, or only the scratch file.
        if error.errno and error.filename in (None, str(scratch)):
            error.filename = os.fspath(path)
        raise
    finally:
        scratch.unlink(missing_ok=True)


def write_npz(path: PathLike, arrays: Mapping[str, Any]) -> None:
    """Entries that are None are left out."""
    require_suffix(path, "npz")
    present: dict[str, Any] = {key: value for key, value in arrays.items() if value is not None}
    with replacing(path) as scratch, scratch.open("wb") as file:
        np.savez(file, format_version=FORMAT_VERSION, **present)
