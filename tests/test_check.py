import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import monoscat as ms
import references as ref

COLTON_KRESS = np.exp(0.25j * np.pi) / np.sqrt(8 * np.pi)
MISTAKES = {
    "--conjugate": np.conj,
    "--scale=-1": np.negative,
    "--normalization colton-kress": lambda u: COLTON_KRESS * u,
    "--normalization operator": lambda u: 2 * np.pi / 32 * u,
    "--source-positions": lambda u: np.roll(u, 16, axis=1),
    "--relative-receivers": lambda u: np.array([np.roll(c, -j) for j, c in enumerate(u.T)]).T,
    "--conjugate --normalization colton-kress": lambda u: np.conj(COLTON_KRESS * u),
    "--conjugate --source-positions": lambda u: np.roll(u, 16, axis=1).conj(),
}


@pytest.fixture(scope="module")
def clean():
    return ms.simulate(ms.example_scene(), 1).with_noise(0.05)


@pytest.mark.parametrize("cure", MISTAKES)
def test_a_mistake_is_named_and_its_cure_works(cli, clean, cure):
    np.save("data.npy", MISTAKES[cure](clean.u_inf))
    status, out, _ = cli("check data.npy --k 1")
    assert status == 0
    assert f"with {cure} lowers" in out
    np.save("clean.npy", clean.u_inf)
    command = "reconstruct {0}.npy --k 1 --q-min 1 --method bounds -o {0}_image.npz".format
    assert f"corrected as {cure} does" in cli(command("data"))[2]
    cli(command("clean"))
    found, right = (ms.load_result(f"{name}_image.npz").image for name in ("data", "clean"))
    np.testing.assert_allclose(found, right, rtol=1e-6)
    cured = cli(f"check data.npy --k 1 {cure}")[1]
    assert cured == cli("check clean.npy --k 1")[1]
    assert "no problems found" in cured


def test_an_unknown_factor_is_measured(clean):
    (warning,) = ms.check(ms.FarField(clean.u_inf / (3 + 2j), 1)).warnings
    assert complex(warning.partition("--scale=")[2].split()[0]) == pytest.approx(3 + 2j, rel=0.01)


def test_conjugated_voids_need_the_sign():
    data = ms.simulate(ms.Scatterer(ms.Kite((1, 0)), -0.5), 1.5).with_noise(0.01)
    assert "--conjugate" in ms.check(ms.FarField(data.u_inf.conj(), 1.5), sign=-1).warnings[0]


@given(
    st.floats(0.2, 2), st.floats(0, 2.5), st.floats(0.4, 1.2), st.sampled_from([-0.6, 0.05, 1, 3]),
    st.floats(-5, -1.3), st.sampled_from([40, 41]),
)  # fmt: skip
def test_clean_data_draw_no_warning_and_give_noise_and_radius(
    k, offset, scale, contrast, noise, count
):
    kite = ms.Kite((offset, -0.5 * offset), scale, 1)
    exact = ms.simulate(ms.Scatterer(kite, contrast), k, count)
    level = 10**noise * np.linalg.norm(exact.operator_matrix(), 2)
    report = ms.check(ms.FarField(exact.with_noise(level).u_inf, k))
    radius = np.linalg.norm(kite.outline(), axis=1).max()
    assert report.warnings == ()
    assert 0.8 * level < report.noise_level < 1.2 * level
    assert 0.9 * radius < report.radius < 2 * radius + 0.5 / k


def test_reciprocal_noise_is_seen_by_unitarity(clean):
    symmetric = (clean.u_inf + np.roll(clean.u_inf, (16, 16), (0, 1)).T) / 2
    assert 0.02 < ms.check(ms.FarField(symmetric, 1)).noise_level < 0.06


@pytest.mark.parametrize("level", [0, 1e-3, 2])
def test_a_contradicted_noise_level_draws_a_warning(clean, level):
    (warning,) = ms.check(ms.FarField(clean.u_inf, 1, noise_level=level)).warnings
    assert "contradict the given noise level" in warning


def test_too_few_directions_and_absorption_are_told():
    report = ms.check(ms.simulate(ms.example_scene(), 3, 16).with_noise(0.01))
    assert not report.enough_directions
    assert any("too few directions for the scatterer" in text for text in report.warnings)
    lossy = ref.disk_far_field(2, [(1, 1 + 1j)], np.zeros(2), ref.circle(24), ref.circle(24))
    (warning,) = ms.check(ms.FarField(lossy, 2)).warnings
    assert "absorbs" in warning


def test_estimates_stand_in_for_the_region_and_the_noise(example):
    result = ms.reconstruct(ms.FarField(example.u_inf, 0.5), q_min=1, method="monotonicity")
    assert result.noise_estimated
    assert result.noise_level == pytest.approx(0.01, rel=0.2)
    assert 4.5 < result.grid.region[1] < 6.5
    assert result.iou(ms.example_scene()) > 0.45


def test_3d_far_fields():
    data = ms.simulate(ms.Scatterer(ms.Ball((0.6, 0, -0.8), 1), 1), 1, 86).with_noise(0.01)
    report = ms.check(data)
    assert report.warnings == ()
    assert report.estimated_noise_level == pytest.approx(0.01, rel=0.2)
    assert 1.8 < report.radius < 3
    for cure, u_inf in (
        ("--conjugate", data.u_inf.conj()),
        ("colton-kress", data.u_inf / (4 * np.pi)),
    ):
        assert cure in ms.check(ms.FarField(u_inf, 1, directions=data.directions)).warnings[0]


@given(st.floats(0.5, 3), st.floats(0.3, 3), st.floats(0.15, 1), st.floats(-4, -2))
def test_absorption_is_named_and_no_factor_is_advised(k, contrast, loss, noise):
    layers = [(1, contrast * (1 + 1j * loss))]
    angles = ref.circle(32)
    data = ms.FarField(ref.disk_far_field(k, layers, [0.3, 0.1], angles, angles), k)
    report = ms.check(data.with_relative_noise(10**noise))
    assert [doubt.code for doubt in report.doubts] == ["absorbing_scatterer"]


@pytest.mark.parametrize("cure", ["--conjugate", "--source-positions"])
def test_a_mistake_is_named_in_absorbing_data_too(cure):
    data = ms.simulate(ms.Scatterer(ms.Kite((1, 0)), 1 + 0.4j), 1.5).with_relative_noise(0.005)
    (warning,) = ms.check(ms.FarField(MISTAKES[cure](data.u_inf), 1.5)).warnings
    assert f"with {cure} lowers" in warning


def test_the_absorbing_reference_disk(shared):
    report = ms.check(ms.load(shared / "inputs/absorbing_disk.npz"))
    assert "--scale" not in str(report)
    assert [doubt.code for doubt in report.doubts] == ["absorbing_scatterer"]


@pytest.mark.parametrize("order", [np.s_[::-1], -np.arange(32)], ids=["reversed", "clockwise"])
def test_clockwise_receivers_are_named_with_their_cure(cli, order):
    data = ms.simulate(ms.example_scene(), 1, 32).with_noise(0.01)
    np.savez("data.npz", u_inf=data.u_inf[order], k=1)
    flags = cli("check data.npz")[1].split("loading them with ")[1].split(" lowers")[0]
    assert flags.startswith("--clockwise-receivers")
    assert "no problems found" in cli(f"check data.npz {flags}")[1]


def test_real_parts_alone_are_named(clean):
    report = ms.check(ms.FarField(clean.u_inf.real, clean.k))
    assert [doubt.code for doubt in report.doubts] == ["real_samples"]


def test_an_odd_number_of_directions_shows_the_time_convention():
    data = ms.simulate(ms.example_scene(), 1, 21).with_noise(0.01)
    assert "--conjugate" in ms.check(ms.FarField(data.u_inf.conj(), 1)).warnings[0]


def test_exact_data_in_a_forward_cone_are_not_blamed_on_their_units():
    scene = [ms.Scatterer(ms.Disk((x, 1), 1), 0.2) for x in (-4, 4)]
    u_inf = ms.simulate(scene, 9, 72, tolerance=1e-6).u_inf
    angles = np.arange(72) * np.pi / 36
    cone = np.where(np.cos(np.subtract.outer(angles, angles)) > 0.5, u_inf, np.nan)
    codes = {doubt.code for doubt in ms.check(ms.FarField(cone, 9)).doubts}
    assert codes - {"scatterer_undersampled"} == {"limited_aperture"}


@pytest.mark.parametrize("plane_waves", [False, True])
@pytest.mark.parametrize("middle", [(0, 0), (3, 2)])
@pytest.mark.parametrize(("radius", "enough"), [(0.3, True), (1.1, False)])
def test_the_antennas_needed_depend_on_the_body_and_not_the_region(
    radius, enough, middle, plane_waves
):
    ring = ref.on_circle(2.5, ref.circle(18)) + middle
    body = [ms.Scatterer(ms.Disk(np.add(middle, (0.1, 0.2)), radius), 0.5)]
    waves = {"directions": 18} if plane_waves else {"sources": ring}
    data = ms.simulate(body, 9, receivers=ring, **waves).with_relative_noise(0.02)
    report = ms.check(data, ms.Grid(np.repeat(middle, 2) + np.array([-1.4, 1.4] * 2)))
    assert ("scatterer_undersampled" not in {doubt.code for doubt in report.doubts}) == enough
    assert report.radius > np.linalg.norm(body[0].shape.center) + radius or not enough
