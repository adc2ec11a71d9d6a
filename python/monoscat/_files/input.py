"""Opening a user's file, and decoding its text."""

import codecs
import difflib
import tomllib
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._base.errors import InputError
from .output import PathLike

MAX_TEXT_BYTES = 128 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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


def read_text(path: PathLike, *, guess_code_page: bool = False) -> str:
    """UTF-8, UTF-16 or UTF-32, with any line ends.

    `guess_code_page` also takes Windows' Western one, for files whose words carry no meaning.
    """
    content = read_start(path, MAX_TEXT_BYTES + 1)
    if len(content) > MAX_TEXT_BYTES:
        raise InputError(f"{path}: past the limit of {MAX_TEXT_BYTES // 2**20} MiB for a text file")
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if encoding == "utf-8" and abs(even - odd) > len(content[:400]) / 4:
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or not guess_code_page:
            raise InputError(
                f"{path}: not valid {encoding} at byte {error.start}: save it as UTF-8"
            ) from error
        text = content.decode("cp1252", errors="replace")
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
