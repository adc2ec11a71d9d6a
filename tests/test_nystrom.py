import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import monoscat as ms
import references as ref

contrasts = st.floats(-0.9, -0.05) | st.floats(0.05, 3)
angles = st.floats(0, 6.3)


def pair(scale, turn, first, second):
    return [
        ms.Scatterer(ms.Kite((-1.6 * scale, 0.5 * scale), 0.7 * scale, turn), first),
        ms.Scatterer(ms.Star((1.5 * scale, -0.4 * scale), 0.8 * scale, 3, 0.2, turn), second),
    ]


@pytest.mark.parametrize("k", [0.05, 0.7, 2.4048 / 1.3, 9])
@pytest.mark.parametrize("contrast", [-0.8, 0.3, 3])
def test_disk_matches_mie_series(k, contrast):
    center = np.array([0.7, -1.1])
    data = ms.simulate([ms.Scatterer(ms.Disk(center, 1.3), contrast)], k, 17)
    expected = ref.disk_far_field(k, [(1.3, contrast)], center, ref.circle(17), ref.circle(17))
    assert ref.error(data.u_inf, expected) < 1e-10


@pytest.mark.parametrize("k", [1, 3])
def test_two_disks_match_treams(shared, k):
    scene = [ms.Scatterer(ms.Disk((-2, 1), 1), 1), ms.Scatterer(ms.Disk((2, -1.5), 0.7), 2)]
    expected = np.load(shared / f"cases/treams_two_disks_k{k}.npz")["u_inf"]
    assert np.abs(ms.simulate(scene, k).u_inf - expected).max() < 1e-9


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-6, 1e-8, 1e-10, 1e-12])
def test_tolerance_is_met(tolerance):
    scene = pair(1, 0.4, 2, -0.5)
    finest = ms.solve_nystrom(scene, 2, 16, tolerance=1e-13)
    solution = ms.solve_nystrom(scene, 2, 16, tolerance=tolerance)
    assert ref.error(solution.far_field.u_inf, finest.far_field.u_inf) < tolerance
    assert solution.error_estimate <= tolerance
    assert sum(solution.nodes) < sum(finest.nodes)


@given(st.floats(0.1, 2), angles, contrasts, contrasts)
def test_unitary_and_reciprocal(k, turn, first, second):
    assert max(ref.identity_defects(ms.simulate(pair(1, turn, first, second), k, 48))) < 1e-9


@given(st.floats(-6, 6), angles, contrasts)
def test_rescaling_changes_nothing(exponent, turn, contrast):
    scale = 10**exponent
    scaled = ms.simulate(pair(scale, turn, contrast, 1), 1.2 / scale, 8)
    assert ref.error(scaled.u_inf, ms.simulate(pair(1, turn, contrast, 1), 1.2, 8).u_inf) < 1e-9


def test_zero_contrast_scatters_nothing():
    assert not ms.simulate(pair(1, 0, 0, 0), 1).u_inf.any()
    alone = ms.simulate(pair(1, 0, 1, 0)[:1], 1)
    assert ref.error(ms.simulate(pair(1, 0, 1, 0), 1).u_inf, alone.u_inf) < 1e-12


def test_born_limit_is_the_fourier_transform():
    k, semi_axes, center = 1.5, np.array([1.2, 0.5]), np.array([0.3, 0.8])
    transfer = ref.on_circle(k, ref.circle(16))[None] - ref.on_circle(k, ref.circle(16))[:, None]
    size = np.linalg.norm(transfer * semi_axes, axis=-1) + 1e-30
    born = (
        k**2
        * 2
        * np.pi
        * semi_axes.prod()
        * ref.sp.j1(size)
        / size
        * np.exp(1j * transfer @ center)
    )
    for q in (1e-2, 1e-4):
        data = ms.simulate(ms.Scatterer(ms.Ellipse(center, semi_axes), q), k, 16)
        assert 0.1 * q < ref.error(data.u_inf / q, born) < q


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize("closed", [False, True])
def test_points_in_any_order_give_the_kite(reverse, closed):
    t = np.linspace(0, 2 * np.pi, 50 + closed, endpoint=closed)[:: -1 if reverse else 1]
    points = np.column_stack([np.cos(t) + 0.65 * np.cos(2 * t) - 0.65, 1.5 * np.sin(t)])
    found = ms.simulate(ms.Scatterer(ms.Curve(points), 1), 1, 8)
    assert ref.error(found.u_inf, ms.simulate(ms.Scatterer(ms.Kite(), 1), 1, 8).u_inf) < 1e-10


@pytest.mark.parametrize("jitter", [0, 0.45])
def test_rounded_and_uneven_points_are_fitted(jitter):
    t = ref.circle(200) + np.random.default_rng(0).uniform(-jitter, jitter, 200) * 2 * np.pi / 200
    curve = ms.Curve(np.round(ref.on_circle(1, t) * [1.5, 0.8], 4))
    expected = ms.simulate(ms.Scatterer(ms.Ellipse((0, 0), (1.5, 0.8)), 1), 1, 8)
    assert 0 < curve.deviation < 3e-4
    assert ref.error(ms.simulate(ms.Scatterer(curve, 1), 1, 8).u_inf, expected.u_inf) < 1e-3


def test_total_field_at_any_distance():
    center, radii = (
        np.array([0.5, -0.2]),
        np.array([0, 0.5, 0.99, 1 - 1e-4, 1 - 1e-9, 1, 1 + 1e-6, 1.003, 1.1, 30]),
    )
    points = center + 1.3 * radii[:, None] * ref.on_circle(1, np.arange(10.0))
    found = ms.total_field(ms.Scatterer(ms.Disk(center, 1.3), 1.5), 2, points, 5)
    assert ref.error(found, ref.disk_total_field(2, 1.3, 1.5, center, points, ref.circle(5))) < 1e-9


def test_total_field_is_continuous_across_one_of_two_curves():
    scene = pair(1, 0.3, 2, -0.5)
    rim = scene[1].shape.outline(7)
    inside, outside = (
        ms.total_field(scene, 1, rim + step * (rim - scene[1].shape.center), 3)
        for step in (-1e-8, 1e-8)
    )
    assert ref.error(inside, outside) < 1e-7


def test_unreached_tolerance_is_an_error():
    scene = [ms.Scatterer(ms.Disk((x, 0), 1), 3) for x in (-1.0001, 1.0001)]
    with pytest.raises(ms.SolverError, match="not reached"):
        ms.solve_nystrom(scene, 1, max_nodes=200)


@pytest.mark.parametrize(
    "shapes",
    [
        [ms.Ellipse((0, 0), (1, 0.01))],
        [ms.Ellipse((0, 0), (1, 0.03))],
        [ms.Star((0, 0), 1, 5, 0.6)],
        [ms.Disk((x, 0), 1) for x in (-1.03, 1.03)],
        [ms.Ellipse((0, y), (1, 0.15)) for y in (-0.17, 0.17)],
        [ms.Disk((0, 0), 1), ms.Disk((1.13, 0), 0.1)],
    ],
)
def test_tolerances_hold_for_thin_and_close_curves(shapes):
    scene = [ms.Scatterer(shape, 3) for shape in shapes]
    exact = ms.simulate(scene, 1, 16, tolerance=1e-7)
    assert max(ref.identity_defects(exact)) < 1e-6
    for tolerance in (0.1, 3e-2, 1e-2, 1e-3, 1e-4):
        found = ms.simulate(scene, 1, 16, tolerance=tolerance)
        assert ref.error(found.u_inf, exact.u_inf) <= tolerance


def two_disks(center, radius):
    return ms.simulate([ms.Scatterer(ms.Disk(), 1), ms.Scatterer(ms.Disk(center, radius), 1)], 1)


def square():
    side = np.linspace(-1, 1, 50, endpoint=False) - 1j
    corners = np.concatenate([side * 1j**turn for turn in range(4)])
    return np.column_stack([corners.real, corners.imag])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: two_disks((1, 0), 1), "1 and 2 cross"),
        (lambda: two_disks((1.5 * np.cos(0.123), 1.5 * np.sin(0.123)), 0.5), "touch"),
        (lambda: two_disks((0.5, 0), 0.5), "touch"),
        (lambda: two_disks((0, 0), 1), "touch"),
        (lambda: ms.Curve(np.sin(np.outer(ref.circle(41), [1, 2]))), "intersects itself"),
        (lambda: ms.Curve(square()), "corner"),
        (lambda: ms.Curve(np.zeros((20, 3))), "wrong shape"),
        (lambda: ms.Disk((0, 0), -1), "radius"),
        (lambda: ms.Disk((0, np.nan)), "center"),
        (lambda: ms.Scatterer(ms.Disk(), -1), "greater than -1"),
        (lambda: ms.Scatterer(ms.Disk(), -1j), "time convention"),
        (lambda: ms.simulate(ms.example_scene(), 0), "wave number"),
        (lambda: ms.simulate(ms.example_scene(), 1e9), "limit"),
        (lambda: ms.simulate(ms.example_scene(), 1, 10**9), "limit"),
        (lambda: ms.simulate(ms.example_scene(), 1, tolerance=0), "tolerance"),
    ],
)
def test_bad_scenes_name_their_cause(call, cause):
    with pytest.raises(ms.InputError, match=cause):
        call()


def test_noise_has_the_stated_norm_and_follows_its_seed():
    exact = ms.simulate(ms.example_scene(), 1)
    noisy = exact.with_noise(0.05, seed=3)
    assert np.linalg.norm(2 * np.pi / 32 * (noisy.u_inf - exact.u_inf), 2) == pytest.approx(0.05)
    assert noisy.noise_level == 0.05
    assert np.array_equal(noisy.u_inf, exact.with_noise(0.05, seed=3).u_inf)
    assert not np.array_equal(noisy.u_inf, exact.with_noise(0.05, seed=4).u_inf)


def test_a_hopeless_gap_is_given_up_after_the_first_solves():
    scene = [ms.Scatterer(ms.Disk((x, 0), 1), 1) for x in (-1.02, 1.02)]
    with pytest.raises(ms.SolverError, match=r"with 2\d\d nodes.*limit of 800"):
        ms.solve_nystrom(scene, 1, max_nodes=800)


@pytest.mark.parametrize("shift", [0, 20])
def test_an_open_curve_draws_a_warning(shift):
    points = np.roll(ms.Kite().outline(80)[:60], shift, axis=0)
    with pytest.warns(ms.MonoscatWarning, match="the curve is open"):
        ms.Curve(points)
