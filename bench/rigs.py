"""Random rings of antennas with the flaws of real ones, and what they record.

An antenna is a feed with two reflectors: three line sources, and not the series that is fitted.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import hankel1

import monoscat as ms

Complexes = NDArray[np.complex128]
RADIUS = 1.55


def _as_points(numbers: Complexes) -> NDArray[np.float64]:
    return np.column_stack([numbers.real, numbers.imag])


@dataclass(frozen=True)
class Ring:
    """Points are complex numbers here."""

    stated: Complexes
    elements: Complexes
    """Indexed by antenna and line source."""
    weights: Complexes
    receiving: Complexes
    sending: Complexes

    @property
    def places(self) -> NDArray[np.float64]:
        return _as_points(self.stated)

    def ideal_twin(self) -> Self:
        """Points at the stated places, with the same gains."""
        return replace(
            self, elements=self.stated[:, None], weights=np.ones_like(self.stated)[:, None]
        )

    def _between_antennas(self, field: Complexes) -> Complexes:
        blocks = field.reshape(*self.weights.shape, *self.weights.shape)
        samples = np.einsum("ia,iajb,jb->ij", self.weights, blocks, self.weights)
        np.fill_diagonal(samples, np.nan)
        return np.asarray(np.outer(self.receiving, self.sending) * samples)

    def empty(self, k: complex) -> Complexes:
        points = self.elements.ravel()
        distances = abs(points[:, None] - points) + np.eye(len(points))
        return self._between_antennas(0.25j * hankel1(0, k * distances))

    def scattered(self, scene: list[ms.Scatterer], k: complex) -> Complexes:
        points = _as_points(self.elements.ravel())
        data = ms.simulate(scene, k, receivers=points, sources=points, tolerance=1e-6)
        return self._between_antennas(data.u_scattered)


def gaussian(rng: np.random.Generator, *shape: int) -> Complexes:
    return np.asarray(rng.normal(size=(*shape, 2)) @ [1, 1j] / np.sqrt(2))


def random_ring(rng: np.random.Generator, count: int, k: float, directive: float) -> Ring:
    """All are 1 to 4% of a wavelength off, and have any gains. The given share of the rings is
    directive, with antennas that differ a little. One in three has other gains when it sends."""
    wavelength = 2 * np.pi / k
    outward: Complexes = np.exp(2j * np.pi * np.arange(count) / count)
    feeds = RADIUS * outward + rng.uniform(0.01, 0.04) * wavelength * gaussian(rng, count)
    elements, weights = feeds[:, None], np.ones((count, 1), complex)
    if rng.random() < directive:
        behind = wavelength * (rng.uniform(0.1, 0.25) + 1j * rng.uniform(0.03, 0.12))
        facing = outward * np.exp(1j * np.radians(rng.uniform(0, 3)) * rng.normal(size=count))
        elements = elements + facing[:, None] * [0, behind, behind.conjugate()]
        echo = -rng.uniform(0.2, 0.45) * np.exp(1j * rng.uniform(-0.5, 0.5))
        weights = np.c_[weights, echo * (1 + rng.uniform(0, 0.03) * gaussian(rng, count, 2))]
    gains = np.exp(0.3 * rng.normal(size=(2, count)) + 2j * np.pi * rng.random((2, count)))
    return Ring(RADIUS * outward, elements, weights, gains[0], gains[int(rng.random() < 1 / 3)])


def record(
    ring: Ring, scenes: list[list[ms.Scatterer]], k: complex, noise: float, seed: int
) -> list[Complexes]:
    """The total fields of the empty rig, and of each scene.

    The noise is a share of the first scene's scattered field, and passes through the gains.
    """
    gains, empty = np.outer(ring.receiving, ring.sending), ring.empty(k)
    fields = [ring.scattered(scene, k) for scene in scenes]
    size = noise * np.sqrt(np.nanmean(abs(fields[0] / gains) ** 2))
    errors = size * gains * gaussian(np.random.default_rng(seed), 1 + len(fields), *gains.shape)
    return list(empty + np.array([0 * empty, *fields]) + errors)
