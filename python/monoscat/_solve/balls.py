"""What balls scatter: Mie's series, coupled through the waves that each sends out."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, special

from .._base import _core
from .._base.arrays import Complexes, Floats
from .._base.errors import InputError, SolverError
from .._base.progress import Report
from .._scene.scene import Scatterer
from .._scene.shapes import Ball

MAX_DEGREE = 100
MAX_COUPLED_WAVES = 3000


@dataclass(frozen=True)
class _Body:
    center: Floats
    radius: float
    layers: list[tuple[float, complex]]
    """Each one's radius and contrast, from the outside in."""


def _degrees(highest: int) -> NDArray[np.intp]:
    return np.repeat(np.arange(highest + 1), 2 * np.arange(highest + 1) + 1)


def _harmonics(highest: int, vectors: Floats) -> Complexes:
    """Y_lm[vector, (l, m)]."""
    x, y, z = vectors.T
    table = special.sph_harm_y_all(
        highest, highest, np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
    )
    degree = _degrees(highest)
    return np.asarray(table[degree, np.arange(len(degree)) - degree * (degree + 1)].T)


def _hankel(
    degree: NDArray[np.intp], x: Complexes | complex, derivative: bool = False
) -> Complexes:
    if derivative:
        return np.asarray(degree / x * _hankel(degree, x) - _hankel(degree + 1, x))
    return np.asarray(np.sqrt(np.pi / (2 * x)) * special.hankel1(degree + 0.5, x))


def _coupling(
    to: _Body, source: _Body, k: complex, to_degree: int, source_degree: int
) -> Complexes:
    """The surface waves that the source's surface waves raise on another ball."""
    heights, height_weights = special.roots_legendre(max(to_degree, source_degree) + 4)
    turns = np.linspace(0, 2 * np.pi, 2 * len(heights), endpoint=False)
    ring = np.outer(np.sqrt(1 - heights**2), np.exp(1j * turns)).ravel()
    normals = np.column_stack([ring.real, ring.imag, np.repeat(heights, len(turns))])
    weights = np.repeat(height_weights, len(turns)) * 2 * np.pi / len(turns)
    project = _harmonics(to_degree, normals).conj().T * weights
    degree = np.arange(source_degree + 1)

    def on_sphere(radius: float) -> Complexes:
        offsets = to.center + radius * normals - source.center
        distances = np.linalg.norm(offsets, axis=1)[:, None]
        radial = _hankel(degree, k * distances) / _hankel(degree, k * source.radius)
        return project @ (radial[:, _degrees(source_degree)] * _harmonics(source_degree, offsets))

    # The values on two spheres give the regular expansion, even where j_l vanishes on one.
    x = k * to.radius
    inner_x = x * max(0.7, 1 - 1 / abs(x))
    outer, inner = (special.spherical_jn(_degrees(to_degree), at) for at in (x, inner_x))
    fitted = outer.conj()[:, None] * on_sphere(to.radius) + inner.conj()[:, None] * on_sphere(
        abs(inner_x / k)
    )
    response = _response_to_regular(to, k, to_degree) / (np.abs(outer) ** 2 + np.abs(inner) ** 2)
    return np.asarray(response[:, None] * fitted)


def _surface_values(
    body: _Body, k: complex, degree: NDArray[np.intp]
) -> tuple[Complexes, Complexes]:
    """Up to a factor, the field inside at the surface, and its derivative by k r."""
    value, slope, below = np.zeros(len(degree), complex), np.ones(len(degree), complex), 0.0
    for radius, contrast in reversed(body.layers):
        if contrast == np.inf:
            value, slope, below = 0 * value, 1 + 0 * slope, radius
            continue
        index = np.sqrt(1 + contrast)
        inner, outer = index * k * below, index * k * radius
        regular = [special.spherical_jn(degree, outer, flag) for flag in (False, True)]
        if below:
            with np.errstate(all="ignore"):
                share = (
                    slope * special.spherical_jn(degree, inner)
                    - index * value * special.spherical_jn(degree, inner, True)
                ) / (index * value * _hankel(degree, inner, True) - slope * _hankel(degree, inner))
            # Where the waves overflow, the core is too small for them to reach it.
            share = np.where(np.isfinite(share), share, 0)
            regular = [
                regular[flag] + share * _hankel(degree, outer, flag) for flag in (False, True)
            ]
        value, slope, below = regular[0], index * regular[1], radius
    return value, slope


def _response_to_regular(body: _Body, k: complex, highest: int) -> Complexes:
    """The scattered wave on the surface for the incident wave j_l Y_lm."""
    degree, x = _degrees(highest), k * body.radius
    inner, inner_slope = _surface_values(body, k, degree)
    mismatch = inner * _hankel(degree, x, True) / _hankel(degree, x) - inner_slope
    incident, incident_slope = (special.spherical_jn(degree, x, flag) for flag in (False, True))
    return np.asarray((inner_slope * incident - inner * incident_slope) / mismatch)


def _outgoing(body: _Body, k: complex, highest: int, side: _core.Antennas, sent: bool) -> Complexes:
    """[antenna, (l, m)]: i k h_l Y_lm at points, or its far field. By reciprocity, with Y_lm
    conjugated these are also the regular waves that the antennas send."""
    degree = _degrees(highest)
    radial: Complexes
    if side.far:
        vectors = -side.coordinates if sent else side.coordinates
        radial = np.outer(np.exp(-1j * k * vectors @ body.center), 4 * np.pi * (-1j) ** degree)
    else:
        vectors = side.coordinates - body.center
        distances = np.linalg.norm(vectors, axis=1)[:, None]
        radial = 1j * k * _hankel(np.arange(highest + 1), k * distances)[:, degree]
    harmonics = _harmonics(highest, vectors)
    return np.asarray(radial * (harmonics.conj() if sent else harmonics))


def _samples(
    bodies: list[_Body],
    degrees: list[int],
    k: complex,
    sources: _core.Antennas,
    receivers: _core.Antennas,
) -> Complexes:
    excited, radiated = [], []
    for body, highest in zip(bodies, degrees, strict=True):
        incident = _outgoing(body, k, highest, sources, sent=True).T
        excited.append(_response_to_regular(body, k, highest)[:, None] * incident)
        on_surface = 1j * k * _hankel(_degrees(highest), k * body.radius)
        radiated.append(_outgoing(body, k, highest, receivers, sent=False) / on_surface)
    surface_waves = np.vstack(excited)
    if len(bodies) > 1:
        balls = list(zip(bodies, degrees, strict=True))
        system = np.block(
            [
                [
                    np.eye((n + 1) ** 2) if to is source else -_coupling(to, source, k, n, m)
                    for source, m in balls
                ]
                for to, n in balls
            ]
        )
        surface_waves = linalg.lu_solve(linalg.lu_factor(system), surface_waves)
    return np.asarray(np.hstack(radiated) @ surface_waves)


def _bodies(scene: Sequence[Scatterer], k: complex) -> list[_Body]:
    """Balls with one centre make one body."""
    balls = [
        (body.shape, body._value, number)
        for number, body in enumerate(scene, 1)
        if isinstance(body.shape, Ball)
    ]
    bodies: dict[int, _Body] = {}
    for ball, contrast, number in sorted(balls, key=lambda item: -item[0].radius):
        if contrast != np.inf:
            _core.require_passive(contrast, k, "the contrast")
        for other, body in bodies.items():
            distance = np.linalg.norm(body.center - ball.center)
            if distance <= 1e-12 * body.radius and ball.radius < body.layers[-1][0]:
                body.layers.append((ball.radius, contrast))
                break
            if distance <= body.radius + ball.radius:
                raise InputError(
                    f"scatterers {min(other, number)} and {max(other, number)} touch or overlap:"
                    " balls must be disjoint or have one centre; describe such a scene as a Medium"
                )
        else:
            center = np.array(ball.center, float)
            bodies[number] = _Body(center, ball.radius, [(ball.radius, contrast)])
    return [bodies[number] for number in sorted(bodies)]


def ball_samples(
    scene: Sequence[Scatterer],
    k: complex,
    sources: _core.Antennas,
    receivers: _core.Antennas,
    tolerance: float,
    report: Report,
) -> Complexes:
    """Raises the degrees until two series agree to the tolerance."""
    _core.require_tolerance(tolerance)
    bodies = _bodies(scene, k)
    for body, side in itertools.product(bodies, (sources, receivers)):
        distances = np.linalg.norm(side.coordinates - body.center, axis=1)
        if not side.far and distances.min() <= body.radius:
            raise InputError("an antenna stands inside a scatterer, or on it")
    previous, error = None, 1.0
    for extra in range(2, MAX_DEGREE, 3):
        degrees = [int(abs(k) * b.radius + 3 * np.cbrt(abs(k) * b.radius)) + extra for b in bodies]
        coupled = sum((degree + 1) ** 2 for degree in degrees) if len(bodies) > 1 else 0
        if max(degrees) > MAX_DEGREE or coupled > MAX_COUPLED_WAVES:
            break
        report("spherical waves", min(1, np.log(error) / np.log(tolerance)))
        samples = _samples(bodies, degrees, k, sources, receivers)
        if previous is not None:
            change, size = np.abs(samples - previous).max(), np.abs(samples).max()
            if change <= tolerance * size:
                return samples
            error = change / size
        previous = samples
    limits = f"the limits of degree {MAX_DEGREE} and {MAX_COUPLED_WAVES} coupled waves"
    if previous is None:
        raise InputError(f"the balls are too large or too many for {limits}: use a Medium")
    raise SolverError(
        f"the tolerance {tolerance:g} was not reached within {limits}: the error is about"
        f" {error:.1g}. Raise the tolerance"
    )
