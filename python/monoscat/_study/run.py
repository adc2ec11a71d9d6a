"""Runs the cases of a study on an executor, and records each as it ends."""

import itertools
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._base import _core
from .._base.arguments import whole_number
from .._base.doubts import Doubt, silenced, warn
from .._base.errors import InputError, SolverError
from .._base.progress import Progress, reporting
from .._files.output import TABLE_FORMATS, PathLike, require_apart, require_suffix, require_writable
from .._model.data import Data, FarField
from .._model.result import INDICATOR_METHODS, Result
from .._model.scores import contrast_error, has_contrast, iou, relative_error
from .._plot.figures import figure_format, is_signed
from .._solve.reconstruct import reconstruct, uses_linearization
from .._solve.simulate import simulate
from .cases import Case, read_cases
from .plot import SIGNATURE, plot_study
from .results import ResultFolder, Volume, default_results
from .start_probe import require_workers_start
from .table import StudyRow, read_table, write_table

# In GB. Local workers share the memory limit, but each may take this much of it.
_LEAST_WORKER_MEMORY = 4

Scored = tuple[StudyRow, Result | None]
Outcomes = Generator[list[tuple[Case, Scored | BaseException]], None, None]


def _row(case: Case, status: str, **scores: Any) -> StudyRow:
    return StudyRow(
        name=case.subject.name,
        k=case.k,
        noise_level=case.noise_level,
        seed=case.seed,
        method=case.method,
        status=status,
        case=case.identifier,
        **scores,
    )


def _failure(case: Case, error: BaseException) -> StudyRow:
    return _row(case, "failed", message=f"{type(error).__name__}: {error}")


def _score(case: Case) -> tuple[StudyRow, Result]:
    subject = case.subject

    def image(series: list[Data]) -> Result:
        q_max = subject.q_max if case.method == "refined" else None
        return reconstruct(
            series,
            subject.grid,
            subject.q_min,
            case.method,
            linearization=subject.linearization if uses_linearization(case.method) else "born",
            q_max=q_max,
            both_signs=subject.both_signs and case.method == "refined",
            absorbing=subject.absorbing if case.method == "refined" else None,
            progress=False,
        )

    clean = subject.data
    if subject.scene is not None:
        clean = [
            simulate(
                subject.scene,
                case.k,
                subject.directions,
                polarization=subject.polarization,
                progress=False,
            )
        ]
    noisy = [
        data.with_noise(case.noise_level, case.seed)
        if isinstance(data, FarField) and case.noise_level
        else data
        for data in clean
    ]
    started = time.perf_counter()
    result = image(noisy)
    row = _row(
        case,
        "ok",
        seconds=time.perf_counter() - started,
        misfit=result.misfit,
        message="; ".join(result.warnings),
    )
    if subject.truth is not None:
        row = replace(row, iou=iou(result.support, subject.truth))
        if case.method not in INDICATOR_METHODS and has_contrast(subject.truth):
            row = replace(row, relative_error=contrast_error(result._contrast, subject.truth))
    if subject.distance:
        row = replace(row, distance=relative_error(result._contrast, image(clean)._contrast))
    return row, result


def run_case(case: Case) -> Scored:
    """The caller saves the result, since a worker need not see its files."""
    try:
        with silenced():
            row, result = _score(case)
    except Exception as error:
        return _failure(case, error), None
    return row, result if case.keeps_result else None


def _start_worker(threads: int, memory: float) -> None:
    """A worker leaves Ctrl-C to its parent, and ends when the parent does, however that died."""
    _core.set_thread_count(threads)
    _core.set_memory_limit(memory)
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow_parent() -> None:
        parent = multiprocessing.parent_process()
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


@contextmanager
def _local_pool(workers: int) -> Iterator[Executor]:
    others = set(multiprocessing.active_children())
    threads = max(1, _core.thread_count() // workers)
    limit = _core.memory_limit()
    shares = threads, max(limit / workers, min(limit, _LEAST_WORKER_MEMORY))
    with ProcessPoolExecutor(workers, initializer=_start_worker, initargs=shares) as pool:
        try:
            yield pool
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


@contextmanager
def _dask_executor(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "--scheduler needs Dask: install monoscat with the extra [dask]"
        ) from error
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        yield client.get_executor(pure=False)


def _outcomes(executor: Executor, cases: list[Case]) -> Outcomes:
    """What has ended since the last time, a few times a second."""
    pending: dict[Future[Scored], Case] = {}
    try:
        for case in cases:
            try:
                pending[executor.submit(run_case, case)] = case
            except BrokenExecutor as error:
                yield [(case, error)]
        while pending:
            ended, _ = wait(pending, 0.5, FIRST_COMPLETED)
            yield [
                (
                    pending.pop(future),
                    SolverError("cancelled")
                    if future.cancelled()
                    else future.exception() or future.result(),
                )
                for future in ended
            ]
    finally:
        for future in pending:
            future.cancel()


def _local_outcomes(workers: int, cases: list[Case]) -> Outcomes:
    """A dying worker breaks its pool. The cases that were running then run alone, to find which."""
    waiting = cases
    while waiting:
        lost: set[Case] = set()
        with _local_pool(min(workers, len(waiting))) as pool:
            for batch in _outcomes(pool, waiting):
                lost |= {case for case, outcome in batch if isinstance(outcome, BrokenExecutor)}
                yield [(case, outcome) for case, outcome in batch if case not in lost]
        waiting = [case for case in waiting if case in lost]
        for case in waiting[:workers]:
            with _local_pool(1) as pool:
                yield from _outcomes(pool, [case])
        waiting = waiting[workers:]


def default_plot(output: PathLike) -> Path:
    """The first name that is free, or that holds an earlier plot of a study."""
    require_writable(output)
    table = Path(output)
    endings = (f"-{number}" * (number > 1) + ".png" for number in itertools.count(1))
    paths = (table.with_name(table.stem + ending) for ending in endings)
    return next(path for path in paths if not path.exists() or is_signed(path, SIGNATURE))


def study(
    path: PathLike,
    output: PathLike,
    *,
    plot: PathLike | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Progress = None,
    region: Sequence[float] | None = None,
    pixels: int | Sequence[int] | None = None,
    results: PathLike | None = None,
    volume: PathLike | None = None,
    slice_spacing: float | None = None,
) -> list[StudyRow]:
    """Run every case of a study file, and write the CSV table `output` and a plot.

    The table is saved as cases end. If it exists, its finished cases are kept and the others run.
    A case that fails gets a row with the cause, and draws a warning at the end. Cases run on
    `executor`, on the Dask cluster at the address `scheduler`, or on `workers` local processes
    (by default one a thread). The plot is by default `output` with the suffix .png, or with
    -2.png and so on if another picture has that name.

    `path` may also be an experiment file, each of whose frames is then a case. `region` and
    `pixels` replace those at the top of a study file. Each result is saved in the folder `results`;
    by default only those of a scan are, in one named as the table with "-results". `volume` is a
    .vti or .vtk file for the slices, which lie `slice_spacing` apart, by default a pixel's width.
    """
    if sum(choice is not None for choice in (executor, scheduler, workers)) > 1:
        raise InputError("give only one of executor, scheduler and workers")
    workers = (
        _core.thread_count() if workers is None else whole_number(workers, "workers", most=1024)
    )
    if scheduler is None and (executor is None or isinstance(executor, ProcessPoolExecutor)):
        require_workers_start(getattr(executor, "_mp_context", multiprocessing))
    cases = read_cases(path, region=region, pixels=pixels)
    if slice_spacing is not None and volume is None:
        raise InputError("the slice spacing is only for a volume")
    stack_of_slices = None if volume is None else Volume(volume, cases, slice_spacing)
    folder = None
    if results is not None or stack_of_slices or any(case.subject.is_slice for case in cases):
        folder = ResultFolder(default_results(output) if results is None else results)
        cases = [replace(case, keeps_result=True) for case in cases]
    picture = default_plot(output) if plot is None else plot
    figure_format(picture)
    if require_writable(picture) == require_writable(output):
        raise InputError(f"the table and the plot would both be {output}")
    require_apart(
        {path, *(file for case in cases for file in case.subject.files)}, output, picture, volume
    )
    require_suffix(output, *TABLE_FORMATS)
    rows = {row.case: row for row in read_table(output) if row.status == "ok"}
    if stale := len(rows.keys() - {case.identifier for case in cases}):
        raise InputError(
            f"{output} has {stale} rows of another study, or of other settings: move it away,"
            " or choose another output"
        )

    def ordered() -> list[StudyRow]:
        return [rows[case.identifier] for case in cases if case.identifier in rows]

    waiting = [
        case
        for case in cases
        if case.identifier not in rows or (folder and not folder.path_of(case).exists())
    ]
    with reporting(progress) as report, ExitStack() as stack:
        if scheduler is not None:
            executor = stack.enter_context(_dask_executor(scheduler))
        outcomes = (
            _local_outcomes(workers, waiting) if executor is None else _outcomes(executor, waiting)
        )
        for batch in stack.enter_context(closing(outcomes)):
            for case, outcome in batch:
                row, result = (
                    outcome if isinstance(outcome, tuple) else (_failure(case, outcome), None)
                )
                if folder and result:
                    folder.save(case, result)
                rows[case.identifier] = row
            if batch:
                write_table(output, ordered())
            report(f"study, {len(rows)} of {len(cases)} cases", len(rows) / len(cases))
    plot_study(ordered(), picture)
    if stack_of_slices and folder:
        stack_of_slices.write(folder)
    if failed := [row for row in ordered() if row.status != "ok"]:
        text = f"{len(failed)} of {len(cases)} cases failed; the first with {failed[0].message}"
        warn(Doubt("cases_failed", text))
    return ordered()
