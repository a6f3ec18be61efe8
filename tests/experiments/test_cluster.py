"""--scheduler, on clusters that these tests start on 127.0.0.1."""

import os
import pickle
import subprocess
import sys
from concurrent.futures import Future
from contextlib import contextmanager

import pytest
from distributed import LocalCluster, Security

from queuecli.errors import InputError, QueueError
from queuecli.experiments.executors import WorkerLost, cluster, executor_for

LINES = [
    "waiting E2/D/1 --load 0.3..0.8:0.1 --check --customers 20000",
    "busy M/D/1 --load 0.5 --method simulate --customers 20000",
]
HERE = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}


def local(workers, **settings):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=False,
        worker_dashboard_address="127.0.0.1:0",
        **HERE | settings,
    )


@contextmanager
def process(script, *arguments):
    command = [sys.executable, "-c", script, *arguments]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as started:
        try:
            yield started
        finally:
            started.kill()


@pytest.fixture(autouse=True)
def short_wait_for_workers(monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.3)


def test_a_cluster_gives_the_serial_numbers(rows):
    with local(2) as running:
        for line in LINES:
            assert rows(f"{line} --scheduler {running.scheduler_address}") == rows(line)
        assert running.scheduler.n_tasks >= 6 + 32


def test_items_are_taken_as_they_are_needed():
    taken = []
    items = (taken.append(number) or -number for number in range(40))
    with local(2) as running, executor_for(None, running.scheduler_address) as executor:
        for done, result in enumerate(executor.map(abs, items, 40)):
            assert result == done and len(taken) <= done + 8
    assert done == 39


def assert_keeps_what_was_done(executor, mishap, message):
    results = executor.map(abs, iter(range(30)), 30)
    assert [next(results) for _ in range(3)] == [0, 1, 2]
    mishap()
    rest = list(results)
    assert len(rest) == 27 and message in str(rest[-1])
    assert all(each == index or isinstance(each, WorkerLost) for index, each in enumerate(rest, 3))


def test_the_last_worker_goes():
    with local(1) as running, executor_for(None, running.scheduler_address) as executor:
        assert_keeps_what_was_done(
            executor, lambda: running.sync(running.workers[0].close), "has no workers"
        )


def test_a_worker_that_goes_as_its_result_is_fetched(monkeypatch):
    """Dask then takes the result for a failure's three parts, and fails to unpack it."""
    muddled = Future()
    muddled.set_exception(ValueError("too many values to unpack (expected 3)"))
    with local(1) as running, executor_for(None, running.scheduler_address) as executor:
        with pytest.raises(ValueError, match="invalid literal"):
            list(executor.map(int, ["a task's own fault"]))
        monkeypatch.setattr(executor._pool, "submit", lambda *_: muddled)
        (lost,) = executor.map(abs, [1])
    assert isinstance(lost, WorkerLost) and "left before" in str(lost)


def test_the_scheduler_is_killed():
    script = f"""
import time, distributed
running = distributed.LocalCluster(
    n_workers=1, threads_per_worker=1, processes=False, **{HERE}
)
print(running.scheduler_address, flush=True)
time.sleep(120)
"""
    with process(script) as host, executor_for(None, host.stdout.readline().strip()) as executor:
        assert_keeps_what_was_done(executor, host.kill, "the Dask scheduler at tcp://127.0.0.1")


def test_a_cluster_without_workers(refusal):
    with local(0) as running:
        assert "has no workers" in refusal(f"{LINES[0]} --scheduler {running.scheduler_address}")


def test_the_dashboards_port(monkeypatch):
    monkeypatch.setattr(cluster, "ANSWER_SECONDS", 1)
    with local(0) as running, pytest.raises(InputError, match="not its dashboard's"):
        cluster.Cluster(f"127.0.0.1:{running.scheduler.http_server.port}")


def test_tls_to_a_plain_scheduler_gives_one_message_and_a_clean_exit():
    with local(0) as plain:
        address = plain.scheduler_address.replace("tcp", "tls")
        command = [sys.executable, "-m", "queuecli", *LINES[0].split(), "--scheduler", address]
        result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    (message,) = result.stderr.splitlines()
    assert result.returncode == 2 and "a scheduler that uses TLS" in message


def test_plain_tcp_to_a_scheduler_with_tls(monkeypatch, tmp_path):
    key, certificate = str(tmp_path / "key.pem"), str(tmp_path / "certificate.pem")
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -keyout"
    try:
        subprocess.run(
            [*request.split(), key, "-out", certificate], capture_output=True, check=True
        )
    except FileNotFoundError:
        pytest.skip("needs openssl to make a certificate")
    security = Security(
        tls_ca_file=certificate,
        tls_scheduler_key=key,
        tls_scheduler_cert=certificate,
        tls_client_key=key,
        tls_client_cert=certificate,
    )
    monkeypatch.setattr(cluster, "ANSWER_SECONDS", 1)
    with local(0, protocol="tls://", security=security) as secure:
        with pytest.raises(InputError, match="tls:// if it uses TLS"):
            cluster.Cluster(secure.scheduler_address.replace("tls", "tcp"))
        with pytest.raises(InputError, match="its certificates"):
            cluster.Cluster(secure.scheduler_address)


@pytest.mark.parametrize(
    ("installed", "message"),
    [("SimpleNamespace(__version__='0.9')", r"has queuecli 0\.9\."), ("None", "has no queuecli")],
)
def test_a_worker_with_another_queuecli(monkeypatch, installed, message):
    script = f"""
import asyncio, sys, distributed
from types import SimpleNamespace
sys.modules["queuecli"] = {installed}
async def work():
    async with distributed.Worker(
        sys.argv[1], host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as worker:
        await worker.finished()
asyncio.run(work())
"""
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 60)
    with (
        local(0) as running,
        process(script, running.scheduler_address),
        pytest.raises(InputError, match=message),
    ):
        cluster.Cluster(running.scheduler_address)


def test_a_worker_that_joins_late_with_another_queuecli_computes_nothing(monkeypatch):
    parcel = pickle.dumps(cluster._Parcel(os.strerror, 1))
    monkeypatch.setattr(cluster, "__version__", "0.9")
    result = pickle.loads(pickle.loads(parcel))
    assert isinstance(result, QueueError) and "has queuecli 0.9" in str(result)


@pytest.mark.parametrize(
    ("package", "version", "message"),
    [("python", "3.8.1", r"has Python 3\.8,"), ("distributed", "2021.3.0", r"has Dask 2021\.3,")],
)
def test_a_worker_with_another_python_or_dask(package, version, message):
    with local(1) as running:
        worker = running.workers[0]
        packages = worker.versions()["packages"] | {package: version}
        worker.handlers["versions"] = lambda **_: {"packages": packages}
        with pytest.raises(InputError, match=f"the worker at .* {message}"):
            cluster.Cluster(running.scheduler_address)
