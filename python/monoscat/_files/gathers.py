"""Files of traces that describe themselves: those of gprMax, and SEG-Y."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import real_array, real_number
from .._base.arrays import Floats
from .._base.errors import InputError
from .array_child import SEGY_SILENT
from .variable import Variable, Variables, matching_variables

_COMPONENT = re.compile(r"rxs\.(rx\d+)\.([EH][xyz])")
_FOOT = 0.3048


@dataclass(frozen=True)
class Gather:
    """The traces of one file."""

    traces: Variable
    """By trace and time. Its name is the value of the key 'variable' that finds them."""
    time_step: float | None
    time_start: float
    numbers: NDArray[np.intp]
    """The numbers of each trace's receiver and shot, from 0."""
    places: Floats | None = None
    """The positions of each trace's receiver and source, in metres, as [trace, side, axis]."""
    spare_axes: tuple[int, ...] = ()
    """If the antennas do not vary along one of these axes, the first such is left out for 2D."""
    polarization: str | None = None
    is_flat: bool = False
    """Whether the file, too, has all traces in one array by trace and time."""


def is_gprmax(variables: Variables) -> bool:
    return "dt" in variables and any(map(_COMPONENT.fullmatch, variables))


def _component(variables: Variables) -> str:
    """A 2D model has one electric component, or else one magnetic. In 3D it is the dipole's."""
    parts = [found for found in map(_COMPONENT.fullmatch, variables) if found]
    stored = {found[2]: variables[found[0]] for found in parts if found[1] == parts[0][1]}
    live = [name for name, entry in stored.items() if len(stored) == 1 or entry.read().any()]
    for field in "EH":
        if len(alone := [name for name in live if name[0] == field]) == 1:
            return alone[0]
    dipole = variables.get("srcs.src1.Polarisation")
    if dipole is not None and f"E{dipole.read()}" in live:
        return f"E{dipole.read()}"
    raise InputError(
        f"choose one of the components {', '.join(stored)} with the key 'variable', as in"
        ' variable = "Ez"'
    )


def gprmax_gather(variables: Variables, name: Any) -> Gather:
    """`name` is a component, or a pattern of the receivers' arrays. A merged B-scan has a column
    for each run, and the positions of at most the first."""
    name = _component(variables) if name is None else name
    whole = isinstance(name, list) or re.search(r"[./]", str(name))
    pattern = name if whole else f"rxs.*.{name}"
    entries = matching_variables(variables, pattern)
    shape, component = entries[0].shape, entries[0].name.rpartition(".")[2]
    if len(shape) not in (1, 2) or any(e.shape != shape or not e.is_numeric for e in entries):
        raise InputError(
            f"{entries[0].name} and the other arrays that match are not traces of one length"
        )
    runs = shape[1] if len(shape) == 2 else 1

    def read() -> NDArray[Any]:
        return np.concatenate([entry.fetch().reshape(shape[0], runs).T for entry in entries])

    def place(key: str) -> Floats:
        return real_array(variables[key].read(), key, (3,))

    receivers = [f"{entry.name.rpartition('.')[0]}.Position" for entry in entries]
    sources = [key for key in variables if re.fullmatch(r"(srcs|tls)\.\w+\.Position", key)]
    places = None
    if runs == 1 and len(sources) == 1 and set(receivers) <= set(variables):
        places = np.array([[place(key), place(sources[0])] for key in receivers])
    cells = place("nx_ny_nz") if "nx_ny_nz" in variables else np.array([0, 0, 1])
    flat = tuple(np.flatnonzero(cells == cells.min()).tolist()) if cells.min() <= 2 else ()
    flat = flat if "nx_ny_nz" in variables else (2,)
    along = component[1:] in ["xyz"[axis] for axis in flat]
    offset = variables.get(f"{entries[0].name}.TimeSampleOffset")
    return Gather(
        Variable(
            str(pattern) if len(entries) > 1 else entries[0].name,
            (len(entries) * runs, shape[0]),
            entries[0].dtype,
            read,
        ),
        real_number(variables["dt"].read(), "dt"),
        0 if offset is None else real_number(offset.read(), offset.name),
        np.indices((len(entries), runs)).reshape(2, -1).T,
        places,
        flat,
        {"E": "tm", "H": "te"}.get(component[:1]) if along else None,
    )


def first_seen(rows: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.intp]]:
    """The distinct rows in the order in which they appear, and each row's place among those."""
    _, first, group = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return rows[np.sort(first)], np.argsort(np.argsort(first))[group.ravel()]


def _receiver_numbers(stated: Floats, shots: NDArray[np.intp]) -> NDArray[np.intp]:
    """The stated ones if each shot counts anew, and else the traces' order within their shot."""
    distinct = len(np.unique(np.column_stack([stated, shots]), axis=0)) == len(shots)
    if distinct and stated.min() >= 1 and len(np.unique(stated)) < len(stated):
        return stated.astype(np.intp) - 1
    order = np.argsort(shots, kind="stable")
    numbers = np.empty_like(shots)
    numbers[order] = np.arange(len(shots)) - np.searchsorted(shots[order], shots[order])
    return numbers


def segy_gather(variables: Variables, name: Any) -> Gather:
    """The other variables are fields of the headers, under segyio's names."""

    def field(key: str, scalar: str | None = None) -> Floats:
        values = variables[key].read().astype(float)
        # A negative scalar divides, and 0 stands for 1.
        factor = field(scalar) if scalar else np.ones(1)
        return np.asarray(values * np.maximum(factor, 1) / np.maximum(-factor, 1))

    def plan(key: str) -> Floats:
        return field(key, "SourceGroupScalar")

    def height(key: str) -> Floats:
        return field(key, "ElevationScalar")

    traces = variables["traces"]
    if name is not None and matching_variables(variables, name) != [traces]:
        raise InputError("the samples of a SEG-Y file are its variable 'traces'")
    silent = np.isin(field("TraceIdentificationCode"), SEGY_SILENT)
    if silent.all():
        raise InputError("all its traces are marked as dead or auxiliary")
    delays = 1e-3 * field("DelayRecordingTime", "ScalarTraceHeader")[~silent]
    if np.ptp(delays):
        raise InputError("its traces start at different times: resample them to one start")
    steps = np.unique([*field("TRACE_SAMPLE_INTERVAL")[~silent], *field("Interval")]) % 2**16
    receivers = plan("GroupX"), plan("GroupY"), height("ReceiverGroupElevation")
    depth = height("SourceDepth") - height("SourceSurfaceElevation")
    places = np.transpose([receivers, (plan("SourceX"), plan("SourceY"), 0 - depth)], (2, 0, 1))
    places *= _FOOT if field("MeasurementSystem") == 2 else 1
    # Units other than 1 are angles on the globe.
    placed = np.ptp(places, axis=(0, 1)).any() and (field("CoordinateUnits") <= 1).all()
    records = field("FieldRecord")
    shots = first_seen(np.column_stack([records, places[:, 1] * (not np.ptp(records))]))[1]
    numbers = np.column_stack([_receiver_numbers(field("TraceNumber"), shots), shots])
    return Gather(
        traces,
        1e-6 * steps.max() if np.count_nonzero(steps) == 1 else None,
        delays[0],
        numbers,
        places if placed else None,
        (1, 2, 0),
        is_flat=True,
    )
