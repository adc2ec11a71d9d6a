import csv
import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

import monoscat as ms
from monoscat._study import run, workers

STUDY = """
wave_numbers = [0.5]
noise_levels = [0.01, 0.1]
seeds = [1, 2]
methods = ["monotonicity", "factorization"]
directions = 16
region = [-3, 3, -3, 3]
pixels = 12
q_min = 1

[[scene]]
name = "=1+1"
[[scene.scatterer]]
shape = "kite"
contrast = 1
"""


class Counting(ThreadPoolExecutor):
    submitted = 0

    def submit(self, *arguments):
        self.submitted += 1
        return super().submit(*arguments)


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run_study(text=STUDY, output="table.csv", **options):
        Path("study.toml").write_text(text)
        return [replace(row, seconds=None) for row in ms.study("study.toml", output, **options)]

    return run_study


def table(name="table.csv"):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_rows_are_those_of_direct_calls(study):
    rows = study(STUDY.replace("q_min", "distance = true\nq_min"))
    exact, grid = ms.simulate(ms.Scatterer(ms.Kite(), 1), 0.5, 16), ms.Grid((-3, 3, -3, 3), 12)
    assert len(rows) == len(table()) == 8
    for row in rows:
        result = ms.reconstruct(exact.with_noise(row.noise_level, row.seed), grid, 1, row.method)
        assert (row.iou, row.misfit) == (result.iou(), result.misfit)
        assert row.distance == ms.relative_error(
            result.image, ms.reconstruct(exact, grid, 1, row.method).image
        )
    assert Path("table.png").read_bytes().startswith(b"\x89PNG")


def test_every_executor_gives_the_same_rows(study, cli):
    from distributed import LocalCluster

    local = study()
    with ThreadPoolExecutor(3) as pool:
        assert study(output="threads.csv", executor=pool) == local
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert cli(f"study study.toml -o dask.csv --scheduler {cluster.scheduler_address}")[0] == 0
        assert cluster.scheduler.n_tasks == 8
    assert study(output="dask.csv") == local


@pytest.mark.parametrize(
    "name", ["=1+1", "@SUM(A1)", "-2", "007", "1e5", "MAR1", "true", "'quoted", "\tx"]
)
def test_names_stay_text_and_resume(study, name):
    text = STUDY.replace("=1+1", name).replace('"monotonicity", ', "")
    with Counting() as pool:
        assert study(text, executor=pool) == study(text, executor=pool)
    assert pool.submitted == 4
    assert {row["name"] for row in table()} == {f"'{name}"}


def test_a_failed_case_is_recorded_and_tried_again(study):
    text = STUDY.replace("[0.5]", "[0.5, 1e6]").replace("=1+1", "Gr\u00f6\u00dfe $x^$")
    with Counting() as pool:
        for _ in range(2):
            with pytest.warns(ms.MonoscatWarning, match="8 of 16 cases failed"):
                study(text, executor=pool)
    assert pool.submitted == 24
    assert [row["status"] for row in table()] == ["ok"] * 8 + ["failed"] * 8
    assert "limit" in table()[-1]["message"]
    assert table()[0]["name"] == "Gr\u00f6\u00dfe $x^$"


@pytest.mark.skipif(
    multiprocessing.get_start_method() != "fork", reason="the patch must reach the workers"
)
def test_a_worker_that_dies_costs_only_its_case(study, monkeypatch):
    score = run._score
    fatal = (0.01, 1, "factorization")
    monkeypatch.setattr(
        run,
        "_score",
        lambda c: os._exit(9) if (c.noise_level, c.seed, c.method) == fatal else score(c),
    )
    with pytest.warns(ms.MonoscatWarning, match="1 of 8 cases failed"):
        assert [row.status for row in study(workers=2)] == ["ok", "failed"] + ["ok"] * 6


def test_resumes_after_being_killed(study):
    text = STUDY.replace("[1, 2]", str(list(range(40))))
    Path("study.toml").write_text(text)
    command = [sys.executable, "-m", "monoscat", "study", "study.toml", "-o", "table.csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        while not Path("table.csv").exists():
            assert process.poll() is None
        process.kill()
        # The pipe closes only when the orphaned workers have gone too.
        process.stdout.read()
    before = table()
    with Counting(2) as pool:
        study(text, executor=pool)
    assert 0 < len(before) == 160 - pool.submitted < 160
    assert all(row in table() for row in before)


def test_data_files_and_scene_files(study, example):
    example.save("example.npz")
    Path("disk.toml").write_text(
        'k = 0.7\ndirections = 12\n[[scatterer]]\nshape = "disk"\nradius = 1\ncontrast = 1'
    )
    text = "region = [-5, 5, -5, 5]\nq_min = 1\n"
    text += '[[scene]]\nfile = "disk.toml"\n[[data]]\nfile = "example.npz"'
    disk, data = study(text)
    assert (disk.name, disk.k, disk.status) == ("disk", 0.7, "ok")
    assert data.iou == ms.reconstruct(example, ms.Grid((-5, 5, -5, 5)), 1, "refined").iou()


def test_other_tables_are_never_overwritten(study):
    study()
    before = Path("table.csv").read_bytes()
    with pytest.raises(ms.InputError, match="other settings"):
        study(STUDY.replace("pixels = 12", "pixels = 10"))
    with pytest.raises(ms.InputError, match="list 'factorization', 'monotonicity' under"):
        study(STUDY.replace("methods =", "# "))
    assert Path("table.csv").read_bytes() == before
    Path("mine.csv").write_text("a,b\n1,2\n")
    with pytest.raises(ms.InputError, match="cannot resume"):
        study(output="mine.csv")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("seeds", "seed", "did you mean 'seeds'"),
        ("factorization", "magic", "unknown method"),
        ("q_min = 1", "", "q_min"),
    ],
)
def test_bad_studies_name_their_cause(study, old, new, cause):
    with pytest.raises(ms.InputError, match=cause):
        study(STUDY.replace(old, new))


@pytest.mark.parametrize("method", ["forkserver", "spawn"])
@pytest.mark.parametrize("guard", ["True", '__name__ == "__main__"'])
def test_a_script_without_its_guard_gets_one_message(tmp_path, method, guard):
    (tmp_path / "study.toml").write_text(STUDY.replace("[0.01, 0.1]", "[0.01]"))
    (tmp_path / "script.py").write_text(
        "import multiprocessing, monoscat\n"
        f"multiprocessing.set_start_method({method!r}, force=True)\n"
        f"if {guard}:\n    print(len(monoscat.study('study.toml', 'table.csv', workers=1)))\n"
    )
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    if guard == "True":
        assert done.stderr.count("Traceback") == 1
        assert '__name__ == "__main__"' in done.stderr.splitlines()[-1]
    else:
        assert done.stdout == "4\n", done.stderr


def test_a_table_named_tsv_has_tabs_and_one_with_commas_still_resumes(study):
    rows = study(output="a.csv")
    Path("a.csv").rename("a.tsv")
    assert study(output="a.tsv", executor=Executor()) == rows
    assert study(output="b.TSV") == rows == study(output="b.TSV", executor=Executor())
    assert Path("b.TSV").read_text().startswith("name\tk\tnoise_level\t")


def test_a_second_study_on_a_table_is_refused(study):
    def start_another(*_):
        with pytest.raises(ms.InputError, match="another study is writing"):
            ms.study("study.toml", Path("table.csv").resolve())
        refused.append(True)

    refused = []
    assert len(study(progress=start_another)) == len(table()) == 8
    assert refused
    assert sorted(os.listdir()) == ["study.toml", "table.csv", "table.png"]


def test_local_workers_fit_in_the_memory_of_a_container(monkeypatch):
    monkeypatch.setattr(workers._core, "thread_count", lambda: 64)
    monkeypatch.setattr(workers._core, "default_memory_limit", lambda: 6)
    assert workers.default_workers() == 3
    ms.set_memory_limit(0.125)
    assert workers.default_workers() == 64
