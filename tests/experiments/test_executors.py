import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from distributed import LocalCluster

from queuecli.experiments import executors

LINES = [
    "waiting E2/D/1 --load 0.3..0.8:0.1 --check --customers 20000",
    "busy M/D/1 --load 0.5 --method simulate --customers 20000",
]
QUEUECLI = [sys.executable, "-m", "queuecli"]


@pytest.fixture
def always_spread(monkeypatch):
    monkeypatch.setattr(executors, "WORTH_SPREADING", -1)


@pytest.mark.parametrize("line", LINES)
def test_processes_give_the_serial_numbers(rows, always_spread, line):
    assert rows(f"{line} --jobs 2") == rows(line)


def test_a_cluster_gives_the_serial_numbers(rows):
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        for line in LINES:
            assert rows(f"{line} --scheduler {cluster.scheduler_address}") == rows(line)
        assert cluster.scheduler.n_tasks >= 6 + 32


def test_small_jobs_stay_in_one_process():
    with executors.executor_for(2, None) as executor:
        assert set(executor.map(lambda _: os.getpid(), range(20))) == {os.getpid()}


def test_a_killed_worker_loses_only_its_own_task(always_spread):
    with executors.executor_for(2, None) as executor:
        found = list(
            executor.map(
                signal.raise_signal,
                [signal.SIGCONT, signal.SIGKILL, signal.SIGCONT, signal.SIGCONT],
            )
        )
    assert [type(each) for each in found] == [
        type(None),
        executors.WorkerLost,
        type(None),
        type(None),
    ]


@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="finds the workers through /proc")
def test_ctrl_c_leaves_no_file_no_worker_and_no_traceback(tmp_path):
    words = [
        "waiting",
        "M/M/1",
        "--load",
        "0.01..0.9:0.01",
        "--method",
        "simulate",
        "--customers",
        "3e7",
        "--jobs",
        "2",
        "-o",
        "rows.csv",
    ]
    process = subprocess.Popen(
        [*QUEUECLI, *words], cwd=tmp_path, stderr=subprocess.PIPE, text=True, start_new_session=True
    )
    try:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        while len(children.read_text().split()) < 3 and process.poll() is None:
            time.sleep(0.02)
        os.killpg(process.pid, signal.SIGINT)
        # Standard error closes only when every worker that shares it has gone.
        assert process.communicate(timeout=60)[1].strip() == "Interrupted."
    finally:
        process.kill()
    assert (process.returncode, list(tmp_path.iterdir())) == (130, [])


@pytest.mark.parametrize("format", ["table", "csv"])
def test_a_closed_pipe_is_quiet(format):
    words = f"path M/M/1 --load 0.5 --customers 20000 --format {format}".split()
    with subprocess.Popen(
        [*QUEUECLI, *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""
