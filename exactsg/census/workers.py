"""Where shards run: in this process, on all its cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import contextmanager
from importlib.util import find_spec
from typing import TypeVar

from exactsg.errors import ExactsgError, InputError, LimitError, quote
from exactsg.feedback import display, note

Task = TypeVar("Task")
Result = TypeVar("Result")

CONNECT_SECONDS = 10


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_tasks(
    function: Callable[[Task], Result], tasks: Iterable[Task], jobs: int, scheduler: str | None
) -> Iterator[tuple[Task, Result]]:
    """Results as they come. Few tasks are under way at once, so memory stays flat."""
    if scheduler is None and jobs == 1:
        yield from ((task, function(task)) for task in tasks)
        return
    with _cluster(scheduler) if scheduler else _processes(jobs) as (executor, slots):
        running: dict[Future, Task] = {}

        def finished() -> Iterator[tuple[Task, Result]]:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()

        for task in tasks:
            with warnings.catch_warnings():
                # Forking beside idle BLAS threads is safe here: the workers only compute.
                warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
                running[executor.submit(function, task)] = task
            if len(running) >= 2 * slots():
                yield from finished()
        while running:
            yield from finished()


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and ends when that does, however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    display.set(None)

    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _processes(jobs: int) -> Iterator[tuple[Executor, Callable[[], int]]]:
    others = set(multiprocessing.active_children())
    # Forked workers need no `if __name__ == "__main__"` in the user's script.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    executor = ProcessPoolExecutor(jobs, context, _follow_parent)
    try:
        yield executor, lambda: jobs
    except BrokenExecutor:
        raise LimitError(
            "a worker process died; run again, with fewer --jobs if memory is short"
        ) from None
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        executor.shutdown(wait=False, cancel_futures=True)
        raise
    executor.shutdown()


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, Callable[[], int]]]:
    if find_spec("distributed") is None:
        raise LimitError(
            '--scheduler needs Dask; in exactsg\'s folder run pip install ".[cluster]"'
        )
    from distributed import Client, KilledWorker

    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, ImportError):
        raise InputError(
            f"no Dask scheduler answers at {quote(address)}; start one and give its address"
        ) from None
    with client:
        if not client.nthreads():
            note("the cluster has no workers yet; waiting for one")
        try:
            yield client.get_executor(pure=False), lambda: 1 + sum(client.nthreads().values())
        except ExactsgError:
            raise
        except (KilledWorker, CancelledError, OSError, ImportError, RuntimeError) as error:
            raise LimitError(
                f"the cluster failed ({quote(error, 120)}); check that it is up and that its "
                "workers have exactsg[cluster], then run again"
            ) from None
