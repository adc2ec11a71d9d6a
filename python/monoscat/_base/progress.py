"""Progress reports for work that takes more than a moment."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Report = Callable[[str, float], object]
Progress = Report | bool | None
"""A function of the stage and the share of it done; True to write to standard error; False for
silence; None to write only when standard error is a terminal."""


class _Display:
    def __init__(self) -> None:
        self._terminal = sys.stderr.isatty()
        self._start = time.monotonic()
        self._due = self._start + 1.5
        self._width = 0
        self._misfit = ""

    def show_misfit(self, misfit: float) -> None:
        self._misfit = f", misfit {misfit:.3g}"

    def __call__(self, stage: str, fraction: float) -> None:
        now = time.monotonic()
        if now < self._due:
            return
        share = f": {fraction:.0%}" if fraction else ""
        line = f"{stage}{share}{self._misfit} ({now - self._start:.0f} s)"
        if self._terminal:
            self._width = max(self._width, len(line))
            print(line.ljust(self._width), end="\r", file=sys.stderr, flush=True)
        else:
            print(line, file=sys.stderr, flush=True)
        self._due = now + (0.2 if self._terminal else 2)

    def clear(self) -> None:
        if self._width:
            print(" " * self._width, end="\r", file=sys.stderr, flush=True)


@contextmanager
def reporting(progress: Progress) -> Iterator[Report]:
    if callable(progress):
        yield progress
    elif sys.stderr is not None and (progress or (progress is None and sys.stderr.isatty())):
        display = _Display()
        try:
            yield display
        finally:
            display.clear()
    else:
        yield lambda stage, fraction: None


def misfit_listener(report: Report) -> Callable[[float], None] | None:
    """Only our own display takes a misfit."""
    return report.show_misfit if isinstance(report, _Display) else None


def run_interruptibly(work: Callable[[], object], stage: str, report: Report) -> None:
    """Run another library's long call on a side thread, so that Ctrl-C is seen on this one.

    After an interruption the call runs on unobserved, until it ends or Python does.
    """
    failures: list[BaseException] = []

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            failures.append(error)

    thread = threading.Thread(target=guarded, daemon=True)
    thread.start()
    while thread.is_alive():
        report(stage, 0)
        thread.join(0.1)
    if failures:
        raise failures[0]
