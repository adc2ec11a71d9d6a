"""Text as people save it, cut into a preamble and a rectangle of numbers."""

import csv
import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Complexes
from .._base.errors import InputError

_REAL = r"(?:(?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d+)?|nan|inf)"
_NUMBER = re.compile(
    rf"(?P<real>[+-]?{_REAL})(?:\s*\+?(?P<sign>[+-])\s*(?P<imag>{_REAL})?\*?[ij])?|(?P<pure>[+-]?{_REAL})\*?[ij]"
)
_MISSING = ("", "na", "n/a", "#n/a")
_COMMENT = ("#", "%", "//", "!", "```")
_SPELLINGS = str.maketrans({"\u2212": "-", "\u00ba": "\u00b0"})


@dataclass(frozen=True)
class Table:
    preamble: list[str]
    """The lines before the numbers, without empty ones."""
    delimiter: str | None
    values: Complexes
    """NaN for an empty cell."""
    imaginary: np.ndarray[tuple[int, ...], np.dtype[np.bool_]]
    """Which cells were written with an imaginary part."""
    lines: list[int]
    """The line of the file that each row stands on."""
    margin: int
    """How many empty columns were dropped on the left."""
    notes: list[int]
    """The columns that held only words."""


def split_cells(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        # Rejoins "1 + 2i". A sign with no space after it starts a number of its own.
        joined = re.sub(r"\(\s+", "(", re.sub(r"(?<=\S)\s*([+-])\s+", r"\1", line))
        return [cell.strip('"') for cell in joined.split()]
    try:
        return [
            cell.strip()
            for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        ]
    except csv.Error as error:
        raise InputError(f"a line cannot be cut into cells: {error}") from error


def _delimiter(lines: list[str]) -> str | None:
    """None stands for any white space."""
    text = "\n".join(re.sub(r'"[^"]*"', "0", line).strip(" ") for line in lines[:200])
    for mark in (";", "|"):
        if re.search(rf"\{mark}[^\n]", text):
            return mark
    if "\t" in text and not re.search(r",\s|\s,", text):
        return "\t" if " " not in re.sub(r" *\t *| *[+-] ", "", text) else None
    spaced = len(split_cells(text.partition("\n")[0], None)) > 1
    decimal_commas = spaced and "." not in text and not re.search(r",\s|\s,", text)
    return "," if "," in text and not decimal_commas else None


def _number(cell: str) -> tuple[complex, bool] | None:
    if cell in _MISSING:
        return complex(np.nan), False
    bare = cell[1:-1].strip() if cell.startswith("(") and cell.endswith(")") else cell
    match = _NUMBER.fullmatch(bare.replace(",", "."))
    # Around a real number, brackets may be an accountant's minus sign.
    if not match or (bare != cell and not (match["sign"] or match["pure"])):
        return None
    real, imag = match["real"] or "0", match["pure"] or "0"
    if match["sign"]:
        imag = match["sign"] + (match["imag"] or "1")
    value = complex(float(real.replace("d", "e")), float(imag.replace("d", "e")))
    return value, bool(match["sign"] or match["pure"])


def _mostly_numbers(cells: list[str]) -> bool:
    parsed = [_number(cell) for cell in cells if cell not in ("", "+", "-")]
    numbers = len(parsed) - parsed.count(None)
    return numbers > max(1, len(parsed) / 2)


def _is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith(_COMMENT) and not line.startswith("#n/a")


def _split_preamble(text: str) -> tuple[list[str], dict[int, str], str | None]:
    """The lines before the numbers, the rest by their number, and the delimiter."""
    plain = unicodedata.normalize("NFKC", text.translate(_SPELLINGS)).lower()
    lines = {n: line for n, line in enumerate(plain.split("\n"), 1) if line.strip(' \t,;|"')}
    content = [n for n, line in lines.items() if not _is_comment(line)]
    words = re.compile(r'[\s,;|"()\[\]]+')
    start = next((i for i, n in enumerate(content) if _mostly_numbers(words.split(lines[n]))), None)
    if start is None:
        raise InputError("no rows of numbers were found: it is not a file of samples")
    delimiter = _delimiter([lines[n] for n in content[start:]])
    # A first row with a long note in it is still a row.
    while start > 0 and _mostly_numbers(split_cells(lines[content[start - 1]], delimiter)):
        start -= 1
    preamble = [line for n, line in lines.items() if n < content[start]]
    return preamble, {n: lines[n] for n in content[start:]}, delimiter


def _blank_notes(rows: list[list[str]], width: int) -> list[int]:
    """Empties the columns that hold words and no number, and returns them."""
    notes = [
        j
        for j in range(width)
        if all(row[j] == "" or _number(row[j]) is None for row in rows)
        and any(row[j][:1].isalpha() for row in rows)
    ]
    for row in rows:
        for j in notes:
            row[j] = ""
    return notes


def read_table(text: str) -> Table:
    preamble, body, delimiter = _split_preamble(text)
    rows = [
        split_cells(line.strip(" []") if delimiter else line.strip(" \t[];"), delimiter)
        for line in body.values()
    ]
    filled = [[j for j, cell in enumerate(row) if cell] or [0] for row in rows]
    margin, width = min(js[0] for js in filled), max(js[-1] for js in filled) + 1
    lines = list(body)
    for line, row in zip(lines, rows, strict=True):
        if len(row) < width:
            raise InputError(
                f"line {line} has {len(row)} values where others have {width}:"
                " the file is truncated"
                " or damaged. Write NaN for a sample that was not measured"
            )
    notes = [j - margin for j in _blank_notes(rows, width)]
    cells = [cell for row in rows for cell in row[margin:width]]
    if any("," in cell for cell in cells) and any("." in cell for cell in cells):
        at = next(i for i, cell in enumerate(cells) if "," in cell)
        raise InputError(
            f"line {lines[at // (width - margin)]} has '{cells[at][:40]}',"
            " but other numbers have a decimal"
            " point: use one decimal mark, and no thousands separator"
        )
    values, imaginary = np.empty(len(cells), complex), np.zeros(len(cells), bool)
    for i, cell in enumerate(cells):
        parsed = _number(cell)
        if parsed is None:
            raise InputError(f"line {lines[i // (width - margin)]}: '{cell[:40]}' is not a number")
        values[i], imaginary[i] = parsed
    if imaginary[-2:].tolist() == [True, False] and not text.endswith("\n") and cells[-1] != "nan":
        raise InputError(f"line {lines[-1]} ends without an imaginary part: the file is truncated")
    shape = len(rows), width - margin
    return Table(
        preamble, delimiter, values.reshape(shape), imaginary.reshape(shape), lines, margin, notes
    )
