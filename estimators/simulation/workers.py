"""Where batches of work run: in this process, in local processes, or on a Dask cluster."""

import importlib
import os
import pickle
import signal
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future, InvalidStateError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, Protocol, TypeVar

import loky
from loky.process_executor import ShutdownExecutorError
from threadpoolctl import threadpool_limits

from estimators.core.errors import InputError
from estimators.core.overlapping import Overlapping
from estimators.simulation.options import WORKERS

T = TypeVar("T")

# These matrices are small: threads within a fit only compete with the other workers.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_ONE_THREAD_HERE = Overlapping(partial(threadpool_limits, 1))
_MOST_ATTEMPTS = 3
_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.1
_KEEP_SECONDS, _MOST_KEPT = 20, 4
_KEPT: dict[tuple[bytes, int], tuple[Any, threading.Timer]] = {}
_KEEPING = threading.Lock()


class Workers(Protocol):
    @property
    def size(self) -> int: ...

    def submit(self, task: Callable[[], T]) -> Future[T]: ...


class InProcess:
    size = 0

    def submit(self, task: Callable[[], T]) -> Future[T]:
        future: Future[T] = Future()
        with _ONE_THREAD_HERE:
            future.set_result(task())
        return future


class _PoolFuture(Future[T]):
    """On closing, loky fails every waiting task. One that was cancelled would crash its thread."""

    def set_exception(self, exception: BaseException | None) -> None:
        with suppress(InvalidStateError):
            super().set_exception(exception)


class LocalProcesses:
    """A pool that starts on first use, and starts again if a process dies, until it is closed."""

    def __init__(self, size: int | None = None, background: bool = False) -> None:
        self.size: int = size or loky.cpu_count()
        self._background = background
        self._pool: Any = None
        self._closed = False
        self._lock = threading.Lock()

    def submit(self, task: Callable[[], T]) -> Future[T]:
        future: Future[T]
        with self._lock:
            if self._closed:
                # Another thread may still be at work. A new pool would keep Python from exiting.
                future = Future()
                future.set_exception(ShutdownExecutorError("The workers have been closed."))
                return future
            try:
                self._pool = self._pool or self._new_pool()
                future = self._pool.submit(task)
            except BrokenExecutor:
                self._pool = self._new_pool()
                future = self._pool.submit(task)
        future.__class__ = _PoolFuture
        return future

    def warm(self, module: str) -> None:
        """Start the processes and load a module in them, ahead of the first real task."""
        for _ in range(self.size):
            self.submit(lambda: importlib.import_module(module).__name__)

    def close(self) -> None:
        """Kill the processes. Tasks that are unfinished, or are submitted later, fail."""
        with self._lock:
            pool, self._pool, self._closed = self._pool, None, True
        if pool:
            pool.shutdown(wait=True, kill_workers=True)

    def _new_pool(self) -> Any:
        # loky replaces a worker that has grown by 300 MB, as one does on a large survey. No work is lost.
        warnings.filterwarnings("ignore", "A worker was restarted while some jobs")
        start = partial(_start_worker, self._background)
        return loky.ProcessPoolExecutor(self.size, env=ONE_THREAD, initializer=start)


class DaskCluster:
    """The scheduler itself runs again whatever a lost worker held."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client, KilledWorker
        except ImportError:
            raise InputError(
                "`--scheduler` needs Dask, which is an optional extra. In wildtally's folder, run: "
                'pip install ".[dask]"'
            ) from None
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
            self._client.wait_for_workers(1, timeout=3 * _CONNECT_SECONDS)
        except (OSError, ValueError):
            raise InputError(
                f"No Dask scheduler with a worker answers at {address}. Check the address, and "
                "that `dask scheduler` and `dask worker` are running."
            ) from None
        self._executor = self._client.get_executor(pure=False)
        self.given_up: type[Exception] = KilledWorker
        self.size = sum(self._client.nthreads().values())

    def submit(self, task: Callable[[], T]) -> Future[T]:
        self.require_scheduler()
        import cloudpickle  # It comes with Dask.

        # Dask hangs on a task that a worker cannot unpack. A nested function that names nothing of
        # ours is sent whole, so it runs even where wildtally is missing.
        def run(packed: bytes) -> object:
            try:
                unpickled = pickle.loads(packed)
            except (ImportError, AttributeError) as error:
                raise ImportError(str(error)) from None
            return unpickled()

        return self._executor.submit(run, cloudpickle.dumps(task))

    def require_scheduler(self) -> None:
        """What was sent while the client tried to reconnect would never finish."""
        if self._client.status == "closed":
            raise InputError("The Dask scheduler has gone. Start it again, and repeat the run.")

    def close(self) -> None:
        if self._client.status == "running":
            self._executor.shutdown(wait=False)
        self._client.close()


@contextmanager
def opened(workers: int | Workers | None, scheduler: str | None) -> Iterator[Workers]:
    """The workers that a user asked for. Those made here are closed afterwards."""
    if scheduler and workers is not None:
        raise InputError("Give either `--workers` or `--scheduler`, not both.")
    if hasattr(workers, "submit"):
        yield workers  # type: ignore[misc]
    elif not scheduler and WORKERS.check(workers) == 1:
        yield InProcess()
    else:
        pool = DaskCluster(scheduler) if scheduler else LocalProcesses(WORKERS.check(workers))
        try:
            yield pool
        finally:
            pool.close()


def in_order(
    tasks: Iterable[Callable[[], T]],
    workers: Workers,
    cancel: threading.Event | None = None,
    if_lost: T | None = None,
) -> Generator[T, None, None]:
    """Each task's result in turn. Few are queued at a time, so that stopping is quick.

    `if_lost` stands in for a task whose worker dies again and again. Without it, that is an error.
    """
    waiting, cluster = iter(tasks), workers if isinstance(workers, DaskCluster) else None
    given_up = (cluster.given_up,) if cluster else ()
    queue: deque[tuple[Callable[[], T], Future[T], int]] = deque()
    # A pool cannot take tasks back, and work is most often dropped just after it starts.
    depth = max(workers.size, 1)
    try:
        while not (cancel and cancel.is_set()):
            while len(queue) < depth and (task := next(waiting, None)):
                queue.append((task, workers.submit(task), 1))
            if not queue:
                return
            task, future, attempt = queue[0]
            try:
                result = future.result(_POLL_SECONDS)
            except TimeoutError:
                if future.done() and future.exception():
                    raise
                if cluster:
                    cluster.require_scheduler()
                continue
            except ShutdownExecutorError:
                return
            except Exception as error:
                if cluster and isinstance(error, ImportError):
                    raise InputError(
                        f"A Dask worker cannot load wildtally ({error}). Install the same version of "
                        "it on every worker, and start them again."
                    ) from None
                if not isinstance(error, (BrokenExecutor, CancelledError, *given_up)):
                    raise
                if attempt < _MOST_ATTEMPTS and not isinstance(error, given_up):
                    queue[0] = (task, workers.submit(task), attempt + 1)
                    continue
                if if_lost is None:
                    raise InputError(
                        "The workers keep stopping, perhaps for lack of memory. Use fewer of them."
                    ) from error
                result = if_lost
            queue.popleft()
            depth = 2 * workers.size + 1
            yield result
    finally:
        for _, future, _ in queue:
            future.cancel()


def unpacked(packed: bytes) -> Any:
    """An object that this program pickled. A worker keeps it, with its caches, between tasks."""
    # Threads cannot share prepared geometry, so each has its own copy.
    key = packed, threading.get_ident()
    with _KEEPING:
        known, timer = _KEPT.pop(key, (None, None))
    if timer:
        timer.cancel()
    found = pickle.loads(packed) if timer is None else known
    # It may hold a visitor's survey, which must not outlast the visit.
    timer = threading.Timer(_KEEP_SECONDS, _forget, [key])
    timer.daemon = True
    with _KEEPING:
        _KEPT[key] = found, timer
        while len(_KEPT) > _MOST_KEPT:
            _KEPT.pop(next(iter(_KEPT)))[1].cancel()
    timer.start()
    return found


def _forget(key: tuple[bytes, int]) -> None:
    with _KEEPING:
        _KEPT.pop(key, None)


def _start_worker(background: bool) -> None:
    # A terminal sends Ctrl+C to the workers too. One that stopped halfway through sending a result
    # would leave the pool waiting for the rest, so they leave it to their parent to stop them.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Let the screen go first. The lowest priority would stall whenever another program is busy.
    if background and hasattr(os, "nice"):
        os.nice(6)
