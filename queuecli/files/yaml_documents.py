"""YAML files as trees of text that remember the line each value came from.

Scalars stay text, so `1e-6`, `1/3` and `no` mean what the key that holds them says they mean.
"""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from queuecli import limits
from queuecli.errors import InputError, located, shorten
from queuecli.files.text import read_text
from queuecli.notation.places import Entries, Items, Null, Place, Text, as_mapping, as_text, fault

FORMAT_VERSION = 1


def read_document(path: str | Path) -> Any:
    """The single YAML document of a file, as Entries, Items and Text."""
    import yaml

    name = "standard input" if str(path) == "-" else str(path)
    text = read_text(path, limits.SPEC_BYTES).replace("\N{NO-BREAK SPACE}", " ")
    text = re.sub(r"(?m)(?<![ \t])[ \t]+$", "", text)
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    try:
        with located(name):
            _check_size(yaml.parse(text, loader))
        root = yaml.compose(text, loader)
    except yaml.YAMLError as error:
        raise _syntax_error(error, text, name) from None
    if root is None:
        raise InputError(f"{name} is empty.")
    with located(name):
        return _Builder(name, Path(os.path.expanduser(path)).parent).build(root, 0)


def _check_size(events: Iterable[object]) -> None:
    """Refuse deep nesting before the recursive composer meets it."""
    import yaml

    depth = aliases = 0
    for event in events:
        match event:
            case yaml.CollectionStartEvent():
                depth += 1
            case yaml.CollectionEndEvent():
                depth -= 1
            case yaml.AliasEvent():
                aliases += 1
        limits.NESTING.check(depth)
        limits.ALIASES.check(aliases)


def _syntax_error(error: Exception, text: str, name: str) -> InputError:
    mark = getattr(error, "problem_mark", None)
    lines = text.split("\n")
    number = min(mark.line, len(lines) - 1) if mark else 0
    problem = getattr(error, "problem", None) or "it holds a control character"
    if "\t" in lines[number]:
        message = "a tab is not allowed here in YAML. Use spaces."
    elif re.search(r"[{\[].*\w\(", lines[number]):
        message = _QUOTE_THE_LAW
    else:
        message = f"this is not valid YAML: {problem}."
        if "mapping values" in problem:
            message += " Check the indentation, and put quotes round a value that holds ': '."
    return fault(Text.at("", f"{name}, line {number + 1}" if mark else name), message)


_QUOTE_THE_LAW = (
    "inside {...} or [...], YAML cuts a law at its commas. "
    'Put the law in quotes, as in "erlang(k=2, mean=1)", or on a line of its own.'
)


class _Builder:
    def __init__(self, name: str, folder: Path) -> None:
        self.name, self.folder, self.values = name, folder, 0

    def build(self, node: Any, depth: int) -> Text | Items | Entries:
        self.values += 1
        limits.YAML_VALUES.check(self.values)
        limits.NESTING.check(depth)
        place = Place.in_file(self.name, node.start_mark.line + 1, self.folder)
        if node.id == "scalar":
            kind = Null if node.tag == "tag:yaml.org,2002:null" else Text
            return kind.at(node.value, place)
        result: Items | Entries
        if node.id == "sequence":
            result = Items(self.build(item, depth + 1) for item in node.value)
        else:
            result = self._table(node, depth)
        result.place = place
        if node.flow_style:
            for value in result.values() if isinstance(result, Entries) else result:
                if isinstance(value, Text) and value.count("(") > value.count(")"):
                    raise fault(value, _QUOTE_THE_LAW)
        return result

    def _table(self, node: Any, depth: int) -> Entries:
        table, merged = Entries(), Entries()
        for key_node, value_node in node.value:
            key = as_text(self.build(key_node, depth + 1), "a key")
            value = self.build(value_node, depth + 1)
            if key == "<<":
                for source in value if isinstance(value, Items) else [value]:
                    merged = Entries(as_mapping(source, "what << merges") | merged)
            elif key in table:
                raise fault(key, f"the key '{shorten(key)}' appears twice. Keep one of them.")
            else:
                table[key] = value
        return Entries(merged | table)


def check_version(document: dict[str, Any]) -> None:
    version = document.get("version", FORMAT_VERSION)
    if str(version) != str(FORMAT_VERSION):
        raise fault(
            version,
            f"this queuecli reads version {FORMAT_VERSION} of the format, not {shorten(version)}.",
        )
