"""Runs tasks on a Dask cluster. Each way in which that can fail ends with its cause."""

import itertools
import pickle
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from .._base import _core
from .._base.errors import InputError, SolverError
from .workers import POLL_SECONDS, Outcomes, Task, Value

# In seconds: how long a scheduler may be silent, or have no worker.
_PATIENCE = 10
_WATCH_INTERVAL = 1
# The share of a worker's memory that its cases may take. Dask pauses a worker near its limit.
_MEMORY_SHARE = 0.5


@contextmanager
def connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "--scheduler needs Dask: install monoscat with the extra [dask]"
        ) from error
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    try:
        yield client
    finally:
        # A lost scheduler cannot be told, and must not hide the first cause.
        with suppress(Exception):
            client.close(timeout=2)


def _within_memory(chosen: float | None, work: Callable[[Task], Value], task: Task) -> Value:
    """Runs on a worker, whose threads share its memory. `chosen` is the user's limit, in GB."""
    from distributed import get_worker

    worker, limit = get_worker(), chosen or _core.default_memory_limit()
    if own := worker.memory_manager.memory_limit:
        limit = min(limit, _MEMORY_SHARE * own / 1e9 / worker.state.nthreads)
    _core.set_memory_limit(limit)
    return work(task)


class _Watch:
    def __init__(self, client: Any) -> None:
        self._client, self._asked, self._staffed = client, 0.0, time.monotonic()
        self.threads = 0
        """The number of threads on the workers that take tasks."""

    def look(self) -> None:
        if time.monotonic() < self._asked + _WATCH_INTERVAL:
            return
        try:
            ask = self._client.scheduler.ncores_running
            self.threads = sum(self._client.sync(ask, callback_timeout=_PATIENCE).values())
        except Exception as error:
            raise SolverError("the Dask scheduler was lost, or does not answer") from error
        self._asked = time.monotonic()
        if self.threads:
            self._staffed = self._asked
        elif self._asked > self._staffed + _PATIENCE:
            raise SolverError(
                f"the Dask scheduler has had no workers for {_PATIENCE} s, or only such as have"
                " paused for lack of memory"
            )

    def fetch(self, future: Any) -> bytes:
        """A large result may take long, so each try waits longer, while the cluster is sound."""
        seconds = _PATIENCE / 2
        while True:
            try:
                return bytes(future.result(seconds))
            except TimeoutError:
                if future.status == "error":
                    raise
            self.look()
            seconds *= 2


def on_cluster(
    work: Callable[[Task], Value], tasks: Sequence[Task], client: Any, options: Mapping[str, Any]
) -> Outcomes[Task, Value]:
    """`options` are those of the client's `submit`."""
    from distributed import KilledWorker

    # A local function travels as code, so it also runs where monoscat is of another version. And
    # we unpickle its result ourselves, since Dask hangs on one that it cannot.
    def monoscat_case(version: str, call: bytes) -> bytes:
        theirs = __import__("monoscat").__version__
        if theirs != version:
            raise RuntimeError(f"a worker has monoscat {theirs}, but this is version {version}")
        return pickle.dumps(pickle.loads(call)())

    limit = _core.memory_limit()
    chosen = None if limit == _core.default_memory_limit() else limit
    submit = partial(client.submit, monoscat_case, _core.version(), **{**options, "pure": False})
    waiting, watch, remaining, killed = iter(tasks), _Watch(client), len(tasks), 0
    pending: dict[Any, Task] = {}
    try:
        while remaining:
            watch.look()
            for task in itertools.islice(waiting, max(4 * watch.threads + 4 - len(pending), 0)):
                pending[submit(pickle.dumps(partial(_within_memory, chosen, work, task)))] = task
            ended = [future for future in pending if future.done()]
            for future in ended:
                outcome: Value | SolverError
                try:
                    outcome = pickle.loads(watch.fetch(future))
                except KilledWorker:
                    outcome, killed = SolverError("each Dask worker that had it died"), killed + 1
                remaining -= 1
                yield [(pending.pop(future), outcome)]
            if not ended:
                time.sleep(POLL_SECONDS / 10)
                yield []
    except SolverError:
        raise
    except Exception as error:
        _Watch(client).look()
        raise SolverError(f"Dask could not run a case, or return its result: {error!r}") from error
    finally:
        for future in pending:
            future.release()
        # A worker may live in this process.
        _core.set_memory_limit(chosen or 0)
    if killed:
        raise SolverError(f"Dask gave up {killed} of the cases, since their workers died")
