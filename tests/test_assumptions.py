"""Data that break an assumption and do not say so: what is corrected, and what is doubted."""

import numpy as np
import pytest
from scipy.special import hankel1

import monoscat as ms

pytestmark = pytest.mark.filterwarnings("ignore::monoscat.MonoscatWarning")

GRID = ms.Grid((-1, 1, -1, 1), 48)
ELLIPSE = ms.Ellipse((0.1, -0.1), (0.55, 0.35), 0.5)
RING = 2 * ms.Directions.circle(24).vectors


def codes(result):
    return [doubt.code for doubt in result.doubts]


def far(scene, k, change=np.asarray, noise=0.02, **options):
    """Without the scene, which would state the conventions."""
    simulated = ms.simulate(scene, k, 32, **options).with_relative_noise(noise)
    return ms.FarField(change(simulated.u_inf), k)


def near(scene, k, change=np.asarray, ring=RING):
    simulated = ms.simulate(scene, k, receivers=ring, sources=ring).with_relative_noise(0.02)
    return ms.NearField(change(simulated.u_scattered), k, ring, sources=ring)


def sound(data):
    data.wave_kind, data.frequency = "sound", 1500 * data.k / (2 * np.pi)
    return data


def reloaded(data, folder, **options):
    data.save(folder / "data.npz")
    return ms.load(folder / "data.npz", **options)


@pytest.mark.parametrize(("shape", "k"), [(ELLIPSE, 4), (ms.Disk((0.1, -0.15), 0.5), 8)])
def test_te_waves_that_are_not_stated_give_the_te_image(shape, k):
    scene = [ms.Scatterer(shape, 0.3)]
    result = ms.reconstruct(far(scene, k, polarization="te"), GRID)
    assert result.iou(scene) >= 0.97
    assert result.polarization == "te"
    assert codes(result) == ["polarization_assumed"]


def test_a_stated_polarization_is_doubted_but_kept(tmp_path):
    data = far([ms.Scatterer(ELLIPSE, 0.3)], 4, polarization="te")
    result = ms.reconstruct(reloaded(data, tmp_path, polarization="tm"), GRID, 0.3)
    assert result.polarization != "te"
    assert result.doubts


@pytest.mark.parametrize("k", [5, 8])
def test_sound_at_one_frequency_shows_its_density(k):
    scene = [ms.Scatterer(ELLIPSE, 0.2, density=1.1)]
    result = ms.reconstruct(sound(far(scene, k)), GRID)
    assert result.iou(scene) > 0.9
    assert np.median(result.image[result.support]) == pytest.approx(0.2, abs=0.02)
    assert np.median(result.density[result.support]) == pytest.approx(1.1, abs=0.02)


def test_no_density_is_fitted_if_it_is_stated_to_be_equal(tmp_path):
    data = sound(far([ms.Scatterer(ELLIPSE, 0.2, density=1.1)], 5))
    assert ms.reconstruct(reloaded(data, tmp_path, equal_density=True), GRID).density is None


@pytest.mark.parametrize("contrast", [0.8, -0.5])
@pytest.mark.parametrize("mistake", [np.conj, np.negative])
@pytest.mark.parametrize("layout", [far, near])
def test_the_time_factor_and_the_sign_are_corrected_also_for_a_void(layout, mistake, contrast):
    scene = [ms.Scatterer(ELLIPSE, contrast)]
    result = ms.reconstruct(layout(scene, 5, mistake), GRID)
    assert result.iou(scene) > 0.95
    assert result.relative_error(scene) < 0.2
    assert codes(result) == ["convention_corrected"]


@pytest.mark.parametrize("method", ["monotonicity", "factorization", "probe"])
def test_every_method_gets_the_corrected_data(method):
    scene = [ms.Scatterer(ELLIPSE, 0.3)]
    right, wrong = (
        ms.reconstruct(far(scene, 4, change), GRID, 0.3, method) for change in (np.asarray, np.conj)
    )
    assert codes(wrong) == ["convention_corrected", *codes(right)]
    np.testing.assert_allclose(wrong.image, right.image, atol=1e-3 * abs(right.image).max())


def test_a_stated_convention_is_doubted_but_kept_also_in_a_saved_file(tmp_path):
    scene = [ms.Scatterer(ELLIPSE, 0.3)]
    stated = reloaded(far(scene, 4, np.conj), tmp_path, conjugate=False)
    for data in stated, reloaded(stated, tmp_path):
        assert codes(ms.reconstruct(data, GRID, 0.3, "bounds"))[0] == "wrong_convention"


def test_the_command_line_states_a_time_factor_with_either_flag(cli):
    far([ms.Scatterer(ELLIPSE, 0.3)], 4, np.conj).save("data.npz")
    line = "reconstruct data.npz --q-min 0.3 --method factorization -o result.npz"
    for flag, expected in [
        ("", ["convention_corrected"]),
        ("--conjugate", []),
        ("--no-conjugate", ["wrong_convention"]),
    ]:
        assert cli(f"{line} {flag}")[0] == 0
        assert codes(ms.load_result("result.npz"))[:1] == expected


def test_a_common_factor_is_fitted_unless_the_scale_is_stated(tmp_path):
    data = near([ms.Scatterer(ELLIPSE, 0.3)], 5, lambda values: 0.7 * values)
    result = ms.reconstruct(data, GRID)
    assert np.median(result.image[result.support]) == pytest.approx(0.3, abs=0.015)
    assert result.factors[0] == pytest.approx(1 / 0.7, rel=0.05)
    assert "convention_corrected" in codes(result)
    assert ms.reconstruct(reloaded(data, tmp_path, scale=1), GRID).factors is None


def test_the_error_bars_cover_a_fitted_factor():
    deviations = []
    for known in True, False:
        data = near([ms.Scatterer(ELLIPSE, 0.3)], 5)
        data.factor_known = known
        result = ms.reconstruct(data, GRID, 0.3, uncertainty=True)
        deviations.append(np.median(result.image_std[result.support_probability > 0.9]))
    assert deviations[1] > 1.5 * deviations[0]


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("wrong_angles", "convention_corrected"),
        ("channel_gains", "bad_samples"),
        ("wrong_host", "host_mismatch"),
        ("wrong_loss", "host_mismatch"),
        ("drifted_gains", None),
        ("swapped_cables", "convention_corrected"),
        ("scattering_antennas", None),
        ("spherical_waves", "convention_corrected"),
    ],
)
def test_a_rig_that_is_not_as_stated_gives_the_right_picture(bench, kind, expected):
    score = bench("corpus").score(kind, 1002)
    assert score.right
    assert score.doubts == [expected] * bool(expected)


def test_the_result_has_the_fitted_host_and_the_doubt_names_swapped_cables():
    scene, k = [ms.Scatterer(ELLIPSE, 0.5)], 5
    data = ms.simulate(scene, k, receivers=RING, sources=RING).with_relative_noise(0.01)
    empty = 0.25j * hankel1(0, k * np.linalg.norm(RING[:, None] - RING, axis=2))

    def image(stated_k, order):
        total, reference = (
            each[np.ix_(order, order)] for each in (empty + data.u_scattered, empty)
        )
        recorded = ms.NearField.from_total_fields(
            total, stated_k, RING, sources=RING, reference=reference
        )
        return ms.reconstruct(recorded, GRID, 0.5)

    warm = image(1.02 * k, np.arange(24))
    assert warm.k == pytest.approx(k, rel=1e-3)
    swapped = image(k, np.r_[:3, 4, 3, 5:24])
    assert "4 and 5 are swapped" in swapped.warnings[0]
    assert max(warm.relative_error(scene), swapped.relative_error(scene)) < 0.15


@pytest.mark.parametrize(
    ("name", "half_width", "expected", "least_iou", "most_error"),
    [
        ("scattering_antennas", 0.9, [], 0.9, 0.3),
        ("drifted_phases", 0.9, [], 0.9, 0.15),
        ("swapped_cables", 0.9, ["convention_corrected"], 0.9, 0.15),
        ("point_sources", 0.07, ["convention_corrected"], 0.95, 0.3),
        ("rotated_reference", 0.07, ["reference_not_empty"], 0.9, 0.3),
    ],
)
def test_rigs_from_another_simulator(shared, name, half_width, expected, least_iou, most_error):
    scene = [ms.Scatterer(ms.Disk((0.02, -0.015), 0.025), 0.8)]
    if half_width == 0.9:
        scene = [
            ms.Scatterer(ms.Ellipse((0.2, 0.1), (0.45, 0.3), 0.4), 0.8),
            ms.Scatterer(ms.Disk((-0.45, -0.4), 0.2), 1.2),
        ]
    data = ms.load(shared / "pitfalls" / f"{name}.toml")
    result = ms.reconstruct(data, ms.Grid((-half_width, half_width) * 2, 48))
    assert codes(result) == expected
    assert result.iou(scene) >= least_iou
    assert result.relative_error(scene) <= most_error


def test_a_channel_of_the_wrong_sign_is_found_at_every_frequency():
    scene, signs = [ms.Scatterer(ELLIPSE, 0.5)], np.where(np.arange(24) == 6, -1, 1)[:, None]
    band = [near(scene, k, lambda values: signs * values) for k in (2, 6, 14)]
    result = ms.reconstruct(band, GRID, 0.5)
    assert codes(result) == ["bad_samples"]
    assert "receiver 7" in result.warnings[0]
    assert all(np.isnan(fit.data[6]).all() for fit in result.sample_fits)
    assert result.relative_error(scene) < 0.2


def test_a_residual_with_a_structure_is_a_poor_fit_and_not_noise():
    angles = np.arange(32) * np.pi / 16
    # No scatterer in the region has these orders, and no gain of a channel gives them.
    ripple = np.outer(np.exp(13j * angles), np.exp(12j * angles))

    def with_ripple(values):
        return values + 0.06 * np.sqrt(np.mean(abs(values) ** 2)) * ripple

    data = far([ms.Scatterer(ELLIPSE, 0.8)], 4, with_ripple, noise=0.01)
    result = ms.reconstruct(data, GRID, 0.8)
    assert codes(result) == ["poor_fit"]
    assert "No model of ours explains" in result.warnings[0]
    assert result.relative_noise < 0.02


@pytest.mark.parametrize(
    ("bodies", "k"),
    [
        ([((-0.45, 0), 0.3, 2), ((0.45, 0.1), 0.35, 0.15)], 6),
        ([((0, 0), 0.6, 0.05), ((0.2, 0.1), 0.1, 1)], 8),
    ],
)
def test_the_support_holds_a_faint_body(bodies, k):
    scene = [ms.Scatterer(ms.Disk(center, radius), q) for center, radius, q in bodies]
    assert ms.reconstruct(far(scene, k, noise=0.01), GRID).iou(scene) > 0.8


@pytest.mark.parametrize("q_min", [None, 0.8])
def test_a_right_image_from_half_a_turn_draws_no_doubt(q_min):
    scene = [ms.Scatterer(ELLIPSE, 0.8)]
    data = far(scene, 6, lambda values: np.where(np.arange(32) < 17, values, np.nan), noise=0.01)
    result = ms.reconstruct(data, GRID, q_min)
    assert result.iou(scene) > 0.95
    assert not result.doubts


def test_a_poor_linear_fit_names_its_true_cause():
    noise = ms.FarField(np.random.default_rng(0).normal(size=(32, 32, 2)) @ [1, 1j], 5)
    assert "mostly noise" in " ".join(ms.reconstruct(noise, GRID, 1, "monotonicity").warnings)
    exact, grid = ms.simulate(ms.example_scene(), 0.5, 32), ms.Grid((-5, 5, -5, 5))
    (text,) = ms.reconstruct(exact, grid, 1, "monotonicity").warnings
    level = float(text.split("A level of ")[1].split()[0])
    exact.noise_level = level
    assert not ms.reconstruct(exact, grid, 1, "monotonicity").doubts


PART = [ms.Scatterer(ms.Ellipse(semi_axes=(0.85, 0.65)), 1)]


@pytest.mark.parametrize("method", ["monotonicity", "refined"])
@pytest.mark.parametrize("gain", [1.02, np.exp(1j * np.pi / 180), 1.1])
def test_a_common_gain_since_the_baseline_is_no_flaw_and_hides_none(gain, method):
    flawed = [*PART, ms.Scatterer(ms.Disk((0.35, 0.15), 0.14), 0.5)]
    before = ms.FarField(ms.simulate(PART, 8).with_relative_noise(0.005, 1).u_inf, 8)
    for scene in PART, flawed:
        after = far(scene, 8, lambda values: gain * values, noise=0.005)
        result = ms.reconstruct(after, GRID, -0.5, method, known=PART, baseline=before)
        assert not result.doubts
        assert result.iou(flawed) > 0.9 if scene is flawed else not result.support.any()


@pytest.mark.parametrize("method", ["monotonicity", "refined"])
def test_two_flaws_of_opposite_sign_are_not_called_no_flaw(method):
    flaws = [ms.Scatterer(ms.Disk((x, 0.1), 0.07), q) for x, q in [(-0.4, 1.3), (0.4, 0.7)]]
    data = far([*PART, *flaws], 8, noise=0.001)
    result = ms.reconstruct(data, GRID, 0.3, method, known=PART)
    assert result.doubts
    assert not any("no flaw" in note for note in result.notes)


@pytest.mark.parametrize("edge", [0.3, 0.5, 0.7])
def test_the_guaranteed_region_holds_a_body_that_the_region_cuts(edge):
    scene = [ms.Scatterer(ms.Disk((x, 0), 0.35), 0.5) for x in (-0.5, 0.55)]
    grid = ms.Grid((-1, edge, -1, 1), 32)
    result = ms.reconstruct(far(scene, 4, noise=0.01), grid, 0.5, "probe")
    inside = ms.contrast_image(scene, grid) > 0
    assert not result.doubts
    assert result.guaranteed_region(0.3)[inside].all()
    assert result.guaranteed_region(0.3).mean() < 0.6


def test_the_probe_doubts_sound_unless_its_density_is_stated(tmp_path):
    dense = sound(far([ms.Scatterer(ms.Disk(radius=0.5), 0.2, density=1.1)], 4))
    assert "outside_theory" in codes(ms.reconstruct(dense, GRID, 0.2, "probe"))
    plain = sound(far([ms.Scatterer(ms.Disk(radius=0.5), 0.2)], 4))
    stated = reloaded(reloaded(plain, tmp_path, equal_density=True), tmp_path)
    assert not ms.reconstruct(stated, GRID, 0.2, "probe").doubts


def test_the_advice_of_a_doubt_improves_the_picture(bench):
    (followed,) = bench("advice").follow("both_signs_untold", 1001, True)
    assert (followed.advice, followed.change) == ("Both signs", "Better")


def test_less_noise_does_not_undo_the_fit_of_a_rig_from_total_fields(bench):
    assert all(each.change != "Worse" for each in bench("advice").follow("real_rig_alone", 5, True))
