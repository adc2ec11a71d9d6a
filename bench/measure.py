"""Timing and printing for the benchmarks."""

import multiprocessing
import re
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

import monoscat as ms

T = TypeVar("T")
warnings.simplefilter("ignore", ms.MonoscatWarning)


def timed(work: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The median time, and the result."""
    if repeats > 1:
        # NumPy's threads spin for a while after a baseline has used them.
        time.sleep(0.5)
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return median(times), result


def side_by_side(
    theirs: Callable[[], T], ours: Callable[[], T], rounds: int = 7
) -> tuple[tuple[float, T], tuple[float, T]]:
    """`timed` for two quick calls, which take turns so that the machine's moods reach both."""
    runs = [(timed(theirs, 15), timed(ours, 61)) for _ in range(rounds)]
    first, second = ((median(run[side][0] for run in runs), runs[0][side][1]) for side in (0, 1))
    return first, second


def _with_peak_memory(work: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    result, status = work(*arguments), Path("/proc/self/status")
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return result, int(found[1]) * 1024 / 1e6 if found else float("nan")


def in_new_process(work: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    """The result, and on Linux the peak memory of that whole process in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak_memory, work, *arguments).result()


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1e3 * seconds:.3g} ms"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*names: str) -> None:
    print()
    row(*names)
    print("|" + "---|" * len(names))


def describe_machine() -> None:
    print(f"monoscat {ms.__version__}, {ms.instruction_set()}, {ms.thread_count()} threads")
