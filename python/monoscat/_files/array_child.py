"""A script that reads a MATLAB or HDF5 file. matlab.py has its request and its answer.

It runs in a process of its own, because SciPy's and HDF5's readers can crash on a damaged file.
"""

import io
import json
import math
import sys
from collections.abc import Callable
from typing import Any

if __name__ == "__main__":
    request = json.load(sys.stdin)
    sys.path[:] = request.pop("search_path")

LIBRARY_MISSING = 3
COMPLEX_PARTS = (("real", "imag"), ("re", "im"), ("r", "i"))
# Of whosmat. A "double" may be complex.
NUMERIC_CLASSES = ("double", "single", "int", "uint")


class Answer:
    """Lists every variable. It holds those that are small, or else the one that is asked for."""

    def __init__(self, only: str | None, most: int, total: int) -> None:
        self.only, self.most, self.room = only, most, total
        self.listing: dict[str, dict[str, Any]] = {}
        self.arrays: list[Any] = []

    def wants(self, name: str, size: int) -> bool:
        return size <= min(self.most, self.room) if self.only is None else name == self.only

    def add(self, name: str, shape: tuple[int, ...], dtype: Any, read: Callable[[], Any]) -> None:
        size = math.prod(shape) * dtype.itemsize
        self.listing[name] = {"shape": list(map(int, shape)), "dtype": dtype.str}
        if self.wants(name, size):
            self.listing[name]["index"] = len(self.arrays)
            self.arrays.append(read())
            self.room -= size

    def add_array(self, name: str, array: Any) -> None:
        self.add(name, array.shape, array.dtype, lambda: array)

    def add_other(self, name: str) -> None:
        self.listing[name] = {}


def is_polarization(name: str) -> bool:
    """The one variable that holds text."""
    return name.lower().rpartition(".")[2] == "polarization"


def add_value(name: str, value: Any, answer: Answer) -> None:
    import numpy as np

    # Objects and function handles come as subclasses.
    plain = type(value) is np.ndarray
    if plain and (
        value.dtype.kind in "iufc" or (value.dtype.kind == "U" and is_polarization(name))
    ):
        answer.add_array(name, value)
    elif (
        isinstance(value, np.ndarray)
        and value.dtype.names
        and value.size == 1
        and "Opaque" not in type(value).__name__
    ):
        for member in value.dtype.names:
            add_value(f"{name}.{member}", value[member].item(), answer)
    elif not is_polarization(name):
        answer.add_other(name)


def read_classic(path: str, answer: Answer) -> None:
    import numpy as np
    from scipy.io import loadmat, whosmat
    from scipy.io.matlab import matfile_version, varmats_from_mat

    file: Any
    with open(path, "rb") as file:
        # One by one, so that an object which SciPy cannot list hides no other variable.
        parts: Any = varmats_from_mat(file) if matfile_version(file)[0] else [("all", file)]
        for label, part in parts:
            if label in ("", "None"):
                continue
            for name, shape, kind in whosmat(part):
                if answer.only is not None and answer.only.partition(".")[0] != name:
                    continue

                def read(name: str = name, part: Any = part) -> Any:
                    part.seek(0)
                    return loadmat(part, variable_names=[name])[name]

                if kind.startswith(NUMERIC_CLASSES) and not answer.wants(
                    name, 16 * math.prod(shape)
                ):
                    # Only its values tell whether it is complex.
                    answer.add(name, shape, np.dtype("c8" if kind == "single" else "c16"), read)
                elif kind.startswith((*NUMERIC_CLASSES, "struct", "object", "char", "logical")):
                    add_value(name, read(), answer)
                else:
                    answer.add_other(name)


def add_dataset(name: str, item: Any, kind: str, columns_first: bool, answer: Answer) -> None:
    import numpy as np

    fields = tuple(field.lower() for field in item.dtype.names or ())
    textual = kind in ("char", "string", "sq_string") or item.dtype.kind in "SO"
    opaque = kind in ("logical", "bool", "bool matrix") or "MATLAB_object_decode" in item.attrs

    def read() -> Any:
        values = np.asarray(item[()])
        if fields:
            values = values[item.dtype.names[0]] + 1j * values[item.dtype.names[1]]
        return values.T if columns_first else values

    if item.shape is None or item.external or item.is_virtual or opaque:
        answer.add_other(name)
    elif textual and is_polarization(name) and item.size < 100:
        text = item[()] if item.dtype.kind in "SO" else bytes(np.ravel(item[()]).tolist())
        answer.add_array(name, np.array(text, "S"))
    elif fields == ("base", "limit", "increment") and "OCTAVE_RANGE_NELEM" in item.attrs:
        base, _, step = item[()]
        count = int(item.attrs["OCTAVE_RANGE_NELEM"])
        answer.add(name, (count,), np.dtype(float), lambda: base + step * np.arange(count))
    elif not textual and (fields in COMPLEX_PARTS or item.dtype.kind in "iufc"):
        dtype = np.result_type(item.dtype[0], np.complex64) if fields else item.dtype
        answer.add(name, item.shape[::-1] if columns_first else item.shape, dtype, read)
    else:
        answer.add_other(name)


def add_attributes(prefix: str, item: Any, answer: Answer) -> None:
    import numpy as np

    for key in item.attrs:
        try:
            value = np.asarray(item.attrs[key])
        except (OSError, TypeError):
            continue  # Of a type that NumPy lacks.
        if not key.startswith(("MATLAB_", "OCTAVE_", "_")) and (
            value.dtype.kind in "iufc" or (value.dtype.kind in "SU" and is_polarization(key))
        ):
            answer.add_array(f"{prefix}.{key}".lstrip("."), value)


def read_hdf5(path: str, from_matlab: bool, answer: Answer) -> None:
    """MATLAB and Octave store columns first, so HDF5 sees the transpose of their arrays."""
    import h5py
    import numpy as np

    def text(value: Any) -> str:
        return value.decode(errors="replace") if isinstance(value, bytes) else str(value)

    def visit(location: str, item: Any) -> None:
        path = location.split("/")
        if path[0].startswith("#"):
            return
        if not from_octave and not from_matlab:
            add_attributes(".".join(path), item, answer)
        if not isinstance(item, h5py.Dataset):
            return
        if not from_octave:
            kind = text(item.attrs.get("MATLAB_class", ""))
            add_dataset(".".join(path), item, kind, from_matlab or bool(kind), answer)
        elif path[-1] == "value" and "type" in item.parent:
            # Each variable is a group of its type and its value.
            kind = text(np.asarray(item.parent["type"][()]).item())
            add_dataset(".".join(path[::2]), item, kind, True, answer)

    with h5py.File(path, "r") as file:
        groups = [
            file[name] for name in file if isinstance(file.get(name, getlink=True), h5py.HardLink)
        ]
        from_octave = any("OCTAVE_NEW_FORMAT" in group.attrs for group in groups)
        if not from_octave and not from_matlab:
            add_attributes("", file, answer)
        file.visititems(visit)


def answer_request(kind: str, path: str, only: str | None, most: int, total: int) -> bytes:
    import numpy as np

    answer = Answer(only, most, total)
    if kind == "classic":
        read_classic(path, answer)
    else:
        read_hdf5(path, kind == "matlab-hdf5", answer)
    output = io.BytesIO()
    np.savez(output, json.dumps(answer.listing), *answer.arrays)
    return output.getvalue()


if __name__ == "__main__":
    try:
        sys.stdout.buffer.write(answer_request(**request))
    except ImportError as error:
        print(error, file=sys.stderr)
        sys.exit(LIBRARY_MISSING)
