"""Methods say when the data or the settings are out of their range, and pictures show it."""

import warnings

import numpy as np
import pytest

import monoscat as ms
import references as ref


def square(half_width):
    return ms.Grid((-half_width, half_width) * 2, 24)


def disk(k, radius, q, center=(1, -0.5), observed=None, incident=None):
    angles = [ref.circle(32) if given is None else given for given in (observed, incident)]
    u_inf = ref.disk_far_field(k, [(radius, q)], np.array(center), *angles)
    return ms.FarField(u_inf, k, observation_angles=angles[0], incident_angles=angles[1])


def quietly(*arguments, **options):
    with warnings.catch_warnings(action="ignore"):
        return ms.reconstruct(*arguments, **options)


def codes(found):
    return [doubt.code for doubt in found.doubts]


@pytest.mark.parametrize("method", ["monotonicity", "bounds", "tikhonov", "factorization"])
@pytest.mark.parametrize("dimension", [2, 3])
def test_no_default_depends_on_the_unit_of_length(method, dimension):
    results = []
    for unit in (1, 1 / 1024):
        center = np.array([0.6, -0.3, 0.2][:dimension]) * unit
        shape = (ms.Disk if dimension == 2 else ms.Ball)(center, 0.9 * unit)
        data = ms.simulate(ms.Scatterer(shape, 0.5), 1 / unit, 16 if dimension == 2 else 26)
        data = data.with_noise(0.02 * np.linalg.norm(data.operator_matrix(), 2))
        grid = ms.Grid((-2 * unit, 2 * unit) * dimension, 7)
        results.append(ms.reconstruct(data, grid, 0.5, method))
    assert results[0].support.any()
    assert np.array_equal(results[0].support, results[1].support)
    if method in ("monotonicity", "tikhonov"):
        np.testing.assert_allclose(results[0].image, results[1].image, atol=1e-3)


def test_on_the_papers_region_tikhonovs_weight_is_the_noise_level(example, grid):
    assert ms.reconstruct(example, grid, 1, "tikhonov").alpha == pytest.approx(0.01)


@pytest.mark.parametrize(
    ("observed", "incident", "side"),
    [
        (np.linspace(0, np.pi / 2, 17), np.linspace(0, np.pi / 2, 17), "sources"),
        (ref.circle(32), np.array([0.3]), "sources"),
        (np.linspace(0, np.pi, 17), ref.circle(16), "receivers"),
    ],
)
def test_a_limited_aperture_is_a_doubt(observed, incident, side):
    data = disk(0.5, 1.5, 1, observed=observed, incident=incident)
    report = ms.check(data)
    assert not report.enough_directions
    assert any(f"the {side} leave a gap" in text for text in report.warnings)
    assert "limited_aperture" in codes(quietly(data, square(5), 1, "monotonicity"))


def test_forward_scattering_alone_is_a_limited_aperture():
    apart = np.cos(np.subtract.outer(ref.circle(32), ref.circle(32)))
    cone = ms.FarField(np.where(apart > 0.5, disk(1, 1, 1).u_inf, np.nan), 1)
    assert any("from source to receiver" in text for text in ms.check(cone).warnings)


def test_a_region_far_below_a_wavelength_is_a_doubt():
    assert "region_unresolved" in codes(quietly(disk(0.05, 1.5, 1), square(5), 1, "monotonicity"))
    assert "region_unresolved" not in codes(
        quietly(disk(0.3, 1.5, 1), square(5), 1, "monotonicity")
    )


def test_the_bounds_say_when_the_scatterer_is_too_strong():
    strong, weak = (disk(1.5, 1.5, q).with_noise(0.01) for q in (3, 0.2))
    assert codes(quietly(strong, square(3), 3, "bounds")) == ["poor_linear_fit"]
    assert codes(quietly(weak, square(3), 0.2, "bounds")) == []


@pytest.mark.parametrize(
    ("q", "conjugated", "cause"),
    [(0.02, False, None), (0.02, True, "favours the other"), (0.001, False, "too weak")],
)
def test_weak_data_may_not_confirm_the_time_convention(q, conjugated, cause):
    exact = disk(2, 1, q, (2, 1))
    data = exact.with_noise(0.06 * np.linalg.norm(exact.operator_matrix(), 2))
    report = ms.check(ms.FarField(data.u_inf.conj() if conjugated else data.u_inf, 2))
    assert codes(report) == (["convention_unconfirmed"] if cause else [])
    assert all(cause in text and "--conjugate" in text for text in report.warnings)


def texts_on(figure):
    from matplotlib.text import Text

    return " ".join(text.get_text() for text in figure.findobj(Text))


def test_pictures_name_the_doubts(tmp_path):
    doubted, trusted = (quietly(disk(1.5, 1.5, q), square(3), q, "tikhonov") for q in (3, 0.1))
    for draw in (ms.Result.plot, ms.Result.plot_fit):
        assert "In doubt: poor_linear_fit" in texts_on(draw(doubted, tmp_path / "a.png"))
        assert "doubt" not in texts_on(draw(trusted, tmp_path / "a.png"))


@pytest.mark.parametrize("method", ["monotonicity", "refined"])
def test_the_picture_of_the_fit_shows_the_misfit(small, tmp_path, method):
    result = ms.reconstruct(*small, 1, method)
    figure = result.plot_fit(tmp_path / "fit.png")
    data, _, residual = (axes.images[0].get_array() for axes in figure.axes if axes.images)
    assert np.linalg.norm(residual) / np.linalg.norm(data) == pytest.approx(result.misfit)


def test_the_command_draws_the_fit_unless_there_is_no_model(small, cli, tmp_path):
    small[0].save("data.npz")
    line = "reconstruct data.npz --q-min 1 --region -2 2 -2 2 -o out.npz --plot-fit fit.png"
    status, _, error = cli(f"{line} --method bounds")
    assert (status, "does not model the data" in error) == (2, True)
    assert not (tmp_path / "out.npz").exists()
    assert cli(line)[0] == 0
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
