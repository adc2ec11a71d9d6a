"""Far fields with one sample a row, under a header that names the columns."""

import re
from collections.abc import Sequence

import numpy as np

from .._base import _core
from .._base.arguments import one_of
from .._base.arrays import Complexes, Floats
from .._base.errors import InputError
from .._files.arrays import Arrays
from .angles import warn_of_full_turn
from .table import Table, split_cells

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
}
ROLES = (*_WORDS, "ignore")
_HINT = "name them in order with --columns, as in --columns observation incidence real imag"


def _role(name: str) -> str:
    words = re.findall(r"[^\W\d_]+", re.sub(r"\bin (deg|rad)", r"\1", name))
    words += ["".join(words[:2])]
    return next(
        (role for role, pattern in _WORDS.items() if any(re.fullmatch(pattern, w) for w in words)),
        "ignore",
    )


def _stated_unit(name: str) -> str | None:
    if re.search(r"(?<![a-z])deg|\u00b0|\u00ba", name):
        return "degrees"
    return "radians" if re.search(r"(?<![a-z])rad(ians?)?(?![a-z])", name) else None


def column_names(table: Table) -> list[str] | None:
    """From the last line of the preamble that names a role, with any row of units below it."""
    width = table.values.shape[1]

    def cells(line: str) -> list[str]:
        line = line.lstrip("#%!/ ")
        for delimiter in (table.delimiter, ",", ";", "\t", None):
            # Without a delimiter, a unit in brackets still belongs to the name before it.
            found = split_cells(
                line if delimiter else re.sub(r"\s+([(\[])", r"\1", line), delimiter
            )
            found = found[table.margin :]
            if len(found) >= width and not any(found[width:]):
                return found[:width]
        return []

    units = [""] * width
    for line in reversed(table.preamble):
        names = cells(line)
        if len({_role(name) for name in names} - {"ignore"}) >= 2:
            return [f"{name} {unit}".strip() for name, unit in zip(names, units, strict=True)]
        if any(map(_stated_unit, names)):
            units = names
    return None


def _settle_unit(name: str, given: str | None, guess: str | None, flag: str) -> str:
    stated = _stated_unit(name)
    if given and stated and given != stated:
        raise InputError(f"the column '{name}' is in {stated}, but {flag} says {given}")
    unit = given or stated or guess
    if unit is None:
        raise InputError(
            f"the column '{name}' could be in degrees or radians: say which with {flag}"
        )
    return one_of(unit, "unit", UNITS)


def _guess_angle_unit(angles: Floats) -> str | None:
    """A guess needs angles that go well around the circle in one unit, and cannot in the other."""
    largest, span = np.abs(angles).max(), np.ptp(angles)
    if (np.diff(np.unique(angles)) == 1).all() and span < 358:
        return None
    if largest <= 2 * np.pi + 0.01 and span > 2:
        return "radians"
    return "degrees" if largest <= 360.5 and span >= 90 else None


def _guess_phase_unit(phases: Floats, angle_unit: str) -> str | None:
    largest = np.nanmax(np.abs(phases))
    if largest > 2 * np.pi + 0.01:
        return "degrees" if 90 < largest <= 360.5 else None
    return (
        "radians" if angle_unit == "radians" or np.nanmax(phases) - np.nanmin(phases) > 5 else None
    )


def _radians(values: Floats, unit: str) -> Floats:
    return np.deg2rad(values) if unit == "degrees" else values


def _distinct_angles(
    angles: Floats,
) -> tuple[Floats, np.ndarray[tuple[int, ...], np.dtype[np.intp]]]:
    """In order around the circle, with even ones freed of their rounding; and each row's index."""
    slack = 1e-3
    turned = (angles + slack) % (2 * np.pi) - slack
    order = np.argsort(turned)
    is_new = np.diff(turned[order], prepend=-1) > slack
    index = np.empty(len(angles), np.intp)
    index[order] = np.cumsum(is_new) - 1
    distinct = turned[order][is_new]
    step = 2 * np.pi / len(distinct)
    for first in (0, step / 2, distinct[0]):
        even = first + step * np.arange(len(distinct))
        if np.abs(even - distinct).max() < slack:
            return even, index
    return distinct, index


def _samples(
    column: dict[str, Complexes], name: dict[str, str], angle_unit: str, phase_unit: str | None
) -> Complexes:
    if "real" in column and "imag" in column:
        return np.asarray(column["real"].real + 1j * column["imag"].real)
    if "magnitude" in column and "phase" in column:
        size, phase = column["magnitude"].real, column["phase"].real
        if re.search(r"(?<![a-z])db", name["magnitude"]):
            size = 10 ** (size / 20)
        if (size < 0).any() or np.isnan(phase).all():
            raise InputError(
                "the magnitudes are negative, or the phases missing;"
                " mark decibels with 'dB' in the header"
            )
        unit = _settle_unit(
            name["phase"], phase_unit, _guess_phase_unit(phase, angle_unit), "--phase-unit"
        )
        return np.asarray(size * np.exp(1j * _radians(phase, unit)))
    if "value" in column and column["value"].imag.any():
        return column["value"]
    raise InputError(f"no real and imaginary, or magnitude and phase, columns were found: {_HINT}")


def read_long_table(
    table: Table, columns: Sequence[str] | None, angle_unit: str | None, phase_unit: str | None
) -> Arrays:
    names = column_names(table) or columns
    if names is None:
        raise InputError(
            "it has neither complex numbers such as 1+2i nor a header that is understood. If it has"
            f" one sample a row, {_HINT.replace('them', 'the columns')}"
        )
    roles = (
        [one_of(role.lower(), "column", ROLES) for role in columns]
        if columns
        else list(map(_role, names))
    )
    if len(roles) != table.values.shape[1]:
        raise InputError(
            f"--columns names {len(roles)} columns, but there are {table.values.shape[1]}"
        )
    for role in _WORDS:
        if roles.count(role) > 1 or (role in ("observation", "incidence") and role not in roles):
            raise InputError(
                f"{roles.count(role)} of the columns {', '.join(names)} seem to hold the"
                f" {role}: {_HINT}"
            )
    column, name = (
        dict(zip(roles, table.values.T, strict=True)),
        dict(zip(roles, names, strict=True)),
    )
    for role, values in column.items():
        required = role in ("observation", "incidence", "k")
        broken = (
            np.isinf(values)
            | (required & np.isnan(values))
            | ((values.imag != 0) & (role != "value"))
        )
        if role != "ignore" and broken.any():
            raise InputError(
                f"line {table.lines[broken.argmax()]}: '{name[role]}' must be a finite real number"
            )

    sides = "observation", "incidence"
    hints = [_stated_unit(name[role]) or _guess_angle_unit(column[role].real) for role in sides]
    found = {}
    for role, hint in zip(sides, hints, strict=True):
        unit = _settle_unit(name[role], angle_unit, hint or hints[0] or hints[1], "--angle-unit")
        if unit == "radians" and np.abs(column[role]).max() > 4 * np.pi:
            raise InputError(
                f"the column '{name[role]}' goes far past a full turn in radians:"
                " check --angle-unit"
            )
        found[role] = _radians(column[role].real, unit)
    samples = _samples(column, name, unit, phase_unit)
    (observed, rows), (incident, cols) = map(_distinct_angles, found.values())
    if max(len(observed), len(incident)) > _core.MAX_DIRECTIONS:
        raise InputError(f"it has more distinct angles than the limit of {_core.MAX_DIRECTIONS}")

    u_inf = np.full((len(observed), len(incident)), np.nan, complex)
    first_row: dict[tuple[int, int], int] = {}
    dropped = False
    for row, place in enumerate(zip(rows.tolist(), cols.tolist(), strict=True)):
        earlier = first_row.setdefault(place, row)
        # A full turn later is the same direction again, which people often write out.
        wrapped = any(abs(angles[row] - angles[earlier]) > np.pi for angles in found.values())
        if earlier == row or (wrapped and np.isnan(u_inf[place])):
            u_inf[place] = samples[row]
        elif wrapped:
            dropped = True
        elif not np.isclose(samples[row], samples[earlier], 1e-12, 0, equal_nan=True):
            raise InputError(
                f"lines {table.lines[earlier]} and {table.lines[row]} give different values for"
                " the same"
                " angles: keep one frequency and one measurement a file"
            )
    if dropped:
        warn_of_full_turn()
    arrays: Arrays = {"u_inf": u_inf, "observation_angles": observed, "incident_angles": incident}
    if "k" in column:
        arrays["k"] = np.unique(column["k"].real)
    return arrays
