"""An image on a grid as a TIFF stack, for ImageJ."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.errors import InputError
from .output import PathLike, replacing

TIFF_SUFFIXES = (".tif", ".tiff")


def tiff_library() -> Any:
    try:
        import tifffile
    except ModuleNotFoundError:
        raise InputError("to write TIFF files, install monoscat with the extra [tiff]") from None
    return tifffile


def write_tiff(path: PathLike, region: Sequence[float], image: Floats) -> None:
    """In single precision, with the size of a pixel in the unit of the region."""
    spacing = np.diff(np.reshape(region, (-1, 2))).ravel() / image.shape[::-1]
    # ImageJ ignores the sizes unless their unit has a name.
    metadata = {"axes": "ZYX"[-image.ndim :], "unit": "unit", "spacing": spacing[-1]}
    with replacing(path) as scratch:
        tiff_library().imwrite(
            scratch,
            image.astype(np.float32),
            imagej=True,
            resolution=tuple(1 / spacing[:2]),
            metadata=metadata,
        )
