"""What a careful researcher would write in NumPy, SciPy and cvxpy. None of it calls monoscat."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, special

Array = NDArray[Any]


def _hankel(order: int, x: Array) -> Array:
    """Several times faster than scipy.special.hankel1, which takes any complex argument."""
    first, second = (special.j1, special.y1) if order else (special.j0, special.y0)
    return np.asarray(first(x) + 1j * second(x))


def _example_curves(nodes: int) -> list[tuple[Array, Array, float]]:
    """Points and tangents as complex numbers, and the contrast."""
    t, turn = 2 * np.pi * np.arange(nodes) / nodes, np.exp(1j * np.pi / 6)
    kite = -2.65 + 2j + np.cos(t) + 0.65 * np.cos(2 * t) + 1.5j * np.sin(t)
    ellipse = 2.5 - 2j + turn * (1.5 * np.cos(t) + 0.8j * np.sin(t))
    return [
        (kite, -np.sin(t) - 1.3 * np.sin(2 * t) + 1.5j * np.cos(t), 1),
        (ellipse, turn * (-1.5 * np.sin(t) + 0.8j * np.cos(t)), 2),
    ]


def _block(
    k: float,
    offsets: Array,
    normal_x: Array,
    normal_y: Array,
    log_weights: Array | float,
) -> Array:
    """Mueller's kernels with their weights; the normals carry the speed."""
    r, step = np.abs(offsets), 2 * np.pi / len(normal_y)
    h0, h1 = (
        0.25j * step * h - log_weights * h.real / (4 * np.pi)
        for h in (_hankel(0, k * r), _hankel(1, k * r))
    )
    slope = k * h1 / r
    along_x, along_y = (offsets * normal_x.conj()[:, None]).real, (offsets * normal_y.conj()).real
    both, facing = along_x * along_y / r**2, np.outer(normal_x, normal_y.conj()).real
    return np.block(
        [
            [-along_y * slope, h0],
            [-both * k**2 * h0 - (facing - 2 * both) * slope, -along_x * slope],
        ]
    )


def _self_block(k: float, points: Array, tangents: Array, contrast: float) -> Array:
    n, inner, speed = len(points), k * np.sqrt(1 + contrast), np.abs(tangents)
    step, m = 2 * np.pi / n, np.arange(1, n // 2 + 1)
    t = step * np.arange(n)
    kress = -step * np.cos(np.outer(t, m)) @ (np.where(m == n // 2, 1, 2) / m)
    kress[1:] -= step * np.log(4 * np.sin(t[1:] / 2) ** 2)
    offsets, normals = np.subtract.outer(points, points) + np.eye(n), -1j * tangents
    outer_part, inner_part = (
        _block(w, offsets, normals, normals, linalg.circulant(kress)) for w in (k, inner)
    )
    block, i = outer_part - inner_part, np.arange(n)
    outer_limit, inner_limit = (
        (w * speed) ** 2
        * (step * (1 - 2 * np.euler_gamma - 2 * np.log(w * speed / 2) + 1j * np.pi) - kress[0])
        for w in (k, inner)
    )
    block[i, i] = block[n + i, n + i] = 1
    block[i, n + i] = step * np.log(inner / k) / (2 * np.pi)
    block[n + i, i] = (inner_limit - outer_limit) / (8 * np.pi)
    return np.asarray(block)


def far_field(k: float, directions: int, nodes: int = 64) -> Array:
    """The standard example by the same Nystrom method, on a given number of nodes a curve."""
    curves = _example_curves(nodes)
    system = np.block(
        [
            [
                _self_block(k, x, dx, q)
                if x is y
                else _block(k, np.subtract.outer(x, y), -1j * dx, -1j * dy, 0)
                for y, dy, _ in curves
            ]
            for x, dx, q in curves
        ]
    )
    headings = np.exp(-2j * np.pi * np.arange(directions) / directions)
    traces = []
    for x, dx, _ in curves:
        waves = np.exp(1j * k * np.outer(x, headings).real)
        traces.append((waves, 1j * k * np.outer(-1j * dx, headings).real * waves))
    # SciPy's solver has a thread pool of its own, which would fight NumPy's for the cores.
    solution = np.linalg.solve(system, np.vstack([np.vstack(pair) for pair in traces]))
    paired = np.vstack([np.vstack([fluxes, -values]) for values, fluxes in traces])
    return np.asarray(2 * np.pi / nodes * paired.conj().T @ solution)


def _centered_pixel(k: float, theta: Array, side: float) -> Array:
    transfer = k * side * (theta - theta[:, None]) / (2 * np.pi)
    return np.asarray(
        2 * np.pi / len(theta) * (k * side) ** 2 * np.sinc(transfer.real) * np.sinc(transfer.imag)
    )


def pixel_matrices(k: float, directions: int, pixels: int) -> Array:
    """The paper's formula for S_m on [-5, 5]^2."""
    theta, side = np.exp(2j * np.pi * np.arange(directions) / directions), 10 / pixels
    centers = -5 + side * (np.arange(pixels) + 0.5)
    z = np.add.outer(1j * centers, centers).reshape(-1, 1, 1)
    phases = np.exp(1j * k * (z.conj() * (theta - theta[:, None])).real)
    return np.asarray(_centered_pixel(k, theta, side) * phases)


def hermitian_part(u_inf: Array) -> Array:
    return np.asarray(np.pi / len(u_inf) * (u_inf + u_inf.conj().T))


def batched_bounds(k: float, pixels: int, linearized: Array, delta: float) -> Array:
    """Every S_m is a translate of one matrix of low rank, so a small eigenproblem does."""
    n, side = len(linearized), 10 / pixels
    theta = np.exp(2j * np.pi * np.arange(n) / n)
    values, vectors = np.linalg.eigh(_centered_pixel(k, theta, side))
    root = (vectors * np.sqrt(np.abs(values)))[:, values > 1e-14 * values[-1]]
    centers = -5 + side * (np.arange(pixels) + 0.5)
    along_x, along_y = (
        np.exp(-1j * k * np.outer(centers, part)) for part in (theta.real, theta.imag)
    )
    roots = (along_y[:, None] * along_x).reshape(-1, 1, n) * root.T
    solved = (roots.reshape(-1, n) @ np.linalg.inv(linearized + delta * np.eye(n)).T).reshape(
        roots.shape
    )
    return np.asarray(1 / np.linalg.eigvalsh(roots.conj() @ solved.transpose(0, 2, 1))[:, -1])


def bounds(matrices: Array, linearized: Array, delta: float) -> Array:
    shifted = linearized + delta * np.eye(len(linearized))
    return np.array([1 / linalg.eigvals(matrix, shifted).real.max() for matrix in matrices])


def reconstruct(u_inf: Array, k: float, delta: float, pixels: int) -> tuple[Array, str]:
    """The paper's program as it is printed, with Clarabel."""
    import cvxpy as cp

    n, linearized = len(u_inf), hermitian_part(u_inf)
    matrices = pixel_matrices(k, n, pixels)
    upper = np.minimum(1, bounds(matrices, linearized, delta))
    a, x = cp.Variable(len(matrices)), cp.Variable((n, n), hermitian=True)
    residual = linearized - cp.reshape(matrices.reshape(len(matrices), -1).T @ a, (n, n), order="C")
    cost = cp.real(cp.trace(x)) + delta * cp.norm(residual, "fro")
    problem = cp.Problem(cp.Minimize(cost), [a >= 0, a <= upper, x >> 0, x - residual >> 0])
    problem.solve(solver="CLARABEL")
    return np.clip(a.value, 0, upper).reshape(pixels, pixels), problem.status
