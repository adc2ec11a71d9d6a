"""The two promises, against what each release recorded in tests/release."""

import csv
import json
import shutil
from concurrent.futures import Executor
from pathlib import Path

import numpy as np
import pytest

import monoscat as ms
from release.record import interface

RELEASES = Path(__file__).parent / "release"
# The old value, when passed, means what it did. docs/simulation.md says how the default differs.
# CHANGELOG.md says how the default method differs, and that the other arguments here select one.
# Without a region, a wide object now gets more than 32 pixels by default; pixels=32 still works.
NEW_DEFAULTS = {("points_per_wavelength", "20"): "None", ("notes", "None"): "()"}
OF_THE_PAPERS_METHOD = ("method", "solver", "cvxpy_solver", "tolerance", "linearization")
NEW_FLAG_DEFAULTS = {f"reconstruct --{n.replace('_', '-')}": "None" for n in OF_THE_PAPERS_METHOD}


def recorded(pattern):
    paths = sorted(RELEASES.glob(f"*/{pattern}"))
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}/{p.name}")


def assert_holds_all_of(new, old):
    with np.load(new) as now, np.load(old) as then:
        for key, value in then.items():
            if key.endswith("angles"):
                np.testing.assert_allclose(np.exp(1j * now[key]), np.exp(1j * value), atol=1e-14)
            else:
                np.testing.assert_array_equal(now[key], value, err_msg=key, strict=True)


@recorded("interface.json")
def test_names_arguments_flags_and_headers_remain(path):
    then, now = json.loads(path.read_text()), interface()
    assert set(then["headers"]) <= set(now["headers"])
    for name, old in then["python"].items():
        new = now["python"][name]
        for parameter in old or []:
            if parameter not in new:
                parameter[2] = NEW_DEFAULTS.get((parameter[0], parameter[2]), parameter[2])
            if name == "reconstruct" and parameter[0] in OF_THE_PAPERS_METHOD:
                parameter[2] = "None"
        for place, parameter in enumerate(old or []):
            assert parameter in new, name
            assert parameter[1] != "POSITIONAL_OR_KEYWORD" or new[place] == parameter, name
        added = [] if old is None else [each for each in new if each not in old]
        assert all(default is not None or "VAR_" in kind for _, kind, default in added), name
    for flag, old in then["commands"].items():
        new = now["commands"][flag]
        default = NEW_FLAG_DEFAULTS.get(flag, old["default"])
        assert (new["values"], new["default"]) == (old["values"], default), flag
        assert set(old["choices"]) <= set(new["choices"]), flag
    commands = {flag.split()[0] for flag in then["commands"]}
    for flag, new in now["commands"].items():
        if new["required"] and flag.split()[0] in commands:
            assert then["commands"][flag]["required"], flag


@pytest.mark.parametrize(
    "option",
    [
        {"k": 1},
        {"noise_level": 0.1},
        {"conjugate": True},
        {"normalization": "colton-kress"},
        {"variable": "u_inf"},
        {"scale": 2j},
        {"source_positions": True},
        {"relative_receivers": True},
        {"angle_unit": "radians"},
        {"phase_unit": "degrees"},
        {"columns": None},
    ],
    ids=str,
)
def test_the_options_of_load_remain(option):
    assert ms.load(RELEASES / "0.1.0/far.npz", **option).u_inf.shape == (12, 12)


@recorded("[!r]*.npz")
def test_data_open_whole(path, tmp_path):
    data = ms.load(path)
    if isinstance(data, list):
        ms.save_band(data, tmp_path / "again.npz")
    else:
        data.save(tmp_path / "again.npz")
    assert_holds_all_of(tmp_path / "again.npz", path)


@recorded("result_*.npz")
def test_results_open_whole(path, tmp_path):
    result = ms.load_result(path)
    assert result.warnings == tuple(np.load(path)["warnings"])
    result.save(tmp_path / "again.npz")
    assert_holds_all_of(tmp_path / "again.npz", path)


@recorded("result_*.vt?")
def test_exports_stay_the_same(path, tmp_path):
    ms.load_result(path.with_suffix(".npz")).save(tmp_path / path.name)
    assert (tmp_path / path.name).read_bytes() == path.read_bytes()


@recorded("study.csv")
def test_a_study_resumes_without_running_a_case(path, tmp_path):
    shutil.copy(path, tmp_path)
    # The base class refuses all work.
    rows = ms.study(path.with_suffix(".toml"), tmp_path / path.name, executor=Executor())
    with path.open(encoding="utf-8-sig", newline="") as file:
        cells = list(csv.DictReader(file))
    assert [(row.case, row.seconds, row.message) for row in rows] == [
        (cell["case"], float(cell["seconds"]), cell["message"]) for cell in cells
    ]
    assert rows[0].name == "=kite, März"
