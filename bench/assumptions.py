"""Objects whose data break one assumption each, and do not say so.

Each maker gives the data, the scene and its q_min.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import hankel1

import materials
import monoscat as ms
import rigs
from noise import scaled
from objects import DIRECTIONS

Data = ms.FarField | ms.NearField
Made = tuple[list[Data], list[ms.Scatterer], float]
Complexes = NDArray[np.complex128]
ANTENNAS = 24
RING = rigs.RADIUS * ms.Directions.circle(ANTENNAS).vectors


def _noisy(data: Data, rng: np.random.Generator) -> Data:
    return data.with_relative_noise(scaled(rng.uniform(0.01, 0.03)), int(rng.integers(2**32)))


def _bodies(rng: np.random.Generator) -> tuple[list[ms.Scatterer], float]:
    """One time in four they are voids."""
    if rng.random() > 0.25:
        return materials.random_dielectrics(rng, 0)
    q = -rng.uniform(0.3, 0.7)
    return [ms.Scatterer(shape, q) for shape in materials.random_shapes(rng, rng.choice([1, 2]))], q


def _near(scene: list[ms.Scatterer], k: complex, ring: NDArray[Any] = RING) -> Complexes:
    return np.array(ms.simulate(scene, k, receivers=ring, sources=ring, tolerance=1e-6).u_scattered)


def _far(scene: list[ms.Scatterer], k: float, **more: Any) -> Complexes:
    return np.array(ms.simulate(scene, k, DIRECTIONS, tolerance=1e-6, **more).u_inf)


def _changed(rng: np.random.Generator, layout: int, conjugate: bool, factor: complex) -> Made:
    """A far field, a near field, or a near field in a lossy host."""
    (scene, q_min), k = _bodies(rng), rng.uniform(4, 7)
    host = k * (1 + 0.05j) if layout == 2 else k
    values = factor * (_near(scene, host) if layout else _far(scene, k))
    values = values.conj() if conjugate else values
    data = ms.NearField(values, host, RING, sources=RING) if layout else ms.FarField(values, k)
    return [_noisy(data, rng)], scene, q_min


def conjugated(seed: int) -> Made:
    return _changed(np.random.default_rng(seed), seed % 3, True, 1)


def flipped_sign(seed: int) -> Made:
    return _changed(np.random.default_rng(seed), seed % 3, False, -1)


def wrong_factor(seed: int) -> Made:
    """Of 1.3 to 2 or the inverse, with a phase of up to 30 degrees."""
    rng = np.random.default_rng(seed)
    size = rng.uniform(1.3, 2) ** rng.choice([-1, 1])
    return _changed(rng, seed % 3, False, size * np.exp(1j * rng.uniform(-0.5, 0.5)))


def wrong_angles(seed: int) -> Made:
    """The receivers run clockwise or turn with the source, or the angles are the sources' own."""
    rng = np.random.default_rng(seed)
    (scene, q_min), k = _bodies(rng), rng.uniform(4, 7)
    values, steps = _far(scene, k), np.arange(DIRECTIONS)
    values = [
        values[-steps],
        values[(steps[:, None] + steps) % DIRECTIONS, steps],
        np.roll(values, DIRECTIONS // 2, 1),
    ][seed % 3]
    return [_noisy(ms.FarField(values, k), rng)], scene, q_min


def weak_te(seed: int) -> Made:
    """Rings in TM waves fit these nearly as well."""
    rng = np.random.default_rng(seed)
    q, k = rng.uniform(0.2, 0.6), rng.uniform(4, 8)
    scene = [ms.Scatterer(shape, q) for shape in materials.random_shapes(rng, rng.choice([1, 2]))]
    return [_noisy(ms.FarField(_far(scene, k, polarization="te"), k), rng)], scene, q


def density_at_one_frequency(seed: int) -> Made:
    """Sound, where the density is a quarter to two thirds of the contrast."""
    rng = np.random.default_rng(seed)
    q, k = rng.uniform(0.15, 0.4), rng.uniform(5, 8)
    density = 1 + q * rng.uniform(0.25, 0.67)
    shapes = materials.random_shapes(rng, rng.choice([1, 2]))
    scene = [ms.Scatterer(shape, q, density=density) for shape in shapes]
    data = ms.FarField(_far(scene, k), k)
    data.wave_kind, data.frequency = "sound", 1500 * k / (2 * np.pi)
    return [_noisy(data, rng)], scene, q


def channel_gains(seed: int) -> Made:
    """Scattered fields at three frequencies. The gains are 10% off, and one has the wrong sign."""
    rng = np.random.default_rng(seed)
    scene, q_min = materials.random_dielectrics(rng, 0)
    ring = 2 * ms.Directions.circle(DIRECTIONS).vectors
    receiving, sending = np.exp(0.1 * rigs.gaussian(rng, 2, DIRECTIONS))
    receiving[rng.integers(DIRECTIONS)] *= -1
    gains = np.outer(receiving / abs(receiving).mean(), sending / sending.mean())
    series = [ms.NearField(gains * _near(scene, k, ring), k, ring, sources=ring) for k in (3, 5, 7)]
    return [_noisy(data, rng) for data in series], scene, q_min


def _tank(rng: np.random.Generator) -> tuple[list[ms.Scatterer], float, complex, rigs.Ring]:
    """Points with any gains. Half of the hosts are lossy, and half of the rings are misplaced."""
    scene, q_min = materials.random_dielectrics(rng, 0.4)
    k = rng.uniform(4.5, 6) * (1 + 0.05j * rng.integers(2))
    ring = rigs.random_ring(rng, ANTENNAS, k.real, 0)
    return scene, q_min, k, ring if rng.integers(2) else ring.ideal_twin()


def _recorded(empty: Complexes, total: Complexes, k: complex) -> list[Data]:
    """With no word on the calibration."""
    return [ms.NearField.from_total_fields(total, k, RING, sources=RING, reference=empty)]


def wrong_host(seed: int) -> Made:
    """Its wave number is 3 to 15% off."""
    rng = np.random.default_rng(seed)
    scene, q_min, k, ring = _tank(rng)
    stated = k * (1 + rng.choice([-1, 1]) * rng.uniform(0.03, 0.15))
    empty, total = rigs.record(ring, [scene], k, scaled(0.01), seed)
    return _recorded(empty, total, stated), scene, q_min


def wrong_loss(seed: int) -> Made:
    """The host is said to be lossless, or to have twice its loss."""
    rng = np.random.default_rng(seed)
    scene, q_min, k, ring = _tank(rng)
    k = k.real * (1 + 1j * rng.uniform(0.02, 0.08))
    stated = complex(k.real, 2 * k.imag * (seed % 2))
    empty, total = rigs.record(ring, [scene], k, scaled(0.01), seed)
    return _recorded(empty, total, stated), scene, q_min


def drifted_gains(seed: int) -> Made:
    """By 1 to 4% since the reference, in size and in phase."""
    rng = np.random.default_rng(seed)
    scene, q_min, k, ring = _tank(rng)
    empty, total = rigs.record(ring, [scene], k, scaled(0.01), seed)
    receiving, sending = np.exp(rng.uniform(0.01, 0.04) * rigs.gaussian(rng, 2, ANTENNAS))
    drift = np.outer(receiving, sending if seed % 2 else receiving)
    return _recorded(empty, drift * total, k), scene, q_min


def swapped_cables(seed: int) -> Made:
    """Of two neighbours, or of any two."""
    rng = np.random.default_rng(seed)
    scene, q_min, k, ring = _tank(rng)
    first = rng.integers(ANTENNAS)
    pair = [first, (first + (1 if seed % 2 else rng.integers(2, ANTENNAS))) % ANTENNAS]
    order = np.arange(ANTENNAS)
    order[pair] = pair[::-1]
    empty, total = (
        each[np.ix_(order, order)] for each in rigs.record(ring, [scene], k, scaled(0.01), seed)
    )
    return _recorded(empty, total, k), scene, q_min


def _with_noise(
    ring: rigs.Ring, empty: NDArray[Any], scattered: NDArray[Any], rng: np.random.Generator
) -> tuple[Complexes, Complexes]:
    """The empty rig and the total field, with the ring's gains and 1% noise."""
    size = scaled(0.01) * np.sqrt(np.nanmean(abs(scattered) ** 2))
    fields = np.array([empty, empty + scattered]) + size * rigs.gaussian(rng, 2, *empty.shape)
    fields[:, np.arange(ANTENNAS), np.arange(ANTENNAS)] = np.nan
    first, second = np.outer(ring.receiving, ring.sending) * fields
    return first, second


def _places(ring: rigs.Ring) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The true ones, and their distances, with 1 on the diagonal."""
    points = ring.elements[:, 0]
    return np.c_[points.real, points.imag], abs(points[:, None] - points) + np.eye(ANTENNAS)


def scattering_antennas(seed: int) -> Made:
    """Each sends on a part of what reaches it, by the equations of L. Foldy and M. Lax."""
    rng = np.random.default_rng(seed)
    scene, q_min, k, ring = _tank(rng)
    places, distances = _places(ring)
    strength = rng.uniform(0.3, 1.2) * np.exp(1j * rng.uniform(0.5, 2.6))
    direct = 0.25j * hankel1(0, k * distances) * (1 - np.eye(ANTENNAS))
    empty, total = (
        np.linalg.solve(np.eye(ANTENNAS) - strength * field, field)
        for field in (direct, direct + _near(scene, k, places))
    )
    return _recorded(*_with_noise(ring, empty, total - empty, rng), k), scene, q_min


def spherical_waves(seed: int) -> Made:
    """Point antennas around long bodies.

    The field is the integral of 2D fields over the wave number along the bodies, which is taken
    on its path of steepest descent.
    """
    rng = np.random.default_rng(seed)
    scene, q_min, k, ring = _tank(rng)
    places, distances = _places(ring)
    step = np.sqrt(k.real / 3) * np.exp(-0.25j * np.pi)
    scattered = np.zeros((ANTENNAS, ANTENNAS), complex)
    for along in step * (np.arange(6) + 0.5):
        across = np.sqrt(k**2 - along**2)
        section = [
            replace(body, contrast=body._value * (k / across) ** 2, lossy_host=True)
            for body in scene
        ]
        scattered += step / np.pi * _near(section, across, places)
    empty = np.exp(1j * k * distances) / (4 * np.pi * distances)
    return _recorded(*_with_noise(ring, empty, scattered, rng), k), scene, q_min


def faint_body(seed: int) -> Made:
    """Beside one that is 6 to 14 times as strong."""
    rng = np.random.default_rng(seed)
    strong, k = rng.uniform(1, 2), rng.uniform(5, 8)
    faint = strong / rng.uniform(6, 14)
    scene = list(map(ms.Scatterer, materials.random_shapes(rng, 2), (strong, faint)))
    data = ms.simulate(scene, k, DIRECTIONS, tolerance=1e-6)
    return [data.with_relative_noise(scaled(rng.uniform(0.005, 0.02)), seed)], scene, faint
