"""A full far-field matrix from 2D samples of any kind, by fitting cylindrical waves.

About a centre, u_inf(x, d) is the sum of C[m, n] exp(i m angle(x)) exp(i n angle(-d)). Reciprocity
makes C symmetric, and each antenna sees it through a vector of its own.
"""

from dataclasses import dataclass

import numpy as np

from .._base.errors import Complexes, Floats, InputError
from .._base.progress import Progress, Report, reporting
from .._model.data import Data, FarField, require_data
from .._scene.geometry import Directions, Grid, angles_of, as_directions
from .noise import defects_of
from .radius import mode_norms

MAX_ORDER = 45


@dataclass(frozen=True)
class Completion:
    far_field: FarField
    """Its noise level is an estimate of its error, that of the filled-in part included."""
    misfit: float
    """|fitted - measured| / |measured| over the samples."""
    sample_noise: float
    """The root mean square error of one sample, as far as the misfit shows it."""


def _order(size: float) -> int:
    return int(size + np.cbrt(size)) + 4


def _antenna_waves(
    places: Floats, far: bool, k: float, center: Floats, orders: Floats
) -> Complexes:
    """A far antenna is given by the direction in which it lies."""
    from scipy.special import hankel1

    if far:
        phases = np.outer(angles_of(places), orders) - k * (places @ center)[:, None]
        return np.asarray(np.exp(1j * phases))
    offsets = places - center
    radial = 0.25j * hankel1(orders, k * np.linalg.norm(offsets, axis=1)[:, None])
    return np.asarray(radial * np.exp(1j * np.outer(angles_of(offsets) + np.pi / 2, orders)))


def _antenna_distance(data: Data, center: Floats) -> float:
    sides = (data._receivers, data._far_receivers), (data._sources, data._far_sources)
    distances = [np.linalg.norm(places - center, axis=1).min() for places, far in sides if not far]
    return float(min(distances, default=np.inf))


class _SymmetricFit:
    """Ridge regression for the symmetric X in samples = receivers X sources^T."""

    def __init__(self, receivers: Complexes, sources: Complexes, samples: Complexes) -> None:
        self._receivers, self._sources, self._measured = receivers, sources, ~np.isnan(samples)
        self._samples = np.where(self._measured, samples, 0)
        size = receivers.shape[1]
        self.rows, self.columns = np.triu_indices(size)
        self._share = np.where(self.rows == self.columns, 0.5, np.sqrt(0.5))
        seen = np.array([receivers[m].conj().T @ receivers[m] for m in self._measured.T])
        sent = sources.conj()[:, :, None] * sources[:, None, :]
        # pairs[a, c, b, d] is the normal matrix's entry for X[a, b] and X[c, d].
        pairs = np.tensordot(seen, sent, (0, 0))
        pairs += pairs.transpose(2, 3, 0, 1).copy()
        a, b, c, d = self.rows[:, None], self.columns[:, None], self.rows, self.columns
        self._normal = (pairs[a, c, b, d] + pairs[a, d, b, c]) * np.outer(self._share, self._share)
        load = receivers.conj().T @ self._samples @ sources.conj()
        self._load = (load + load.T)[self.rows, self.columns] * self._share

    def solve(self, report: Report) -> None:
        """Sets the ridge by MacKay's rule: the noise variance over that of the coefficients."""
        from scipy.linalg import cholesky, lapack

        count, scale = self._measured.sum(), self._normal.diagonal().real.max()
        ridge = 1e-4 * scale
        for step in range(8):
            report("fitting cylindrical waves", step / 8)
            factor = cholesky(self._normal + ridge * np.eye(len(self._load)), lower=True)
            inverse = lapack.ztrtri(factor, lower=True)[0]
            unknowns = inverse.conj().T @ (inverse @ self._load)
            spread = (np.abs(inverse) ** 2).sum(axis=0)
            used = len(unknowns) - ridge * spread.sum()
            half = np.zeros((self._receivers.shape[1],) * 2, complex)
            half[self.rows, self.columns] = unknowns * self._share
            self.matrix = half + half.T
            fitted = self._receivers @ self.matrix @ self._sources.T
            residual = float(np.linalg.norm((fitted - self._samples)[self._measured]))
            self.misfit = residual / float(np.linalg.norm(self._samples))
            self.noise = residual / np.sqrt(max(count - used, 1))
            self.variances = self.noise**2 * spread
            wanted = self.noise**2 * used / max(np.vdot(unknowns, unknowns).real, 1e-300)
            wanted = np.clip(wanted, 1e-12 * scale, 1e3 * scale)
            if 1 / 3 < wanted / ridge < 3:
                break
            ridge = wanted


def complete_in_disk(
    data: Data, center: Floats, radius: float, directions: int | Directions | None, report: Report
) -> Completion:
    radius = min(radius, 0.9 * _antenna_distance(data, center))
    highest = _order(data.k * radius)
    if highest > MAX_ORDER:
        raise InputError(
            f"the region needs cylindrical waves up to order {highest}, past the limit of"
            f" {MAX_ORDER}: use a smaller region or a lower frequency, and check the units"
        )
    orders = np.arange(-highest, highest + 1.0)
    prior = mode_norms(np.abs(orders), data.k * radius, 2)

    def waves(places: Floats, far: bool) -> Complexes:
        return _antenna_waves(places, far, data.k, center, orders) * prior

    origins = -data._sources if data._far_sources else data._sources
    fit = _SymmetricFit(
        waves(data._receivers, data._far_receivers), waves(origins, data._far_sources), data._values
    )
    fit.solve(report)

    if directions is None:
        directions = min(2 * _order(data.k * (radius + float(np.linalg.norm(center)))) + 2, 1024)
    rule = as_directions(directions, 2)
    u_inf = waves(rule.vectors, True) @ fit.matrix @ waves(-rule.vectors, True).T
    far_field = FarField(u_inf, data.k, directions=rule)
    frobenius = 2 * np.pi * np.sqrt(fit.variances @ (prior[fit.rows] * prior[fit.columns]) ** 2)
    spread_over = (prior**2).sum() ** 2 / (prior**4).sum()
    far_field.noise_level = float(2 * frobenius / np.sqrt(spread_over))
    far_field.scene = data.scene
    return Completion(far_field, fit.misfit, float(fit.noise))


def complete_without_region(
    data: Data, directions: int | Directions | None, report: Report
) -> tuple[Completion, float]:
    """Widens a disk about the origin while the fit gains by it. Also returns its radius."""
    center, fits = np.zeros(2), []
    widest = 0.9 * _antenna_distance(data, center)
    if widest == 0:
        raise InputError("an antenna stands at the origin, so the region must be given")
    for size in 1.4 ** np.arange(11):
        radius = min(size / data.k, widest)
        fit = complete_in_disk(data, center, radius, directions, report)
        # Too small a disk fits with huge waves, and too large a one leaves many undetermined.
        defects = defects_of(fit.far_field)
        doubt = (fit.far_field.noise_level or 0) + defects.gain + fit.misfit * defects.size
        fits.append((doubt, fit, radius))
        floor = min(tried.sample_noise for _, tried, _ in fits)
        adequate = [entry for entry in fits if entry[1].sample_noise <= 1.5 * floor]
        _, best, best_radius = min(adequate, key=lambda entry: entry[0])
        if (
            radius == widest
            or fit.misfit < 1e-6
            or (fit.misfit < 0.4 and radius > 1.9 * best_radius)
        ):
            break
    return best, best_radius


def disk_around(grid: Grid, data: Data) -> tuple[Floats, float]:
    if grid.dimension != 2:
        raise InputError("the region is 3D, but the data are 2D")
    lower, upper = np.reshape(grid.region, (2, 2)).T
    for places, far in (data._receivers, data._far_receivers), (data._sources, data._far_sources):
        if not far and ((places >= lower) & (places <= upper)).all(axis=1).any():
            raise InputError("an antenna stands inside the region: make the region smaller")
    return (lower + upper) / 2, float(np.linalg.norm(upper - lower) / 2)


def complete(
    data: Data,
    grid: Grid | None = None,
    *,
    directions: int | Directions | None = None,
    progress: Progress = None,
) -> Completion:
    """Convert near-field or incomplete 2D samples to a full far-field matrix.

    The scatterer must lie in the grid's region, or without one around the origin, and nearer to
    that centre than every antenna. By default there are enough `directions` for the region.
    """
    require_data(data)
    if data.dimension != 2:
        raise InputError("only 2D data can be completed")
    with reporting(progress) as report:
        if grid is None:
            return complete_without_region(data, directions, report)[0]
        return complete_in_disk(data, *disk_around(grid, data), directions, report)
