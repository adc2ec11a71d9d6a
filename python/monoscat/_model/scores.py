"""How near an image is to the truth."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._base import _core
from .._base.arguments import real_array
from .._base.errors import InputError


def _require_same_shape(first: Sequence[int], second: Sequence[int]) -> None:
    if first != second:
        raise InputError(f"the image has shape {first}, but the truth has {second}")


def iou(support: ArrayLike, truth: ArrayLike) -> float:
    """The intersection over union of the places where each is not zero."""
    _require_same_shape(np.shape(support), np.shape(truth))
    return _core.iou(np.ravel(support) != 0, np.ravel(truth) != 0)


def relative_error(image: ArrayLike, truth: ArrayLike) -> float:
    """|image - truth|_2 / |truth|_2."""
    _require_same_shape(np.shape(image), np.shape(truth))
    return _core.relative_error(
        real_array(image, "the image").ravel(), real_array(truth, "the truth").ravel()
    )
