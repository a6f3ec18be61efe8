"""A command for each question, made from its declaration."""

import inspect
import shlex
from collections.abc import Mapping
from functools import partial
from typing import Any

import click

from queuecli.cli import flags
from queuecli.errors import QueueError, Retry
from queuecli.questions.catalogue import REQUESTS


def _ask(question: str, /, **given: Any) -> int:
    from queuecli.cli.delivery import Delivery
    from queuecli.experiments.specs import experiment_from

    spec = flags.as_spec(given, REQUESTS[question].all_options())
    try:
        experiment = experiment_from({"question": question, **spec}, question)
        return Delivery.of(given).run([experiment])
    except QueueError as error:
        if error.retry:
            error.add_note(f"{error.retry.purpose}: {_command_line(question, given, error.retry)}")
        raise


def _command_line(question: str, given: Mapping[str, Any], retry: Retry) -> str:
    """The command as it was typed, with the changes. Flags that it cannot take are left out."""
    name, changed = retry.question or question, dict(given)
    for key, change in retry.changes.items():
        changed[key] = change(given.get(key)) if callable(change) else change
    words = ["queuecli", name]
    for parameter in command_for(name).params:
        value, flag = changed.get(str(parameter.name)), parameter.opts[0]
        if value is None or value is False:
            continue
        if isinstance(parameter, click.Argument):
            words.append(str(value))
        elif value is True:
            words.append(flag)
        else:
            for each in value if isinstance(value, tuple) else [value]:
                words += [flag, str(each)]
    return shlex.join(words)


def command_for(name: str) -> click.Command:
    request = REQUESTS[name]
    # \b keeps click from running the lines of the examples together.
    help = str(inspect.getdoc(request)).replace("Examples:", "\b\nExamples:")
    report = [flags.report()] if request.has_report else []
    parameters = [*flags.parameters(request.all_options()), *report, *flags.delivery()]
    return click.Command(name, callback=partial(_ask, name), params=parameters, help=help)
