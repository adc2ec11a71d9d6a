import importlib
import sys
import warnings
from pathlib import Path

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

import monoscat as ms
from monoscat._cli import main

matplotlib.use("Agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=20,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def same_memory_everywhere():
    """What is refused must not depend on the machine that runs the tests."""
    ms.set_memory_limit(4)


@pytest.fixture(scope="session")
def shared():
    """The reference data that may not be redistributed, in a folder beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "cases").is_dir():
        pytest.skip("the reference data in ../shared are absent")
    return folder


@pytest.fixture(scope="session")
def grid():
    return ms.Grid((-5, 5, -5, 5), 32)


@pytest.fixture(scope="session")
def example():
    return ms.simulate(ms.example_scene(), 0.5, 32).with_noise(0.01, seed=0)


@pytest.fixture(scope="session")
def small():
    """A small problem without symmetry: data and a rectangular grid."""
    scene = [ms.Scatterer(ms.Kite((0.4, -0.2), 0.6, 0.7), 1)]
    return ms.simulate(scene, 0.8, 12).with_noise(0.01, 1), ms.Grid((-2, 2.5, -2, 1.5), (9, 7))


@pytest.fixture
def bench(monkeypatch):
    """Imports a script of bench/."""
    folder = Path(__file__).resolve().parents[1] / "bench"
    monkeypatch.syspath_prepend(folder)
    with warnings.catch_warnings():
        yield importlib.import_module
    # Hypothesis draws on the constants of loaded modules, which would tie its seed to the order.
    for script in folder.glob("*.py"):
        sys.modules.pop(script.stem, None)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder, and returns its status, output and error text."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
