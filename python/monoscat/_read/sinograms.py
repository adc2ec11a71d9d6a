"""What a reference and the conventions mean for a sinogram."""

import numpy as np

from .._base.errors import InputError
from .._model.sinogram import Sinogram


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
    return data._redrawn(values)._turned(mirrored, clockwise)
