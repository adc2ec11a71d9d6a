import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import monoscat as ms
import references as ref


def objective(program, image):
    matrices = ref.pixel_matrices(program.plan.k, program.plan.directions, program.plan.grid)
    values = np.linalg.eigvalsh(program.linearized - np.tensordot(image.ravel(), matrices, 1))
    return values[values > 0].sum() + program.alpha * np.linalg.norm(values)


def test_native_matches_the_papers_program_typed_into_cvxpy(small):
    program = ms.convex_program(*small, q_min=1)
    matrices = ref.pixel_matrices(program.plan.k, program.plan.directions, program.plan.grid)
    a, x = cp.Variable(len(matrices)), cp.Variable((12, 12), hermitian=True)
    residual = program.linearized - cp.reshape(matrices.reshape(-1, 144).T @ a, (12, 12), order="C")
    cost = cp.real(cp.trace(x)) + program.alpha * cp.norm(residual, "fro")
    cp.Problem(
        cp.Minimize(cost), [a >= 0, a <= program.upper.ravel(), x >> 0, x >> residual]
    ).solve("CLARABEL")
    solution = program.solve()
    theirs = objective(program, np.clip(a.value, 0, program.upper.ravel()))
    assert solution.objective == pytest.approx(objective(program, solution.image), rel=1e-10)
    assert solution.objective == pytest.approx(theirs, rel=1e-4)
    assert solution.lower_bound <= theirs


@pytest.mark.filterwarnings("ignore:cvxpy's solver")
@pytest.mark.parametrize(("name", "within"), [("CLARABEL", 1e-4), ("scs", 5e-2)])
def test_cvxpy_route_agrees_with_native(small, name, within):
    native = ms.reconstruct(*small, q_min=1, method="monotonicity")
    other = ms.reconstruct(*small, q_min=1, solver="cvxpy", cvxpy_solver=name)
    assert other.objective == pytest.approx(native.objective, rel=within)
    assert other.objective * (1 - other.gap) <= native.objective
    assert other.gap < 10 * within


@pytest.mark.filterwarnings("ignore:cvxpy's solver")
def test_both_solvers_work_on_voxels():
    data = ms.simulate(ms.Scatterer(ms.Ball((0.2, 0, 0), 0.7), -0.5), 0.8, 14).with_noise(0.01)
    program = ms.convex_program(data, ms.Grid((-1, 1) * 3, 4), q_min=-0.5)
    assert program.solve("cvxpy").objective == pytest.approx(program.solve().objective, rel=1e-4)


@pytest.mark.filterwarnings("ignore:cvxpy's solver")
def test_users_can_add_constraints(small):
    program = ms.convex_program(*small, q_min=1)
    model = program.to_cvxpy()
    model.constraints.append(model.image[:, 4] == 0)
    upper = program.upper
    upper[:, 4] = 0
    pinned = ms.ConvexProgram(program.plan, program.linearized, upper, program.alpha).solve()
    assert isinstance(model.problem, cp.Problem)
    assert model.solve().objective == pytest.approx(pinned.objective, rel=1e-4)
    assert pinned.objective > 1.01 * program.solve().objective
    model.constraints.append(cp.sum(model.image) <= -1)
    with pytest.raises(ms.SolverError, match="infeasible"):
        model.solve()


def test_inaccurate_cvxpy_status_is_reported(small):
    model = ms.convex_program(*small, q_min=1).to_cvxpy()
    with pytest.warns(ms.MonoscatWarning, match="inaccurate"):
        assert model.solve("SCS", max_iters=50).status == "optimal_inaccurate"


@given(
    st.floats(0.2, 2), st.floats(-9, 0), st.floats(-8, 2), st.integers(3, 24), st.integers(1, 20)
)
def test_gap_is_reached_and_no_feasible_point_beats_the_bound(k, noise, alpha, directions, pixels):
    data = ms.simulate(ms.example_scene(), k, directions).with_noise(10**noise)
    program = ms.convex_program(data, ms.Grid((-5, 5, -4, 4), pixels), 1, alpha=10**alpha)
    solution, rng = program.solve(), np.random.default_rng(0)
    assert solution.gap <= 1e-6
    assert ((solution.image >= 0) & (solution.image <= program.upper)).all()
    for size in (1e-5, 1e-2, 1):
        nearby = np.clip(
            solution.image + size * rng.normal(size=solution.image.shape), 0, program.upper
        )
        assert program.objective(nearby) >= solution.lower_bound - 1e-12


def test_data_that_the_model_fits_exactly_leave_nothing(small):
    plan = ms.Plan(0.8, 12, small[1])
    image = np.random.default_rng(0).uniform(0.2, 0.8, plan.grid.shape)
    linearized = plan.apply(image)
    solution = ms.ConvexProgram(plan, linearized, np.ones_like(image), 0.1).solve()
    assert solution.objective < 1e-11 * np.linalg.norm(linearized)


@pytest.mark.parametrize("alpha", [1e-3, 10, 100])
def test_the_data_of_a_binary_image_are_fitted_to_rounding(alpha):
    plan = ms.Plan(1, 24, ms.Grid((-2, 2, -2, 2), 20))
    linearized = plan.apply(
        ms.contrast_image(ms.Scatterer(ms.Disk((0.3, -0.2), 1.1), 1), plan.grid)
    )
    program = ms.ConvexProgram(plan, linearized, np.ones((20, 20)), alpha)
    assert objective(program, program.solve().image) < 1.5e-12 * np.linalg.norm(linearized)


@pytest.mark.parametrize("seed", [*range(12), 22, 26, 46, 92, 156, 160])
def test_degenerate_programs_reach_the_gap(bench, seed):
    assert bench("degenerate").degenerate_program(seed).solve().gap <= 1e-6


def test_alpha_and_the_noise_level_are_refused_only_past_their_range(small):
    data, grid = small
    for alpha in 1e-150, 1e150:
        assert ms.convex_program(data, grid, 1, alpha=alpha).solve().gap <= 1e-6
    for value in 1e-200, 1e200:
        for arguments in {"alpha": value}, {}:
            given = data if arguments else ms.FarField(data.u_inf, data.k, noise_level=value)
            with pytest.raises(ms.InputError, match=r"between 1e-150 and 1e\+150"):
                ms.convex_program(given, grid, 1, **arguments)


@pytest.mark.filterwarnings("ignore::monoscat.MonoscatWarning")
@pytest.mark.parametrize("directions", [2, 3, 4])
def test_few_directions_with_many_optimal_images_reach_the_gap(directions):
    rng, grid = np.random.default_rng(directions), ms.Grid((-2, 2, -2, 2), 16)
    for seed in range(10):
        k, contrast, level = rng.uniform(0.3, 3), rng.uniform(0.1, 1), 10 ** rng.uniform(-4, -1)
        data = ms.simulate(ms.Scatterer(ms.Kite(scale=0.7), contrast), k, directions)
        assert ms.convex_program(data.with_noise(level, seed), grid, contrast).solve().gap <= 1e-6


def test_tighter_gaps_and_unreached_ones(example, grid):
    program = ms.convex_program(example, grid, 1)
    assert program.solve(tolerance=1e-9).gap <= 1e-9
    with pytest.raises(ms.SolverError, match="did not reach"):
        program.solve(max_iterations=2)


def test_bad_programs_name_their_cause(small):
    plan, ones = ms.Plan(1, 12, small[1]), np.ones(small[1].shape)
    for arguments, cause in [
        ((np.triu(np.ones((12, 12))), ones, 1), "Hermitian"),
        ((np.eye(11), ones, 1), "12 x 12"),
        ((np.eye(12), -ones, 1), "upper bound"),
        ((np.eye(12), ones, -1), "alpha"),
    ]:
        with pytest.raises(ms.InputError, match=cause):
            ms.ConvexProgram(plan, *arguments)
    with pytest.raises(ms.InputError, match="cvxpy solver"):
        ms.reconstruct(*small, 1, solver="cvxpy", cvxpy_solver="none")


def test_clarabel_is_refused_where_it_would_pass_the_memory_limit():
    data = ms.simulate(ms.example_scene(), 0.5, 54).with_noise(0.01)
    with pytest.raises(ms.InputError, match=r"4 GB.*SCS"):
        ms.reconstruct(data, ms.Grid((-5, 5, -5, 5), 4), 1, solver="cvxpy")
