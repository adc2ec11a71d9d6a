"""The roles of the columns in a table with one sample a row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base.arguments import one_of
from .._base.arrays import Complexes, Floats
from .._base.doubts import Doubt
from .._base.errors import InputError, UnplacedError
from .._files.decibels import from_decibels
from .cells import MISSING, parse_number, split_cells
from .sweep import HERTZ
from .table import Table

UNITS = ("degrees", "radians")
# The first role with a matching word takes the column.
_WORDS = {
    "real": r"re|real|re[ue]",
    "imag": r"im|imag|imaginary|im[ue]",
    "magnitude": r"mag|magnitude|abs|amp|amplitude|modulus",
    "phase": r"phase|arg|argument",
    "observation": r"obs\w*|receiv\w*|rx|rec|scat\w*|out|outgoing|detector|xhat"
    r"|(theta|phi|angle)(obs|s|sca)",
    "incidence": r"inc\w*|source|src|tx|transmit\w*|emit\w*|illum\w*|in|(theta|phi|angle)(inc|i)",
    "value": r"u|uinf|value|field|farfield",
    "k": r"k|wavenumber",
    "frequency": r"f|freq\w*|[kmgt]?hz",
}
ROLES = (*_WORDS, "ignore")
# A table may do without these, but such a column is never taken for a note, unless it is empty.
_READ = ("k", "frequency")
_IN_HERTZ = {unit.lower(): factor for unit, factor in HERTZ.items()}
_WITH_UNIT = re.compile(r"(.*?) ?([kmgt]?hz)?", re.DOTALL)
_GROUPED = re.compile(r"\d{1,3}([,.' _\u2019])\d{3}(?:\1\d{3})*(?:(?!\1)[,.]\d*)?")
_HINT = "name them in order with --columns, as in --columns observation incidence real imag"


def column_role(name: str) -> str:
    words = re.findall(r"[^\W\d_]+", re.sub(r"\bin (deg|rad)", r"\1", name))
    words += ["".join(words[:2])]
    return next(
        (role for role, pattern in _WORDS.items() if any(re.fullmatch(pattern, w) for w in words)),
        "ignore",
    )


def stated_unit(name: str) -> str | None:
    if re.search(r"(?<![a-z])deg|\u00b0|\u00ba", name):
        return "degrees"
    return "radians" if re.search(r"(?<![a-z])rad(ians?)?(?![a-z])", name) else None


def _names_in(line: str, table: Table) -> list[str]:
    """One for each column, or none."""
    line, width = line.lstrip("#%!/ "), table.full_width
    for delimiter in (table.delimiter, ",", ";", "\t", None):
        # Without a delimiter, a unit in brackets still belongs to the name before it.
        joined = line if delimiter else re.sub(r" ([(\[])", r"\1", " ".join(line.split()))
        found = split_cells(joined, delimiter)[table.margin :]
        if len(found) >= table.least_width:
            return (found + [""] * width)[:width]
    return []


def plain_names(table: Table) -> list[str]:
    """From the line above the numbers, whatever it says."""
    return _names_in(table.preamble[-1], table) if table.preamble else []


def column_names(table: Table) -> list[str] | None:
    """From the last line of the preamble that names a role, with any row of units below it."""
    units = [""] * table.full_width
    for line in reversed(table.preamble):
        names = _names_in(line, table)
        if len({column_role(name) for name in names} - {"ignore", "frequency"}) >= 2:
            return [f"{name} {unit}".strip() for name, unit in zip(names, units, strict=True)]
        if any(map(stated_unit, names)):
            units = names
    return None


def settle_unit(name: str, given: str | None, guess: str | None, flag: str) -> str:
    stated = stated_unit(name)
    if given and stated and given != stated:
        raise InputError(f"the column '{name}' is in {stated}, but {flag} says {given}")
    unit = given or stated or guess
    if unit is None:
        raise InputError(
            f"the column '{name}' could be in degrees or radians: say which with {flag}"
        )
    return one_of(unit, "unit", UNITS)


def _guess_phase_unit(phases: Floats, angle_unit: str | None) -> str | None:
    largest = np.nanmax(np.abs(phases))
    if largest > 2 * np.pi + 0.01:
        return "degrees" if 90 < largest <= 360.5 else None
    return (
        "radians" if angle_unit == "radians" or np.nanmax(phases) - np.nanmin(phases) > 5 else None
    )


def in_radians(values: Floats, unit: str) -> Floats:
    return np.deg2rad(values) if unit == "degrees" else values


def _format_of(cell: str) -> str:
    """Its decimals and its exponent, with every digit a zero."""
    return re.sub(r"\d", "0", cell.lstrip("+-0123456789")).replace("-", "+")


def _frequency_in(cell: str, headed: str | None) -> tuple[float, str | None]:
    """The number, or NaN; and the cell's unit, or else that of the header."""
    number, unit = _WITH_UNIT.fullmatch(cell).groups()  # type: ignore[union-attr]
    # One comma or point alone is a decimal mark, so the plain reading comes first.
    if not (parsed := parse_number(number)) and (grouped := _GROUPED.fullmatch(number)):
        parsed = parse_number(number.replace(grouped[1], ""))
    return parsed[0].real if parsed and not parsed[1] else np.nan, unit or headed


@dataclass(frozen=True)
class Columns:
    """Each by its role."""

    table: Table
    places: dict[str, int]
    names: dict[str, str]
    values: dict[str, Complexes]

    def samples(
        self, angle_unit: str | None, phase_unit: str | None
    ) -> tuple[Complexes, list[Doubt]]:
        """One a row, without a last one that may be cut short."""
        samples = np.array(self._as_written(angle_unit, phase_unit))
        if not self._ends_in_a_cut():
            return samples, []
        samples[-1] = np.nan
        text = (
            f"the last line, {self.table.lines[-1]}, seems unfinished, so its sample was left out."
            " The file may be truncated, with rows missing. If it is whole, end it with a line"
            " break"
        )
        return samples, [Doubt("unfinished_line", text)]

    def frequencies(self) -> tuple[Floats, str | None] | None:
        """One a row, and their unit if the header or the cells state one. None without a column."""
        if "frequency" not in self.places:
            return None
        place, heading = self.places["frequency"], self.names["frequency"]
        headed = re.search(r"(?<![a-z])[kmgt]?hz", heading)
        cells = [row[place] if place < len(row) else "" for row in self.table.cells]
        # One frequency for all is often written just once.
        if len(written := set(cells).difference(MISSING)) == 1:
            cells = [*written] * len(cells)
        read = {cell: _frequency_in(cell, headed and headed[0]) for cell in dict.fromkeys(cells)}
        stated = any(unit for _, unit in read.values())
        for cell, (value, unit) in read.items():
            if not 0 <= value < np.inf or (stated and not unit):
                raise InputError(
                    f"line {self.table.lines[cells.index(cell)]}: '{cell[:40]}' in the column"
                    f" '{heading}' is not a frequency{' with a unit' * stated}, such as 1.5 GHz"
                )
        hertz = {cell: value * _IN_HERTZ[unit or "hz"] for cell, (value, unit) in read.items()}
        return np.array([hertz[cell] for cell in cells]), "Hz" if stated else None

    def _as_written(self, angle_unit: str | None, phase_unit: str | None) -> Complexes:
        column, name = self.values, self.names
        if "real" in column and "imag" in column:
            return np.asarray(column["real"].real + 1j * column["imag"].real)
        if "magnitude" in column and "phase" in column:
            size, phase = column["magnitude"].real, column["phase"].real
            if re.search(r"(?<![a-z])db", name["magnitude"]):
                size = from_decibels(size)
            if (size < 0).any() or np.isnan(phase).all():
                raise InputError(
                    "the magnitudes are negative, or the phases missing;"
                    " mark decibels with 'dB' in the header"
                )
            unit = settle_unit(
                name["phase"], phase_unit, _guess_phase_unit(phase, angle_unit), "--phase-unit"
            )
            return np.asarray(size * np.exp(1j * in_radians(phase, unit)))
        if "value" in column and column["value"].imag.any():
            return column["value"]
        raise UnplacedError(
            f"no real and imaginary, or magnitude and phase, columns were found: {_HINT}"
        )

    def _ends_in_a_cut(self) -> bool:
        *others, last = self.table.cells
        column = len(last) - 1
        if not self.table.unfinished or column not in self.places.values() or len(others) < 3:
            return False
        written = [row[column] for row in others if re.search(r"\d", row[column])]
        formats = set(map(_format_of, written))
        if len(formats) == 1 and "" not in formats and re.search(r"\d", last[column]):
            return _format_of(last[column]) not in formats
        # Numbers of any length show a cut only if the rows of the last angle stop early.
        for role in ("observation", "incidence"):
            changes = np.flatnonzero(np.diff(self.values[role].real)) + 1
            runs = np.diff([0, *changes, len(self.table.cells)])
            if len(runs) > 1 and runs[-1] < runs[:-1].min():
                return True
        return False


def read_columns(table: Table, columns: Sequence[str] | None) -> Columns:
    width, names = table.values.shape[1], column_names(table) or columns
    if names is None:
        held = (
            "a column of complex numbers, but no"
            if table.imaginary.any()
            else "neither complex numbers such as 1+2i nor a"
        )
        raise UnplacedError(
            f"it has {held} header that names two angles. If it has one sample of a far field a"
            f" row, {_HINT.replace('them', 'the columns')}. A near field needs an experiment file"
        )
    roles = (
        [one_of(role.lower(), "column", ROLES) for role in columns]
        if columns
        else list(map(column_role, names))
    )
    if len(roles) < table.least_width or (columns and set(roles[width:]) - {"ignore", "frequency"}):
        raise InputError(f"--columns names {len(roles)} columns, but there are {width}")
    if not columns:
        # A note may have any title, such as "source of the data".
        roles = [
            role
            if j in table.numeric or (roles.count(role) == 1 and (j < width or role in _READ))
            else "ignore"
            for j, role in enumerate(roles)
        ]
    for role in _WORDS:
        if (roles.count(role) > 1 and role != "frequency") or (
            role in ("observation", "incidence") and role not in roles
        ):
            raise UnplacedError(
                f"{roles.count(role)} of the columns {', '.join(names)} seem to hold the"
                f" {role}: {_HINT}"
            )
    places = {
        role: j
        for j, role in enumerate(roles)
        if role != "ignore"
        and (j in table.numeric or role != "value")
        and (
            role not in _READ
            or any(cell not in MISSING for row in table.cells for cell in row[j : j + 1])
        )
    }
    used = {role: j for role, j in places.items() if role != "frequency"}
    if used.get("k", 0) >= width:
        raise InputError(
            f"the column '{names[used['k']]}' must hold plain numbers, or be ignored with --columns"
        )
    table.numbers(list(used.values()))
    for role, j in used.items():
        values = table.values[:, j]
        required = role in ("observation", "incidence", "k")
        broken = (
            np.isinf(values)
            | (required & np.isnan(values))
            | ((values.imag != 0) & (role != "value"))
        )
        if broken.any():
            raise InputError(
                f"line {table.lines[broken.argmax()]}: '{names[j]}' must be a finite real number"
            )
    return Columns(
        table,
        places,
        {role: names[j] for role, j in places.items()},
        {role: table.values[:, j] for role, j in used.items()},
    )
