"""The public Operator: against series, finite differences and the adjoint identity."""

import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.sparse.linalg import lsqr

import monoscat as ms
import references as ref
from monoscat._base.doubts import silenced

RADIUS, CENTER = 0.6, np.array([0.15, -0.1, 0.05])
OBSERVED, INCIDENT = ref.circle(9) + 0.2, ref.circle(5)
RECEIVERS, SOURCES = ref.on_circle(2.2, OBSERVED), ref.on_circle(1.9, INCIDENT)
SPHERE = ms.Directions.sphere(14)


def far_2d(k, q, polarization="tm"):
    values = ref.disk_far_field(k, [(RADIUS, q)], CENTER[:2], OBSERVED, INCIDENT, polarization)
    return ms.FarField(
        values, k, observation_angles=OBSERVED, incident_angles=INCIDENT, polarization=polarization
    )


def near_2d(k, q, polarization="tm"):
    values = ref.disk_near_field(k, RADIUS, q, CENTER[:2], RECEIVERS, SOURCES, polarization)
    return ms.NearField(values, k, RECEIVERS, sources=SOURCES, polarization=polarization)


def plane_waves_to_points(k, q):
    total = ref.disk_total_field(k, RADIUS, q, CENTER[:2], RECEIVERS, INCIDENT)
    values = total - np.exp(1j * k * RECEIVERS @ ref.on_circle(1, INCIDENT).T)
    return ms.NearField(values, k, RECEIVERS, incident_angles=INCIDENT)


def far_3d(k, q):
    values = ref.ball_far_field(k, RADIUS, q, CENTER, SPHERE.vectors)
    return ms.FarField(values, k, directions=SPHERE)


def near_3d(k, q):
    receivers, sources = 2.5 * SPHERE.vectors, 2.2 * SPHERE.vectors[3:8]
    values = ref.ball_near_field(k, [(RADIUS, q)], CENTER, receivers, sources)
    return ms.NearField(values, k, receivers, sources=sources)


@dataclass
class Setting:
    """The series for a disk or a ball of this contrast."""

    contrast: complex
    like: object

    @property
    def series(self):
        return self.like if isinstance(self.like, list) else [self.like]

    def grid(self, pixels):
        return ms.Grid((-0.8, 0.8) * self.series[0].dimension, pixels)


SETTINGS = {
    "far field": lambda: Setting(0.8, far_2d(4, 0.8)),
    "near field": lambda: Setting(-0.5, near_2d(4, -0.5)),
    "plane waves to points": lambda: Setting(0.8, plane_waves_to_points(4, 0.8)),
    "complex contrast": lambda: Setting(1 + 0.5j, near_2d(4, 1 + 0.5j)),
    "lossy host": lambda: Setting(0.6 - 0.2j, near_2d(4 + 0.5j, 0.6 - 0.2j)),
    "TE far field": lambda: Setting(0.8 + 0.2j, far_2d(4, 0.8 + 0.2j, "te")),
    "TE in a lossy host": lambda: Setting(0.7, near_2d(4 + 0.4j, 0.7, "te")),
    "several frequencies": lambda: Setting(
        0.5, [near_2d(5, 0.5), far_2d(2, 0.5), near_2d(3, 0.5, "te"), far_2d(4, 0.5)]
    ),
    "3D far field": lambda: Setting(0.6, far_3d(2, 0.6)),
    "3D near field": lambda: Setting(0.6 + 0.3j, near_3d(2, 0.6 + 0.3j)),
    "3D lossy host": lambda: Setting(0.5, [near_3d(2 + 0.3j, 0.5), near_3d(1.5 + 0.1j, 0.5)]),
}


@pytest.fixture(params=SETTINGS)
def setting(request):
    return SETTINGS[request.param]()


def listed(samples):
    return samples if isinstance(samples, list) else [samples]


def flat(samples):
    return np.concatenate([matrix.ravel() for matrix in listed(samples)])


def scrambled(shape, seed):
    return np.random.default_rng(seed).normal(size=(*shape, 2)) @ [1, 1j]


def test_the_samples_converge_to_the_series(setting):
    plane = setting.series[0].dimension == 2
    shape = ms.Disk(CENTER[:2], RADIUS) if plane else ms.Ball(CENTER, RADIUS)
    body = ms.Scatterer(shape, setting.contrast, lossy_host=True)
    errors = []
    for pixels in (16, 64) if plane else (8, 20):
        grid = setting.grid(pixels)
        found = ms.Operator(grid, like=setting.like)(ms.contrast_image(body, grid, samples=4))
        assert isinstance(found, type(setting.like) if len(setting.series) > 1 else np.ndarray)
        pairs = zip(listed(found), setting.series, strict=True)
        errors.append(max(ref.error(matrix, data._values) for matrix, data in pairs))
    assert errors[1] < min(0.012, errors[0] / 3)


@pytest.mark.filterwarnings("ignore:the shortest wavelength")
@pytest.mark.parametrize("subdivisions", [1, 2])
def test_the_derivative_is_that_of_finite_differences_and_has_its_adjoint(setting, subdivisions):
    grid = setting.grid((9, 8) if setting.series[0].dimension == 2 else (5, 4, 4))
    op = ms.Operator(grid, setting.like, subdivisions, tolerance=1e-11)
    # Some pixels are empty, and the change fills them.
    q = np.where(scrambled(grid.shape, 0).real > -0.5, 0.4 + 0.1 * scrambled(grid.shape, 1), 0)
    change, at = scrambled(grid.shape, 2), op.linearize(q)
    differences = (flat(op(q + 1e-5 * change)) - flat(op(q - 1e-5 * change))) / 2e-5
    assert ref.error(flat(at.apply(change)), differences) < 1e-7
    assert ref.error(flat(at.apply(1j * change)), 1j * differences) < 1e-7

    r = [scrambled(matrix.shape, 3) for matrix in listed(at.samples)]
    pulled = at.adjoint(r if isinstance(setting.like, list) else r[0])
    expected = np.vdot(flat(r), flat(at.apply(change)))
    assert np.vdot(pulled, change) == pytest.approx(expected, rel=1e-12)
    assert np.array_equal(at.as_scipy() @ change.ravel(), flat(at.apply(change)))
    assert np.array_equal(at.as_scipy().H @ flat(r), pulled.ravel())


def test_the_default_tolerance_holds_on_an_iterated_grid_with_many_antennas():
    ring, grid = ref.on_circle(2, ref.circle(96)), ms.Grid((-1, 1, -1, 1), 72)
    like = ms.NearField(np.ones((96, 96)), 9, ring, sources=ring)
    q = ms.contrast_image(ms.Scatterer(ms.Kite(scale=0.45), 1.2 + 0.1j), grid)
    change, r = scrambled(grid.shape, 0), scrambled((96, 96), 1)
    op = ms.Operator(grid, like)
    op(0.9 * q)
    rough, exact = op.linearize(q), ms.Operator(grid, like, tolerance=1e-10).linearize(q)
    assert ref.error(rough.samples, exact.samples) < 1e-4
    assert ref.error(rough.apply(change), exact.apply(change)) < 1e-3
    assert np.vdot(rough.adjoint(r), change) == pytest.approx(np.vdot(r, rough.apply(change)))


@pytest.mark.filterwarnings("ignore:the shortest wavelength")
def test_the_cells_do_not_depend_on_the_contrast():
    # A subdivided pixel is the same as four smaller ones, however strong it is.
    like, grid = far_2d(3, 1), ms.Grid((-1, 1, -1, 1), 10)
    cut = ms.Operator(grid, like, subdivisions=2, tolerance=1e-10)
    fine = ms.Operator(ms.Grid(grid.region, 20), like, tolerance=1e-10)
    for level in (0.1, 8):
        q = level * np.abs(scrambled(grid.shape, 0)).clip(max=1)
        assert ref.error(cut(q), fine(np.kron(q, np.ones((2, 2))))) < 1e-12


def test_missing_samples_are_modelled_and_count_as_zero_in_the_adjoint():
    whole, grid = near_2d(4, 0.5).u_scattered, ms.Grid((-1, 1, -1, 1), 12)
    gaps = np.where(np.eye(9, 5), np.nan, whole)
    at = ms.Operator(grid, ms.NearField(gaps, 4, RECEIVERS, sources=SOURCES)).linearize(
        np.zeros(grid.shape)
    )
    assert not at.samples.any()
    assert np.array_equal(at.adjoint(gaps), at.adjoint(np.nan_to_num(gaps)))


def test_scipy_solves_the_born_problem():
    like, grid = far_2d(5, 1), ms.Grid((-1, 1, -1, 1), (12, 11))
    born = ms.Operator(grid, like).linearize(np.zeros(grid.shape)).as_scipy()
    wanted = born.H @ scrambled((45,), 0)
    assert ref.error(lsqr(born, born @ wanted, atol=1e-12, btol=1e-12)[0], wanted) < 1e-3


def test_threads_share_an_operator_and_a_linearization_outlives_it():
    like, grid = near_2d(4, 1), ms.Grid((-1, 1, -1, 1), 24)
    contrasts = [np.full(grid.shape, level) for level in np.linspace(0.1, 0.8, 8)]
    with ThreadPoolExecutor(4) as pool:
        points = list(pool.map(ms.Operator(grid, like, tolerance=1e-9).linearize, contrasts))
    for q, at in zip(contrasts, points, strict=True):
        alone = ms.Operator(grid, like, tolerance=1e-9).linearize(q)
        assert ref.error(at.adjoint(at.samples), alone.adjoint(alone.samples)) < 1e-7


def test_cells_too_wide_for_the_waves_draw_one_warning():
    grid = ms.Grid((-1, 1, -1, 1), 12)
    op = ms.Operator(grid, far_2d(4, 1))
    assert op.linearize(np.ones(grid.shape)).points_per_wavelength == pytest.approx(6.66, abs=0.01)
    with pytest.warns(ms.MonoscatWarning, match="only 3 cells.*subdivisions"):
        op(np.full(grid.shape, 9))
    op(np.full(grid.shape, 10))
    with pytest.warns(ms.MonoscatWarning, match="only 4.8 cells"):
        ms.Operator(grid, far_2d(5.55, 1))(np.ones(grid.shape))
    with pytest.warns(ms.MonoscatWarning, match="only 3.8 cells"):
        ms.Operator(grid, far_2d(10, 1)).linearize(np.zeros(grid.shape))


@pytest.mark.parametrize(
    ("polarization", "k", "level", "pixels"), [("tm", 15.5, 2, 46), ("te", 7.2, 4, 28)]
)
def test_a_doubt_states_the_error_of_cells_that_seem_fine_enough(polarization, k, level, pixels):
    grid = ms.Grid((-1, 1, -1, 1), pixels)
    like = ms.FarField(np.ones((24, 24)), k, polarization=polarization)
    q = ms.contrast_image(ms.Scatterer(ms.Disk(radius=0.8), level), grid)
    op = ms.Operator(grid, like)
    op(0.01 * q)
    with pytest.warns(ms.MonoscatWarning, match="% off") as caught:
        samples = op(np.array([0 * q, q]))[1]
    assert caught[0].message.code == "inaccurate_simulation"
    stated = float(re.search(r"(\d+)%", str(caught[0].message))[1]) / 100
    assert stated == pytest.approx(ref.error(samples, ms.Operator(grid, like, 5)(q)), rel=0.4)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda grid, like: ms.Operator(grid.region, like), "must be a Grid"),
        (lambda grid, like: ms.Operator(grid, like.u_scattered), "FarField or NearField"),
        (lambda grid, like: ms.Operator(grid, []), "at least one"),
        (lambda grid, like: ms.Operator(grid, like, subdivisions=0), "subdivisions"),
        (lambda grid, like: ms.Operator(grid, like, subdivisions=400), "limit of 4194304"),
        (lambda grid, like: ms.Operator(grid, like, subdivisions=200), "GB, past the limit"),
        (lambda grid, like: ms.Operator(grid, like, tolerance=0), "tolerance"),
        (lambda grid, like: ms.Operator(ms.Grid((-3, 3, -3, 3)), like), "antenna stands inside"),
        (lambda grid, like: ms.Operator(ms.Grid((-1, 1) * 3), like), "region is 3D"),
        (lambda grid, like: ms.Operator(grid, like)(np.ones(100)), "wrong shape"),
        (lambda grid, like: ms.Operator(grid, like)(np.full((10, 10), np.nan)), "finite"),
        (lambda grid, like: ms.Operator(grid, like)(-np.ones((10, 10))), "contrast is -1"),
        (lambda grid, like: linearized(grid, like).adjoint(np.ones((5, 9))), "must be 9 x 5"),
        (lambda grid, like: linearized(grid, like).adjoint(np.full((9, 5), np.inf)), "infinite"),
        (lambda grid, like: linearized(grid, [like]).adjoint(np.ones((2, 9, 5))), "1 matrices"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ms.InputError, match=cause):
        call(ms.Grid((-1, 1, -1, 1), 10), near_2d(2, 1, "te"))


def linearized(grid, like):
    return ms.Operator(grid, like).linearize(np.zeros(grid.shape))


def test_results_do_not_depend_on_earlier_calls_unless_a_warm_start_is_asked_for():
    like, grid = far_2d(6, 1), ms.Grid((-1, 1, -1, 1), 64)
    q = 0.1 + 0.01 * scrambled(grid.shape, 0)
    fresh = ms.Operator(grid, like).linearize(q)
    cold, warm = (ms.Operator(grid, like, warm_start=start) for start in (False, True))
    for op in (cold, warm):
        op(0.9 * q)
    assert np.array_equal(cold(q), fresh.samples)
    assert np.array_equal(cold.linearize(q).apply(q), fresh.apply(q))
    assert 0 < ref.error(warm.linearize(q).apply(q), fresh.apply(q)) < 1e-3


def test_a_batch_gives_what_its_members_do(setting):
    grid = setting.grid(5)
    op = ms.Operator(grid, setting.like)
    q, change = 0.3 + 0.05 * scrambled((2, 3, *grid.shape), 0), scrambled((3, *grid.shape), 1)
    with silenced():
        at = op.linearize(q)
    batches = listed(op(q)), listed(at.apply(change)), [at.adjoint(at.samples)]
    for i, j in np.ndindex(2, 3):
        one = op.linearize(q[i, j])
        singles = one.samples, one.apply(change[j]), one.adjoint(one.samples)
        for batch, single in zip(batches, singles, strict=True):
            assert np.array_equal(flat([each[i, j] for each in batch]), flat(single))
    assert listed(op(q[:0]))[0].shape[:2] == (0, 3)


def test_a_batch_whose_fields_pass_the_memory_limit_is_refused_but_gives_its_samples():
    op, batch = ms.Operator(ms.Grid((-1, 1) * 2, 16), far_2d(2, 1)), np.zeros((1000, 16, 16))
    ms.set_memory_limit(0.1)
    with pytest.raises(ms.InputError, match="smaller batch"):
        op.linearize(batch)
    assert op(batch).shape == (1000, 9, 5)


def test_a_pickled_operator_is_the_same_map():
    grid, series = ms.Grid((-1, 1, -1, 1), 12), [near_2d(3, 1, "te"), far_2d(2, 1)]
    op = ms.Operator(grid, series, 2, 1e-6, progress=lambda *_: None)
    series[0].k = 9
    q = np.full(grid.shape, 0.3)
    assert np.array_equal(flat(pickle.loads(pickle.dumps(op))(q)), flat(op(q)))


def test_a_contrast_that_fills_the_grid_draws_no_false_doubt():
    like, grid = ms.FarField(np.ones((24, 24)), 6), ms.Grid((-1, 1, -1, 1), 14)
    q = np.full(grid.shape, 0.2)
    assert ref.error(ms.Operator(grid, like)(q), ms.Operator(grid, like, 5)(q)) < 0.05
