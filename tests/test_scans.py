"""A stack of slices as a study, and as one volume."""

from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from vtk import vtkXMLImageDataReader
from vtk.util.numpy_support import vtk_to_numpy

import monoscat as ms
from monoscat._study import cases

RADII = 0.2, 0.3, 0.4
SCAN = """
k = 4
polarization = "tm"
[samples]
file = "scan.npy"
axes = ["frame", "receiver", "source"]
[receivers]
radius = 1
count = 16
"""


@pytest.fixture(autouse=True)
def scan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    places = ms.Directions.circle(16).vectors
    disks = [ms.Scatterer(ms.Disk((0.1, 0), radius), 0.5) for radius in RADII]
    slices = [ms.simulate(disk, 4, receivers=places, sources=places) for disk in disks]
    np.save("scan.npy", [data.with_relative_noise(0.01).u_scattered for data in slices])
    Path("scan.toml").write_text(SCAN)


def volume(path):
    reader = vtkXMLImageDataReader()
    reader.SetFileName(path)
    reader.Update()
    data = reader.GetOutput()
    shape = [count - 1 for count in data.GetDimensions()][::-1]
    return vtk_to_numpy(data.GetCellData().GetArray("image")).reshape(shape), data.GetSpacing()


def test_every_frame_is_imaged_saved_and_stacked(cli):
    status, output, _ = cli("study scan.toml -o t.csv --volume scan.vti --slice-spacing 0.5")
    assert (status, "3 of 3 cases" in output) == (0, True)
    results = [ms.load_result(path) for path in sorted(Path("t-results").iterdir())]
    images, spacing = volume("scan.vti")
    np.testing.assert_array_equal(images, [result.image for result in results])
    assert spacing == pytest.approx((1.8 / 32, 1.8 / 32, 0.5))
    for result, radius in zip(results, RADII, strict=True):
        assert result.iou([ms.Scatterer(ms.Disk((0.1, 0), radius), 0.5)]) > 0.8


def test_it_resumes_with_the_results_that_are_missing():
    with ThreadPoolExecutor(2) as pool:
        rows = ms.study("scan.toml", "t.csv", executor=pool, results="kept", pixels=16)
        assert [row.name for row in rows] == [f"scan, frame {n}" for n in (1, 2, 3)]
        # The base class refuses all work.
        assert (
            ms.study("scan.toml", "t.csv", executor=Executor(), results="kept", pixels=16) == rows
        )
        sorted(Path("kept").iterdir())[1].unlink()
        again = ms.study("scan.toml", "t.csv", executor=pool, results="kept", pixels=16)
    assert [a == b for a, b in zip(rows, again, strict=True)] == [True, False, True]
    assert len(list(Path("kept").iterdir())) == 3


def test_dask_returns_the_results(cli):
    from distributed import LocalCluster

    Path("study.toml").write_text('region = [-0.6, 0.6, -0.6, 0.6]\n[[data]]\nfile = "scan.toml"')
    with LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        line = f"study study.toml -o t.csv --volume v.vti --scheduler {cluster.scheduler_address}"
        assert cli(line)[0] == 0
    alone = ms.reconstruct(ms.load("scan.toml", frame=3), ms.Grid((-0.6, 0.6) * 2))
    np.testing.assert_array_equal(volume("v.vti")[0][2], alone.image)


def test_a_slice_that_fails_is_blank_in_the_volume():
    frames = np.load("scan.npy")
    frames[1] = 0
    np.save("scan.npy", frames)
    with ThreadPoolExecutor(2) as pool, pytest.warns(ms.MonoscatWarning, match="1 of 3"):
        ms.study("scan.toml", "t.csv", executor=pool, volume="v.vti")
    assert np.isnan(volume("v.vti")[0]).all(axis=(1, 2)).tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--volume v.npz", "VTK suffix"),
        ("--slice-spacing 1", "only for a volume"),
        ("--results scan.npy", "not a folder"),
        ("--volume v.vti --slice-spacing 0", "positive"),
    ],
)
def test_bad_options_are_refused_before_any_work(cli, options, cause):
    status, _, error = cli(f"study scan.toml -o t.csv {options}")
    assert (status, cause in error, Path("t.csv").exists()) == (2, True, False)


HOST = "frequency = 1024\nhost.speed = 1608.495438637974"


def test_a_stated_host_is_another_input():
    with ThreadPoolExecutor(2) as pool:
        ms.study("scan.toml", "t.csv", executor=pool, pixels=12)
    Path("scan.toml").write_text(SCAN.replace("k = 4", HOST))
    assert ms.load("scan.toml", frame=1).k == 4
    with pytest.raises(ms.InputError, match="other settings"):
        ms.study("scan.toml", "t.csv", executor=Executor(), pixels=12)


@pytest.mark.parametrize(("then", "now"), [("k = 4", HOST), (HOST, "k = 4")])
def test_a_table_with_the_hashes_of_a_release_resumes_unless_its_host_differs(
    monkeypatch, then, now
):
    Path("scan.toml").write_text(SCAN.replace("k = 4", then))
    with monkeypatch.context() as patch, ThreadPoolExecutor(2) as pool:
        patch.setattr(cases, "fingerprint", cases.released_fingerprint)
        rows = ms.study("scan.toml", "t.csv", executor=pool, pixels=12)
    assert ms.study("scan.toml", "t.csv", executor=Executor(), pixels=12) == rows
    Path("scan.toml").write_text(SCAN.replace("k = 4", now))
    with pytest.raises(ms.InputError, match="other settings"):
        ms.study("scan.toml", "t.csv", executor=Executor(), pixels=12)


def test_every_property_of_the_data_enters_the_hash():
    (case, *_), ring = cases.read_cases("scan.toml"), ms.Directions.circle(16).vectors
    values = case.subject.data[0].u_scattered

    def near(values=values, **options):
        return ms.NearField(values, 4, ring, **{"sources": ring} | options)

    variants = [near(), near(polarization="tm"), near(sources=None, incident_directions=ring)]
    variants += [near(1e-60 * values), near(2e-60 * values), near(noise_level=0)]
    variants += [near()._less(factor * np.ones((16, 16))) for factor in (1, 2)]
    changes = [{"keep_bad_samples": True}, {"factor_known": False}, {"scene": ms.example_scene()}]
    changes += [{"wave_kind": "sound", "frequency": hertz} for hertz in (1000, 1001)]
    for change in changes:
        variants.append(near())
        vars(variants[-1]).update(change)
    prints = {cases.fingerprint(replace(case.subject, data=[data])) for data in [*variants, near()]}
    assert len(prints) == len(variants)
