"""Images on a grid as VTK cell data, for ParaView."""

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from .output import PathLike, replacing

VTK_SUFFIXES = (".vti", ".vtk")
Images = Mapping[str, NDArray[Any]]


def _words(values: list[float] | list[int]) -> str:
    return " ".join(map(repr, values))


def _xml(cells: list[int], origin: str, spacing: str, images: Images) -> bytes:
    extent = " ".join(f"0 {count}" for count in cells)
    root = ElementTree.Element(
        "VTKFile", type="ImageData", version="0.1", byte_order="LittleEndian"
    )
    data = ElementTree.SubElement(
        root, "ImageData", WholeExtent=extent, Origin=origin, Spacing=spacing
    )
    arrays = ElementTree.SubElement(
        ElementTree.SubElement(data, "Piece", Extent=extent), "CellData", Scalars="image"
    )
    for name, image in images.items():
        payload = image.astype("<f8").tobytes()
        array = ElementTree.SubElement(
            arrays, "DataArray", type="Float64", Name=name, format="binary"
        )
        array.text = base64.b64encode(len(payload).to_bytes(4, "little") + payload).decode()
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))


def _legacy(cells: list[int], origin: str, spacing: str, images: Images) -> bytes:
    size = images["image"].size
    head = (
        "# vtk DataFile Version 3.0\nmonoscat result\nBINARY\nDATASET STRUCTURED_POINTS\n"
        f"DIMENSIONS {_words([count + 1 for count in cells])}\nORIGIN {origin}\nSPACING {spacing}\n"
        f"CELL_DATA {size}\nFIELD images {len(images)}\n"
    )
    return head.encode() + b"".join(
        f"{name} 1 {size} double\n".encode() + image.astype(">f8").tobytes() + b"\n"
        for name, image in images.items()
    )


def write_vtk(
    path: PathLike, region: Sequence[float], pixels: Sequence[int], images: Images
) -> None:
    """XML image data for the suffix .vti, and the legacy format for .vtk."""
    lower, upper = np.reshape(region, (-1, 2)).T
    flat = 3 - len(pixels)
    origin = _words(lower.tolist() + [0.0] * flat)
    spacing = _words(((upper - lower) / pixels).tolist() + [1.0] * flat)
    encode = _xml if Path(path).suffix.lower() == ".vti" else _legacy
    with replacing(path) as scratch:
        scratch.write_bytes(encode([*pixels] + [0] * flat, origin, spacing, images))
