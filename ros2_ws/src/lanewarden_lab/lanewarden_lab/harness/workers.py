"""Spreads tasks over this machine's cores, or over a Dask cluster. Results come as they finish."""

import multiprocessing
import os
import signal
import threading
import uuid
from collections.abc import Callable, Generator, Mapping
from concurrent import futures
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from lanewarden.errors import InputError, SetupError
from lanewarden_lab.compiled.loading import in_use, use_compiled

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_CONNECT_TIME = 10  # s
_WORKER_TIME = 60  # s that a scheduler may be without workers at the start


class WorkersLostError(SetupError):
    pass


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_this_machine(
    task: Callable[[Item], Outcome], items: Mapping[str, Item], processes: int, compiled: bool = False
) -> Generator[tuple[str, Outcome], None, None]:
    """With `compiled`, the tasks run on the compiled modules. That takes a worker, if this process has the sources."""
    if not items or (min(processes, len(items)) == 1 and (in_use() or not compiled)):
        yield from ((key, task(item)) for key, item in items.items())
        return
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    pool = futures.ProcessPoolExecutor(min(processes, len(items)), context, _serve, (lifeline.poll, compiled))
    try:
        keys = {pool.submit(task, item): key for key, item in items.items()}
        for future in futures.as_completed(keys):
            yield keys[future], future.result()
        pool.shutdown()
    except BrokenProcessPool as error:
        raise WorkersLostError("a worker process died, perhaps for lack of memory") from error
    finally:
        held.close()
        pool.shutdown()


def _serve(wait_for_parent: Callable[[None], object], compiled: bool) -> None:
    """A worker ends when its parent lets go of the pipe, even a parent that is killed. Ctrl-C is the parent's."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if compiled:
        use_compiled()

    def watch() -> None:
        wait_for_parent(None)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def on_cluster(
    task: Callable[[Item], Outcome], items: Mapping[str, Item], address: str
) -> Generator[tuple[str, Outcome], None, None]:
    """The scheduler gives the tasks of a worker that dies to the others."""
    try:
        import distributed
    except ImportError as error:
        raise SetupError("--cluster needs Dask: install the extra with pip install 'lanewarden[cluster]'") from error
    if not items:
        return
    try:
        client = distributed.Client(address, timeout=_CONNECT_TIME, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at '{address}': {error}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_TIME)
        except TimeoutError as error:
            raise SetupError(f"the Dask scheduler at {address} has had no worker for {_WORKER_TIME} s") from error
        batch = uuid.uuid4().hex
        keys = {
            client.submit(task, item, key=f"lanewarden-{batch}-{key}", priority=-order): key
            for order, (key, item) in enumerate(items.items())
        }
        try:
            for future, outcome in distributed.as_completed(keys, with_results=True, loop=client.loop):
                if isinstance(outcome, BaseException):
                    raise outcome
                yield keys.pop(future), outcome
        except (distributed.KilledWorker, futures.CancelledError, OSError) as error:
            raise WorkersLostError(f"the cluster gave up ({error})") from error
