"""Every doubt has a code, and reaches both the result and the warnings."""

import re
from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest

import monoscat as ms

ROOT = Path(__file__).parents[1]


def doubted(*arguments, **options):
    with pytest.warns(ms.MonoscatWarning) as raised:
        result = ms.reconstruct(*arguments, **options)
    assert [ms.Doubt(w.message.code, str(w.message)) for w in raised] == list(result.doubts)
    assert result.warnings == tuple(doubt.text for doubt in result.doubts)
    return result


def codes(result):
    return [doubt.code for doubt in result.doubts]


def test_the_header_and_the_manual_list_the_same_codes_and_all_are_used():
    header = (ROOT / "cpp/include/monoscat/doubt.hpp").read_text()
    listed = set(re.findall(r'char\* (\w+) = "\1"', header))
    assert listed == set(re.findall(r"^\| `(\w+)`", (ROOT / "docs/doubts.md").read_text(), re.M))
    sources = [*ROOT.glob("cpp/src/**/*.cpp"), *ROOT.glob("python/**/*.py")]
    pattern = r'(?:doubt_codes::|Doubt\(\s*"| code = ")(\w+)'
    assert listed == {code for path in sources for code in re.findall(pattern, path.read_text())}


def test_an_inaccurate_cvxpy_status_reaches_the_result(small, monkeypatch):
    solve = cp.Problem.solve
    monkeypatch.setattr(
        cp.Problem, "solve", lambda self, **given: solve(self, max_iters=5, **given)
    )
    result = doubted(*small, 1, solver="cvxpy", cvxpy_solver="SCS")
    assert result.status == "optimal_inaccurate"
    assert codes(result).count("inaccurate_solver") == 1


def test_one_doubt_does_not_hide_another(grid):
    far_away = ms.simulate(ms.Scatterer(ms.Disk((16, 0)), 1), 0.5, 48).with_noise(0.01)
    result = doubted(ms.FarField(far_away.u_inf, 0.5, noise_level=0), grid, 1, "factorization")
    assert codes(result) == ["noise_level_contradicted", "outside_region"]


def test_doubts_about_the_data_come_before_a_failed_solve(small):
    data = ms.FarField(small[0].u_inf, small[0].k, noise_level=1e-4)
    with pytest.warns(ms.MonoscatWarning, match="contradict"), pytest.raises(ms.SolverError):
        ms.reconstruct(data, small[1], 1, tolerance=1e-300)


@pytest.mark.parametrize(
    ("method", "name", "value"),
    [
        ("refined", "alpha", 0.1),
        ("bounds", "alpha", 0.1),
        ("factorization", "alpha", 0),
        ("refined", "linearization", "phase"),
        ("factorization", "linearization", "phase"),
        ("tikhonov", "tolerance", 1e-3),
        ("monotonicity", "cvxpy_solver", "SCS"),
    ],
)
def test_an_ignored_argument_is_named(small, method, name, value):
    result = doubted(*small, 1, method, **{name: value})
    assert codes(result) == ["ignored_argument"]
    assert result.warnings[0].startswith(f"{name} was ignored")
    assert np.array_equal(result.image, ms.reconstruct(*small, 1, method).image)


@pytest.mark.filterwarnings("ignore:cvxpy's solver")
@pytest.mark.parametrize(
    ("solver", "name", "value"), [("native", "cvxpy_solver", "SCS"), ("cvxpy", "max_iterations", 9)]
)
def test_a_solver_names_the_other_solvers_arguments(small, solver, name, value):
    with pytest.warns(ms.MonoscatWarning, match=f"{name} was ignored"):
        solution = ms.convex_program(*small, 1).solve(solver, **{name: value})
    assert solution.doubts[0].code == "ignored_argument"


def test_codes_survive_the_file_and_older_files_have_none(small, tmp_path):
    result = doubted(*small, -0.5)
    result.save(tmp_path / "result.npz")
    assert ms.load_result(tmp_path / "result.npz").doubts == result.doubts
    older = ms.load_result(ROOT / "tests/release/0.1.0/result_doubted.npz")
    assert codes(older) == ["unrecorded"] * 3
