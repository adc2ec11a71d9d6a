"""Without fork, each worker first imports the user's script, and so runs what it does not guard."""

import multiprocessing
import os
from typing import Any

from .._base.errors import InputError, SolverError

_UNGUARDED = 86
_CURE = 'put the script\'s work, with the call of study, under if __name__ == "__main__":'


def require_workers_start(context: Any) -> None:
    """Tries one process of this context, so that a failure gives one message."""
    if getattr(multiprocessing.current_process(), "_inheriting", False):
        # We are that process, and the script has led us here again.
        os._exit(_UNGUARDED)
    method = context.get_start_method()
    if method == "fork":
        return
    probe = context.Process(target=int)
    try:
        probe.start()
        probe.join()
    except (EOFError, ConnectionError) as error:
        raise InputError(
            f"Python's fork server ended as it imported your script: {_CURE}"
        ) from error
    if probe.exitcode == _UNGUARDED:
        raise InputError(f"each worker process runs your script again ({method}): {_CURE}")
    if probe.exitcode:
        raise SolverError(
            f"a worker process ({method}) ended with status {probe.exitcode} as it started: run the"
            f" script from a file and {_CURE} or pass executor=ThreadPoolExecutor()"
        )
