"""A real Dask cluster on loopback, behind TLS, whose worker sees none of the runner's files."""

import asyncio
import queue
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import dask
import distributed
import psutil
import pytest
import trustme

from cellassign_cli import InputError, generate, run_experiment, save
from cellassign_cli.experiments.running import cluster
from cellassign_cli.experiments.running.execution import execute
from cellassign_cli.experiments.storing.manifest import describe

from support import ROOT, needs_dask

LOTTERY = Path(__file__).parent / "fixtures" / "lottery.py"
ONE = "instances: {sizes: [[8, 2]]}\nalgorithm: h"
WORKER = """
import asyncio, sys
sys.path[:0] = sys.argv[4:]
from distributed import Security, Worker
async def main(address, ca, pem):
    security = Security(tls_ca_file=ca, tls_worker_cert=pem, require_encryption=True)
    async with Worker(
        address, nthreads=1, host="127.0.0.1", protocol="tls", security=security, memory_limit=0,
        dashboard_address="127.0.0.1:0", local_directory=".",
    ) as worker:
        await worker.finished()
asyncio.run(main(*sys.argv[1:4]))
"""


@pytest.fixture
def tls_cluster(tmp_path_factory):
    """The scheduler's address, a client and the one worker, whose metadata names another SciPy."""
    folder, authority = tmp_path_factory.mktemp("worker"), trustme.CA()
    ca, pem = str(folder / "ca.pem"), str(folder / "both.pem")
    authority.cert_pem.write_to_path(ca)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem)
    (folder / "scipy-99.dist-info").mkdir()
    (folder / "scipy-99.dist-info" / "METADATA").write_text("Name: scipy\nVersion: 99.0\n")
    tls = {"ca-file": ca, "scheduler.cert": pem, "client.cert": pem}
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tls"}
    with (
        dask.config.set({f"distributed.comm.tls.{key}": value for key, value in tls.items()}),
        distributed.LocalCluster(n_workers=0, security=distributed.Security(), **local) as head,
        distributed.Client(head, set_as_default=False) as client,
    ):
        command = [sys.executable, "-c", WORKER, head.scheduler_address, ca, pem, folder, ROOT]
        with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as worker:
            try:
                client.wait_for_workers(1, timeout=200)
                yield head.scheduler_address, client, psutil.Process(worker.pid)
            finally:
                worker.kill()


@needs_dask
def test_a_race_and_a_halt(tls_cluster, load, own, write, here, monkeypatch):
    address, client, worker = tls_cluster
    monkeypatch.setattr(cluster, "QUIET_SECONDS", 0.1)
    own("code/helped.py", "from helpers.more import fine")
    own("code/pack/wrong.py", "1 / 0")
    write("code/helpers/more.py", "fine = True")
    shutil.copy(LOTTERY, here / "code" / "mine.py")
    save(generate(9, 2).with_limits({"volume": 1e6}), here / "code" / "net.json")
    monkeypatch.chdir(here / "code")
    write("code/turns.py", "open('plan.csv', 'w').write('0\\n1\\n' * 4 + '0')")
    program = f"{{command: ['{sys.executable}', turns.py]}}"
    algorithms = f"[mine.py, ts, helped.py, pack.wrong, {program}]"
    experiment = load(f"instances: {{files: net.json}}\nalgorithms: {algorithms}")
    expected = {run.key: execute(run) for run in experiment.runs}
    later = load(ONE).runs
    monkeypatch.chdir(here)
    shutil.rmtree(here / "code")

    warnings = queue.SimpleQueue()
    found = {
        r.key: out for r, out in cluster.run_on_cluster(experiment.runs, address, warnings.put)
    }
    for key, result in expected.items():
        assert (found[key].cost, found[key].plan) == (result.cost, result.plan)
        assert found[key].error == result.error
    assert [result.status for result in expected.values()] == ["ok", "ok", "ok", "failed", "ok"]
    assert describe(experiment, found)["libraries"]["scipy"] == "99.0"
    assert warnings.empty()

    def pause(dask_worker):
        dask_worker.status = type(dask_worker.status).paused

    client.run(pause)
    with ThreadPoolExecutor() as pool:
        stuck = pool.submit(list, cluster.run_on_cluster(later, address, warnings.put))
        try:
            assert "is paused" in warnings.get(timeout=100)
            worker.kill()
            assert "has no workers left" in warnings.get(timeout=100)
        finally:
            client.cluster.close()
        assert "Finished runs are saved" in str(stuck.exception(timeout=100))


@needs_dask
def test_a_crash_fails_only_its_own_run_also_inside_an_event_loop(own, write, here):
    own("crashes.py", "os._exit(9)", top="import os")
    own("sound.py")
    config = write("c.yaml", "instances: {sizes: [[8, 2]]}\nalgorithms: [crashes.py, sound.py, h2]")

    async def as_in_a_notebook(address):
        return run_experiment(config, here / "out", scheduler=address, warn=print)

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    settings = {
        "distributed.scheduler.allowed-failures": 0,  # since each restart is slow
        "distributed.deploy.lost-worker-timeout": "1h",  # or a restarting worker may be closed
    }
    with (
        dask.config.set(settings),
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as head,
    ):
        runs = asyncio.run(as_in_a_notebook(head.scheduler_address)).runs
    assert runs["status"].tolist() == ["failed", "ok", "ok"]
    assert runs["error"][0] == "each worker that tried it died"


@needs_dask
@pytest.mark.parametrize(("scheme", "advice"), [("tcp", "`dask scheduler`"), ("tls", "ca-file")])
def test_an_unreachable_scheduler_is_a_clear_error(scheme, advice, load, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with closing(socket.socket()) as ours:  # bound, and so nobody else's, but not listening
        ours.bind(("127.0.0.1", 0))
        address = f"{scheme}://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(
            InputError, match=f"cannot reach a Dask scheduler at {address}.*{advice}"
        ):
            next(cluster.run_on_cluster(load(ONE).runs, address, print))


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="'cluster' extra"):
        next(cluster.run_on_cluster([], "tcp://127.0.0.1:0", print))
