"""A script that writes the numeric variables of a MATLAB file to standard output, as an .npz file.

It runs in a process of its own, because SciPy's and HDF5's readers can crash on a damaged file.
A variable past the size limit is not read: only its shape is written, under its name plus "#".
"""

import io
import math
import sys
from typing import Any

import numpy as np

Arrays = dict[str, Any]


def is_polarization(name: str) -> bool:
    """The one variable that holds text."""
    return name.lower().rpartition(".")[2] == "polarization"


def flatten_structs(name: str, value: Any, arrays: Arrays) -> None:
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.kind in "iufc" or (value.dtype.kind == "U" and is_polarization(name)):
        arrays[name] = value
    elif value.dtype.names and value.size == 1:
        for member in value.dtype.names:
            flatten_structs(f"{name}.{member}", value[member].item(), arrays)


def read_classic(path: str, most: int) -> Arrays:
    from scipy.io import loadmat, whosmat

    shapes = {name: shape for name, shape, _ in whosmat(path, appendmat=False)}
    small = [name for name, shape in shapes.items() if math.prod(shape) <= most]
    arrays: Arrays = {f"{name}#": shape for name, shape in shapes.items() if name not in small}
    for name, value in loadmat(path, appendmat=False, variable_names=small).items():
        if not name.startswith("__"):
            flatten_structs(name, value, arrays)
    return arrays


def read_hdf5(path: str, most: int) -> Arrays:
    import h5py

    arrays: Arrays = {}

    def visit(location: str, item: Any) -> None:
        if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual:
            return
        name, is_complex = location.replace("/", "."), item.dtype.names == ("real", "imag")
        kind = item.attrs.get("MATLAB_class")
        if kind == b"char" and is_polarization(name) and item.size <= most:
            arrays[name] = np.array("".join(map(chr, np.ravel(item[()]))))
        if name.startswith("#") or kind in (b"char", b"logical"):
            return
        # MATLAB stores columns first, so HDF5 sees the transpose.
        if item.size > most:
            arrays[f"{name}#"] = item.shape[::-1]
        elif is_complex or item.dtype.kind in "iufc":
            values = np.asarray(item[()]).T
            arrays[name] = values["real"] + 1j * values["imag"] if is_complex else values

    with h5py.File(path, "r") as file:
        file.visititems(visit)
    return arrays


if __name__ == "__main__":
    kind, source, limit = sys.argv[1:]
    found = (read_hdf5 if kind == "hdf5" else read_classic)(source, int(limit))
    output = io.BytesIO()
    # The prefix keeps a variable named "file" from being taken for an argument.
    np.savez(output, **{f":{name}": array for name, array in found.items()})
    sys.stdout.buffer.write(output.getbuffer())
