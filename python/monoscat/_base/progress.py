"""Progress reports for work that takes more than a moment."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from tqdm import tqdm

Report = Callable[[str, float], object]
Progress = Report | bool | None
"""A function of the stage and the share of it done; True to write to standard error; False for
silence; None to write only when standard error is a terminal."""


# In seconds. Quicker work shows nothing, and does not pay for importing tqdm.
_QUIET_TIME = 1.5
_BAR_INTERVAL, _LOG_INTERVAL = 0.2, 2


class _Display:
    """A terminal gets a bar, and a log gets whole lines."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._due = self._start + _QUIET_TIME
        self._bar: tqdm[NoReturn] | None = None
        self._misfit = ""

    def show_misfit(self, misfit: float) -> None:
        self._misfit = f", misfit {misfit:.3g}"

    def __call__(self, stage: str, fraction: float) -> None:
        now = time.monotonic()
        if now < self._due:
            return
        share = f": {fraction:.0%}" if fraction else ""
        text = f"{stage}{share}{self._misfit} ({now - self._start:.0f} s)"
        if not sys.stderr.isatty():
            print(text, file=sys.stderr, flush=True)
            self._due = now + _LOG_INTERVAL
            return
        if self._bar is None:
            from tqdm import tqdm

            self._bar = tqdm(total=1, bar_format="|{bar:20}| {desc}", leave=False)
        self._bar.n, self._due = fraction, now + _BAR_INTERVAL
        self._bar.set_description_str(text)

    def clear(self) -> None:
        if self._bar is not None:
            self._bar.close()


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
