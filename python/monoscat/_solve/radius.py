"""The radius about the origin that holds the scatterer, from the decay of its far field's modes."""

import numpy as np

from .._base.errors import Floats
from .._model.data import FarField


def mode_norms(orders: Floats, size: Floats | float, dimension: int) -> Floats:
    """The regular waves' norms on a ball with k R = size, by Lommel's integral; 1 at order 0."""
    from scipy.special import jv

    def squared(order: Floats | float) -> Floats:
        n = order + dimension / 2 - 1
        return np.asarray(np.abs(jv(n, size) ** 2 - jv(n - 1, size) * jv(n + 1, size)))

    return np.asarray(np.sqrt(squared(orders) / squared(0)))


def _mode_strengths(data: FarField, noise_level: float) -> Floats:
    """For each order that the directions resolve, its mean diagonal entry of F less the noise."""
    rule = data._rule()
    cosines = np.einsum("id,jd->ij", rule.vectors, rule.vectors)
    weights = np.outer(rule.weights, rule.weights)
    weighted = data.u_inf * weights / rule.weights.sum()
    plane = data.dimension == 2
    highest = len(rule) // 2 if plane else int(np.sqrt(0.75 * len(rule)))
    # Chebyshev's or Legendre's polynomials of the cosine project onto one order.
    previous, zonal = cosines, np.ones_like(cosines)
    strengths, leaks = [], [0.0]
    for n in range(highest + 1):
        strengths.append(abs((weighted * zonal).sum()))
        if n > 0:
            leaks.append(abs((weights * zonal).sum()) / weights.sum())
        a, b = (2.0, 1.0) if plane else ((2 * n + 1) / (n + 1), n / (n + 1))
        previous, zonal = zonal, a * cosines * zonal - b * previous
    floor = 1.5 * noise_level / np.sqrt(len(rule)) + max(1e-5, 3 * max(leaks)) * max(strengths)
    return np.asarray(np.maximum(np.array(strengths) - floor, 0))


def estimate_radius(data: FarField, noise_level: float) -> float:
    """The smallest uniform ball whose modes decay no faster than the data's, with a margin."""
    strengths = _mode_strengths(data, noise_level)
    orders = np.arange(len(strengths), dtype=float)
    if not strengths[1:].any():
        # Only the monopole shows, so the body is as small as the noise can hide.
        strengths = np.array(
            [1, min(0.5, max(noise_level / (strengths[0] or noise_level or 1), 1e-5))]
        )
        orders = np.arange(2.0)
    # Only the falling flank tells the size; before it, strong scattering makes the modes uneven.
    shares = np.minimum(strengths / strengths.max(), 0.1)
    low, high = 1e-4, 2.0 * len(orders) + 2
    for _ in range(20):
        middle = np.sqrt(low * high)
        enough = (mode_norms(orders, middle, data.dimension) ** 2 >= shares).all()
        low, high = (low, middle) if enough else (middle, high)
    # Thin tips hardly scatter, and nothing shows of what is far below a wavelength.
    return float((1.3 * high + 0.2) / data.k)
