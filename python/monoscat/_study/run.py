"""Runs the cases of a study, and records each as it ends."""

import itertools
import multiprocessing
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._base.arguments import whole_number
from .._base.doubts import Doubt, silenced, warn
from .._base.errors import InputError
from .._base.progress import Progress, Report, reporting
from .._files.output import TABLE_FORMATS, PathLike, require_apart, require_suffix, require_writable
from .._model.data import Data, FarField
from .._model.result import INDICATOR_METHODS, Result
from .._model.scores import contrast_error, has_contrast, iou, relative_error
from .._plot.figures import figure_format, is_signed
from .._solve.reconstruct import reconstruct, uses_linearization
from .._solve.simulate import simulate
from .cases import Case, read_cases
from .cluster import connected, on_cluster
from .plot import SIGNATURE, plot_study
from .results import ResultFolder, Volume, default_results
from .start_probe import require_workers_start
from .table import StudyRow, read_table, reserving, write_table
from .workers import Outcomes, default_workers, on_executor, on_processes

# The table is saved whole, which may take this share of the time.
_SAVING_SHARE = 0.1

Scored = tuple[StudyRow, Result | None]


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


def _resumed(
    cases: Sequence[Case], output: PathLike, folder: ResultFolder | None
) -> tuple[list[Case], dict[str, StudyRow]]:
    """The finished rows of a table; and the cases, each under the hash that its row has."""
    rows = {row.case: row for row in read_table(output) if row.status == "ok"}
    matched = []
    for case in cases:
        released = replace(case, identifier=case.released_identifier)
        if released.identifier not in rows or (folder and folder.has_other_host(released)):
            matched.append(case)
        elif folder and not folder.path_of(released).exists():
            # It runs again, and then has the hash of all its inputs.
            rows[case.identifier] = replace(rows.pop(released.identifier), case=case.identifier)
            matched.append(case)
        else:
            matched.append(released)
    if stale := [rows[key] for key in rows.keys() - {case.identifier for case in matched}]:
        absent = sorted({row.method for row in stale} - {case.method for case in cases})
        cure = f"list {', '.join(map(repr, absent))} under the key 'methods', " if absent else ""
        raise InputError(
            f"{output} has {len(stale)} rows of another study, or of other settings: {cure}move it"
            " away, or choose another output"
        )
    return matched, rows


def _ordered(cases: Sequence[Case], rows: Mapping[str, StudyRow]) -> list[StudyRow]:
    return [rows[case.identifier] for case in cases if case.identifier in rows]


def _record(
    outcomes: Outcomes[Case, Scored],
    cases: Sequence[Case],
    rows: dict[str, StudyRow],
    output: PathLike,
    folder: ResultFolder | None,
    report: Report,
) -> None:
    """Adds to the rows, and saves them however it ends."""
    unsaved, due = False, 0.0
    try:
        with closing(outcomes):
            for batch in outcomes:
                for case, outcome in batch:
                    row, result = (
                        outcome if isinstance(outcome, tuple) else (_failure(case, outcome), None)
                    )
                    if folder and result:
                        folder.save(case, result)
                    rows[case.identifier], unsaved = row, True
                if unsaved and (started := time.monotonic()) >= due:
                    write_table(output, _ordered(cases, rows))
                    unsaved, due = False, started + (time.monotonic() - started) / _SAVING_SHARE
                report(f"study, {len(rows)} of {len(cases)} cases", len(rows) / len(cases))
    finally:
        if unsaved:
            write_table(output, _ordered(cases, rows))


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
    It has tabs if it is named .tsv. A second study on the same table is refused. A case that fails
    gets a row with the cause, and draws a warning at the end. Cases run on `executor`, on the Dask
    cluster at the address `scheduler`, or on `workers` local processes (by default one a thread, as
    far as memory allows). A failure of the executor or of the cluster raises SolverError. The plot
    is by default `output` with the suffix .png, or with -2.png and so on if another picture has
    that name.

    `path` may also be an experiment file, each of whose frames is then a case. `region` and
    `pixels` replace those at the top of a study file. Each result is saved in the folder `results`;
    by default only those of a scan are, in one named as the table with "-results". `volume` is a
    .vti or .vtk file for the slices, which lie `slice_spacing` apart, by default a pixel's width.
    """
    if sum(choice is not None for choice in (executor, scheduler, workers)) > 1:
        raise InputError("give only one of executor, scheduler and workers")
    workers = default_workers() if workers is None else whole_number(workers, "workers", most=1024)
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
    with reserving(output):
        cases, rows = _resumed(cases, output, folder)
        waiting = [
            case
            for case in cases
            if case.identifier not in rows or (folder and not folder.path_of(case).exists())
        ]
        with reporting(progress) as report, ExitStack() as stack:
            if scheduler is not None:
                client = stack.enter_context(connected(scheduler))
                outcomes = on_cluster(run_case, waiting, client, {})
            elif executor is None:
                outcomes = on_processes(run_case, waiting, workers)
            elif hasattr(client := getattr(executor, "_client", None), "scheduler_info"):
                # Dask's own executor would hang where its cluster fails.
                outcomes = on_cluster(run_case, waiting, client, getattr(executor, "_kwargs", {}))
            else:
                outcomes = on_executor(run_case, waiting, executor)
            _record(outcomes, cases, rows, output, folder, report)
        table = _ordered(cases, rows)
        plot_study(table, picture)
        if stack_of_slices and folder:
            stack_of_slices.write([folder.path_of(case) for case in cases])
    if failed := [row for row in table if row.status != "ok"]:
        text = f"{len(failed)} of {len(cases)} cases failed; the first with {failed[0].message}"
        warn(Doubt("cases_failed", text))
    return table
