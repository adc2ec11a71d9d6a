"""A network analyser's Touchstone files, through scikit-rf."""

import io
import re
from importlib import import_module
from pathlib import Path

import numpy as np

from .._base import _core
from .._base.arrays import Complexes, Floats
from .._base.errors import InputError
from .decibels import without_marks
from .input import parsing
from .output import PathLike
from .variable import Variable, Variables

_SUFFIX = re.compile(r"\.[syzgh]([0-9]{1,9})p", re.IGNORECASE)
_PORTS = re.compile(r"^ *\[number of ports\]\s+([0-9]{1,9})", re.IGNORECASE | re.MULTILINE)
_OPTION_LINE = re.compile(r"^[ \t]*#(.*)", re.MULTILINE)
# Each may stand anywhere in that line, or be left out for the first of its kind.
_OPTIONS = (("ghz", "hz", "khz", "mhz"), ("s", "y", "z", "h", "g"), ("ma", "db", "ri"))
_MODE_ORDER = re.compile(r"\[mixed-mode order\]([^[]*)")


def is_touchstone(path: PathLike, text: str) -> bool:
    """Version 1 has its number of ports in the suffix alone."""
    return bool(_SUFFIX.fullmatch(Path(path).suffix) or _PORTS.search(text[:100_000]))


def _options(text: str) -> tuple[str, str, str, str]:
    """The unit, the parameter, the format and the first resistance, from the first such line."""
    line = _OPTION_LINE.search(text)
    words = line[1].split() if line else []
    chosen = [next((word for word in words if word in kind), kind[0]) for kind in _OPTIONS]
    resistances = [re.sub(r"^r(?=\d)", "", word) for word in words if word not in (*chosen, "r")]
    if unknown := [word for word in resistances if not re.match(r"\(?[-+.\d]", word)]:
        raise InputError(f"its option line, which starts with #, has the word '{unknown[0][:40]}'")
    return chosen[0], chosen[1], chosen[2], resistances[0] if resistances else "50"


def _modes_of_ports(order: str, ports: int) -> Floats:
    """The orthogonal matrix that takes the ports' waves to those of the listed modes."""
    modes = np.zeros((ports, ports))
    entries = re.findall(r"([dcs])(\d{1,4})(?:,(\d{1,4}))?", order)
    for row, (mode, *numbers) in zip(modes, entries, strict=False):
        signs = {"s": [1], "d": [1, -1], "c": [1, 1]}[mode]
        for number, sign in zip(filter(None, numbers), signs, strict=False):
            row += sign * (np.arange(1, ports + 1) == int(number)) / np.sqrt(len(signs))
    if len(entries) != ports or not np.allclose(modes @ modes.T, np.eye(ports)):
        raise InputError(f"its [Mixed-Mode Order] does not make up {ports} ports")
    return modes


def _read(text: str, suffix: str) -> tuple[Floats, Complexes]:
    """scikit-rf gets only the part of the format that it reads rightly."""
    from skrf import network

    # Not its Network, which would try to unpickle the file.
    from skrf.io.touchstone import Touchstone

    # It takes some comments for a simulator's data, and fails on others that start alike.
    text = re.sub(r"!.*", "", text).lower()
    if "[begin information]" in text:
        text = text.partition("[begin information]")[0] + text.partition("[end information]")[2]
    unit, parameter, form, resistance = _options(text)
    modes = _MODE_ORDER.search(text)
    if modes and parameter != "s":
        raise InputError("it holds mixed modes: save them as S parameters, or save single ports")
    if re.search(r"\[matrix format\]\s+(upper|lower)", text):
        # A triangle has no order, but it would be transposed before it is filled in.
        text = re.sub(r"\[two-port data order\].*", "[two-port data order] 12_21", text)
    # Version 2.1 adds no keyword, but older readers do not know its number.
    text = re.sub(r"\[version\]\s+2\.1\b", "[version] 2.0", text)
    # Version 1 divides the other parameters by the resistance, which leaves one of 1.
    normalized = parameter != "s" and "[version]" not in text
    stream = io.StringIO(
        f"# {unit} {'s' if normalized else parameter} {form} r {resistance}\n"
        + _OPTION_LINE.sub("", _MODE_ORDER.sub("", text))
    )
    stream.name = f"data{suffix}"
    frequencies, matrices = Touchstone(stream).get_sparameter_arrays()
    if not len(frequencies):
        raise InputError("it is a Touchstone file without samples")
    if parameter == "s" and not modes:
        # Some analysers mark what they did not measure with zeros, which in decibels mean 1.
        zeros = (matrices == 1).all(axis=0) & (form == "db")
        matrices = np.where(zeros, np.nan, without_marks(matrices))
    if normalized:
        matrices = getattr(network, f"{parameter}2s")(matrices, 1)
    if modes:
        transform = _modes_of_ports(modes[1], matrices.shape[1])
        matrices = transform.T @ matrices @ transform
    return frequencies, matrices


def open_touchstone(path: PathLike, text: str) -> Variables:
    """S[frequency, receiver, source] without the reflections, and the frequencies in Hz."""
    try:
        import_module("skrf.io.touchstone")
    except ImportError as error:
        raise InputError(
            "Touchstone files need scikit-rf: install monoscat with the extra [touchstone],"
            ' as in pip install "monoscat[touchstone]"'
        ) from error
    suffix = _SUFFIX.fullmatch(Path(path).suffix)
    ports = max(map(int, _PORTS.findall(text) + ([suffix[1]] if suffix else [])))
    if ports > _core.MAX_DIRECTIONS:
        raise InputError(f"its {ports} ports are past the limit of {_core.MAX_DIRECTIONS}")
    with parsing(path, f"{ports}-port Touchstone"):
        frequencies, matrices = _read(text, suffix[0] if suffix else ".ts")
    matrices = np.where(np.eye(matrices.shape[1], dtype=bool), np.nan, matrices)
    return {
        "S": Variable.holding("S", matrices),
        "frequency": Variable.holding("frequency", frequencies, "Hz"),
    }
