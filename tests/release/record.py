"""Records the installed release in a folder: a file of each kind.

Run it once for each release, on that release: python tests/release/record.py tests/release/VERSION
"""

import sys
from contextlib import chdir
from pathlib import Path

import numpy as np
from scipy.special import hankel1

import monoscat as ms

STUDY = """\
wave_numbers = [0.5]
noise_levels = [0.01]
methods = ["monotonicity", "factorization"]
directions = 12
region = [-1.2, 1.4, -1.3, 1.1]
pixels = 6
q_min = 1

[[scene]]
name = "=kite, März"
[[scene.scatterer]]
shape = "kite"
scale = 0.6
contrast = 1

[[data]]
file = "near_plane_waves.npz"
source_positions = true

[[data]]
file = "far_angles.npz"
conjugate = true
scale = -1
source_positions = true
"""


def data_sets():
    kite = [ms.Scatterer(ms.Kite((0.2, -0.1), 0.6, 0.4), 1)]
    shapes = [
        ms.Disk((3, 0), 0.4),
        ms.Ellipse((-3, 0), (0.6, 0.3), 0.2),
        ms.Star((0, 3), 0.5, 3),
        ms.Curve(ms.Kite((0, -3), 0.4).outline(16)),
    ]
    far = ms.simulate(kite, 1, 12).with_noise(0.01)
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    ring = 4 * ms.Directions.circle(12).vectors
    near = ms.total_field(kite, 1, ring, 12) - np.exp(0.25j * ring @ ring.T)
    gaps = np.where(np.eye(12), np.nan, far.u_inf)
    rule = ms.Directions([[1, 0], [0, 1], [-0.6, -0.8]], [2, 2, 2 * np.pi - 4])
    return {
        "far": far,
        "far_shapes": ms.simulate([ms.Scatterer(shape, 0.5) for shape in shapes], 0.5, 4),
        "far_ends_alike": ms.simulate(ms.Scatterer(ms.Disk((3, -0.3), 0.2), 1), 1, 32),
        "far_gaps": ms.FarField(gaps, 1),
        "far_angles": ms.FarField(
            gaps[:, :7], 1, observation_angles=angles, incident_angles=angles[:7]
        ),
        "far_rule": ms.simulate(kite, 1, rule),
        "far_medium": ms.simulate(ms.Medium(ms.Grid((0, 1, 0, 2), (2, 1)), [[1, 2]]), 1, 4),
        "far_3d": ms.simulate(ms.Scatterer(ms.Ball((0.2, 0, 0), 0.8), 0.5), 1, 14),
        "near_plane_waves": ms.NearField(near, 1, ring, incident_angles=angles),
        "near_line_sources": ms.NearField(
            gaps[:, :3], 2, ring, sources=2 * ring[:3], noise_level=1
        ),
    }


def version_2_data_sets():
    lossy, metal = (ms.Scatterer(ms.Disk(radius=0.6), q) for q in (1 + 0.5j, "conductor"))
    ring, sphere = 3 * ms.Directions.circle(12).vectors, 3 * ms.Directions.sphere(14).vectors
    ball = ms.Scatterer(ms.Ball((0.2, 0, 0), 0.8), 0.5)
    return {
        "far_absorbing": ms.simulate(lossy, 2, 12).with_noise(0.01),
        "far_metal": ms.simulate(metal, 3, 12).with_noise(0.01),
        "far_te": ms.simulate(ms.Scatterer(lossy.shape, 1), 2, 12, polarization="te"),
        "far_lossy_medium": ms.simulate(ms.Medium(ms.Grid((0, 1, 0, 1), 1), [[1 + 1j]]), 1, 4),
        "near_lossy_host": ms.simulate(lossy, 2 + 0.1j, receivers=ring, sources=ring),
        "near_3d": ms.simulate(ball, 1, receivers=sphere, sources=2 * sphere[:3]),
    }


def version_2_results(sets, grid):
    results = {
        name: ms.reconstruct(sets[f"far_{name}"], grid, 1, "refined")
        for name in ("absorbing", "metal", "te")
    }
    body = ms.Scatterer(ms.Disk(), 0.5)
    flawed = ms.simulate([body, ms.Scatterer(ms.Disk((0.3, 0.3), 0.4), 1)], 2, 12).with_noise(0.01)
    medium = ms.Medium(grid, ms.contrast_image(body, grid))
    results["flaw"] = ms.reconstruct(flawed, grid, 0.5, known=body, modes="auto")
    results["flaw_in_medium"] = ms.reconstruct(flawed, grid, 0.5, "monotonicity", known=medium)
    return results


def write_version_3_files(grid):
    square = ms.Polygon(0.6 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]))
    disk, ring = ms.Disk(radius=0.6), 3 * ms.Directions.circle(12).vectors
    body, rig = ms.Scatterer(disk, 1), {"receivers": ring, "sources": ring}
    tissue = ms.Scatterer(disk, ms.Dielectric(2, 0.004))
    band = ms.simulate_band(tissue, [1e8, 1.5e8], **rig)
    band = [data.with_relative_noise(0.01, seed) for seed, data in enumerate(band)]
    ms.save_band(band, "band.npz")
    fluid = ms.Scatterer(disk, ms.Fluid(1300, 0.5), density=1.3)
    sound = ms.simulate_band(fluid, [900, 1500], ms.Fluid(1500), directions=24)
    sound = [data.with_relative_noise(0.01) for data in sound]
    flawed = ms.simulate(body, 2, **rig, rig_errors=ms.RigErrors(gain=0.3, position=0.02))
    apart = np.linalg.norm(ring[:, None] - ring, axis=2)
    total = flawed.u_scattered + 0.25j * hankel1(0, 2 * apart)
    sets = {
        "far_polygon": ms.simulate(ms.Scatterer(square, 1), 2, 16).with_noise(0.01),
        "far_density": sound[0],
        "near_antennas": flawed.with_relative_noise(0.01),
        "near_total": ms.NearField.from_total_fields(total, 2, ring, sources=ring),
        "near_calibrator": ms.NearField.from_total_fields(
            total, 2, ring, sources=ring, calibration="antennas", calibrator=(body, total)
        ),
        "sinogram": ms.simulate_sinogram(body, 2, np.arange(6), 0.8, 1, 16),
    }
    for name, data in sets.items():
        data.save(f"{name}.npz")
    results = {
        "probe": ms.reconstruct(sets["far_polygon"], grid, 1, "probe"),
        "band": ms.reconstruct(band, grid, uncertainty=True),
        "density": ms.reconstruct(sound, grid, uncertainty=True),
        "antennas": ms.reconstruct(sets["near_antennas"], grid, 1, "refined", time_limit=60),
    }
    for name, result in results.items():
        result.save(f"result_{name}.npz")
    results["band"].save("result_band.vti")


def write_files():
    sets, grid = data_sets() | version_2_data_sets(), ms.Grid((-1.2, 1.4, -1.3, 1.1), (6, 5))
    for name, data in sets.items():
        data.save(f"{name}.npz")
    far = sets["far"]
    results = {
        method: ms.reconstruct(far, grid, 1, method)
        for method in ("monotonicity", "bounds", "tikhonov", "factorization", "refined")
    }
    results["series"] = ms.reconstruct([far, ms.simulate(far.scene, 1.5, 16)], grid, 1, "refined")
    results["doubted"] = ms.reconstruct(sets["near_plane_waves"], grid, -0.5, "monotonicity")
    results["3d"] = ms.reconstruct(
        sets["far_3d"], ms.Grid((-1, 1) * 3, (4, 3, 2)), 0.5, "monotonicity"
    )
    for name, result in (results | version_2_results(sets, grid)).items():
        result.save(f"result_{name}.npz")
    for name in ("3d.vti", "3d.vtk", "refined.vti", "refined.vtk"):
        results[Path(name).stem].save(f"result_{name}")
    write_version_3_files(grid)
    Path("study.toml").write_text(STUDY, encoding="utf-8")
    ms.study("study.toml", "study.csv")
    Path("study.png").unlink()


if __name__ == "__main__":
    with chdir(sys.argv[1]):
        write_files()
