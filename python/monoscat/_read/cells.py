"""Lines, cells and numbers in text as people save it."""

import csv
import re
import unicodedata

from .._base.errors import InputError

_REAL = r"(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][+-]?\d+)?|nan|inf)"
_NUMBER = re.compile(
    rf"(?P<real>[+-]?{_REAL})(?:\s*\+?(?P<sign>[+-])\s*(?P<imag>{_REAL})?\*?[ij])?|(?P<pure>[+-]?{_REAL})\*?[ij]"
)
MISSING = ("", "na", "n/a", "#n/a")
_SPELLINGS = str.maketrans({"\u2212": "-", "\u00ba": "\u00b0"})
_SEPARATORS = r"\s,;|"
_QUOTED = re.compile(rf'(?<![^{_SEPARATORS}])"(?:[^"]|"")*+"(?![^{_SEPARATORS}])')
_SPACED_CELL = re.compile(r'"(?:[^"]|"")*+"(?!\S)|\S+')


def normal_form(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text.translate(_SPELLINGS))


def parse_number(cell: str) -> tuple[complex, bool] | None:
    """The value, and whether it is written with an imaginary part. Missing ones are NaN."""
    if cell in MISSING:
        return complex("nan"), False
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


def is_number(cell: str) -> bool:
    return cell not in MISSING and parse_number(cell) is not None


def split_cells(line: str, delimiter: str | None) -> list[str]:
    """None stands for any white space."""
    if delimiter is None:
        # Rejoins "1 + 2i". A sign with no space after it starts a number of its own.
        spaced = " ".join(normal_form(line).split()).replace("( ", "(")
        joined = re.sub(r"(?<=\S) ?([+-]) (?=[^\s+-]\S{0,40}[ij]\b|[\d.ij])", r"\1", spaced)
        joined = re.sub(r"(?<=\d) (?=[kmgt]?hz\b)", "", joined) if "hz" in joined else joined
        return [cell.strip('"') for cell in _SPACED_CELL.findall(joined)]
    cells = line.split(delimiter)
    if '"' in line and line.count('"') % 2 == 0:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"a line cannot be cut into cells: {error}") from error
    return [normal_form(cell).strip() for cell in cells]


def count_numbers(line: str) -> int:
    return sum(map(is_number, re.split(f"[{_SEPARATORS}]+", line)))


def split_lines(text: str) -> dict[int, str]:
    """In lower case, by their numbers, without empty ones. A cell in quotes stays on one line."""
    lower, pieces, done, at = text.lower(), [], 0, 0
    # A line end in quotes becomes a NUL, which no text has.
    while match := _QUOTED.search(lower, at):
        at = match.end()
        if "\n" not in match[0]:
            continue
        before = lower[max(match.start() - 2000, 0) : match.start()].rpartition("\n")[2]
        after = lower[at : at + 2000].partition("\n")[0]
        first, *others = (before + match[0] + after).split("\n")
        # Ditto marks, or a stray quote and an inch mark, enclose whole rows.
        if (
            min(count_numbers(line) for line in others if line)
            >= max(count_numbers(before), 2)
            <= count_numbers(first)
        ):
            at = match.start() + 1
            continue
        pieces += [lower[done : match.start()], match[0].replace("\n", "\0")]
        done = at
    lines, number = {}, 1
    for line in "".join([*pieces, lower[done:]]).split("\n"):
        if line.strip(' \t,;|"'):
            lines[number] = line.replace("\0", " ")
        number += 1 + line.count("\0")
    return lines
