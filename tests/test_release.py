"""The files that each release wrote, as recorded in tests/release, open whole."""

import csv
import shutil
from concurrent.futures import Executor
from pathlib import Path

import numpy as np
import pytest

import monoscat as ms

RELEASES = Path(__file__).parent / "release"


def recorded(pattern):
    paths = sorted(RELEASES.glob(f"*/{pattern}"))
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}/{p.name}")


def assert_holds_all_of(new, old):
    with np.load(new) as now, np.load(old) as then:
        for key, value in then.items():
            if key == "format_version":
                assert now[key] >= value
            elif key.endswith("angles"):
                np.testing.assert_allclose(np.exp(1j * now[key]), np.exp(1j * value), atol=1e-14)
            else:
                np.testing.assert_array_equal(now[key], value, err_msg=key, strict=True)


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
