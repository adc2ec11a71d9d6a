"""The table of a study, which is also the record that it resumes from."""

import csv
import fcntl
import io
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from .._base.errors import InputError
from .._files.input import naming, read_text
from .._files.output import PathLike, replacing

# The last format version that changed a table.
_TABLE_VERSION = 2

# In the name of a slice, it stands between that of its scan and its number.
FRAME_MARK = ", frame "

# What a spreadsheet could take for a formula, a number, a date or a truth value.
_NOT_TEXT = re.compile(
    r"[\W\d_]|(true|false)\s*$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W*\d",
    re.IGNORECASE,
)


@dataclass(frozen=True, kw_only=True)
class StudyRow:
    """A score that does not apply is None."""

    name: str
    k: float
    noise_level: float
    """The level added."""
    seed: int
    method: str
    status: str
    """Either "ok" or "failed"."""
    iou: float | None = None
    relative_error: float | None = None
    misfit: float | None = None
    distance: float | None = None
    """From the same method's image without added noise, relative to that image."""
    seconds: float | None = None
    message: str = ""
    """The cause of a failure, or the warnings."""
    case: str


_COLUMNS = [field.name for field in fields(StudyRow)]
_TEXT = [field.name for field in fields(StudyRow) if field.type is str]


def write_table(path: PathLike, rows: Iterable[StudyRow]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t" if Path(path).suffix.lower() == ".tsv" else ",")
    writer.writerow([*_COLUMNS, "format_version"])
    for row in rows:
        cells = [
            f"'{cell}" if isinstance(cell, str) and _NOT_TEXT.match(cell) else cell
            for cell in vars(row).values()
        ]
        writer.writerow([*cells, _TABLE_VERSION])
    # Spreadsheets need the byte-order mark to see UTF-8, and scripts are happier without.
    content = text.getvalue()
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode("utf-8" if content.isascii() else "utf-8-sig"))


def _row(cells: dict[str, str]) -> StudyRow:
    if None in cells or None in cells.values():
        raise ValueError("it has too few or too many cells")
    if int(cells["format_version"]) > _TABLE_VERSION:
        raise ValueError("a newer monoscat wrote it")
    values: dict[str, Any] = {key: cells[key].removeprefix("'") for key in _TEXT}
    numbers = [key for key in _COLUMNS if key not in _TEXT and cells[key].strip()]
    values |= {key: int(cells[key]) if key == "seed" else float(cells[key]) for key in numbers}
    return StudyRow(**values)


def read_table(path: PathLike) -> list[StudyRow]:
    if not Path(path).exists() or Path(path).stat().st_size == 0:
        return []
    with naming(path):
        text = read_text(path)
        # Whatever follows the first title, since releases up to 0.3.0 wrote commas under any name.
        reader = csv.DictReader(io.StringIO(text), delimiter="\t" if text[4:5] == "\t" else ",")
        try:
            if reader.fieldnames != [*_COLUMNS, "format_version"]:
                raise ValueError("its header differs")
            return [_row(cells) for cells in reader]
        except (ValueError, TypeError, csv.Error) as error:
            raise InputError(
                "cannot resume from it,"
                f" as line {reader.line_num} is not that of a study's table ({error}):"
                " move it away, or choose another output"
            ) from error


@contextmanager
def reserving(path: PathLike) -> Iterator[None]:
    """Keeps other studies off a table. A table is replaced, so a file beside it has the lock."""
    table = Path(path).resolve()
    lock = table.with_name(f".{table.name}.lock")
    with lock.open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # A study that has just ended takes its file away.
            taken = os.fstat(file.fileno()).st_nlink == 0
        except OSError as error:
            # Any other error is that of a file system without locks.
            taken = isinstance(error, BlockingIOError)
        if taken:
            raise InputError(f"another study is writing {path}: wait, or choose another output")
        try:
            yield
        finally:
            lock.unlink(missing_ok=True)
