"""One entry for every kind of data file, told apart by content."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TypedDict, Unpack, overload

import numpy as np

from .._base import _core
from .._base.arguments import (
    any_number,
    complex_number,
    non_negative_number,
    one_of,
    real_array,
)
from .._base.doubts import Doubt, warn
from .._base.errors import InputError
from .._files.arrays import Arrays, read_mat, read_npy, read_npz
from .._files.input import naming, read_start, read_text, require_keys
from .._files.output import PathLike
from .._model.data import Data
from .fresnel import is_fresnel, read_fresnel
from .long_table import UNITS, column_names, read_long_table
from .table import Table, read_table
from .variables import KEYS, data_from_arrays

NORMALIZATIONS = tuple(_core.Normalization.__members__)


class LoadOptions(TypedDict, total=False):
    k: complex | None
    noise_level: float | None
    conjugate: bool
    normalization: str
    variable: str | None
    scale: complex
    source_positions: bool
    relative_receivers: bool
    angle_unit: str | None
    phase_unit: str | None
    columns: Sequence[str] | None
    polarization: str | None


def _read_binary(path: PathLike, variable: str | None) -> Arrays | None:
    """None for text. The suffix only decides whose error a damaged file gets."""
    start, suffix = read_start(path, 520), Path(path).suffix.lower()
    is_npy = start.startswith(b"\x93NUMPY")
    is_mat = (start[126:128] in (b"IM", b"MI") and start.startswith(b"MATLAB")) or start[
        512:516
    ] == b"\x89HDF"
    if start.startswith(b"PK\x03\x04") or (suffix == ".npz" and not is_npy and not is_mat):
        return read_npz(path, lambda key: key.lower() in (*KEYS, "arr_0", (variable or "").lower()))
    if is_npy or (suffix == ".npy" and not is_mat):
        return {"u_inf": read_npy(path)}
    return read_mat(path) if is_mat or (suffix == ".mat" and b"\0" in start) else None


def _matrix_arrays(table: Table) -> Arrays:
    values, imaginary = (
        np.delete(cells, table.notes, 1) for cells in (table.values, table.imaginary)
    )
    for edge in (np.s_[0], np.s_[:, 0]):
        if not imaginary[edge].any() and not np.isnan(values[edge]).all():
            raise InputError(
                "its first row or column is real, so it may hold labels or angles: remove it,"
                " or write"
                " a long table with a header"
            )
    return {"u_inf": values}


def _read(path: PathLike, frequencies: list[float] | None, options: LoadOptions) -> Sequence[Data]:
    variable, k, angle_unit = options.get("variable"), options.get("k"), options.get("angle_unit")
    polarization, arrays = options.get("polarization"), _read_binary(path, variable)
    if arrays is None:
        table, columns = read_table(read_text(path, guess_code_page=True)), options.get("columns")
        if not columns and is_fresnel(table):
            if k is not None:
                raise InputError(
                    "a Fresnel file gives its own wave numbers: use --frequency, not --k"
                )
            return read_fresnel(table, frequencies, polarization)
        if table.imaginary.any(axis=0).mean() > 0.5 and not columns and not column_names(table):
            arrays = _matrix_arrays(table)
        else:
            arrays = read_long_table(table, columns, angle_unit, options.get("phase_unit"))
        variable, angle_unit = None, "radians"
    if frequencies is not None:
        raise InputError(
            "--frequency is for Institut Fresnel files; give other files' wave number with --k"
        )
    return [
        data_from_arrays(
            arrays, variable, k, angle_unit, polarization, bool(options.get("conjugate"))
        )
    ]


def _judge_name(path: PathLike, series: Sequence[Data]) -> None:
    """The samples cannot tell: a rod in TE waves scatters much as a ring does in TM waves."""
    says_te = re.search(r"(?<![A-Z])TE(?![A-Z])|(?<![A-Za-z])[tT]e(?![A-Za-z])", Path(path).stem)
    if not says_te or series[0]._polarization is not None or series[0].dimension == 3:
        return
    text = (
        "the file states no polarisation and was read as TM, but its name says TE. The wrong one"
        " gives a wrong image even where it fits: say which with --polarization te or tm"
    )
    warn(doubt := Doubt("polarization_assumed", text))
    for data in series:
        data._doubts = (*data._doubts, doubt)


def _converted(data: Data, options: LoadOptions) -> Data:
    """In our conventions."""
    name = one_of(options.get("normalization", "native"), "normalization", NORMALIZATIONS)
    given = (
        bool(options.get("conjugate")),
        name,
        complex_number(options.get("scale", 1), "the scale"),
        bool(options.get("source_positions")),
        bool(options.get("relative_receivers")),
    )
    if given == (False, "native", 1, False, False):
        return data
    conventions = _core.Conventions(given[0], _core.Normalization.__members__[name], *given[2:])
    converted = data._with_samples(_core.convert(data._measurement(), conventions))
    _core.require_measurement(converted._measurement())
    return converted


@overload
def load(
    path: PathLike, *, frequency: float | None = None, **options: Unpack[LoadOptions]
) -> Data: ...
@overload
def load(
    path: PathLike, *, frequency: Sequence[float], **options: Unpack[LoadOptions]
) -> list[Data]: ...
def load(
    path: PathLike,
    *,
    frequency: float | Sequence[float] | None = None,
    **options: Unpack[LoadOptions],
) -> Data | list[Data]:
    """Read a .npz, .npy, .mat, text or Institut Fresnel file. Each option has a flag of its name.

    frequency: in Hz, for a Fresnel file. A list of frequencies gives a list of data.
    k: the wave number, if the file lacks it. For a near field in a lossy host it is complex.
    polarization: "tm" or "te", if the file does not say.
    noise_level: replaces the file's. It refers to the data in our conventions.
    conjugate: the file's time factor is exp(+i omega t).
    normalization: "native", "colton-kress" or "operator" (the matrix F, weights included).
    scale: a factor to multiply by, after conjugation; -1 for a flipped sign.
    source_positions: the incident angles say where the waves come from.
    relative_receivers: the observation angles count from the incident angle as the file gives it.
    variable: the samples' name in a .mat or .npz file.
    angle_unit, phase_unit: "degrees" or "radians", where the file leaves it open.
    columns: the role of each column of a long table: observation, incidence, real, imag,
        magnitude, phase, value, k or ignore.
    """
    require_keys(options, (), LoadOptions.__annotations__)
    for unit in (options.get("angle_unit"), options.get("phase_unit")):
        one_of(unit or "radians", "unit", UNITS)
    if options.get("k") is not None:
        options["k"] = k = any_number(options["k"], "the wave number k")
        _core.require_positive(k.real, "the wave number k")
    frequencies = None if frequency is None else real_array(frequency, "frequency").ravel().tolist()
    with naming(path):
        series = [_converted(data, options) for data in _read(path, frequencies, options)]
    _judge_name(path, series)
    if options.get("noise_level") is not None:
        for data in series:
            data.noise_level = non_negative_number(options["noise_level"], "the noise level")
    return series if frequency is not None and np.ndim(frequency) else series[0]
