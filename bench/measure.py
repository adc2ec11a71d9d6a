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
