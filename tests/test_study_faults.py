"""A study ends promptly when something around it fails, names the cause, and keeps its rows."""

import errno
import json
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import pytest

import monoscat as ms
from monoscat._study import cluster, run, workers
from test_study import STUDY, table

COMMAND = "study study.toml -o table.csv"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("study.toml").write_text(STUDY)


@pytest.mark.parametrize(("seeds", "pixels"), [(1250, 12), (6, 200)], ids=["many", "large"])
def test_ctrl_c_ends_it_without_a_traceback(seeds, pixels):
    text = STUDY.replace("[1, 2]", str(list(range(seeds))))
    Path("study.toml").write_text(text.replace("pixels = 12", f"pixels = {pixels}"))
    with subprocess.Popen(
        [sys.executable, "-m", "monoscat", *COMMAND.split(), "--quiet", "--results", "kept"],
        stderr=subprocess.PIPE, text=True, start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:  # fmt: skip
        while not Path("table.csv").exists():
            assert process.poll() is None
            time.sleep(0.01)
        # A terminal signals the workers too.
        os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate(timeout=60)[1]
    assert (process.returncode, errors) == (130, "monoscat: interrupted\n")
    assert 0 < len(table()) < 4 * seeds
    assert len(os.listdir("kept")) - len(table()) in (0, 1)
    assert not list(Path().rglob(".*"))


def test_a_full_disk_is_named_and_the_finished_rows_stay(cli, monkeypatch):
    def fill_up(descriptor):
        if len(list(Path().glob("kept/[!.]*"))) == 3 and list(Path().glob("kept/.*")):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fill_up)
    status, _, errors = cli(f"{COMMAND} --results kept")
    assert status == 2
    assert "No space left on device: 'kept/" in errors
    assert len(table()) == len(os.listdir("kept")) == 3


def killed_as_it_writes(size):
    if size > 1:
        signal.setitimer(signal.ITIMER_REAL, 0.3)
    return bytes(size)


def test_a_worker_that_dies_in_the_midst_of_its_answer_hangs_nothing():
    others = set(multiprocessing.active_children())
    outcomes, ended = workers.on_processes(killed_as_it_writes, [10**7, 1], 1), {}
    for batch in outcomes:
        ended |= dict(batch)
        # While nobody reads, the answer fills the pipe, and the alarm finds the worker there.
        for worker in [] if ended else set(multiprocessing.active_children()) - others:
            worker.join()
    assert "signal" in str(ended[10**7])
    assert ended[1] == b"\0"


def test_an_executor_that_cancels_is_named():
    class Quitting(ThreadPoolExecutor):
        def submit(self, work, case):
            future = Future()
            future.cancel() if case.seed == 2 else future.set_result(work(case))
            return future

    with pytest.raises(ms.SolverError, match="cancelled"):
        ms.study("study.toml", "table.csv", executor=Quitting())
    assert len(table()) == 4


@pytest.fixture
def dask(monkeypatch):
    """Starts a cluster whose workers are threads, so that patches reach them."""
    from distributed import LocalCluster

    monkeypatch.setattr(cluster, "_PATIENCE", 2)
    started = []

    def start(**options):
        own = {"n_workers": 1, "threads_per_worker": 1, "processes": False, "protocol": "tcp"}
        started.append(LocalCluster(host="127.0.0.1", dashboard_address=None, **own | options))
        return started[-1]

    yield start
    for each in started:
        each.close()


def failure(cli, running):
    status, _, errors = cli(f"{COMMAND} --scheduler {running.scheduler_address}")
    assert status == 1
    return errors.splitlines()[-1]


class Unreadable:
    def __reduce__(self):
        return int, ("no number",)


@pytest.mark.parametrize("own_client", [False, True])
def test_dask_a_result_that_cannot_be_unpickled(cli, dask, monkeypatch, own_client):
    monkeypatch.setattr(run, "_score", lambda case: (Unreadable(), None))
    if not own_client:
        assert "no number" in failure(cli, dask())
        return
    with dask().get_client() as client, pytest.raises(ms.SolverError, match="no number"):
        ms.study("study.toml", "table.csv", executor=client.get_executor())


def test_dask_a_case_that_kills_its_workers_lets_the_others_finish(cli, dask):
    def sabotage(dask_worker):
        import os

        from monoscat._study import run

        score, fatal = run._score, (0.01, 1, "factorization")
        run._score = lambda c: (
            os._exit(9) if (c.noise_level, c.seed, c.method) == fatal else score(c)
        )

    from dask import config

    with config.set({"distributed.scheduler.allowed-failures": 0}):
        running = dask(n_workers=2, processes=True)
    with running.get_client() as client:
        client.run(sabotage)
    assert "their workers died" in failure(cli, running)
    # Dask also gives up any case that was waiting on the same worker.
    statuses = [row["status"] for row in table()]
    assert (len(statuses), statuses[1]) == (8, "failed")
    assert statuses.count("ok") >= 4


def test_dask_without_workers(cli, dask):
    assert "no workers" in failure(cli, dask(n_workers=0))


def test_dask_workers_of_another_version(cli, dask, monkeypatch):
    monkeypatch.setattr(ms, "__version__", "0.2.0")
    assert "a worker has monoscat 0.2.0" in failure(cli, dask())
    assert not Path("table.csv").exists()


@pytest.mark.parametrize("fate", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "frozen"])
def test_dask_a_lost_scheduler(monkeypatch, fate):
    def start(arguments):
        command = (
            f"{sys.executable} -m dask {arguments} --host 127.0.0.1 --scheduler-file dask.json"
        )
        return subprocess.Popen([*command.split(), "--no-dashboard"], stderr=subprocess.DEVNULL)

    def lose_it(stage, share):
        if share:
            monkeypatch.setattr(cluster, "_PATIENCE", 2)
            scheduler.send_signal(fate)

    Path("study.toml").write_text(STUDY.replace("[1, 2]", str(list(range(100)))))
    scheduler = start("scheduler --port 0 --dashboard-address 127.0.0.1:0")
    worker = start("worker --no-nanny --nthreads 1 --dashboard-address 127.0.0.1:0")
    try:
        while not Path("dask.json").exists() or "}" not in Path("dask.json").read_text()[-1:]:
            assert scheduler.poll() is None
            time.sleep(0.1)
        address = json.loads(Path("dask.json").read_text())["address"]
        with pytest.raises(ms.SolverError, match="scheduler was lost"):
            ms.study("study.toml", "table.csv", scheduler=address, progress=lose_it)
    finally:
        for process in scheduler, worker:
            process.kill()
            process.wait()
    assert {row["status"] for row in table()} == {"ok"}


@pytest.mark.parametrize(("flag", "limit"), [("--memory 0.5", 0.5), ("--memory 3", 2.5)])
def test_dask_keeps_to_the_users_memory_and_to_a_workers(cli, dask, monkeypatch, flag, limit):
    score, limits = run._score, set()
    monkeypatch.setattr(run, "_score", lambda case: limits.add(ms.memory_limit()) or score(case))
    running = dask(threads_per_worker=2, memory_limit=10**10)
    assert cli(f"{COMMAND} --scheduler {running.scheduler_address} {flag}")[0] == 0
    assert limits == {limit}
    assert ms.memory_limit() == float(flag.split()[1])
