"""The types of our arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Booleans = NDArray[np.bool_]
Numbers = NDArray[Any]
"""Floats, or Complexes if something absorbs."""
