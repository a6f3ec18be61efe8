from queuecli.errors import Caution
from queuecli.files.notes import labelled


def test_a_note_of_every_label_comes_once_and_one_of_some_names_them():
    notes = {"a": ["Same.", "Own."], "b": ["Same."], "c": ["Same.", "Own."]}
    assert labelled(notes) == ["Same.", "group a, c: Own."]


def test_many_warnings_that_differ_only_in_their_numbers_become_one():
    notes = {
        day: [Caution(f"Left out row {row}.")] for row, day in enumerate(["Mo", "Tu", "We"], 9)
    }
    (warning,) = labelled(notes, "Sheet")
    assert warning == "Sheet Mo: Left out row 9. Likewise, with other numbers: Tu, We."
    assert isinstance(warning, Caution)


def test_plain_notes_keep_their_numbers():
    assert len(labelled({str(count): [f"{count} customers."] for count in range(5)})) == 5
