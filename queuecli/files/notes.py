"""The notes on several sheets or groups, as one list in which nothing is said over and over."""

import re
from collections.abc import Mapping, Sequence
from itertools import chain

from queuecli.errors import Caution, shorten

_MOST_ALIKE = 2  # warnings that differ only in their numbers
_NUMBERS = re.compile(r"\d[-+\d.,e ]*")


def labelled(notes_by_label: Mapping[str, Sequence[str]], part: str = "group") -> list[str]:
    """Each note once, in the order given. One that holds for only some labels names them."""
    alike: dict[str, dict[str, list[str]]] = {}
    for label, notes in notes_by_label.items():
        own = set()
        for note in dict.fromkeys(notes):
            wording = _NUMBERS.sub("", note) if isinstance(note, Caution) else note
            own.add(wording := note if wording in own else wording)
            alike.setdefault(wording, {}).setdefault(note, []).append(label)
    found = []
    for labels_by_note in alike.values():
        lines = [
            note
            if len(labels) == len(notes_by_label)
            else type(note)(f"{part} {shorten(', '.join(labels))}: {note}")
            for note, labels in labels_by_note.items()
        ]
        if len(lines) > _MOST_ALIKE:
            _, *others = labels_by_note.values()
            named = shorten(", ".join(chain(*others)), 200)
            lines = [Caution(f"{lines[0]} Likewise, with other numbers: {named}.")]
        found += lines
    return found
