"""What a reference and the conventions mean for a sinogram."""

import numpy as np

from .._base.doubts import Doubt
from .._base.errors import InputError
from .._model.sinogram import Sinogram

# The ends of a detector mostly miss the object. Their median may be this far from 1.
_MOST_OFFSET = 0.3


def divided(data: Sinogram, reference: Sinogram) -> Sinogram:
    if reference.values.shape != data.values.shape:
        raise InputError(
            f"the reference has shape {reference.values.shape}, and the sinogram"
            f" {data.values.shape}"
        )
    return data._redrawn(data.values / np.where(reference.values == 0, np.nan, reference.values))


def converted_sinogram(
    data: Sinogram, conjugate: bool, scale: complex, mirrored: bool, clockwise: bool
) -> Sinogram:
    values = scale * (data.values.conj() if conjugate else data.values)
    return data._redrawn(values[::-1] if mirrored else values, -data.angles if clockwise else None)


def judge_background(data: Sinogram) -> list[Doubt]:
    ends = data.values[[0, -1]]
    if not (ends := ends[np.isfinite(ends)]).size or np.median(abs(ends - 1)) <= _MOST_OFFSET:
        return []
    usual = complex(np.median(ends.real), np.median(ends.imag))
    text = (
        f"the ends of the detector read about {usual:.2g}, and not 1, so the image may be wrong. A"
        " sinogram holds total fields over the incident one: give that as the [reference]. Or else"
        " the object is wider than the detector, or the axes are swapped"
    )
    return [Doubt("direct_wave", text)]
