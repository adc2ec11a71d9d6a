"""The far field of disjoint balls: Mie's series, coupled through the waves that each sends out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, special

from .._base import _core
from .._base.arrays import Complexes, Floats
from .._base.errors import InputError, SolverError
from .._base.progress import Report
from .._scene.geometry import Directions
from .._scene.scene import Ball, Scatterer

MAX_DEGREE = 100
MAX_COUPLED_WAVES = 3000


@dataclass(frozen=True)
class _Body:
    center: Floats
    radius: float
    index: float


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


def _hankel(degree: NDArray[np.intp], x: Floats | float, derivative: bool = False) -> Complexes:
    regular = special.spherical_jn(degree, x, derivative)
    return np.asarray(regular + 1j * special.spherical_yn(degree, x, derivative))


def _coupling(to: _Body, source: _Body, k: float, to_degree: int, source_degree: int) -> Complexes:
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
    inner_x = max(0.7 * x, x - 1)
    outer, inner = (special.spherical_jn(_degrees(to_degree), at) for at in (x, inner_x))
    fitted = outer[:, None] * on_sphere(to.radius) + inner[:, None] * on_sphere(inner_x / k)
    response = _response_to_regular(to, k, to_degree) / (outer**2 + inner**2)
    return np.asarray(response[:, None] * fitted)


def _response_to_regular(body: _Body, k: float, highest: int) -> Complexes:
    """The scattered wave on the surface for the incident wave j_l Y_lm."""
    degree, x = _degrees(highest), k * body.radius
    inner = special.spherical_jn(degree, body.index * x)
    inner_slope = body.index * special.spherical_jn(degree, body.index * x, True)
    mismatch = inner * _hankel(degree, x, True) / _hankel(degree, x) - inner_slope
    incident, incident_slope = (special.spherical_jn(degree, x, flag) for flag in (False, True))
    return np.asarray((inner_slope * incident - inner * incident_slope) / mismatch)


def _far_field(bodies: list[_Body], degrees: list[int], k: float, vectors: Floats) -> Complexes:
    excited, radiated = [], []
    for body, highest in zip(bodies, degrees, strict=True):
        degree = _degrees(highest)
        waves = _harmonics(highest, vectors) * (-1j) ** degree
        waves *= np.exp(-1j * k * vectors @ body.center)[:, None]
        excited.append(4 * np.pi * _response_to_regular(body, k, highest)[:, None] * waves.conj().T)
        radiated.append(4 * np.pi / (1j * k) * waves / _hankel(degree, k * body.radius))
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


def ball_far_field(
    scene: Sequence[Scatterer], k: float, directions: Directions, tolerance: float, report: Report
) -> Complexes:
    """Raises the degrees until two series agree to the tolerance."""
    _core.require_tolerance(tolerance)
    bodies = [
        _Body(np.array(body.shape.center, float), body.shape.radius, np.sqrt(1 + body.contrast))
        for body in scene
        if isinstance(body.shape, Ball)
    ]
    for i, body in enumerate(bodies):
        for j, other in enumerate(bodies[:i]):
            if np.linalg.norm(body.center - other.center) <= body.radius + other.radius:
                raise InputError(
                    f"scatterers {j + 1} and {i + 1} touch or overlap: balls must be disjoint;"
                    " describe such a scene as a Medium"
                )
    previous, error = None, 1.0
    for extra in range(2, MAX_DEGREE, 3):
        degrees = [int(k * b.radius + 3 * np.cbrt(k * b.radius)) + extra for b in bodies]
        coupled = sum((degree + 1) ** 2 for degree in degrees) if len(bodies) > 1 else 0
        if max(degrees) > MAX_DEGREE or coupled > MAX_COUPLED_WAVES:
            break
        report("spherical waves", min(1, np.log(error) / np.log(tolerance)))
        u_inf = _far_field(bodies, degrees, k, directions.vectors)
        if previous is not None:
            change, size = np.abs(u_inf - previous).max(), np.abs(u_inf).max()
            if change <= tolerance * size:
                return u_inf
            error = change / size
        previous = u_inf
    limits = f"the limits of degree {MAX_DEGREE} and {MAX_COUPLED_WAVES} coupled waves"
    if previous is None:
        raise InputError(f"the balls are too large or too many for {limits}: use a Medium")
    raise SolverError(
        f"the tolerance {tolerance:g} was not reached within {limits}: the error is about"
        f" {error:.1g}. Raise the tolerance"
    )
