import json
import os
import shlex
from dataclasses import dataclass

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from queuecli.cli.main import run

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")


@dataclass
class Result:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder, on an 80-column terminal."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")

    def invoke(line):
        status = run(shlex.split(line))
        return Result(status, *capsys.readouterr())

    return invoke


@pytest.fixture
def rows(cli):
    """The rows of a command that must succeed."""

    def invoke(line):
        result = cli(f"{line} --format json")
        assert result.status == 0, result.err
        return json.loads(result.out, parse_constant=pytest.fail)

    return invoke


@pytest.fixture
def refusal(cli):
    """The one message of a command that must exit with status 2."""

    def invoke(line):
        result = cli(line)
        assert (result.status, result.out) == (2, "")
        assert result.err.startswith("Error: ") and result.err.count("\n") == 1
        return result.err

    return invoke
