"""Guesses at which arrays of a file are its samples, and at how they are laid out."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from .._files.array_child import WHOLE
from .._files.variable import MAX_ARRAY_BYTES, Variable, Variables
from .recording import DECIBELS, frequency_variables
from .stored import stated_unit

# For the keys 'imaginary' and 'phase': what the name of the first array has, and what that of the
# second has in its place.
_PART_NAMES = {
    "imaginary": (("real", "imaginary"), ("real", "imag"), ("re", "im"), ("r", "i"), ("i", "q")),
    "phase": tuple(
        (size, phase)
        for size in ("amplitude", "magnitude", "amp", "mag", "abs")
        for phase in ("phase", "angle", "pha", "arg")
    ),
}
# A flattened matrix is taken to have at least so many antennas a side.
_FEWEST_FLATTENED = 4


@dataclass(frozen=True)
class LayoutGuess:
    variable: str
    second: tuple[str, str] | None
    """The key 'imaginary' or 'phase', and the variable that it names."""
    in_decibels: bool
    channels: Variable | None
    axes: list[str]
    shape: list[int]
    is_flattened: bool


def _lengths(entry: Variable) -> list[int]:
    """The shape without the axes of length 1, which MATLAB adds."""
    return [length for length in entry.shape if length != 1]


def _second_array(first: Variable, numeric: list[Variable]) -> tuple[str, Variable] | None:
    name = first.name.lower()
    for key, pairs in _PART_NAMES.items():
        names = {
            name[: found.start()] + other + name[found.end() :]
            for own, other in pairs
            for found in re.finditer(f"(?<![a-z]){own}|{own}(?![a-z])", name)
        }
        if key == "phase":
            # A unit may follow either name, as in mag_dB and phase_deg.
            bare = {re.sub(r"[\W_]*dbm?$", "", each) for each in names}
            names = {each + unit for each in bare for unit in ("", "_deg", "_rad")}
        for each in numeric if names and first.dtype.kind != "c" else ():
            if each.name.lower() in names and each.shape == first.shape and each.dtype.kind != "c":
                return key, each
    return None


def _channel_list(samples: Variable, numeric: list[Variable]) -> Variable | None:
    """Pairs of antennas' numbers, as many as an axis of the samples is long."""
    for entry in numeric:
        shape = sorted(_lengths(entry))
        fits = len(shape) == 2 and shape[0] == 2 and shape[1] in _lengths(samples)
        if fits and entry is not samples and entry.dtype.kind != "c" and entry.size <= 2**21:
            pairs = entry.read()
            if ((pairs >= 1) & (pairs == pairs.round()) & (pairs <= shape[1])).all():
                return entry
    return None


def likely_samples(numeric: list[Variable]) -> Variable:
    def promise(entry: Variable) -> tuple[bool, ...]:
        is_complex = entry.dtype.kind == "c" or _second_array(entry, numeric) is not None
        is_complex = is_complex and entry.name != WHOLE and entry.size > 1
        rank = len(_lengths(entry)) + (is_complex and _channel_list(entry, numeric) is not None)
        return rank > 2 or (rank == 2 and is_complex), is_complex

    return max(numeric, key=lambda entry: (*promise(entry), entry.size))


def numbered_pattern(name: str, names: Iterable[str]) -> tuple[str, int]:
    """The name with a * for the number in which most of the others differ from it; and how many
    names, with itself, that stands for."""
    best, listed = (name, 1), list(names)
    for number in re.finditer(r"\d+", name):
        before, after = name[: number.start()], name[number.end() :]
        alike = re.compile(rf"{re.escape(before)}\d+{re.escape(after)}", re.IGNORECASE)
        if (count := sum(alike.fullmatch(each) is not None for each in listed)) > best[1]:
            best = f"{before}*{after}", count
    return best


def _in_decibels(samples: Variable) -> bool:
    if samples.dtype.kind == "c" or stated_unit(samples, DECIBELS):
        return samples.dtype.kind != "c"
    values = samples.read() if samples.size * 8 <= MAX_ARRAY_BYTES else None
    return values is not None and bool((values < 0).any() and not (values > 0).any())


def _guess_axes(
    shape: list[int], is_complex: bool, channels: int | None, variables: Variables
) -> list[str]:
    names: dict[int, str] = {}

    def free() -> list[int]:
        return [axis for axis in range(len(shape)) if axis not in names]

    if channels:
        names[shape.index(channels)] = "channel"
    antennas = [] if channels else ["receiver", "source"]
    if not is_complex and len(free()) > len(antennas) and 2 in shape:
        names[max(axis for axis in free() if shape[axis] == 2)], is_complex = "part", True
    for name in ("frequency" if is_complex else "time", "frame"):
        if len(free()) > len(antennas):
            # One that has its frequencies in the file; or else the odd one out, or the longest.
            odd = max(
                free(),
                key=lambda axis: (
                    shape.count(shape[axis]) == 1,
                    name == "frequency" and bool(frequency_variables(shape[axis], variables)),
                    shape[axis],
                    axis,
                ),
            )
            names[odd] = name
    names |= dict(zip(free(), antennas, strict=False))
    return [names[axis] for axis in sorted(names)]


def guess_layout(samples: Variable, variables: Variables, numeric: list[Variable]) -> LayoutGuess:
    """`variables` are the file's outermost ones, and `numeric` all that might matter."""
    second, channels = _second_array(samples, numeric), _channel_list(samples, numeric)
    in_decibels = (not second or second[0] == "phase") and _in_decibels(samples)
    is_complex = samples.dtype.kind == "c" or bool(second) or in_decibels
    shape = list(samples.shape) if len(samples.shape) == 2 and not channels else _lengths(samples)
    side = math.isqrt(shape[-1]) if shape else 0
    is_flattened = (
        is_complex
        and not channels
        and side >= _FEWEST_FLATTENED
        and shape[-1] == side**2
        and (len(shape) == 1 or (len(shape) == 2 and 4 * shape[0] < shape[1]))
    )
    if is_flattened:
        shape = [*_lengths(samples)[:-1], side, side]
    # Numbered arrays are one shot each, unless each is a whole measurement.
    alike = [each.name for each in numeric if each.shape == samples.shape]
    pattern, count = numbered_pattern(samples.name, alike)
    is_whole = len(shape) > 2 or (len(shape) == 2 and is_complex and shape[0] == shape[1])
    is_listed = count > 1 and (count > 2 or not is_whole) and len(shape) < 3 and not channels
    names = [samples.name, second[1].name if second else ""]
    if is_listed:
        shape = [count, *(length for length in shape if length != 1)]
        names = [pattern, numbered_pattern(names[1], alike)[0]]
    axes = _guess_axes(shape, is_complex, max(channels.shape) if channels else None, variables)
    in_cells = samples.name not in variables or variables[samples.name].members
    if (is_listed and axes[0] == "receiver") or (in_cells and axes == ["receiver", "source"]):
        axes = [{"receiver": "source", "source": "receiver"}.get(axis, axis) for axis in axes]
    return LayoutGuess(
        names[0],
        (second[0], names[1]) if second else None,
        in_decibels,
        channels,
        axes,
        shape,
        is_flattened,
    )
