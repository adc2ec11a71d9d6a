"""Opening a user's file, and decoding its text."""

import difflib
import math
import tomllib
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._base.errors import InputError
from .output import PathLike

MAX_TEXT_BYTES = 128 * 2**20

# Left to choose from all code pages, charset-normalizer misreads small Western tables. Only the
# wide encodings have many zero bytes. Latin-1 takes any bytes, and so notes in any other code page.
_WIDE_ENCODINGS = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_NARROW_ENCODINGS = ["utf_8", "cp1252", "latin_1"]


@contextmanager
def naming(what: object) -> Iterator[None]:
    """Puts the name of a file, or of a part of one, before the errors raised within."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{what}"):
            raise
        raise type(error)(f"{what}: {error}") from error


@contextmanager
def parsing(path: PathLike, kind: str) -> Iterator[None]:
    """For a file that is known to be of this kind. Libraries signal damage with any error."""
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


def read_start(path: PathLike, count: int) -> bytes:
    try:
        with Path(path).open("rb") as file:
            content = file.read(count)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read it: {getattr(error, 'strerror', error)}") from error
    if not content:
        raise InputError(f"{path}: the file is empty")
    return content


def read_text(path: PathLike) -> str:
    """In UTF-8, UTF-16, UTF-32 or Windows' Western code page, with any line ends."""
    from charset_normalizer import from_bytes

    content = read_start(path, MAX_TEXT_BYTES + 1)
    if len(content) > MAX_TEXT_BYTES:
        raise InputError(f"{path}: past the limit of {MAX_TEXT_BYTES // 2**20} MiB for a text file")
    encodings = _WIDE_ENCODINGS if 50 * content.count(0) > len(content) else _NARROW_ENCODINGS
    readings = from_bytes(content, cp_isolation=encodings, threshold=math.inf)
    # Its ranking takes some valid UTF-8 for Western text, which would garble a user's words.
    text = str(min(readings, key=lambda each: each.encoding != "utf_8", default="\0"))
    if "\0" in text:
        raise InputError(f"{path}: it is neither text nor in a format that monoscat reads")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: PathLike) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from error


def require_keys(
    table: object, required: Collection[str], optional: Collection[str] = ()
) -> Mapping[str, Any]:
    if not isinstance(table, Mapping):
        raise InputError(f"expected a table of keys and values, got {table!r}")
    known = [*required, *optional]
    for key in table:
        if key not in known:
            near = difflib.get_close_matches(key.lower(), known, 1)
            hint = f"did you mean '{near[0]}'?" if near else f"the keys are {', '.join(known)}"
            raise InputError(f"unknown key '{key}': {hint}")
    for key in required:
        if key not in table:
            raise InputError(f"the key '{key}' is missing")
    return table
