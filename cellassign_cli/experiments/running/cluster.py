"""Runs on a Dask cluster. Instances and users' code travel with them, so no disk is shared."""

import asyncio
import logging
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from cellassign_cli.errors import CellassignError, InputError
from cellassign_cli.experiments.listing.identity import code_version
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.running.execution import Result, execute

CONNECT_SECONDS = 4
QUIET_SECONDS = 2  # without a result, after which the workers are looked at
RUNS_PER_WORKER = 3  # held by the scheduler: more hide its delays, fewer share a crash

_one_at_a_time = threading.Lock()  # CPU time is counted by process


def run_on_cluster(
    runs: Sequence[Run], address: str, warn: Callable[[str], None]
) -> Generator[tuple[Run, Result], None, None]:
    """An `Executor` on the workers of the scheduler at `address`.

    When workers die, Dask blames every run that was queued on them. So such a run is tried again
    at the end, alone on the cluster, and fails only if the workers die then too.
    """
    distributed = _import_distributed()
    with _closing(_connect(distributed, address)) as client, _explained(address):
        watch = _Watch(client, address, warn)
        suspects = []
        for run, result in _results(client, runs, watch):
            if result is None:
                suspects.append(run)
            else:
                yield run, result
        for suspect in suspects:
            for run, result in _results(client, [suspect], watch):
                yield run, result or Result(status="failed", error="each worker that tried it died")


def _results(
    client: Any, runs: Sequence[Run], watch: "_Watch"
) -> Iterator[tuple[Run, Result | None]]:
    """Each run as it ends, with None if Dask gave it up because its workers died."""
    from distributed import KilledWorker

    version = code_version()
    waiting = deque(runs)
    submitted: dict[Any, Run] = {}  # by future
    finished = queue.SimpleQueue[Any]()
    while waiting or submitted:
        while waiting and len(submitted) < RUNS_PER_WORKER * max(watch.workers(), 1):
            run = waiting.popleft()
            future = client.submit(_execute_remotely, run, version, pure=False)
            submitted[future] = run
            future.add_done_callback(finished.put)
        try:
            future = finished.get(timeout=QUIET_SECONDS)
        except queue.Empty:
            watch.look()
            continue
        try:
            result = future.result()
        except KilledWorker:
            result = None
        yield submitted.pop(future), result


class _Watch:
    """Counts the workers, and says why nothing arrives each time that the cluster halts."""

    def __init__(self, client: Any, address: str, warn: Callable[[str], None]) -> None:
        self._client = client
        self._address = address
        self._warn = warn
        threads = client.nthreads().values()
        self._workers = len(threads)
        self._counted_at = time.monotonic()
        self._halt = "" if threads else "gone"
        if not threads:
            warn(f"the scheduler at {address} has no workers yet; waiting for some")
        elif max(threads) > 1:
            warn("a worker does one run at a time; start workers with --nthreads 1 --nworkers N")

    def workers(self) -> int:
        """How many workers there were a moment ago. Some may join while the runs go on."""
        if time.monotonic() - self._counted_at > QUIET_SECONDS:
            self._workers = len(self._client.nthreads())
            self._counted_at = time.monotonic()
        return self._workers

    def look(self) -> None:
        """Warn if no worker can take a run, unless that was said already."""
        client = self._client
        before = self._halt
        if client.sync(client.scheduler.ncores_running):
            self._halt = ""
        else:
            self._halt = "paused" if client.nthreads() else "gone"
        if self._halt and self._halt != before:
            cause = {
                "gone": f"the scheduler at {self._address} has no workers left; start one",
                "paused": f"every worker of {self._address} is paused, as Dask does when one nears "
                "its --memory-limit; start one with more memory",
            }[self._halt]
            self._warn(f"{cause}, or press Ctrl-C. Waiting; finished runs are saved")


def _import_distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask, which comes with the 'cluster' extra: "
            "run `pip install distributed`, or `pip install '.[cluster]'` in a clone"
        ) from None
    for name in ("distributed", "distributed.client"):  # they log what we report as an error
        logging.getLogger(name).setLevel(logging.CRITICAL)
    return distributed


def _connect(distributed: Any, address: str) -> Any:
    async def try_connection(options: dict[str, Any]) -> None:
        connection = await distributed.comm.connect(address, timeout=CONNECT_SECONDS, **options)
        await connection.close()

    try:
        security = distributed.Security()  # from Dask's own configuration
        # A client that failed to start is slow and noisy to dispose of, so try the address first.
        # That takes a thread of its own, because in a notebook this one has an event loop already.
        with ThreadPoolExecutor(max_workers=1) as thread:
            attempt = try_connection(security.get_connection_args("client"))
            thread.submit(asyncio.run, attempt).result()
        return distributed.Client(address, security=security, set_as_default=False)
    except Exception as error:  # what a malformed address raises depends on its scheme
        advice = "`dask scheduler` starts one and prints its address"
        if address.startswith(("tls:", "wss:")):
            advice = (
                "TLS needs distributed.comm.tls.ca-file, .client.cert and .client.key in Dask's "
                "configuration, or variables such as DASK_DISTRIBUTED__COMM__TLS__CA_FILE"
            )
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({error}); {advice}"
        ) from None


@contextmanager
def _closing(client: Any) -> Iterator[Any]:
    """Closing can fail once the scheduler has gone, and that must not hide the first error."""
    try:
        yield client
    finally:
        with suppress(Exception):
            client.close()


@contextmanager
def _explained(address: str) -> Iterator[None]:
    try:
        yield
    except CellassignError:
        raise
    except Exception as error:
        cause = getattr(error, "reason", None) or f"{type(error).__name__}: {error}"
        raise CellassignError(
            f"the cluster at {address} failed ({cause}); see that its scheduler is up and that it "
            "and the workers have this package. Finished runs are saved; the same command resumes"
        ) from None


def _execute_remotely(run: Run, version: str) -> Result:
    with _one_at_a_time:  # also the check: Python 3.11 fails if two threads parse at once
        if version != code_version():
            raise CellassignError(
                f"a worker has other code than this runner ({code_version()}, not {version}); "
                "install the same version everywhere"
            )
        return execute(run)
