import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import monoscat as ms
import references as ref


@pytest.fixture(autouse=True)
def restore_settings():
    name = ms.instruction_set()
    yield
    ms.set_instruction_set(name)
    ms.set_thread_count(0)


def python(code, **variables):
    command = [sys.executable, "-c", f"import monoscat as ms; {code}"]
    return subprocess.run(
        command, env=os.environ | variables, capture_output=True, text=True, check=False
    )


def image_of(data):
    return ms.reconstruct(data, ms.Grid((-5, 5, -5, 5), 24), 1, "monotonicity").image


@pytest.mark.parametrize("name", ms.available_instruction_sets())
def test_every_instruction_set_is_right(name, example, grid, small):
    ms.set_instruction_set("plain")
    plain = ms.reconstruct(example, grid, 1, "monotonicity")
    ms.set_instruction_set(name)
    assert ms.instruction_set() == name
    result = ms.reconstruct(example, grid, 1, "monotonicity")
    assert result.objective == pytest.approx(plain.objective, rel=2e-6)
    np.testing.assert_allclose(result.beta, plain.beta, rtol=1e-10)
    series = ref.disk_far_field(8, [(1, 2)], np.zeros(2), ref.circle(32), ref.circle(32))
    assert ref.error(ms.simulate(ms.Scatterer(ms.Disk(), 2), 8).u_inf, series) < 1e-10
    assert ms.reconstruct(*small, 1, "refined").converged


def test_the_environment_is_respected():
    shown = python(
        "print(ms.thread_count(), ms.instruction_set())",
        OMP_NUM_THREADS="3",
        MONOSCAT_INSTRUCTION_SET="plain",
    )
    assert shown.stdout.split() == ["3", "plain"]
    assert "can run only" in python("ms.instruction_set()", MONOSCAT_INSTRUCTION_SET="mmx").stderr
    with pytest.raises(ms.InputError, match="thread count"):
        ms.set_thread_count(-1)


def test_results_do_not_depend_on_the_thread_count(example, small):
    images = []
    for count in (1, 5):
        ms.set_thread_count(count)
        images.append(np.append(image_of(example), ms.reconstruct(*small, 1, "refined").image))
    assert np.array_equal(*images)


def test_python_threads_can_share_a_plan(example, grid):
    series = [example.with_noise(0.01, seed) for seed in range(6)]
    plan = ms.Plan(0.5, 32, grid)
    with ThreadPoolExecutor(6) as pool:
        together = list(
            pool.map(lambda data: ms.reconstruct(data, plan, 1, "monotonicity").image, series)
        )
    assert np.array_equal(
        together, [ms.reconstruct(data, grid, 1, "monotonicity").image for data in series]
    )


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_thread_pool_survives_fork(example):
    expected = image_of(example)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply_async(image_of, [example]).get(120), expected)


@pytest.mark.parametrize(
    "stage", ["bounds", "convex program", "locating the bodies", "fitting the outlines"]
)
def test_progress_can_cancel_and_leaves_the_library_usable(small, stage):
    def report(name, fraction):
        assert 0 <= fraction <= 1
        if name == stage:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ms.reconstruct(*small, 1, "refined", progress=report)
    assert ms.reconstruct(*small, 1, "monotonicity").gap <= 1e-6
