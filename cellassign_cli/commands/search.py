"""Running searches for a person: progress, notices and Ctrl-C."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from cellassign_cli.errors import NoPlanError
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.plan import Plan
from cellassign_cli.reporting.progress import Progress, compile_notice, warn_above_bar
from cellassign_cli.solvers.clock import is_compiling
from cellassign_cli.solvers.run import solve

ECHO_SECONDS = 0.2  # wrappers such as `timeout` deliver one interrupt twice


@contextmanager
def attended() -> Iterator[threading.Event]:
    """Within this block a first Ctrl-C only sets the event, and takes effect as the block ends.

    So a search can stop and its result be saved. A second Ctrl-C takes effect at once.
    """
    interrupt, first = threading.Event(), 0.0

    def on_interrupt(*_: Any) -> None:
        nonlocal first
        if is_compiling():  # the compiler's callbacks would swallow an exception
            os.write(2, b"\ninterrupted\n")
            os._exit(128 + signal.SIGINT)
        if not first:
            first = time.monotonic()
            interrupt.set()
        elif time.monotonic() - first > ECHO_SECONDS:
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGINT, on_interrupt)
    try:
        with compile_notice():
            yield interrupt
    except NoPlanError:
        if not interrupt.is_set():
            raise
    finally:
        signal.signal(signal.SIGINT, before)
    if interrupt.is_set():
        raise KeyboardInterrupt


def search(label: str, instance: Instance, algorithm: str, **options: Any) -> Plan:
    """`solve`, with a progress bar."""
    with closing(Progress(label, options["time_limit"])) as bar:
        return solve(instance, algorithm, progress=bar.update, warn=warn_above_bar, **options)
