import multiprocessing
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from queuecli.experiments.executors import WorkerLost, executor_for, processes

LINES = [
    "waiting E2/D/1 --load 0.3..0.8:0.1 --check --customers 20000",
    "busy M/D/1 --load 0.5 --method simulate --customers 20000",
]
QUEUECLI = [sys.executable, "-m", "queuecli"]
posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


@pytest.fixture
def always_spread(monkeypatch):
    monkeypatch.setattr(processes, "WORTH_SPREADING", -1)


@pytest.mark.parametrize("line", LINES)
def test_processes_give_the_serial_numbers(rows, always_spread, line):
    assert rows(f"{line} --jobs 2") == rows(line)


def test_small_jobs_stay_in_one_process():
    with executor_for(2, None) as executor:
        assert set(executor.map(lambda _: os.getpid(), iter(range(20)), 20)) == {os.getpid()}


def test_items_are_taken_as_they_are_needed(always_spread):
    taken = []
    items = (taken.append(number) or -number for number in range(200))
    with executor_for(2, None) as executor:
        for done, result in enumerate(executor.map(abs, items, 200)):
            assert result == done and len(taken) <= done + 8
    assert done == 199


@posix
def test_a_killed_worker_loses_only_its_own_task(always_spread):
    signals = [signal.SIGCONT, signal.SIGKILL, *[signal.SIGCONT] * 12]
    with executor_for(2, None) as executor:
        first, killed, *rest = executor.map(signal.raise_signal, signals)
    assert isinstance(killed, WorkerLost) and [first, *rest] == [None] * 13


def test_only_its_own_workers_are_stopped(always_spread):
    users = multiprocessing.get_context("spawn").Process(target=time.sleep, args=(60,))
    users.start()
    before = set(multiprocessing.active_children())
    with executor_for(2, None) as executor:
        list(executor.map(abs, range(4)))
    after = set(multiprocessing.active_children())
    users.kill()
    assert users in after and after <= before


def test_windows_gets_the_largest_pool_that_it_allows():
    sizes = [processes.pool_size(jobs, "win32") for jobs in (8, 61, 62, 256)]
    assert (sizes, processes.pool_size(256, "linux")) == ([8, 61, 61, 61], 256)


@contextmanager
def with_two_workers(command, folder):
    """A command in a process group of its own, once it has started its workers."""

    def as_at_a_terminal():
        # A shell starts a background job with SIGINT ignored, and nohup with SIGHUP ignored.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    with subprocess.Popen(
        command,
        cwd=folder,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=as_at_a_terminal,
    ) as process:
        try:
            # The third child is Python's resource tracker.
            while len(psutil.Process(process.pid).children()) < 3:
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.02)
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@posix
def test_ctrl_c_leaves_no_file_no_worker_and_no_traceback(tmp_path):
    line = "waiting M/M/1 --load 0.01..0.9:0.01 --method simulate --customers 3e7 --jobs 2 -o a.csv"
    with with_two_workers([*QUEUECLI, *line.split()], tmp_path) as process:
        os.killpg(process.pid, signal.SIGINT)
        # Standard error closes only when every worker that shares it has gone.
        assert process.communicate(timeout=60)[1].strip() == "Interrupted."
    assert (process.returncode, list(tmp_path.iterdir())) == (130, [])


@posix
@pytest.mark.parametrize("name", ["SIGHUP", "SIGKILL"])
def test_workers_leave_with_their_parent(tmp_path, name):
    script = """
import pathlib, time
from queuecli.experiments.executors import executor_for, processes
processes.WORTH_SPREADING = -1
with executor_for(2, None) as executor:
    for _ in executor.map(time.sleep, [0, 600, 600]):
        pathlib.Path("working").touch()
"""
    with with_two_workers([sys.executable, "-c", script], tmp_path) as process:
        while not (tmp_path / "working").exists() and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.Signals[name])
        process.communicate(timeout=30)  # times out while a worker holds standard error open
    assert process.returncode == -signal.Signals[name]


@pytest.mark.parametrize("format", ["table", "csv"])
def test_a_closed_pipe_is_quiet(format):
    words = f"path M/M/1 --load 0.5 --customers 20000 --format {format}".split()
    with subprocess.Popen(
        [*QUEUECLI, *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""
