"""Error bars, and the doubt that the data do not decide. bench/corpus.py scores them."""

import numpy as np
import pytest

import monoscat as ms
import references as ref
from monoscat._base.doubts import silenced

GRID = ms.Grid((-1, 1, -1, 1), 40)
STAR = [ms.Scatterer(ms.Star((0.1, 0), 0.45, 4, 0.3, 0.4), 1)]
RING = 2 * ms.Directions.circle(24).vectors


def fit(data, grid=GRID, q_min=1, **options):
    with silenced():
        return ms.reconstruct(data, grid, q_min, "refined", **{"uncertainty": True} | options)


def star(k, noise):
    return ms.simulate(STAR, k, tolerance=1e-6).with_relative_noise(noise)


def codes(result):
    return [doubt.code for doubt in result.doubts]


def unsure(result):
    return (result.support_probability > 0.05) & (result.support_probability < 0.95)


@pytest.fixture(scope="module")
def sharp():
    return fit(star(8, 0.03))


@pytest.fixture(scope="module")
def vague():
    return fit(star(1, 0.1))


@pytest.fixture
def cases(bench):
    return bench("cases")


def test_the_bars_cover_the_truth_and_follow_what_the_data_show(sharp, vague):
    truth = ms.contrast_image(STAR, GRID)
    for result in (sharp, vague):
        assert result.relative_error() < result.error_bound < 3 * result.relative_error()
        assert unsure(result)[result.support != (truth > 0)].mean() > 0.8
        assert np.mean(abs(result.image - truth) <= 3 * result.image_std) > 0.98
    assert vague.error_bound > 1.8 * sharp.error_bound
    assert unsure(vague).sum() > 3 * unsure(sharp).sum()
    assert sharp.support_probability[20, 22] == 1
    assert sharp.support_probability[0, 0] == sharp.image_std[0, 0] == 0


def test_the_bound_holds_for_most_objects_unlike_its_own_draws(cases):
    """Rings, letters, polygons and bumps, from the method of moments."""
    ratios = []
    for number in range(2000, 2010, 2):
        for kind in ("low_frequency", "high_noise"):
            case = cases.make_case(kind, number)
            result = fit(case.data, case.grid, case.q_min)
            ratios.append(result.error_bound / ms.relative_error(result.image, case.truth))
    assert np.mean(np.array(ratios) >= 1) >= 0.8
    assert np.median(ratios) < 1.8


def test_the_flag_and_the_seed_change_only_the_bars(vague):
    plain, again, other = (
        fit(star(1, 0.1), **each) for each in ({"uncertainty": False}, {}, {"seed": 1})
    )
    assert plain.image_std is plain.support_probability is plain.error_bound is plain.seed is None
    for result in (plain, other):
        np.testing.assert_array_equal(result.image, vague.image)
        assert result.doubts == vague.doubts
    np.testing.assert_array_equal(again.image_std, vague.image_std)
    assert other.error_bound != vague.error_bound
    assert other.error_bound == pytest.approx(vague.error_bound, rel=0.1)


def test_the_bars_do_not_depend_on_the_threads_or_the_unit_of_length(vague):
    ms.set_thread_count(1)
    try:
        np.testing.assert_array_equal(fit(star(1, 0.1)).image_std, vague.image_std)
    finally:
        ms.set_thread_count(0)
    small = fit(ms.FarField(star(1, 0.1).u_inf, 1000), ms.Grid((-1e-3, 1e-3) * 2, 40))
    assert small.error_bound == pytest.approx(vague.error_bound, rel=0.02)


def test_long_waves_draw_the_doubt_and_shorter_ones_cure_it(sharp, vague):
    assert codes(vague) == ["image_undetermined"]
    assert "Measure" not in vague.warnings[0]
    assert not vague.converged
    assert codes(sharp) == []
    assert codes(fit(star(1, 0.1), ms.Grid(GRID.region, 7), uncertainty=False)) == codes(vague)


def test_an_aperture_is_doubted_only_if_it_leaves_the_picture_open():
    def seen_from(count, k, q_min=1):
        whole, lit = star(k, 0.05), np.arange(32) < count
        echoes = np.roll(lit, 16)[:, None] & lit
        return fit(ms.FarField(np.where(echoes, whole.u_inf, np.nan), k), q_min=q_min)

    narrow, wide = seen_from(7, 3), seen_from(18, 8)
    assert codes(narrow) == ["limited_aperture", "image_undetermined"]
    assert codes(wide) == []
    assert "the aperture is limited" in wide.notes[0]
    assert wide.iou(STAR) > 0.85
    assert codes(seen_from(18, 8, None)) == []


@pytest.mark.parametrize("seed", [302, 333])
def test_a_misplaced_cavity_in_metal_is_doubted(cases, seed):
    case = cases.cavity_in_metal(seed)
    result = fit(case.data, case.grid, uncertainty=False)
    assert ms.iou(result.support, case.truth) >= 0.85 or result.doubts


def test_small_bodies_far_apart_are_no_surer_than_one_alone():
    pins = [ms.Scatterer(ms.Disk((x, x), 0.06), 1) for x in (-0.8, 0.8)]
    data = ms.simulate(pins, 6).with_relative_noise(0.1)
    assert "image_undetermined" in codes(fit(data, ms.Grid(GRID.region, 100)))


def test_the_bars_of_a_flaw_are_those_of_the_change():
    known = [ms.Scatterer(ms.Ellipse((0, 0), (0.8, 0.6)), 0.6)]
    flawed = [*known, ms.Scatterer(ms.Ellipse((0.3, 0.1), (0.25, 0.15), 1), 1)]
    data = ms.simulate(flawed, 7, tolerance=1e-6).with_relative_noise(0.01)
    result = fit(data, q_min=0.4, known=known)
    assert result.relative_error() < result.error_bound < 0.6
    assert result.support_probability[22, 26] > 0.95
    assert result.support_probability[20, 10] == 0

    sound = fit(ms.simulate(known, 7).with_relative_noise(0.01), q_min=0.4, known=known)
    assert not sound.support_probability.any()
    assert sound.error_bound == 1


def test_a_ball():
    ball = [ms.Scatterer(ms.Ball((0.1, 0, -0.1), 0.55), 0.8)]
    data = ms.simulate(ball, 3, ms.Directions.sphere(50)).with_relative_noise(0.02)
    result = fit(data, ms.Grid((-1, 1) * 3, (14, 15, 16)), 0.8)
    assert codes(result) == []
    assert result.image_std.shape == result.support_probability.shape == (16, 15, 14)
    assert result.relative_error() < result.error_bound < 0.55
    assert ms.iou(result.support_probability > 0.5, result.support) > 0.85
    assert len(result.plot().axes) == 6


def test_a_wide_object():
    scene = [
        ms.Scatterer(ms.Ellipse((0.3, 0), (6, 5), 0.4), 0.08),
        ms.Scatterer(ms.Disk((2, 1), 1.3), -0.04),
    ]
    ring = 11 * ms.Directions.circle(80).vectors
    data = ms.simulate(scene, 2 * np.pi, receivers=ring, sources=ring, tolerance=1e-3)
    result = fit(data.with_relative_noise(0.02), ms.Grid((-7, 7, -7, 7), 72), None)
    assert "travel times" in result.candidates[0].start
    assert result.relative_error() < result.error_bound < 2 * result.relative_error()
    assert result.image_std[unsure(result)].mean() > 3 * result.image_std[36, 25]


def test_fitted_antennas_widen_the_bars():
    """A shift of the whole ring leaves its own samples as they are, and moves the image."""
    exact = ms.simulate(STAR, 4, receivers=RING, sources=RING, tolerance=1e-6)
    stated = exact.with_relative_noise(0.003)
    flawed = ms.simulate(
        STAR, 4, receivers=RING, sources=RING, rig_errors=ms.RigErrors(gain=0.1, position=0.02)
    )
    fitted = fit(flawed.with_relative_noise(0.003).with_calibration("antennas"))
    assert fitted.antennas is not None
    assert fitted.relative_error(STAR) < fitted.error_bound
    assert fitted.image_std.sum() > fit(stated).image_std.sum()


def band(body, host, frequencies):
    scene = [ms.Scatterer(ms.Ellipse((0, 0), (0.025, 0.018), 0.3), body)]
    ring = 0.04 * RING
    series = ms.simulate_band(scene, frequencies, host, receivers=ring, sources=ring)
    noisy = [data.with_relative_noise(0.03, seed) for seed, data in enumerate(series)]
    return fit(noisy, ms.Grid((-0.04, 0.04) * 2, 32), None)


def test_deviations_in_physical_units(tmp_path):
    tank = band(ms.Dielectric(30), ms.Dielectric(20), [8e8, 1.2e9])
    assert tank.absorption is None
    np.testing.assert_allclose(tank.permittivity_std, [20 * tank.image_std] * 2, atol=1e-9)
    assert abs(tank.permittivity[0, 16, 16] - 30) < 3 * tank.permittivity_std[0, 16, 16] < 6
    assert tank.speed_std is None

    bath = band(ms.Fluid(1400), ms.Fluid(1500), [5e4])
    # The speed is 1500 / sqrt(1 + q).
    slope = bath.speed[16, 16] ** 3 / (2 * 1500**2)
    assert bath.speed_std[16, 16] == pytest.approx(slope * bath.image_std[16, 16], rel=0.03)
    assert bath.permittivity_std is None

    tank.save(tmp_path / "tank.npz")
    back = ms.load_result(tmp_path / "tank.npz")
    for name in ("image_std", "support_probability", "permittivity_std", "conductivity_std"):
        np.testing.assert_array_equal(getattr(back, name), getattr(tank, name))
    assert (back.error_bound, back.seed) == (tank.error_bound, 0)
    tank.save(tmp_path / "tank.vti")
    exported = (tmp_path / "tank.vti").read_bytes()
    assert b"support_probability" in exported
    assert b"conductivity_std_S_per_m_at_1.2_GHz" in exported
    assert tank.plot().axes[-1].get_title().startswith("error bound")


def test_a_file_with_bars_of_another_shape_is_damaged(vague, tmp_path):
    vague.save(tmp_path / "result.npz")
    with np.load(tmp_path / "result.npz") as arrays:
        np.savez(tmp_path / "cut.npz", **{**arrays, "image_std": arrays["image_std"][1:]})
    with pytest.raises(ms.InputError, match="image and image_std"):
        ms.load_result(tmp_path / "cut.npz")


def test_the_plot_outlines_the_sure_and_the_possible(vague):
    figure = vague.plot()
    labels = [text.get_text() for text in figure.legends[0].get_texts()]
    assert {"sure", "possible"} <= set(labels)
    panel = figure.axes[1]
    np.testing.assert_array_equal(panel.images[0].get_array(), vague.image_std)
    possible, sure = (np.ptp(np.array(each.get_segments())[..., 0]) for each in panel.collections)
    assert 0 < sure < possible


def test_the_command(cli):
    star(6, 0.05).save("data.npz")
    line = "reconstruct data.npz --region -1 1 -1 1 -o result.npz"
    status, output, _ = cli(f"{line} --uncertainty --seed 3 --plot result.png")
    result = ms.load_result("result.npz")
    assert status == 0
    assert result.seed == 3
    assert f"error bound            {result.error_bound:.2g}" in output
    status, _, error = cli(f"{line} --q-min 1 --method monotonicity --uncertainty")
    assert status == 2
    assert "only for the method 'refined'" in error


def test_settings_that_give_no_bars():
    data = ms.FarField(ref.disk_far_field(3, [(0.5, 1)], np.zeros(2), *[ref.circle(16)] * 2), 3)
    assert codes(fit(data, uncertainty=False, seed=1))[0] == "ignored_argument"
    late = fit(data, time_limit=1e-6)
    assert "time_limit_reached" in codes(late)
    assert late.error_bound is None
    with pytest.raises(ms.InputError, match="the seed"):
        fit(data, seed=-1)
