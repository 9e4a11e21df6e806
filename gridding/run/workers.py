"""Many tasks of one job: on this machine's threads, or on the workers of a Dask cluster."""

import contextlib
import functools
import itertools
import pickle
import threading
import time
from collections.abc import Callable, Collection, Generator, Iterator
from concurrent import futures
from typing import Any, Protocol, TypeAlias, TypeVar

from threadpoolctl import threadpool_limits

from gridding.jit.compiling import on_compilation
from gridding.run.plan import Plan
from sunsky.errors import InputError
from sunsky.work import Progress, blas_on_one_thread, core_count

Key = TypeVar("Key")
Task: TypeAlias = Any
"""A future, of the standard library or of Dask."""

_COMPILING = "Compiling for this processor (first run only)"
_CONNECT_S = 10
_WITHOUT_WORKERS_S = 60
_POLL_S = 1
_FETCH_S = 30


class Workers(Protocol):
    def thread_count(self) -> int: ...

    def submit(self, function: Callable[..., Any], *earlier: Task) -> Task:
        """Start ``function(plan, *results)``, with the results of earlier tasks."""

    def finished(self, running: Collection[Task]) -> list[tuple[Task, Any]]:
        """Wait a while, and give those tasks that are done, with their results."""


def run_tasks(
    plan: Plan,
    tasks: Callable[[Workers], Iterator[tuple[Key, Task]]],
    progress: Progress,
    remaining: int,
    total: int,
) -> Generator[tuple[Key, list], None, None]:
    """The key and the result of each task, as they finish.

    ``tasks`` submits them one by one as it is asked, so that only a few results are held at any
    time. It gives ``remaining`` of a ``total``. A result is a list, empty where there is no ground.
    """
    stage = "Mapping (resumed)" if remaining < total else "Mapping"
    done = total - remaining
    announced = threading.Lock()
    is_compiling = threading.Event()

    def announce() -> None:
        if announced.acquire(blocking=False):
            progress(_COMPILING, 0, 1)
            is_compiling.set()

    progress(stage, done, total)
    start = _cluster if plan.job.options.scheduler else _threads
    with on_compilation(announce), start(plan) as workers:
        waiting = tasks(workers)
        running: dict[Task, Key] = {}
        while done < total:
            room = max(0, 2 * workers.thread_count() - len(running))
            running |= {task: key for key, task in itertools.islice(waiting, room)}
            for task, result in workers.finished(running):
                yield running.pop(task), result
                done += 1
                if is_compiling.is_set() and (result or done == total):
                    is_compiling.clear()
                    progress(_COMPILING, 1, 1)
                progress(stage, done, total)


class _Threads:
    def __init__(self, plan: Plan, pool: futures.Executor, count: int) -> None:
        self.plan = plan
        self.pool = pool
        self.count = count

    def thread_count(self) -> int:
        return self.count

    def submit(self, function: Callable[..., Any], *earlier: Task) -> Task:
        # Tasks start in their order, so none waits for one that has no thread.
        return self.pool.submit(lambda: function(self.plan, *(task.result() for task in earlier)))

    def finished(self, running: Collection[Task]) -> list[tuple[Task, Any]]:
        done = futures.wait(running, return_when=futures.FIRST_COMPLETED).done
        return [(task, task.result()) for task in done]


@contextlib.contextmanager
def _threads(plan: Plan) -> Iterator[Workers]:
    count = plan.job.options.threads or core_count()
    with blas_on_one_thread(), futures.ThreadPoolExecutor(count) as pool:
        try:
            yield _Threads(plan, pool, count)
        finally:
            pool.shutdown(cancel_futures=True)


class _Cluster:
    def __init__(self, plan: Plan, client: Any) -> None:
        self.client = client
        self.address = plan.job.options.scheduler
        # As a task, unlike scattered data, the plan is made again when its worker is lost.
        self.remote_plan = client.submit(pickle.loads, pickle.dumps(plan), pure=False)
        self.news = threading.Event()

    def thread_count(self) -> int:
        """Waits until there is a worker."""
        deadline = time.monotonic() + _WITHOUT_WORKERS_S
        while not (count := sum(self.client.nthreads().values())):
            if time.monotonic() > deadline:
                raise InputError(
                    f"The scheduler {self.address} has had no workers for {_WITHOUT_WORKERS_S} s. "
                    f"Start some with `dask worker {self.address}`, and run the command again."
                )
            time.sleep(_POLL_S)
        return count

    def submit(self, function: Callable[..., Any], *earlier: Task) -> Task:
        task = self.client.submit(_on_a_worker, function, self.remote_plan, *earlier, pure=False)
        task.add_done_callback(lambda _: self.news.set())
        return task

    def finished(self, running: Collection[Task]) -> list[tuple[Task, Any]]:
        self.news.wait(_POLL_S)
        self.news.clear()
        results = []
        for task in running:
            if task.done():
                with contextlib.suppress(TimeoutError):  # lost with its worker: it runs again
                    results.append((task, task.result(_FETCH_S)))
        return results


def _on_a_worker(function: Callable[..., Any], *arguments: Any) -> Any:
    _keep_blas_to_one_thread()
    return function(*arguments)


@functools.cache
def _keep_blas_to_one_thread() -> None:
    """As in `_threads`, so that the last digits agree. It lasts, since tasks overlap."""
    threadpool_limits(1)


@contextlib.contextmanager
def _cluster(plan: Plan) -> Iterator[Workers]:
    address = plan.job.options.scheduler
    try:
        import distributed
    except ImportError as error:
        raise InputError(
            '--scheduler needs Dask. Install it with: pip install "dask[distributed]"'
        ) from error
    try:
        client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give "
            "--scheduler the address that it prints, such as tcp://HOST:8786."
        ) from error
    with client:
        try:
            yield _Cluster(plan, client)
        except distributed.KilledWorker as error:
            raise InputError(
                f"Workers of {address} died again and again on one tile. Give them more memory or "
                "use a smaller --tile-size, and run the command again."
            ) from error
        except ImportError as error:
            raise InputError(
                f"A worker of {address} cannot load the job ({error}). "
                "Install the same version of heliocal on every worker."
            ) from error
        except (futures.CancelledError, OSError) as error:
            raise InputError(
                f"The work on {address} broke off ({error}). Check the scheduler and its workers, "
                "then run the command again: it resumes from the finished tiles."
            ) from error
