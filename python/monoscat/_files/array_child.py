"""A script that reads MATLAB, HDF5, TIFF and SEG-Y files. foreign.py asks, and takes the answers.

It runs in a process of its own, because the libraries' readers can crash on a damaged file.
"""

import codecs
import io
import json
import math
import re
import struct
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

if __name__ == "__main__":
    search_path, requests = json.load(sys.stdin)
    sys.path[:] = search_path

LIBRARY_MISSING = 3
MOST_ELEMENTS = 2**16
# Of whosmat. A "double" may be complex.
NUMERIC_CLASSES = ("double", "single", "int", "uint")
OTHER_CLASSES = ("struct", "object", "char", "logical", "cell")
WHOLE = "the array"
"""The name of a file's one array, where it has none of its own."""
SEGY_SILENT = range(2, 11)
"""The codes of dead, dummy and auxiliary traces."""
SEGY_FIELDS = (
    *("FieldRecord", "TraceNumber", "TraceIdentificationCode", "TRACE_SAMPLE_INTERVAL"),
    *("DelayRecordingTime", "ScalarTraceHeader", "SourceGroupScalar", "CoordinateUnits"),
    *("SourceX", "SourceY", "GroupX", "GroupY", "ElevationScalar"),
    *("SourceSurfaceElevation", "SourceDepth", "ReceiverGroupElevation"),
)


class Answer:
    """Lists every variable. It holds those that are small, or else the one that is asked for.

    A cell or struct array is listed by its shape, and its elements as 'c{1}' or 's(1).field'.
    """

    def __init__(self, only: str | None, most: int, total: int, pages: list[int] | None) -> None:
        self.only, self.most, self.room = only, most, total
        self.pages = pages
        """If set, only these places along the first axis of the one array are asked for."""
        self.listing: dict[str, dict[str, Any]] = {}
        self.arrays: list[Any] = []
        self.containers: list[str] = []

    def wants(self, whole: str, size: int) -> bool:
        return size <= self.room and (
            size <= self.most if self.only is None else whole == self.only
        )

    def add(
        self,
        name: str,
        shape: tuple[int, ...],
        dtype: Any,
        read: Callable[[], Any],
        unit: str | None = None,
        paged: bool = False,
    ) -> None:
        """`paged` says that `read` heeds the pages."""
        size, whole = math.prod(shape) * dtype.itemsize, [*self.containers, name][0]
        entry = {"shape": list(map(int, shape)), "dtype": dtype.str, "unit": unit, "whole": whole}
        self.listing[name] = entry | {"paged": paged}
        if paged and self.pages and shape:
            size = size // max(shape[0], 1) * len(self.pages)
        if self.wants(whole, size):
            self.arrays.append(read())
            self.listing[name]["index"] = len(self.arrays) - 1
            self.room -= size

    def add_array(self, name: str, array: Any) -> None:
        self.add(name, array.shape, array.dtype, lambda: array)

    def add_other(self, name: str) -> None:
        self.listing[name] = {}

    @contextmanager
    def container(self, name: str, shape: tuple[int, ...]) -> Iterator[range]:
        """Gives the elements to add. A file may refer to one many times, or to itself."""
        count = math.prod(shape)
        endless = len(self.containers) > 3 or len(self.listing) + count > 16 * MOST_ELEMENTS
        self.listing[name] = {"shape": list(map(int, shape))}
        self.containers.append(name)
        yield range(0 if count > MOST_ELEMENTS or endless else count)
        self.containers.pop()


def is_polarization(name: str) -> bool:
    """The one variable that holds text."""
    return re.search(r"(^|\.)polari[sz]ation(\{\d+\})?$", name.lower()) is not None


def complex_fields(dtype: Any) -> tuple[str, str] | None:
    """The names of the real and the imaginary part, if a record is of just those."""
    names = sorted(dtype.names or (), key=str.lower, reverse=True)
    paired = re.fullmatch(r"r(e|eal)? i(m|mag|maginary)?", " ".join(names).lower())
    numbers = all(dtype[name].kind in "iuf" for name in names)
    return (names[0], names[1]) if paired and numbers and len(names) == 2 else None


def add_value(name: str, value: Any, answer: Answer) -> None:
    import numpy as np

    # Objects and function handles come as subclasses.
    plain = type(value) is np.ndarray
    if plain and (
        value.dtype.kind in "iufc" or (value.dtype.kind == "U" and is_polarization(name))
    ):
        answer.add_array(name, value)
    elif not isinstance(value, np.ndarray) or "Opaque" in type(value).__name__:
        answer.add_other(name)
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            add_value(f"{name}.{field}", value[field].item(), answer)
    elif plain and (value.dtype.names or value.dtype.kind == "O"):
        elements = value.ravel("F")
        with answer.container(name, value.shape) as indices:
            for i in indices:
                if not value.dtype.names:
                    add_value(f"{name}{{{i + 1}}}", elements[i], answer)
                for field in value.dtype.names or ():
                    add_value(f"{name}({i + 1}).{field}", elements[i][field], answer)
    else:
        answer.add_other(name)


def read_heading(part: Any) -> tuple[bool, bytes]:
    """What SciPy does not tell of a variable: whether it is complex, and an object's name."""
    part.seek(126)
    order = "<" if part.read(2) == b"IM" else ">"
    heading = part.read(4096)
    if struct.unpack_from(f"{order}I", heading)[0] == 15:
        heading = zlib.decompressobj().decompress(heading[8:], 256)
    flags, _, _, length = struct.unpack_from(f"{order}4I", heading.ljust(32, b"\0"), 16)
    return bool(flags & 0x800), heading[32 : 32 + length]


def padded_codec(name: str) -> codecs.CodecInfo | None:
    """Text that is never shorter than its bytes, for a name such as 'padded_utf_8'."""

    def decode(data: Any, errors: str = "") -> tuple[str, int]:
        return bytes(data).decode(encoding, "replace").ljust(len(data)), len(data)

    encoding = name.removeprefix("padded_")
    return None if encoding == name else codecs.CodecInfo(codecs.getencoder(encoding), decode)


@cache
def tolerate_unicode() -> None:
    """MATLAB counts a text's 16-bit units, and Octave its bytes. SciPy fails if it finds fewer
    characters than that, and so loses the whole struct in which the text stands."""
    from scipy.io.matlab._mio5_params import MDTYPES

    codecs.register(padded_codec)
    tables: Any = MDTYPES
    for names in (types["codecs"] for types in tables.values()):
        names.update({kind: f"padded_{name}" for kind, name in names.items()})


def read_classic(path: str, answer: Answer) -> None:
    import numpy as np
    from scipy.io import loadmat, whosmat
    from scipy.io.matlab import matfile_version, varmats_from_mat

    tolerate_unicode()
    file: Any
    with open(path, "rb") as file:
        # One by one, so that an object which SciPy cannot list hides no other variable.
        parts: Any = varmats_from_mat(file) if matfile_version(file)[0] else [("all", file)]
        options: Any = {} if parts and parts[0][1] is file else {"uint16_codec": "latin_1"}
        for label, part in parts:
            is_complex, object_name = (True, b"") if part is file else read_heading(part)
            if label in ("", "None"):
                if is_polarization(object_name.decode("latin-1")):
                    answer.add_other(object_name.decode("latin-1"))
                continue
            part.seek(0)
            for name, shape, kind in whosmat(part):
                if answer.only is not None and answer.only.partition(".")[0] != name:
                    continue

                def read(name: str = name, part: Any = part) -> Any:
                    part.seek(0)
                    return loadmat(part, variable_names=[name], **options)[name]

                size = 16 * math.prod(shape)
                if kind.startswith(NUMERIC_CLASSES) and not answer.wants(name, size):
                    dtype = np.result_type(kind, np.complex64 if is_complex else kind)
                    answer.add(name, shape, dtype, read)
                elif kind.startswith((*NUMERIC_CLASSES, *OTHER_CLASSES)):
                    try:
                        value = read()
                    except (TypeError, ValueError):
                        if kind != "cell":
                            raise
                        value = None  # It may hold an object that SciPy cannot read.
                    add_value(name, value, answer)
                else:
                    answer.add_other(name)


def as_text(value: Any) -> str:
    import numpy as np

    parts = np.ravel(value).tolist()
    return " ".join(
        part.decode(errors="replace") if isinstance(part, bytes) else str(part) for part in parts
    )


def attribute(item: Any, key: str) -> Any:
    """None if it is absent, or of a type that NumPy lacks."""
    try:
        return item.attrs.get(key)
    except (OSError, TypeError):
        return None


def add_dataset(name: str, item: Any, kind: str, columns_first: bool, answer: Answer) -> None:
    import numpy as np

    base, parts = item.dtype.base, complex_fields(item.dtype)
    fields = tuple(field.lower() for field in base.names or ())
    textual = kind in ("char", "string", "sq_string") or base.kind in "SO"
    opaque = kind in ("logical", "bool", "bool matrix", "canonical empty") or any(
        key in item.attrs for key in ("MATLAB_object_decode", "MATLAB_empty")
    )
    # netCDF's mark of what was not written.
    fill = attribute(item, "_FillValue") if base.kind in "fc" else None

    def read() -> Any:
        pages = (..., answer.pages) if columns_first else answer.pages
        values = np.asarray(item[pages if answer.pages else ()])
        if parts:
            values = values[parts[0]] + 1j * values[parts[1]]
        if fill is not None and np.size(fill) == 1:
            values[values == np.ravel(fill)[0]] = np.nan
        return values.T if columns_first else values

    if item.shape is None or item.external or item.is_virtual or opaque:
        answer.add_other(name)
    elif textual and is_polarization(name) and item.size < 100:
        text = item[()] if base.kind in "SO" else "".join(map(chr, np.ravel(item[()])))
        answer.add_array(name, np.array(as_text(text)))
    elif fields == ("base", "limit", "increment") and "OCTAVE_RANGE_NELEM" in item.attrs:
        first, _, step = item[()]
        count = int(item.attrs["OCTAVE_RANGE_NELEM"])
        answer.add(name, (count,), np.dtype(float), lambda: first + step * np.arange(count))
    elif not textual and (parts or base.kind in "iufc"):
        dtype = np.result_type(base[0], np.complex64) if parts else base
        shape = item.shape + item.dtype.shape
        units = [attribute(item, key) for key in item.attrs if key.lower() in ("unit", "units")]
        unit = as_text(units[0]) if units else None
        answer.add(name, shape[::-1] if columns_first else shape, dtype, read, unit, paged=True)
    else:
        answer.add_other(name)


def add_attributes(prefix: str, item: Any, answer: Answer) -> None:
    import numpy as np

    for key in item.attrs:
        name, value = f"{prefix}.{key}".lstrip("."), np.asarray(attribute(item, key))
        if value.dtype.kind in "iufc" and not key.startswith(("MATLAB_", "OCTAVE_", "_")):
            answer.add_array(name, value)
        elif is_polarization(key):
            answer.add_array(name, np.array(as_text(value)))


def add_matlab_item(name: str, item: Any, answer: Answer) -> None:
    """Cells, and the fields of a struct array, hold references to their values."""
    import h5py

    def refers(item: Any) -> bool:
        return isinstance(item, h5py.Dataset) and h5py.check_ref_dtype(item.dtype) is h5py.Reference

    def add_elements(fields: dict[str, Any]) -> None:
        with answer.container(name, next(iter(fields.values())).shape[::-1]) as indices:
            for label, field in fields.items() if indices else ():
                for i, reference in zip(indices, field[()].ravel(), strict=False):
                    if reference:
                        add_matlab_item(name + label % (i + 1), item.file[reference], answer)

    if refers(item):
        add_elements({"{%d}": item})
    elif isinstance(item, h5py.Dataset):
        add_dataset(name, item, as_text(item.attrs.get("MATLAB_class", "")), True, answer)
    elif isinstance(item, h5py.Group) and name.count(".") < 32:
        members = hard_links(item)
        if members and all(refers(m) and "MATLAB_class" not in m.attrs for m in members.values()):
            add_elements({"(%d)." + key.replace("%", "%%"): m for key, m in members.items()})
        else:
            for key, member in members.items():
                add_matlab_item(f"{name}.{key}".lstrip("."), member, answer)


def hard_links(group: Any) -> dict[str, Any]:
    """Other links may lead to other files. MATLAB keeps its own books under '#'."""
    import h5py

    return {
        key: group[key]
        for key in group
        if isinstance(group.get(key, getlink=True), h5py.HardLink) and not key.startswith("#")
    }


def read_hdf5(path: str, from_matlab: bool, answer: Answer) -> None:
    """MATLAB and Octave store columns first, so HDF5 sees the transpose of their arrays."""
    import h5py

    def visit(location: str, item: Any) -> None:
        path = location.split("/")
        if path[0].startswith("#"):
            return
        if not from_octave:
            add_attributes(".".join(path), item, answer)
        if not isinstance(item, h5py.Dataset):
            return
        if not from_octave:
            kind = as_text(item.attrs.get("MATLAB_class", ""))
            add_dataset(".".join(path), item, kind, bool(kind), answer)
        elif path[-1] == "value" and "type" in item.parent:
            # Each variable is a group of its type and its value.
            add_dataset(".".join(path[::2]), item, as_text(item.parent["type"][()]), True, answer)

    with h5py.File(path, "r") as file:
        if from_matlab:
            add_matlab_item("", file, answer)
            return
        from_octave = any("OCTAVE_NEW_FORMAT" in each.attrs for each in hard_links(file).values())
        if not from_octave:
            add_attributes("", file, answer)
        file.visititems(visit)


def read_tiff(path: str, answer: Answer) -> None:
    """Pages that were appended one by one are each a series, and make one stack if alike."""
    import numpy as np
    import tifffile

    def read_stack(stack: Any) -> Any:
        if not answer.pages:
            return stack.asarray()
        return stack.asarray(key=answer.pages).reshape(-1, *stack.shape[1:])

    # As OME, it could name other files.
    with tifffile.TiffFile(path, is_ome=False) as file:
        series = file.series
        if len(series) == 1:
            whole = series[0]
            paged = len(whole.shape) == 3 and len(whole) == whole.shape[0]
            answer.add(WHOLE, whole.shape, whole.dtype, lambda: read_stack(whole), paged=paged)
        elif len({(each.shape, each.dtype) for each in series}) == 1:
            shape, pages = (len(series), *series[0].shape), answer.pages or range(len(series))
            answer.add(
                WHOLE,
                shape,
                series[0].dtype,
                lambda: np.stack([series[page].asarray() for page in pages]),
                paged=True,
            )
        elif not series:
            raise ValueError("it has no image")
        else:
            for number, each in enumerate(series, 1):
                answer.add(f"series{number}", each.shape, each.dtype, each.asarray)


def read_segy(path: str, order: str, answer: Answer) -> None:
    import numpy as np
    import segyio

    with segyio.open(path, ignore_geometry=True, endian=order) as file:
        for key in ("Interval", "MeasurementSystem"):
            answer.add_array(key, np.array([file.bin[getattr(segyio.BinField, key)]]))
        for key in SEGY_FIELDS:
            answer.add_array(key, file.attributes(getattr(segyio.TraceField, key))[:])
        shape = file.tracecount, len(file.samples)
        silent = np.isin(file.attributes(segyio.TraceField.TraceIdentificationCode)[:], SEGY_SILENT)
        dtype = np.result_type(file.dtype, np.float32)

        def read() -> Any:
            traces = file.trace.raw[:].reshape(shape).astype(dtype, copy=False)
            traces[silent] = np.nan
            return traces

        answer.add("traces", shape, dtype, read)


def answer_request(
    kind: str, path: str, only: str | None, most: int, total: int, pages: list[int] | None
) -> bytes:
    import numpy as np

    answer = Answer(only, most, total, pages)
    if kind == "classic":
        read_classic(path, answer)
    elif kind == "tiff":
        read_tiff(path, answer)
    elif kind.startswith("segy"):
        read_segy(path, kind.removeprefix("segy-"), answer)
    else:
        read_hdf5(path, kind == "matlab-hdf5", answer)
    output = io.BytesIO()
    np.savez(output, json.dumps(answer.listing), *answer.arrays)
    return output.getvalue()


if __name__ == "__main__":
    try:
        for request in requests:
            packed = answer_request(**request)
            sys.stdout.buffer.write(len(packed).to_bytes(8))
            sys.stdout.buffer.write(packed)
            sys.stdout.buffer.flush()
    except ImportError as error:
        print(error, file=sys.stderr)
        sys.exit(LIBRARY_MISSING)
