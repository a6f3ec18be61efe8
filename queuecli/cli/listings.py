"""The commands that list what there is."""

import click

from queuecli.cli import flags


def _show(rows: list[dict[str, str]], footer: str, format: str | None) -> None:
    from queuecli.cli.delivery import show
    from queuecli.results.tables import Table

    columns = tuple(rows[0])
    show(Table("", columns, tuple(rows), columns[:1], (footer,)), format)


@click.command(params=[flags.table_format()])
def laws(format: str | None) -> None:
    """The laws, and the ways to write each.

    \b
    Examples:
      queuecli laws
    """
    from queuecli.laws.catalogue import LAWS
    from queuecli.laws.text_form import spellings

    rows = [
        {"law": spelling, "meaning": "" if index else entry.summary}
        for name, entry in LAWS.items()
        for index, spelling in enumerate(spellings(name))
    ]
    _show(rows, "Parameters carry their names: erlang(k=3, mean=2), pmf(values=[1, 3.5]).", format)


@click.command(params=[flags.table_format()])
def methods(format: str | None) -> None:
    """The methods, and the queues that each is for.

    \b
    Examples:
      queuecli methods
    """
    from queuecli.questions.catalogue import method_tables
    from queuecli.solvers.choice import SIMULATE

    rows = [
        {"question": question, "method": each.name, "for": each.scope}
        for question, table in method_tables().items()
        for each in table
    ]
    rows.append({"question": "any", "method": SIMULATE, "for": "any queue"})
    _show(
        rows, "The default is the best method that applies. Choose another with --method.", format
    )


COMMANDS = (laws, methods)
