"""How near an image is to the truth."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._base import _core
from .._base.arguments import number_array
from .._base.arrays import Numbers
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
    first, second = (
        number_array(image, "the image").ravel(),
        number_array(truth, "the truth").ravel(),
    )
    if np.iscomplexobj(first) or np.iscomplexobj(second):
        first, second = (values.astype(complex).view(float) for values in (first, second))
    return _core.relative_error(first, second)


def has_contrast(truth: Numbers) -> bool:
    """Whether there is more to it than conductors."""
    return bool(truth[np.isfinite(truth)].any())


def contrast_error(image: Numbers, truth: Numbers) -> float:
    """relative_error outside the conductors."""
    outside = np.isfinite(truth)
    if not outside.all() and not has_contrast(truth):
        raise InputError("the scene has only conductors, which have no contrast to compare")
    return relative_error(image[outside], truth[outside])
