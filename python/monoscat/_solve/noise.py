"""How far a complete far field is from the two identities that real contrasts obey.

Each defect is scaled so that independent noise of level delta gives about delta.
"""

from dataclasses import dataclass

import numpy as np

from .. import _core
from .._base.errors import Complexes
from .._model.data import FarField
from .._scene.geometry import angles_of, even_angles, match_vectors, unit_vectors


@dataclass(frozen=True)
class Defects:
    size: float
    """|F|_2."""
    reciprocity: float | None
    """None if the directions lack their opposites."""
    unitarity: float
    gain: float
    """The part of the unitarity defect that absorption cannot explain."""

    @property
    def noise_level(self) -> float:
        """Reciprocity is the sharper witness, but is blind to errors that are reciprocal."""
        if self.reciprocity is None or self.gain > 2 * self.reciprocity:
            return self.gain
        return self.reciprocity


def spectral_norm(matrix: Complexes) -> float:
    return _core.spectral_norm(matrix)


def _reciprocal(data: FarField, operator: Complexes) -> Complexes | None:
    """The operator of u_inf(-d, -x)."""
    vectors, weights = data._rule().vectors, data._rule().weights
    opposite = match_vectors(-vectors, vectors, 1e-4)
    if opposite is not None and np.allclose(weights[opposite], weights):
        return operator[np.ix_(opposite, opposite)].T
    angles, count = angles_of(vectors), len(vectors)
    even = unit_vectors(angles[0] + even_angles(count))
    if data.dimension == 3 or match_vectors(even, vectors) is None:
        return None
    # An odd number of even angles: interpolate half a turn onwards.
    orders = np.arange(count) - count // 2
    waves = np.exp(1j * np.outer(angles, orders))
    turn = (waves * (-1.0) ** orders) @ waves.conj().T / count
    return np.asarray(turn @ operator.T @ turn.T)


def defects_of(data: FarField) -> Defects:
    operator = data.operator_matrix()
    reciprocal = _reciprocal(data, operator)
    excess = _core.energy_excess(data._native()) / np.sqrt(2)
    return Defects(
        spectral_norm(operator),
        None if reciprocal is None else spectral_norm(operator - reciprocal) / np.sqrt(2),
        float(np.abs(excess).max()),
        max(float(excess.max()), 0),
    )


def noise_level_of(data: FarField) -> float:
    """The level that the data carry, or else an estimate."""
    return defects_of(data).noise_level if data.noise_level is None else data.noise_level
