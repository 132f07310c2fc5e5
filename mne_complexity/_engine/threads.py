"""Sharing work out among threads."""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from .._utils.checks import integer, optional
from .._utils.interrupts import stop_on

Mapper = Callable[..., Iterable[Any]]


def count_jobs(n_jobs: int | None) -> int:
    """Read ``n_jobs`` as MNE does: -1 is one for each core, and None is 1.

    As there, ``joblib.parallel_config`` gives None another meaning, and
    MNE_FORCE_SERIAL overrules both.
    """
    count = optional(integer(-1024, 1024))("n_jobs", n_jobs)
    if count == 0:
        raise ValueError("n_jobs cannot be 0. Use 1 or more, or -1 for all cores.")
    if count == 1 or is_forced_serial():
        return 1
    backend, configured = joblib_config()
    if type(backend).__name__ == "SequentialBackend":
        return 1
    count = count or configured or 1
    if count > 0:
        return int(count)
    allowed = getattr(os, "sched_getaffinity", None)  # a cluster job's share, on Linux
    cores = len(allowed(0)) if allowed else os.cpu_count() or 1
    return max(1, int(cores + 1 + count))


def is_forced_serial() -> bool:
    """Tell whether MNE_FORCE_SERIAL is on. MNE reads it from the environment only."""
    return os.environ.get("MNE_FORCE_SERIAL", "").lower() in ("true", "1")


def joblib_config() -> tuple[Any, int | None]:
    """Give the backend and the ``n_jobs`` that ``joblib.parallel_config`` has set."""
    if "joblib" not in sys.modules:  # then nothing is set, and the import is spared
        return None, None
    from joblib.parallel import get_active_backend

    backend, n_jobs = get_active_backend()
    return backend, n_jobs


@contextmanager
def thread_map(n_jobs: int | None) -> Iterator[Mapper]:
    """Yield a ``map`` that runs on so many threads, none of which outlasts it."""
    count = count_jobs(n_jobs)
    if count == 1:
        yield map
        return
    cancelled = threading.Event()
    pool = ThreadPoolExecutor(count, initializer=stop_on, initargs=(cancelled,))
    try:
        yield partial(_map, pool)
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)


def _map(
    pool: ThreadPoolExecutor, function: Callable[[Any], Any], items: Iterable[Any]
) -> Iterator[Any]:
    futures = deque(pool.submit(function, item) for item in items)
    while futures:
        # On Windows, Ctrl-C does not end a wait.
        while not futures[0].done():
            with suppress(TimeoutError):
                futures[0].exception(timeout=0.2)
        yield futures.popleft().result()
