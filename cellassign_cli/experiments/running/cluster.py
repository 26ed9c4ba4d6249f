"""Runs on a Dask cluster. Instances and users' code travel with them, so no disk is shared."""

import asyncio
import itertools
import logging
import queue
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from cellassign_cli.errors import CellassignError, InputError
from cellassign_cli.experiments.listing.identity import code_version
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.running.execution import Result, execute

CONNECT_SECONDS = 4
QUIET_SECONDS = 2  # without a result, after which the workers are looked at
IN_FLIGHT = 2_000  # runs that the scheduler holds at a time

_one_at_a_time = threading.Lock()  # CPU time is counted by process


def run_on_cluster(
    runs: Sequence[Run], address: str, warn: Callable[[str], None]
) -> Generator[tuple[Run, Result], None, None]:
    """An `Executor` on the workers of the scheduler at `address`."""
    distributed, version = _import_distributed(), code_version()
    with _closing(_connect(distributed, address)) as client, _explained(address):
        watch = _Watch(client, address, warn)
        waiting, flying, arrivals = iter(runs), {}, queue.SimpleQueue[Any]()

        def submit(count: int) -> None:
            for run in itertools.islice(waiting, count):
                future = client.submit(_execute_remotely, run, version, pure=False)
                flying[future.key] = run, future
                future.add_done_callback(arrivals.put)

        submit(IN_FLIGHT)
        while flying:
            try:
                run, future = flying.pop(arrivals.get(timeout=QUIET_SECONDS).key)
            except queue.Empty:
                watch.look()
                continue
            try:
                yield run, future.result()
            except distributed.KilledWorker:
                yield run, Result(status="failed", error="each worker that tried it died")
            submit(1)


class _Watch:
    """Says why nothing arrives, once each time that the cluster comes to a halt."""

    def __init__(self, client: Any, address: str, warn: Callable[[str], None]) -> None:
        self._client, self._address, self._warn = client, address, warn
        threads = client.nthreads().values()
        self._halt = "" if threads else "gone"
        if not threads:
            warn(f"the scheduler at {address} has no workers yet; waiting for some")
        elif max(threads) > 1:
            warn("a worker does one run at a time; start workers with --nthreads 1 --nworkers N")

    def look(self) -> None:
        client, before = self._client, self._halt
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
    async def knock(options: dict[str, Any]) -> None:
        await (await distributed.comm.connect(address, timeout=CONNECT_SECONDS, **options)).close()

    try:
        security = distributed.Security()  # from Dask's own configuration
        # A client that failed to start is slow and noisy to dispose of.
        asyncio.run(knock(security.get_connection_args("client")))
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
