"""Runs on a Dask cluster. Instances travel with their runs, so workers need no shared disk."""

import asyncio
import itertools
import logging
import threading
from collections.abc import Callable, Generator, Sequence
from typing import Any

from cellassign_cli.errors import CellassignError, InputError
from cellassign_cli.experiments.identity import code_version
from cellassign_cli.experiments.runs import Result, Run, execute

CONNECT_SECONDS = 4
IN_FLIGHT = 2_000  # runs that the scheduler holds at a time

_one_at_a_time = threading.Lock()  # CPU time is counted by process


def run_on_cluster(
    runs: Sequence[Run], address: str, warn: Callable[[str], None]
) -> Generator[tuple[Run, Result], None, None]:
    """An `Executor` on the workers of the scheduler at `address`."""
    distributed = _import_distributed()
    with _connect(distributed, address) as client:
        threads = client.nthreads().values()
        if not threads:
            warn(f"the scheduler at {address} has no workers yet; waiting for some")
        elif max(threads) > 1:
            warn("a worker does one run at a time; start workers with --nthreads 1 --nworkers N")
        waiting, flying, arrivals = iter(runs), {}, distributed.as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for run in itertools.islice(waiting, count):
                future = client.submit(_execute_remotely, run, code_version(), pure=False)
                flying[future.key] = run
                arrivals.add(future)

        submit(IN_FLIGHT)
        for future in arrivals:
            yield flying.pop(future.key), _result(distributed, future, address)
            submit(1)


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
    async def knock() -> None:
        await (await distributed.comm.connect(address, timeout=CONNECT_SECONDS)).close()

    try:
        asyncio.run(knock())  # a client that failed to start is slow and noisy to dispose of
        return distributed.Client(address, set_as_default=False)
    except Exception as error:  # what a malformed address raises depends on its scheme
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({error}); "
            "`dask scheduler` starts one and prints its address"
        ) from None


def _result(distributed: Any, future: Any, address: str) -> Result:
    try:
        return future.result()
    except distributed.KilledWorker:
        return Result(status="failed", error="each worker that tried it died")
    except CellassignError:
        raise
    except Exception as error:
        cause = getattr(error, "reason", None) or f"{type(error).__name__}: {error}"
        raise CellassignError(
            f"the cluster at {address} failed ({cause}); see that its scheduler is up and that it "
            "and the workers have this package. Finished runs are saved; the same command resumes"
        ) from None


def _execute_remotely(run: Run, version: str) -> Result:
    if version != code_version():
        raise CellassignError(
            f"a worker has other code than this runner ({code_version()}, not {version}); "
            "install the same version everywhere"
        )
    with _one_at_a_time:
        return execute(run)
