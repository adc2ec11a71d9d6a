"""The corpus: seeded objects of every kind that `refined` handles, with their data and truth.

No data come from the model that `refined` fits. They come from a method of moments, the boundary
solver or the series for balls. The noise is 1 to 10% of the samples, or up to 20% in three kinds.
Its level is not given.
"""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import assumptions
import flaws
import materials
import monoscat as ms
import objects
import rigs
import scenes
import tissues
from noise import scaled
from objects import DIRECTIONS, K

GRID = ms.Grid((-1, 1, -1, 1), 48)
Data = ms.FarField | ms.NearField


@dataclass(frozen=True)
class Case:
    data: list[Data]
    grid: ms.Grid
    q_min: float
    truth: NDArray[Any]
    """The contrast at the pixel centres, or its change in a known object. Infinite in metal."""
    options: dict[str, Any] = field(default_factory=dict)
    """Further arguments of `reconstruct`."""
    cause: str | None = None
    """The doubt that is due, where the settings do not suit the object."""
    twin: list[Data] | None = None
    """The samples of the same object, from ideal antennas."""
    true_doubts: tuple[str, ...] = ()
    """Those that a right image may draw, since they are true of its data."""


def _noisy(data: Data, rng: np.random.Generator) -> Data:
    return data.with_relative_noise(scaled(10 ** rng.uniform(-2, -1)), int(rng.integers(2**32)))


def _of_scene(
    scene: list[ms.Scatterer], q_min: float, data: list[Data], grid: ms.Grid = GRID
) -> Case:
    return Case(data, grid, q_min, ms.contrast_image(scene, grid))


def _ring(radius: float, count: int) -> NDArray[np.float64]:
    return radius * ms.Directions.circle(count).vectors


def strong(seed: int, void: bool = False, loss: float = 0) -> Case:
    """Rings, letters, polygons, layers and bumps in turn, with contrasts up to 4."""
    made = objects.random_object(seed, void=void, loss=loss)
    return Case([ms.FarField(made["u_inf"], K)], GRID, made["q_min"], made["truth"])


def absorbing(seed: int) -> Case:
    return strong(seed, loss=np.random.default_rng([seed, 1]).uniform(0.02, 0.6))


def both_signs(seed: int) -> Case:
    return replace(strong(seed, void=True), options={"both_signs": True})


def both_signs_untold(seed: int) -> Case:
    return replace(strong(seed, void=True), cause="both_signs_needed")


def smooth_bodies(make: Callable[[np.random.Generator], materials.Made], seed: int) -> Case:
    rng = np.random.default_rng(seed)
    scene, q_min, experiment = make(rng)
    data = ms.simulate(scene, experiment.pop("k", K), DIRECTIONS, tolerance=1e-6, **experiment)
    return _of_scene(scene, q_min, [_noisy(data, rng)])


def cavity_in_metal(seed: int) -> Case:
    """In TM waves for an even seed, else in TE. With 302 and 333 the fit misplaces a cavity."""
    rng = np.random.default_rng(seed)
    scene, q_min, experiment = (materials.te_metal if seed % 2 else materials.metal)(rng)
    exact = ms.simulate(scene, K, DIRECTIONS, tolerance=1e-6, **experiment)
    return _of_scene(
        scene, q_min, [exact.with_relative_noise(scaled(10 ** rng.uniform(-2, -1)), seed)]
    )


def te_untold(seed: int) -> Case:
    case = smooth_bodies(materials.te_dielectric, seed)
    unstated: list[Data] = [ms.FarField(data._values, K) for data in case.data]
    return replace(case, data=unstated, true_doubts=("polarization_assumed",))


def q_min_too_high(seed: int) -> Case:
    rng = np.random.default_rng(seed)
    q = rng.uniform(0.3, 0.6)
    scene = [ms.Scatterer(materials.random_shapes(rng, 1)[0], q)]
    data = _noisy(ms.simulate(scene, rng.uniform(3, K), DIRECTIONS), rng)
    case = _of_scene(scene, q * rng.uniform(1.8, 3), [data])
    return replace(case, cause="contrast_below_q_min")


def negative(seed: int) -> Case:
    rng = np.random.default_rng(seed)
    shapes = materials.random_shapes(rng, rng.choice([1, 2]))
    values = -rng.uniform(0.3, 0.8, len(shapes))
    scene = [ms.Scatterer(*pair) for pair in zip(shapes, values, strict=True)]
    return _of_scene(scene, values.max(), [_noisy(ms.simulate(scene, K, DIRECTIONS), rng)])


def long_waves(seed: int) -> Case:
    """Scenes like the paper's, with its noise."""
    scene, k = scenes.random_scene(seed), (0.5, 1, 2)[seed // 3 % 3]
    data = ms.simulate(scene, k, DIRECTIONS, tolerance=1e-7).with_noise(scaled(0.05), seed)
    return _of_scene(scene, 1, [data], scenes.GRID)


def _near_fields(
    scene: list[ms.Scatterer], wave_numbers: list[float], rng: np.random.Generator, tilt: float = 0
) -> list[Data]:
    """Of 16 sources and the 48 receivers that are at least 50 degrees from each.

    Each source lights the receivers unevenly by the share `tilt`, in its own way.
    """
    receivers, sources = _ring(4, 48), _ring(3.5, 16)
    hidden = receivers @ sources.T > 4 * 3.5 * np.cos(np.radians(50))
    angles = np.linspace(0, 2 * np.pi, 48, endpoint=False)[:, None]
    series: list[Data] = []
    for k in wave_numbers:
        exact = ms.simulate(scene, k, receivers=receivers, sources=sources, tolerance=1e-6)
        pattern = 1 + tilt * np.cos(angles + rng.uniform(0, 2 * np.pi, 16))
        values = np.where(hidden, np.nan, pattern * exact._values)
        series.append(_noisy(ms.NearField(values, k, receivers, sources=sources), rng))
    return series


def band(seed: int) -> Case:
    """Near fields with gaps, at three frequencies."""
    rng = np.random.default_rng(seed)
    scene, q_min = materials.random_dielectrics(rng, 0)
    return _of_scene(scene, q_min, _near_fields(scene, [4, 6, 9], rng))


def rig_errors(seed: int) -> Case:
    """Dielectrics and metal in turn, seen by antennas whose patterns are 10% off.

    No model has such patterns, so they leave the residual a structure.
    """
    rng = np.random.default_rng(seed)
    scene, q_min = materials.random_dielectrics(rng, 0) if seed % 2 else materials.metal(rng)[:2]
    case = _of_scene(scene, q_min, _near_fields(scene, [4, 6, 9], rng, 0.1))
    return replace(case, true_doubts=("poor_fit",))


def real_rig(seed: int, standard: str = "reference", directive: float = 2 / 3) -> Case:
    """12 to 32 antennas in a lossy host, or one time in four a lossless one, with 1% noise.

    The standard is the empty rig, a rod as a calibrator, or none. More antennas take shorter waves.
    """
    rng = np.random.default_rng(seed)
    scene, q_min = materials.random_dielectrics(rng, 0.4)
    count = int(rng.integers(12, 33))
    k = np.interp(count, [12, 32], [3.5, 7]) * (1 + 1j * rng.uniform(0.03, 0.12) * (seed % 4 > 0))
    ring = rigs.random_ring(rng, count, k.real, directive)
    rod = [ms.Scatterer(ms.Disk((0.2, 0), 0.4), 1)]
    recorded = partial(
        ms.NearField.from_total_fields, k=k, receivers=ring.places, sources=ring.places
    )
    empty, total, of_rod = rigs.record(ring, [scene, rod], k, scaled(0.01), seed)
    data = recorded(
        total,
        calibration="antennas",
        reference=empty if standard == "reference" else None,
        calibrator=(rod, of_rod) if standard == "calibrator" else None,
    )
    empty, total = rigs.record(ring.ideal_twin(), [scene], k, scaled(0.01), seed)
    twin = recorded(total, reference=empty, calibration="reference")
    return replace(_of_scene(scene, q_min, [data]), twin=[twin])


def directive_alone(seed: int) -> Case:
    """Total fields alone do not show patterns, and must say so."""
    return replace(real_rig(seed, "none", 1), twin=None, cause="antenna_errors")


def _of_band(series: list[Data], half_width: float, rng: np.random.Generator) -> Case:
    """With 1 to 3% noise. The truth and q_min are those of the lowest frequency."""
    share, grid = rng.uniform(0.01, 0.03), ms.Grid((-half_width, half_width) * 2, 48)
    noisy = [data.with_relative_noise(scaled(share), int(rng.integers(2**32))) for data in series]
    truth = ms.contrast_image(series[0].scene or [], grid)
    values = truth[truth != 0]
    q_min = np.sign(values.real.mean()) * abs(values).min()
    return Case(
        noisy, grid, q_min, truth, {"both_signs": values.real.min() < 0 < values.real.max()}
    )


def tissue(seed: int) -> Case:
    """In a tank of 24 antennas, at 0.8 to 1.6 GHz. All materials follow Debye's law."""
    rng = np.random.default_rng(seed)
    ring, host = _ring(0.085, 24), tissues.coupling_liquid(rng)
    series = ms.simulate_band(
        tissues.organ(rng),
        [0.8e9, 1.2e9, 1.6e9],
        host,
        receivers=ring,
        sources=ring,
        tolerance=1e-6,
    )
    return _of_band(series, tissues.TANK, rng)


def density(seed: int) -> Case:
    """Sound at 100 and 200 kHz, from 24 transducers in water."""
    rng = np.random.default_rng(seed)
    ring = _ring(0.03, 24)
    series = ms.simulate_band(
        tissues.fluids(rng), [1e5, 2e5], tissues.WATER, receivers=ring, sources=ring, tolerance=1e-6
    )
    return _of_band(series, tissues.BATH, rng)


def unknown_factor(seed: int) -> Case:
    """One in four is metal."""
    rng = np.random.default_rng(seed)
    scene, q_min = materials.random_dielectrics(rng, 0) if seed % 4 else materials.metal(rng)[:2]
    ring, series = _ring(2.5, 24), []
    for k in (3, 5):
        exact = ms.simulate(scene, k, receivers=ring, sources=ring, tolerance=1e-6)
        factor = 10 ** rng.uniform(-3, 3) * np.exp(2j * np.pi * rng.random())
        series.append(_noisy(ms.NearField(factor * exact._values, k, ring, sources=ring), rng))
        series[-1].factor_known = False
    return _of_scene(scene, q_min, series)


def flaw(seed: int) -> Case:
    """Every other baseline is measured."""
    case = flaws.random_case(seed)
    options = {"known": case.known, "baseline": case.baseline if seed % 2 else None}
    return Case([case.flawed], flaws.GRID, case.q_min, case.change, options)


def ball(seed: int) -> Case:
    """Every other one absorbs."""
    rng = np.random.default_rng(seed)
    q = rng.uniform(0.5, 1.2)
    shape = ms.Ball(tuple(rng.uniform(-0.3, 0.3, 3)), rng.uniform(0.45, 0.6))
    scene = [ms.Scatterer(shape, q * (1 + 0.4j) if seed % 2 else q)]
    data = _noisy(ms.simulate(scene, 2.5, ms.Directions.sphere(50)), rng)
    return _of_scene(scene, 0.8 * q, [data], ms.Grid((-1, 1) * 3, 16))


def _sparing(seed: int, k: float, least_noise: float = 0.01) -> tuple[Case, float]:
    """Smooth bodies and those of `strong` in turn, with contrasts up to 2.5, and exact samples.

    Also a share of noise for them, of up to 20%.
    """
    rng = np.random.default_rng(seed)
    noise = float(np.exp(rng.uniform(np.log(least_noise), np.log(0.2))))
    if seed % 2:
        scene, q_min = materials.random_dielectrics(rng, 0)
        return _of_scene(scene, q_min, [ms.simulate(scene, k, DIRECTIONS, tolerance=1e-6)]), noise
    contrast, q_min = objects.KINDS[seed // 2 % 5](rng, rng.uniform(0.5, 2.5))
    exact = ms.FarField(objects.far_field(contrast, k=k), k, polarization="tm")
    return Case([exact], GRID, q_min, contrast(objects.centers(48))), noise


def high_noise(seed: int) -> Case:
    case, noise = _sparing(seed, K, 0.1)
    return replace(case, data=[case.data[0].with_relative_noise(scaled(noise), seed)])


def low_frequency(seed: int) -> Case:
    """The region is a third of a wavelength to 1.3 wavelengths wide."""
    case, noise = _sparing(seed, 4 ** np.random.default_rng([seed, 1]).random())
    return replace(case, data=[case.data[0].with_relative_noise(scaled(noise), seed)])


def limited_aperture(seed: int) -> Case:
    """The antennas cover 90 to 240 degrees. The receivers face the sources, or stand with them."""
    rng = np.random.default_rng([seed, 1])
    case, noise = _sparing(seed, rng.uniform(3, K))
    whole = case.data[0]
    lit = np.roll(np.arange(DIRECTIONS) <= rng.integers(8, 22), rng.integers(DIRECTIONS))
    heard = np.roll(lit, rng.choice([0, DIRECTIONS // 2]))
    values = np.where(heard[:, None] & lit, whole._values, np.nan)
    part = ms.FarField(values, whole.k.real, polarization="tm")
    return replace(case, data=[part.with_relative_noise(scaled(noise), seed)])


def pure_noise(seed: int) -> Case:
    values = np.random.default_rng(seed).normal(size=(DIRECTIONS, DIRECTIONS, 2)) @ [1, 1j]
    return Case([ms.FarField(values, K)], GRID, 1, np.zeros(GRID.shape), cause="poor_fit")


def _unstated(
    make: Callable[[int], assumptions.Made], true_doubts: tuple[str, ...], seed: int
) -> Case:
    data, scene, q_min = make(seed)
    return replace(_of_scene(scene, q_min, data), true_doubts=true_doubts)


# What breaks each assumption, and the doubts that are true of it.
ASSUMPTIONS: dict[Callable[[int], assumptions.Made], tuple[str, ...]] = {
    assumptions.conjugated: ("convention_corrected",),
    assumptions.flipped_sign: ("convention_corrected",),
    assumptions.wrong_factor: ("convention_corrected",),
    assumptions.wrong_angles: ("convention_corrected",),
    assumptions.weak_te: ("polarization_assumed",),
    assumptions.density_at_one_frequency: ("rival_fit",),
    assumptions.channel_gains: ("bad_samples",),
    assumptions.wrong_host: ("host_mismatch",),
    assumptions.wrong_loss: ("host_mismatch",),
    assumptions.drifted_gains: (),
    assumptions.swapped_cables: ("convention_corrected",),
    assumptions.scattering_antennas: (),
    assumptions.spherical_waves: ("convention_corrected",),
    assumptions.faint_body: (),
}
# Each kind, with the number of its objects. Release 0.3.0 had these.
RELEASED_KINDS: dict[str, tuple[Callable[[int], Case], int]] = {
    "strong": (strong, 40),
    "absorbing": (absorbing, 10),
    "negative": (negative, 3),
    "both_signs": (both_signs, 10),
    "long_waves": (long_waves, 9),
    "lossy_host": (partial(smooth_bodies, materials.lossy_host), 8),
    "te_dielectric": (partial(smooth_bodies, materials.te_dielectric), 8),
    "metal": (partial(smooth_bodies, materials.metal), 10),
    "te_metal": (partial(smooth_bodies, materials.te_metal), 5),
    "metal_and_dielectric": (partial(smooth_bodies, materials.metal_and_dielectric), 8),
    "metal_and_absorbing": (partial(smooth_bodies, materials.metal_and_absorbing), 4),
    "band": (band, 4),
    "tissue": (tissue, 8),
    "density": (density, 8),
    "rig_errors": (rig_errors, 6),
    "real_rig": (real_rig, 40),
    "real_rig_calibrator": (partial(real_rig, standard="calibrator"), 10),
    "real_rig_alone": (partial(real_rig, standard="none", directive=0), 20),
    "directive_alone": (directive_alone, 6),
    "unknown_factor": (unknown_factor, 8),
    "flaw": (flaw, 8),
    "ball": (ball, 2),
    "high_noise": (high_noise, 20),
    "low_frequency": (low_frequency, 30),
    "limited_aperture": (limited_aperture, 30),
    "both_signs_untold": (both_signs_untold, 5),
    "te_untold": (te_untold, 4),
    "q_min_too_high": (q_min_too_high, 4),
    "pure_noise": (pure_noise, 2),
}
KINDS = RELEASED_KINDS | {
    make.__name__: (partial(_unstated, make, doubts), 8) for make, doubts in ASSUMPTIONS.items()
}


def seed_of(kind: str, number: int) -> int:
    """Each kind has seeds of its own, so that no two show the same shapes."""
    return number + 10_000 * (zlib.crc32(kind.encode()) % 1000)


def make_case(kind: str, number: int) -> Case:
    return KINDS[kind][0](seed_of(kind, number))
