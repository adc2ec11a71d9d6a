"""Every kind of data file, told apart by content."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._base.doubts import Doubt
from .._base.errors import InputError, UnplacedError
from .._files.array_child import WHOLE
from .._files.arrays import NPY_MARK, open_npy, open_npz
from .._files.foreign import foreign_kind, open_foreign
from .._files.gathers import Gather, gprmax_gather, is_gprmax, segy_gather
from .._files.input import naming, read_start, read_text
from .._files.octave import is_octave_text, open_octave_text
from .._files.output import PathLike
from .._files.touchstone import is_touchstone, open_touchstone
from .._files.variable import Variable, Variables, holding
from .._model.band import is_band, split_band
from .._model.data import Data
from .columns import column_names, plain_names, read_columns
from .fresnel import is_fresnel, read_fresnel
from .long_table import far_field_variables
from .options import LoadOptions
from .table import Table, read_table
from .variables import data_from_variables

_UNPACK = "unpack it first"
_OTHER_FORMATS = {
    b"Octave-1-": "in Octave's binary format: save it with save -v7, or as text",
    b"\x1f\x8b": f"compressed by gzip, as Octave's save -zip does: {_UNPACK}, or use save -v7",
    b"BZh9": f"compressed by bzip2: {_UNPACK}",
    b"\xfd7zXZ": f"compressed by xz: {_UNPACK}",
    b"7z\xbc\xaf": f"a 7z archive: {_UNPACK}",
    b"Rar!\x1a": f"a RAR archive: {_UNPACK}",
    b"\xd0\xcf\x11\xe0": "a spreadsheet or another office document: save the samples as CSV",
    b"\x80\x04\x95": "a Python pickle, which is never loaded: save it with numpy.savez",
    b"\x80\x05\x95": "a Python pickle, which is never loaded: save it with numpy.savez",
    b"version https://git-lfs": "a Git LFS pointer: fetch the file itself with git lfs pull",
}


@dataclass(frozen=True)
class Contents:
    variables: Variables = field(default_factory=dict)
    table: Table | None = None
    """For text, in place of variables."""
    touchstone: bool = False
    is_picture: bool = False
    gather: Callable[[Any], Gather] | None = None
    """For traces that describe themselves. It takes the value of the key 'variable'."""

    @property
    def is_fresnel(self) -> bool:
        return self.table is not None and is_fresnel(self.table)

    def arrays(self) -> Variables:
        """A table is one array, and each column with a name is another."""
        if self.table is None:
            return self.variables
        values = self.table.numbers(self.table.numeric)
        names = plain_names(self.table)
        labelled = [(names[j], values[:, i]) for i, j in enumerate(self.table.numeric) if names]
        variables = {}
        for label, array in (*labelled, (WHOLE, values)):
            name, *unit = (part.strip() for part in re.split(r"[][()]", label))
            if name:
                plain = array if array.imag.any() else array.real
                variables[name] = Variable.holding(name, plain, unit[0] if unit else None)
        return variables


def open_files(paths: Sequence[Path]) -> dict[Path, Contents]:
    opened: dict[Path, Contents | str] = {}
    for path in paths:
        with naming(path):
            opened[path] = _open_here(path)
    kinds = {path: kind for path, kind in opened.items() if isinstance(kind, str)}
    foreign = open_foreign(kinds)
    return {
        path: _foreign_contents(foreign[path], found) if isinstance(found, str) else found
        for path, found in opened.items()
    }


def open_file(path: PathLike) -> Contents:
    return open_files([Path(path)])[Path(path)]


def _foreign_contents(variables: Variables, kind: str) -> Contents:
    if kind.startswith("segy"):
        return Contents(variables, gather=partial(segy_gather, variables))
    if kind == "hdf5" and is_gprmax(variables):
        # The polarisation of a dipole is an axis, and neither TM nor TE.
        others = {key: entry for key, entry in variables.items() if "Polarisation" not in key}
        return Contents(others, gather=partial(gprmax_gather, variables))
    return Contents(variables, is_picture=kind == "tiff")


def _open_here(path: Path) -> Contents | str:
    """The contents; or the kind, if the file is left to the child process."""
    start = read_start(path, 64)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return Contents(open_npz(path))
    if start.startswith(NPY_MARK):
        return Contents({WHOLE: open_npy(path)})
    if kind := foreign_kind(path):
        return kind
    for mark, description in _OTHER_FORMATS.items():
        if start.startswith(mark):
            raise InputError(f"it is {description}")
    text = read_text(path)
    if is_touchstone(path, text):
        return Contents(open_touchstone(path, text), touchstone=True)
    if is_octave_text(text):
        variables = open_octave_text(text)
        # A single real matrix is also a table, under comments.
        if [(len(entry.shape), entry.dtype.kind) for entry in variables.values()] != [(2, "f")]:
            return Contents(variables)
    return Contents(table=read_table(text))


def _matrix_of(table: Table) -> Variables:
    values, imaginary = table.numbers(table.numeric), table.imaginary[:, table.numeric]
    for edge in (np.s_[0], np.s_[:, 0]):
        if not imaginary[edge].any() and not np.isnan(values[edge]).all():
            raise InputError(
                "its first row or column is real, so it may hold labels or angles: remove it,"
                " or write a long table with a header"
            )
    return holding({WHOLE: values})


def _at(band: Sequence[Data], hertz: float) -> Data:
    for data in band:
        if data.frequency and np.isclose(data.frequency, hertz, 1e-9, 0):
            return data
    present = ", ".join(f"{data.frequency:g}" for data in band[:40] if data.frequency)
    raise InputError(f"there is no frequency {hertz:g} Hz: it states {present or 'none'}")


def read_data(
    contents: Contents, frequencies: list[float] | None, options: LoadOptions
) -> Sequence[Data]:
    """From a file that places its own samples. The conventions are still the file's."""
    variable, k, angle_unit = options.get("variable"), options.get("k"), options.get("angle_unit")
    variables, table, columns = contents.variables, contents.table, options.get("columns")
    polarization = options.get("polarization")
    doubts: list[Doubt] = []
    if "frame" in options:
        raise UnplacedError('--frame needs an experiment file with "frame" among its axes')
    if contents.touchstone:
        raise UnplacedError(
            "a Touchstone file does not say where its antennas are: describe them in an experiment"
            " file"
        )
    if contents.gather or contents.is_picture:
        held = "time traces" if contents.gather else "pictures"
        raise UnplacedError(f"it holds {held}: describe them in an experiment file")
    if table is not None:
        if contents.is_fresnel and not columns:
            if k is not None:
                raise InputError(
                    "a Fresnel file gives its own wave numbers: use --frequency, not --k"
                )
            return read_fresnel(
                table, frequencies, polarization, "receiver_offset_degrees" in options
            )
        if (
            table.imaginary[:, table.numeric].any(axis=0).mean() > 0.5
            and not columns
            and not column_names(table)
        ):
            variables = _matrix_of(table)
        else:
            variables, doubts = far_field_variables(
                read_columns(table, columns), angle_unit, options.get("phase_unit")
            )
        angle_unit = "radians"
    if WHOLE in variables or table is not None:
        variable = WHOLE if WHOLE in variables else None
    conjugate = bool(options.get("conjugate"))
    if is_band(variables):
        series = [
            data_from_variables(each, variable, k, angle_unit, polarization, conjugate)
            for each in split_band(variables)
        ]
        return series if frequencies is None else [_at(series, hertz) for hertz in frequencies]
    if frequencies is not None:
        raise UnplacedError(
            "--frequency is for Institut Fresnel files, experiment files and bands; give other"
            " files' wave number with --k"
        )
    data = data_from_variables(variables, variable, k, angle_unit, polarization, conjugate)
    data._doubts = (*doubts, *data._doubts)
    return [data]
