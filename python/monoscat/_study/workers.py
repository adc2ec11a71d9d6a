"""Runs tasks on local processes or on the caller's executor. Neither waits for work in progress."""

import itertools
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import suppress
from multiprocessing import connection
from typing import Any, TypeVar

from .._base import _core
from .._base.errors import SolverError

Task = TypeVar("Task")
Value = TypeVar("Value")
Outcomes = Generator[list[tuple[Task, Value | SolverError]], None, None]
"""The tasks that have ended, a few times a second. An error stands for one whose worker died."""

POLL_SECONDS = 0.2
# In GB. Local workers share the memory limit, but each may take this much of it.
_LEAST_WORKER_MEMORY = 4
# An executor is given so many tasks at once, which keeps waiting for them and cancelling quick.
_SUBMITTED = 1024


def default_workers() -> int:
    """One a thread, as far as the machine or its container has the memory that each may take."""
    memory, each = 2 * _core.default_memory_limit(), min(_core.memory_limit(), _LEAST_WORKER_MEMORY)
    return max(1, min(_core.thread_count(), int(memory / each)))


def _serve(
    pipe: connection.Connection, work: Callable[[Any], Any], threads: int, memory: float
) -> None:
    """A worker leaves Ctrl-C to its parent, and ends when the parent does, however that died."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _core.set_thread_count(threads)
    _core.set_memory_limit(memory)

    def follow_parent() -> None:
        parent = multiprocessing.parent_process()
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            pipe.send(work(pipe.recv()))


def _death_of(process: multiprocessing.Process) -> SolverError:
    process.join()
    status = process.exitcode or 0
    cause = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
    hint = ", as when memory runs out" if status == -signal.SIGKILL else ""
    return SolverError(f"its worker process {cause}{hint}")


def on_processes(
    work: Callable[[Task], Value], tasks: Sequence[Task], workers: int
) -> Outcomes[Task, Value]:
    """Each worker has its own pipe. A pool's shared one hangs if a worker dies as it writes."""
    workers, waiting, limit = max(1, min(workers, len(tasks))), deque(tasks), _core.memory_limit()
    threads = max(1, _core.thread_count() // workers)
    memory = max(limit / workers, min(limit, _LEAST_WORKER_MEMORY))
    processes: dict[Any, multiprocessing.Process] = {}
    running: dict[Any, Task] = {}

    def hire() -> None:
        ours, theirs = multiprocessing.Pipe()
        process = multiprocessing.Process(target=_serve, args=(theirs, work, threads, memory))
        # The worker inherits the mask, so Ctrl-C cannot reach it before it ignores that.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            process.start()
            processes[ours] = process
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            theirs.close()

    try:
        ended: list[tuple[Task, Value | SolverError]] = []
        while waiting or running or ended:
            while waiting and len(running) < workers:
                if len(processes) == len(running):
                    hire()
                pipe = next(each for each in processes if each not in running)
                running[pipe] = waiting.popleft()
                # A worker that has died shows when its pipe is read.
                with suppress(ConnectionError):
                    pipe.send(running[pipe])
            yield ended
            ended = []
            ready: list[Any] = connection.wait(running, POLL_SECONDS) if running else []
            for pipe in ready:
                task = running.pop(pipe)
                try:
                    ended.append((task, pipe.recv()))
                except (EOFError, OSError):
                    ended.append((task, _death_of(processes.pop(pipe))))
    finally:
        for process in processes.values():
            process.kill()
        for process in processes.values():
            process.join()


def on_executor(
    work: Callable[[Task], Value], tasks: Sequence[Task], executor: Executor
) -> Outcomes[Task, Value]:
    waiting = iter(tasks)
    pending: dict[Future[Value], Task] = {}
    try:
        while True:
            for task in itertools.islice(waiting, _SUBMITTED - len(pending)):
                pending[executor.submit(work, task)] = task
            if not pending:
                return
            wait(pending, POLL_SECONDS, FIRST_COMPLETED)
            ended = [future for future in pending if future.done()]
            failed = [future for future in ended if future.cancelled() or future.exception()]
            yield [(pending.pop(each), each.result()) for each in ended if each not in failed]
            if failed:
                cause = "it was cancelled" if failed[0].cancelled() else repr(failed[0].exception())
                raise SolverError(f"the executor could not run a case: {cause}")
    except BrokenExecutor as error:
        raise SolverError(f"the executor could not run a case: {error!r}") from error
    finally:
        for future in pending:
            future.cancel()
