"""The table [sinogram] of an experiment file."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arguments import positive_number, real_array, real_number
from .._base.arrays import Complexes, Floats
from .._base.errors import InputError
from .._files.input import naming, require_keys
from .._files.variable import Variables
from .._model.sinogram import Sinogram
from .angles import RADIANS, in_radians
from .stored import Stored


@dataclass(frozen=True)
class Detector:
    angles: Floats
    pixel: float
    distance: float

    def recorded(self, values: Complexes, k: Any, polarization: str | None) -> Sinogram:
        if values.shape[1] != len(self.angles):
            raise InputError(
                f"the samples have {values.shape[1]} sources, but [sinogram] has"
                f" {len(self.angles)} angles. Check the order of 'axes': the detector's pixels are"
                " the receivers"
            )
        return Sinogram(
            values, k, self.angles, self.pixel, self.distance, polarization=polarization
        )


def read_detector(
    given: Any, samples_file: Any, opener: Callable[[Any], list[Variables]], unit: str | None
) -> Detector:
    with naming("[sinogram]"):
        table = require_keys(given, ["angles", "pixel", "distance"])
        listed = table["angles"]
        place = {
            "file": samples_file,
            "angles": {"file": listed} if isinstance(listed, str) else listed,
        }
        found, has_unit = Stored(place, opener).numbers("angles", RADIANS, lambda _: []) or ([], 0)
        angles = real_array(np.atleast_1d(found), "the angles", (None,))
        return Detector(
            angles if has_unit else in_radians(angles, "the angles", unit),
            positive_number(table["pixel"], "pixel"),
            real_number(table["distance"], "distance"),
        )
