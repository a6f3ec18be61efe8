"""What each release offered must go on working.

A release has a folder: `files/` holds specs and model files in its format, and `offered.json` what
it did with them. Both were made with that release, and are never edited. Names may be added to the
product, but none taken away or put in another order. The numbers only show that a file still means
the same queue; the other tests show that they are right.
"""

import dataclasses
import inspect
import json
import shutil
from pathlib import Path

import click
import pytest

import queuecli
from queuecli.cli.main import cli as commands

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("v*/offered.json"))


def offered(part):
    return [
        pytest.param(release, name, promise, id=f"{release.name}: {name}")
        for release in RELEASES
        for name, promise in json.loads((release / "offered.json").read_text("utf-8"))[part].items()
    ]


def in_order(promised, present):
    return [name for name in present if name in promised] == list(promised)


@pytest.mark.parametrize(("release", "name", "promise"), offered("commands"))
def test_commands_keep_their_flags(release, name, promise):
    parameters = commands.get_command(click.Context(commands), name).params
    arguments = [each for each in parameters if isinstance(each, click.Argument)]
    flags = {flag: each for each in parameters for flag in each.opts if each not in arguments}
    assert len(arguments) >= promise["arguments"]
    assert sum(each.required for each in arguments) <= promise["required_arguments"]
    for flag, was in promise["flags"].items():
        assert (flags[flag].is_flag, flags[flag].required) == (was["is_switch"], False), flag
        choices = getattr(flags[flag].type, "choices", was["choices"])
        assert set(was["choices"]) <= set(choices), flag


@pytest.mark.parametrize(("release", "name", "promise"), offered("functions"))
def test_functions_keep_their_signatures(release, name, promise):
    signature = inspect.signature(getattr(queuecli, name))
    assert list(signature.parameters)[: len(promise["positional"])] == promise["positional"]
    signature.bind(*promise["positional"], **dict.fromkeys(promise["keywords"]))
    signature.bind(**dict.fromkeys(promise["required"]))
    defaults = {key: repr(signature.parameters[key].default) for key in promise["defaults"]}
    assert defaults == promise["defaults"]


@pytest.mark.parametrize(("release", "name", "promise"), offered("classes"))
def test_classes_keep_their_fields_and_bases(release, name, promise):
    kind = getattr(queuecli, name)
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    assert [each.name for each in fields][: len(promise["fields"])] == promise["fields"]
    assert set(promise["bases"]) <= {base.__name__ for base in kind.__mro__}
    assert all(callable(getattr(kind, method)) for method in promise["methods"])


@pytest.fixture
def beside_the_files(cli, release):
    shutil.copytree(release / "files", Path(), dirs_exist_ok=True)


@pytest.mark.parametrize(("release", "line", "promise"), offered("lines"))
def test_command_lines_keep_their_rows(beside_the_files, rows, line, promise):
    found = rows(line)
    assert len(found) >= promise["rows"] and in_order(promise["columns"], found[0])
    for index, was in promise["samples"].items():
        for name, cell in was.items():
            expected = pytest.approx(cell, rel=1e-4, abs=1e-8) if isinstance(cell, float) else cell
            assert found[int(index)][name] == expected, name


@pytest.mark.parametrize(("release", "call", "promise"), offered("calls"))
def test_calls_keep_their_results(beside_the_files, call, promise):
    assert eval(call, {"queuecli": queuecli}) == pytest.approx(promise, rel=1e-6)


@pytest.mark.parametrize(("release", "command", "names"), offered("listings"))
def test_laws_and_methods_keep_their_names(rows, release, command, names):
    column = command.removesuffix("s")
    listed = {row[column] for row in rows(command)}
    assert set(names) <= listed


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_shipped_files_keep_their_names(cli, release):
    listed = cli("copy").out.split()
    names = json.loads((release / "offered.json").read_text("utf-8"))["shipped"]
    assert names and set(names) <= set(listed)
