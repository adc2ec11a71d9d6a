"""Series solutions and literal formulas, independent of the library."""

import itertools

import numpy as np
from scipy import special as sp
from scipy.integrate import solve_ivp

ORDERS = np.arange(-45, 46)


def circle(count):
    return 2 * np.pi * np.arange(count) / count


def on_circle(radius, angles):
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def error(found, expected):
    return np.abs(found - expected).max() / np.abs(expected).max()


def disk_coefficients(k, layers, polarization="tm"):
    """J_n + t_n H_n outside a layered disk. The layers are (radius, contrast), innermost first."""
    n, second, te = ORDERS, 0, polarization == "te"
    for (radius, q), (_, next_q) in zip(layers, [*layers[1:], (0, 0)], strict=True):
        outer = np.sqrt(1 + next_q)
        if q == "conductor":
            value, flux = (1, 0) if te else (0, 1)
        else:
            inner = np.sqrt(1 + q)
            x = inner * k * radius
            value = sp.jv(n, x) + second * sp.hankel1(n, x)
            flux = (1 / inner if te else inner) * (sp.jvp(n, x) + second * sp.h1vp(n, x))
        y, value = outer * k * radius, value * (1 / outer if te else outer)
        second = (flux * sp.jv(n, y) - value * sp.jvp(n, y)) / (
            value * sp.h1vp(n, y) - flux * sp.hankel1(n, y)
        )
    return second


def disk_far_field(k, layers, center, observed, incident, polarization="tm"):
    turns = np.exp(1j * np.subtract.outer(observed, incident)[..., None] * ORDERS)
    shift = np.subtract.outer(on_circle(k, observed) @ center, on_circle(k, incident) @ center)
    return -4j * (turns @ disk_coefficients(k, layers, polarization)) * np.exp(-1j * shift)


def fluid_disk_far_field(k, layers, angles):
    """Of sound. The layers are (radius, contrast, density), innermost first, about the origin.

    The pressure and its normal derivative over the density are continuous.
    """
    n, second = ORDERS, 0
    for (radius, *inside), (_, *outside) in zip(layers, [*layers[1:], (0, 0, 1)], strict=True):
        (x, impedance), (y, next_impedance) = (
            (k * radius * np.sqrt(1 + q), density / np.sqrt(1 + q))
            for q, density in (inside, outside)
        )
        value = (sp.jv(n, x) + second * sp.hankel1(n, x)) / next_impedance
        flux = (sp.jvp(n, x) + second * sp.h1vp(n, x)) / impedance
        second = (flux * sp.jv(n, y) - value * sp.jvp(n, y)) / (
            value * sp.h1vp(n, y) - flux * sp.hankel1(n, y)
        )
    return -4j * (np.exp(1j * np.subtract.outer(angles, angles)[..., None] * n) @ second)


def _polar(points, center):
    offsets = (np.asarray(points) - center) @ [1, 1j]
    return np.abs(offsets)[:, None], np.exp(1j * ORDERS * np.angle(offsets)[:, None])


def disk_total_field(k, radius, contrast, center, points, incident):
    r, turn = _polar(points, center)
    t, inner = disk_coefficients(k, [(radius, contrast)]), k * np.sqrt(1 + contrast)
    rim = (sp.jv(ORDERS, k * radius) + t * sp.hankel1(ORDERS, k * radius)) / sp.jv(
        ORDERS, inner * radius
    )
    inside = r < radius
    radial = np.where(
        inside, rim * sp.jv(ORDERS, inner * r), t * sp.hankel1(ORDERS, k * np.maximum(r, radius))
    )
    waves = np.exp(
        1j * np.outer(ORDERS, np.pi / 2 - incident) + 1j * on_circle(k, incident) @ center
    )
    return (radial * turn) @ waves + ~inside * np.exp(1j * points @ on_circle(k, incident).T)


def disk_near_field(k, radius, contrast, center, receivers, sources, polarization="tm"):
    """Scattered from line sources, by Graf's addition theorem."""
    (r, turn), (s, source_turn) = _polar(receivers, center), _polar(sources, center)
    outgoing = (
        sp.hankel1(ORDERS, k * r) * turn * disk_coefficients(k, [(radius, contrast)], polarization)
    )
    return 0.25j * outgoing @ (sp.hankel1(ORDERS, k * s) / source_turn).T


def ball_far_field(k, radius, contrast, center, vectors):
    """Partial waves with their phase shifts."""
    n, x, m = np.arange(30), k * radius, np.sqrt(1 + contrast)
    slope = m * sp.spherical_jn(n, m * x, True) / sp.spherical_jn(n, m * x)
    shift = np.arctan(
        (sp.spherical_jn(n, x, True) - slope * sp.spherical_jn(n, x))
        / (sp.spherical_yn(n, x, True) - slope * sp.spherical_yn(n, x))
    )
    series = np.polynomial.legendre.legval(
        vectors @ vectors.T, (2 * n + 1) * np.exp(1j * shift) * np.sin(shift)
    )
    return (
        4
        * np.pi
        / k
        * series
        * np.exp(-1j * k * np.subtract.outer(vectors @ center, vectors @ center))
    )


def ball_near_field(k, layers, center, receivers, sources):
    """From point sources. The radial equation is integrated numerically through the layers."""
    n, first = np.arange(25), layers[0]

    def waves(x, derivative=False):
        regular = sp.spherical_jn(n, x, derivative)
        return regular, regular + 1j * sp.spherical_yn(n, x, derivative)

    state = np.r_[0j * n, 1 + 0 * n]
    if first[1] != "conductor":
        inner = k * np.sqrt(1 + first[1])
        ratio = inner * waves(inner * first[0], True)[0] / waves(inner * first[0])[0]
        state = np.r_[1 + 0j * n, ratio]
    for (start, _), (end, q) in itertools.pairwise(layers):

        def rates(r, y, q=q):
            value, slope = np.split(y, 2)
            return np.r_[slope, (n * (n + 1) / r**2 - k**2 * (1 + q)) * value - 2 / r * slope]

        state = solve_ivp(rates, (start, end), state, "DOP853", rtol=1e-12, atol=1e-14).y[:, -1]
    value, slope = np.split(state, 2)
    (j, h), (dj, dh) = waves(k * layers[-1][0]), waves(k * layers[-1][0], True)
    t = (slope * j - k * value * dj) / (k * value * dh - slope * h)
    (x, r), (y, s) = (
        (p - center, np.linalg.norm(p - center, axis=1)) for p in (receivers, sources)
    )
    legendre = sp.eval_legendre(n, (x @ y.T / np.outer(r, s))[..., None])
    radial = waves(k * r[:, None])[1][:, None] * waves(k * s[:, None])[1]
    return 1j * k / (4 * np.pi) * (radial * legendre) @ ((2 * n + 1) * t)


def pixel_matrices(k, directions, grid):
    """The defining integral over each pixel, by Gauss's rule."""
    nodes, weights = np.polynomial.legendre.leggauss(10)
    sides = np.diff(np.reshape(grid.region, (-1, 2))).ravel() / grid.pixels
    offsets = (
        np.stack(np.meshgrid(*[nodes] * grid.dimension), -1).reshape(-1, grid.dimension) * sides / 2
    )
    shares = np.prod(np.meshgrid(*[weights / 2] * grid.dimension), axis=0).ravel() * sides.prod()
    points = grid.points.reshape(-1, 1, grid.dimension) + offsets
    waves = np.exp(1j * k * points @ directions.vectors.T) * np.sqrt(directions.weights)
    return k**2 * (waves.conj().transpose(0, 2, 1) * shares) @ waves


def identity_defects(data):
    """Of unitarity, and of reciprocity."""
    vectors, root = data.directions.vectors, np.sqrt(data.directions.weights)
    gamma = 1 / (4 * np.pi) if vectors.shape[1] == 2 else data.k / (8 * np.pi**2)
    scattering = np.eye(len(root)) + 1j * gamma * root[:, None] * data.u_inf * root
    opposite = (vectors @ vectors.T).argmin(axis=1)
    return (
        np.linalg.norm(scattering.conj().T @ scattering - np.eye(len(root)), 2),
        error(data.u_inf[np.ix_(opposite, opposite)].T, data.u_inf),
    )


def direct_wave(k, receivers, sources):
    """Between line sources; NaN where two coincide."""
    distances = np.linalg.norm(receivers[:, None] - sources, axis=2)
    return 0.25j * sp.hankel1(0, k * np.where(distances > 0, distances, np.nan))


def complex_noise(seed, *shape):
    """With a root mean square of 1."""
    return np.random.default_rng(seed).normal(size=(*shape, 2)) @ [1, 1j] / np.sqrt(2)
