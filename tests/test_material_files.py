"""Materials and experiments in scene files, data files, results, pictures and studies."""

import dataclasses
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.io import savemat

import monoscat as ms
import references as ref

RING, SHELL = ref.on_circle(3, ref.circle(6)), 3 * ms.Directions.sphere(6).vectors
GRID = ms.Grid((-1, 1, -1, 1), 8)
RIG = """
k = "4 + 0.3i"
polarization = "TE"
relative_noise = 0.02

[receivers]
radius = 1.8
count = 20

[[scatterer]]
shape = "disk"
center = [0.1, 0.1]
radius = 0.25
contrast = "1.5-0.1j"

[[scatterer]]
shape = "disk"
radius = 0.6
contrast = "0.5+0.2j"
"""


def disk(q):
    return ms.Scatterer(ms.Disk(radius=0.5), q)


def with_a_gap(data):
    gap = np.where(np.eye(len(data.u_inf)), np.nan, 0)
    return ms.FarField(data.u_inf + gap, data.k, directions=data.directions)


BALL = ms.Scatterer(ms.Ball(), 1)
DATA = {
    "plain": lambda: ms.simulate([disk(2), ms.Scatterer(ms.Disk(), 1 + 0j)], 1, 6),
    "near": lambda: ms.simulate(disk(1), 1, 6, receivers=RING),
    "2D gaps": lambda: with_a_gap(ms.simulate(disk(1), 1, 6)),
    "absorbing": lambda: ms.simulate(disk(1 + 0.1j), 1, 6),
    "medium": lambda: ms.simulate(ms.Medium(GRID, np.full((8, 8), 0.2j)), 1, 6),
    "metal": lambda: ms.simulate(disk("conductor"), 1, 6),
    "te": lambda: ms.simulate(disk(1), 1, 6, polarization="te"),
    "host": lambda: ms.simulate(disk(1), 1 + 0.1j, receivers=RING, sources=RING),
    "3D near": lambda: ms.simulate(BALL, 1, receivers=SHELL, sources=SHELL),
    "3D plane waves": lambda: ms.simulate(BALL, 1, 14, receivers=SHELL),
    "3D gaps": lambda: with_a_gap(ms.simulate(BALL, 1, 6)),
}


@pytest.mark.parametrize("name", DATA)
def test_all_physics_comes_back_from_its_file(name, tmp_path):
    data = DATA[name]()
    data.save(tmp_path / "first.npz")
    loaded = ms.load(tmp_path / "first.npz")
    assert (type(loaded), loaded.k, loaded.polarization) == (type(data), data.k, data.polarization)
    loaded.save(tmp_path / "second.npz")
    first, second = np.load(tmp_path / "first.npz"), np.load(tmp_path / "second.npz")
    assert first["format_version"] == 3
    assert set(first) == set(second)
    for key, value in first.items():
        if value.dtype.kind == "U":
            assert second[key] == value
        else:
            np.testing.assert_allclose(second[key], value, atol=1e-14)


def test_from_a_rig_in_a_scene_file_to_its_image(cli):
    Path("rig.toml").write_text(RIG)
    assert "20 receivers x 20 sources" in cli("simulate rig.toml -o data.npz")[1]
    ring, scene = ref.on_circle(1.8, ref.circle(20)), ms.load_scene("rig.toml").scene
    exact = ms.simulate(scene, 4 + 0.3j, receivers=ring, sources=ring, polarization="te")
    assert ms.relative_error(ms.load("data.npz").u_scattered, exact.u_scattered) == pytest.approx(
        0.02
    )
    assert "no problems found" in cli("check data.npz")[1]
    status, out, err = cli(
        "reconstruct data.npz --region -1 1 -1 1 --q-min 0.5 --method refined -o r.npz"
        " --plot r.png --plot-fit fit.png --quiet"
    )
    assert (status, err) == (0, "")
    assert "Im q from" in out
    result = ms.load_result("r.npz")
    assert (result.k, result.polarization) == (4 + 0.3j, "te")
    assert result.relative_error() == result.relative_error(scene) < 0.3


def test_the_flags_for_absorption(cli):
    ms.simulate(disk(1), 3, 16).with_noise(0.01).save("data.npz")
    for flag, present in (("--absorbing", True), ("--no-absorbing", False)):
        cli(f"reconstruct data.npz --region -1 1 -1 1 --q-min 1 --method refined -o r.npz {flag}")
        assert ("absorption" in np.load("r.npz")) == present


def test_a_lossy_host_in_the_other_time_convention(cli):
    data = ms.simulate(disk(1), 2 + 0.1j, receivers=RING, sources=RING)
    arrays = {"u_scattered": data.u_scattered.conj(), "receivers": RING, "sources": RING}
    np.savez("theirs.npz", k=2 - 0.1j, **arrays)
    assert "--conjugate" in cli("check theirs.npz")[2]
    loaded = ms.load("theirs.npz", conjugate=True)
    assert loaded.k == data.k
    assert np.array_equal(loaded.u_scattered, data.u_scattered)
    np.savez("bare.npz", **arrays)
    assert "2+0.1j" in cli("check bare.npz --k 2-0.1i --conjugate")[1]


def test_other_files_state_their_polarization_or_draw_a_doubt_by_name(tmp_path):
    u_inf = ms.simulate(disk(1), 1, 6, polarization="te").u_inf
    savemat(tmp_path / "classic.mat", {"u_inf": u_inf, "k": 1, "Polarization": "TE"})
    with h5py.File(tmp_path / "new.mat", "w", userblock_size=512) as file:
        file["u_inf"] = np.rec.fromarrays([u_inf.real.T, u_inf.imag.T], names="real,imag")
        file["polarization"] = np.array([[ord("t")], [ord("e")]], np.uint16)
        file["polarization"].attrs["MATLAB_class"] = np.bytes_("char")
    assert {ms.load(tmp_path / name, k=1).polarization for name in ("classic.mat", "new.mat")} == {
        "te"
    }
    np.save(tmp_path / "rod_TE.npy", u_inf)
    with pytest.warns(ms.MonoscatWarning, match="--polarization"):
        ms.load(tmp_path / "rod_TE.npy", k=1)


@pytest.fixture
def result(small):
    plain = ms.reconstruct(*small, 1, "tikhonov")
    conducting = np.arange(63).reshape(7, 9) < 5
    return dataclasses.replace(plain, absorption=0.3 * plain.image, conducting=conducting)


def test_absorption_and_metal_survive_the_file_and_reach_paraview(result, tmp_path):
    result.save(tmp_path / "r.npz")
    loaded = ms.load_result(tmp_path / "r.npz")
    assert np.array_equal(loaded.absorption, result.absorption)
    assert np.array_equal(loaded.conducting, result.conducting)
    result.save(tmp_path / "r.vtk")
    for name in ("absorption", "conducting"):
        values = getattr(result, name).astype(">f8").tobytes()
        assert f"{name} 1 63 double\n".encode() + values in (tmp_path / "r.vtk").read_bytes()


def test_the_picture_shows_absorption_and_metal(result, tmp_path):
    figure = result.plot(tmp_path / "r.png")
    shown = [image.get_array() for axes in figure.axes for image in axes.images]
    for values, expected in zip(shown, (result.image, result.absorption), strict=True):
        assert np.array_equal(values.mask, result.conducting)
        assert np.ma.allequal(values, expected)
    assert "metal" in [text.get_text() for text in figure.legends[0].texts]


def test_a_study_of_materials(tmp_path):
    (tmp_path / "study.toml").write_text("""
        wave_numbers = 4
        noise_levels = 0.05
        methods = "refined"
        directions = 20
        region = [-1, 1, -1, 1]
        q_min = 1
        [[scene]]
        polarization = "te"
        scatterer = [{ shape = "disk", radius = 0.5, contrast = "1+0.5j" }]
        [[scene]]
        scatterer = [{ shape = "disk", radius = 0.5, contrast = "conductor" }]
    """)
    lossy, metal = ms.study(tmp_path / "study.toml", tmp_path / "table.csv", workers=1)
    assert min(lossy.iou, metal.iou) > 0.85
    assert lossy.relative_error < 0.3
    assert metal.relative_error is None
