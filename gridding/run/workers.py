"""One function over many tiles: on this machine's threads, or on the workers of a cluster."""

import contextlib
import itertools
import pickle
import threading
import time
from collections.abc import Callable, Generator, Sequence
from concurrent import futures
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from gridding.grid import Window
from gridding.jobs.job import Job
from gridding.options import GridOptions
from sunsky.errors import InputError
from sunsky.work import core_count

Result = TypeVar("Result")

_CONNECT_S = 10
_WITHOUT_WORKERS_S = 60
_POLL_S = 1
_FETCH_S = 30


def thread_count(options: GridOptions) -> int:
    return options.threads or core_count()


def over_tiles(
    function: Callable[[Job, Window], Result], job: Job, tiles: Sequence[Window]
) -> Generator[tuple[Window, Result], None, None]:
    """Each tile and its result, as they finish. Only a few results are held at any time."""
    return (_on_cluster if job.options.scheduler else _on_threads)(function, job, tiles)


def _on_threads(
    function: Callable[[Job, Window], Result], job: Job, tiles: Sequence[Window]
) -> Generator[tuple[Window, Result], None, None]:
    threads, waiting = thread_count(job.options), iter(tiles)
    running: dict[futures.Future[Result], Window] = {}
    # Tiles already fill the cores: threads of BLAS within them would only spin.
    with threadpool_limits(1), futures.ThreadPoolExecutor(threads) as pool:
        try:
            while True:
                for tile in itertools.islice(waiting, threads + 2 - len(running)):
                    running[pool.submit(function, job, tile)] = tile
                if not running:
                    return
                for done in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
                    yield running.pop(done), done.result()
        finally:
            pool.shutdown(cancel_futures=True)


def _on_cluster(
    function: Callable[[Job, Window], Result], job: Job, tiles: Sequence[Window]
) -> Generator[tuple[Window, Result], None, None]:
    address, waiting = job.options.scheduler, iter(tiles)
    running: dict[Any, Window] = {}
    news = threading.Event()
    with _connect(str(address)) as client:
        import distributed

        # As a task, unlike scattered data, the job is made again when its worker is lost.
        remote_job = client.submit(pickle.loads, pickle.dumps(job), pure=False)
        try:
            while True:
                slots = 2 * _await_threads(client, str(address))
                for tile in itertools.islice(waiting, max(0, slots - len(running))):
                    task = client.submit(_apply, function, remote_job, *tile, pure=False)
                    task.add_done_callback(lambda _: news.set())
                    running[task] = tile
                if not running:
                    return
                news.wait(_POLL_S)
                news.clear()
                for task in [task for task in running if task.done()]:
                    with contextlib.suppress(TimeoutError):  # lost with its worker: it runs again
                        result = task.result(_FETCH_S)
                        yield running.pop(task), result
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


def _apply(function: Callable[[Job, Window], Result], job: Job, *tile: int) -> Result:
    return function(job, Window(*tile))


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError as error:
        raise InputError(
            '--scheduler needs Dask. Install it with: pip install "heliocal[cluster]"'
        ) from error
    try:
        return distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give "
            "--scheduler the address that it prints, such as tcp://HOST:8786."
        ) from error


def _await_threads(client: Any, address: str) -> int:
    """The number of threads in the cluster, once it has any."""
    deadline = time.monotonic() + _WITHOUT_WORKERS_S
    while not (threads := sum(client.nthreads().values())):
        if time.monotonic() > deadline:
            raise InputError(
                f"The scheduler {address} has had no workers for {_WITHOUT_WORKERS_S} s. Start "
                f"some with `dask worker {address}`, and run the command again."
            )
        time.sleep(_POLL_S)
    return threads
