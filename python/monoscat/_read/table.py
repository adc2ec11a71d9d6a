"""Text cut into a preamble and a rectangle of numbers. Only the columns in use must be whole."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np

from .._base.arrays import Booleans, Complexes
from .._base.errors import InputError
from .cells import (
    MISSING,
    count_numbers,
    is_number,
    normal_form,
    parse_number,
    split_cells,
    split_lines,
)

_COMMENT = ("#", "%", "//", "!", "```")
# The first wins a tie.
_DELIMITERS = (";", "|", ",", "\t", "\uff0c", "\uff1b", None)
# White space also cuts numbers out of notes. Where it leaves words, it must find far more digits.
_SPACE_DISCOUNT = 0.6
_SAMPLED_LINES, _SAMPLED_LENGTH = 100, 2000
_MOST_CELLS = 2**24
# As #DIV/0!, #N/A and their translations, or the hashes of a column that is too narrow.
_SPREADSHEET_ERROR = re.compile(r'\s*"?(#(n/a|nv|[^\s#,;|]{2,16}[!?])|#{3,})"?[\s,;|]')


@dataclass(frozen=True)
class Table:
    preamble: list[str]
    """The lines before the numbers, without empty ones."""
    delimiter: str | None
    cells: list[list[str]]
    """As written. A row may be short."""
    values: Complexes
    """Up to the last column of numbers. NaN for a cell without one."""
    imaginary: Booleans
    """Which cells were written with an imaginary part."""
    unread: Booleans
    """Which cells hold words, or are absent."""
    lines: list[int]
    """The line of the file that each row stands on."""
    margin: int
    """How many empty columns were dropped on the left."""
    numeric: list[int]
    """The columns that are not notes."""
    unfinished: bool
    """Whether the file ends in its last row, without a line end."""

    @cached_property
    def full_width(self) -> int:
        """With the columns of words on the right."""
        return max(map(len, self.cells))

    @property
    def least_width(self) -> int:
        """Where the numbers first give way to notes, which need no name."""
        whole = [j for j in self.numeric if self.unread[:, j].mean() < 0.5] or [0]
        return next(j for j in range(whole[0], whole[-1] + 2) if j not in whole)

    def numbers(self, columns: Sequence[int]) -> Complexes:
        """Refuses these columns if a cell is absent, or holds words."""
        for i, index in np.argwhere(self.unread[:, columns])[:1].tolist():
            row = self.cells[i]
            if columns[index] < len(row):
                raise InputError(
                    f"line {self.lines[i]}: '{row[columns[index]][:40]}' is not a number"
                )
            cut = self.unfinished and i == len(self.cells) - 1
            raise InputError(
                f"line {self.lines[i]} has {len(row)} values where others have {max(columns) + 1}: "
                + (
                    "the file is truncated"
                    if cut
                    else "write NaN for a sample that was not measured"
                )
            )
        written = [
            (line, row[j])
            for line, row in zip(self.lines, self.cells, strict=True)
            for j in columns
        ]
        commas = [(line, cell) for line, cell in written if "," in cell]
        if commas and any("." in cell for _, cell in written):
            raise InputError(
                f"line {commas[0][0]} has '{commas[0][1][:40]}', but other numbers have a decimal"
                " point: use one decimal mark, and no thousands separator"
            )
        last = self.imaginary[:, columns].ravel()[-2:].tolist()
        if self.unfinished and last == [True, False] and written[-1][1] != "nan":
            raise InputError(
                f"line {self.lines[-1]} ends without an imaginary part: the file is truncated"
            )
        return self.values[:, columns]


def _row(line: str, delimiter: str | None) -> list[str]:
    return split_cells(line.strip(" []") if delimiter else line.strip(" \t[];"), delimiter)


def _numeric_columns(rows: Iterable[list[str]]) -> tuple[dict[int, float], bool]:
    """Of the rows with two numbers or more: the digits in each column that mostly holds numbers,
    and whether any other holds words."""
    digits, words = {}, False
    sampled = [row for row in rows if sum(map(is_number, row)) >= 2]
    for j, column in enumerate(zip_longest(*sampled, fillvalue="")):
        numbers = [cell for cell in column if is_number(cell)]
        if 2 * len(numbers) > sum(cell not in MISSING for cell in column):
            digits[j] = (
                sum(letter.isdigit() for cell in numbers for letter in cell) + len(numbers) / 1e6
            )
        else:
            words = words or any(cell not in MISSING for cell in column)
    return digits, words


def _choose_delimiter(lines: list[str]) -> tuple[str | None, list[int]]:
    """The one that puts the most digits in columns of numbers; and those columns."""
    sample = [
        line[:_SAMPLED_LENGTH]
        for line in lines[:_SAMPLED_LINES] + lines[_SAMPLED_LINES:][-_SAMPLED_LINES:]
    ]
    best: tuple[float, str | None, list[int]] = (0, None, [])
    for delimiter in _DELIMITERS:
        digits, words = _numeric_columns(_row(line, delimiter) for line in sample)
        score = sum(digits.values()) * (_SPACE_DISCOUNT if words and delimiter is None else 1)
        if score > best[0]:
            best = score, delimiter, list(digits)
    return best[1:]


def _is_row(cells: list[str], numeric: list[int]) -> bool:
    written = [cell for cell in cells if cell not in ("", "+", "-")]
    numbers = sum(parse_number(cell) is not None for cell in written)
    in_place = sum(j < len(cells) and parse_number(cells[j]) is not None for j in numeric)
    return numbers >= 2 and (2 * numbers > len(written) or 2 * in_place > len(numeric))


def _is_comment(line: str) -> bool:
    # In quotes it may be a note before the numbers, or a spreadsheet's copy of a comment.
    quoted = re.fullmatch(r'\s*"(?:[^"]|"")*+"(.*)', line)
    if quoted and re.search(r"\d", quoted[1]):
        return False
    if _SPREADSHEET_ERROR.match(line) and count_numbers(line[:_SAMPLED_LENGTH]) >= 2:
        return not is_number(re.split(r"[\s,;|]+", line.strip(), maxsplit=2)[1].strip('"'))
    return normal_form(line[:40]).lstrip(' \t"').startswith(_COMMENT) and not line.startswith(
        "#n/a"
    )


def _require_size(rows: int, width: int) -> None:
    if rows * width > _MOST_CELLS:
        raise InputError(
            f"its {rows} rows of up to {width} cells are past the limit of {_MOST_CELLS} cells"
        )


def _require_size_at_a_glance(text: str) -> None:
    """From the line in the middle, and the number of lines that start with a number."""
    if len(text) <= _MOST_CELLS:
        return
    middle = len(text) // 2
    line = text[text.rfind("\n", 0, middle) + 1 : text.find("\n", middle)].lower()
    delimiter, numeric = _choose_delimiter([line])
    if numeric and not _is_comment(line):
        others = len(re.findall(r'\n(?![ \t"(\[]*[-+.\d])', "\n" + text))
        _require_size(text.count("\n") + 1 - others, len(_row(line, delimiter)))


def read_table(text: str) -> Table:
    _require_size_at_a_glance(text)
    lines = split_lines(text)
    content = {n: line for n, line in lines.items() if not _is_comment(line)}
    delimiter, sampled = _choose_delimiter(list(content.values()))
    start = next(
        (n for n, line in content.items() if _is_row(_row(line, delimiter), sampled)), None
    )
    if start is None:
        # A single column, which no delimiter cuts.
        delimiter = ";"
        start = next((n for n, line in content.items() if is_number(_row(line, ";")[0])), None)
    if start is None:
        raise InputError("no rows of numbers were found: it is not a file of samples")
    body = {n: _row(line, delimiter) for n, line in content.items() if n >= start}
    margin = min(next((j for j, cell in enumerate(row) if cell), 0) for row in body.values())
    rows = [row[margin:] for row in body.values()]
    shape = len(rows), max(map(len, rows))
    _require_size(*shape)

    values = np.full(shape, np.nan, complex)
    imaginary, unread = np.zeros(shape, bool), np.ones(shape, bool)
    numbers, words = [0] * shape[1], [0] * shape[1]
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            if parsed := parse_number(cell):
                (values[i, j], imaginary[i, j]), unread[i, j] = parsed, False
                numbers[j] += cell != ""
            else:
                words[j] += 1
    numeric = [j for j in range(shape[1]) if numbers[j] >= words[j]]
    width = max((j + 1 for j in numeric if numbers[j]), default=0)
    if not width:
        raise InputError("no columns of numbers were found: it is not a file of samples")
    return Table(
        [line for n, line in lines.items() if n < start],
        delimiter,
        rows,
        values[:, :width],
        imaginary[:, :width],
        unread[:, :width],
        list(body),
        margin,
        [j for j in numeric if j < width],
        not text[-1].isspace() and max(lines) == max(body),
    )
