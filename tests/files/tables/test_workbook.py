import zipfile
from datetime import datetime, time, timedelta
from pathlib import Path

import pytest
from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from queuecli.errors import Caution, InputError
from queuecli.logs.reading import LogOptions, read_log, read_logs

HEADER = ["arrival", "service"]


def book_of(*rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return book


@pytest.fixture
def read(tmp_path):
    def read(book, **options):
        book.save(tmp_path / "log.xlsx")
        return read_log(tmp_path / "log.xlsx", LogOptions(**options))

    return read


def cautions(log):
    return " ".join(note for note in log.notes if isinstance(note, Caution))


@pytest.mark.parametrize("from_1904", [False, True])
def test_either_calendar_gives_the_same_dates(read, from_1904):
    days = [datetime(2026, 3, 13, 23, 59), datetime(2026, 3, 14), datetime(2026, 3, 14, 0, 0, 5)]
    book = book_of(HEADER, *zip(days, [timedelta(hours=25), time(0, 0, 20), 0], strict=True))
    clock = book_of(["arrival"], [0.75], [1], [1.25])
    for (cell,) in clock.active["A2:A4"]:
        cell.number_format = "h:mm"
    if from_1904:
        book.epoch = clock.epoch = CALENDAR_MAC_1904
    log = read(book, where=("arrival>=2026-03-13", "arrival<2026-03-15"))
    assert (log.gaps.tolist(), log.services.tolist()) == ([60, 5], [90_000, 20, 0])
    assert read(clock).gaps.tolist() == [6 * 3600] * 2


def test_formulas_with_no_saved_value_are_named(read):
    with pytest.raises(InputError, match=r"'service' holds formulas with no saved value\. Open"):
        read(book_of(HEADER, [1, "=A2*2"], [2, "=A3*2"]))
    with pytest.raises(InputError, match=r"row 3.*formula with no saved value.*Open"):
        read(book_of(HEADER, [1, 2], ["=A2+1", 2]))
    log = read(book_of([*HEADER, "end"], [1, 2, "=A2+B2"], [5, 2, "=A3+B3"]))
    assert log.services.tolist() == [2, 2] and "2 formulas with no saved value" in cautions(log)


def test_hidden_rows_are_read_and_told(read):
    book = book_of(HEADER, [1, 2], [3, 2], [9, 2])
    book.active.row_dimensions[3].hidden = True
    log = read(book)
    assert log.gaps.tolist() == [2, 6] and "1 hidden row" in cautions(log)


def test_formatting_to_the_last_cell_is_no_size_but_a_value_there_is(read):
    book = book_of(HEADER, [1, 2], [3, 2])
    book.active["XFD20000"].font = Font(bold=True)
    assert read(book).gaps.tolist() == [2]
    book.active["XFD20000"] = 1
    with pytest.raises(InputError, match="past the limit"):
        read(book)


def test_a_sheet_for_each_day(read, tmp_path):
    book = book_of(["Summary"], ["date", "served"], ["Mon", 2])
    for title, top in (("Mon", []), ("Tue", [["Desk 1", None, None, "rainy"], []])):
        page = book.create_sheet(title)
        for row in [*top, HEADER, [time(9, 0), 60], [time(9, 0, 30), 20], ["Total", 80]]:
            page.append(row)
    log = read(book)
    assert (log.gaps.tolist(), log.group_starts.tolist()) == ([30, 30], [0, 2])
    assert "Left out 'Sheet'" in cautions(log)
    assert list(read_logs(tmp_path / "log.xlsx", LogOptions(by="sheet"))) == ["Mon", "Tue"]
    book["Tue"]["B5"] = -1
    with pytest.raises(InputError, match="row 5 of sheet 'Tue', column 'service'"):
        read(book)


def save_ods(path, rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Log">{"".join(rows)}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def ods_row(cells, attributes=""):
    return f"<table:table-row {attributes}>{''.join(cells)}</table:table-row>"


def ods_cell(kind, value, attributes=""):
    key = "value" if kind == "float" else f"{kind}-value"
    return f'<table:table-cell office:value-type="{kind}" office:{key}="{value}" {attributes}/>'


def test_an_ods_workbook(tmp_path):
    to_the_edge = 'table:number-columns-repeated="16000"'
    to_the_bottom = 'table:number-rows-repeated="1000000"'
    rows = [
        ods_row(ods_cell("string", name) for name in HEADER),
        ods_row([ods_cell("date", "2026-03-13T09:00:00"), ods_cell("time", "PT00H01M30S")]),
        ods_row(
            [ods_cell("date", "2026-03-13T09:00:45"), ods_cell("time", "PT25H00M00S")],
            'table:visibility="filter"',
        ),
        ods_row([f"<table:table-cell {to_the_edge}/>"], to_the_bottom),
    ]
    log = read_log(save_ods(tmp_path / "log.ods", rows))
    assert (log.gaps.tolist(), log.services.tolist()) == ([45], [90, 90_000])
    assert "1 hidden row" in cautions(log)
    rows[-1] = ods_row([ods_cell("float", 1, to_the_edge)], to_the_bottom)
    with pytest.raises(InputError, match="past the limit"):
        read_log(save_ods(tmp_path / "log.ods", rows))


def test_an_xls_workbook():
    log = read_log(Path(__file__).with_name("two_visits.xls"))
    assert (log.gaps.tolist(), log.services.tolist()) == ([45], [90, 20.5])


def test_an_ods_formula_may_have_failed_be_unsaved_or_be_empty(tmp_path):
    def read(cell):
        rows = [ods_row(ods_cell("string", name) for name in HEADER)]
        rows += [ods_row([ods_cell("float", time), ods_cell("float", 2)]) for time in (1, 3)]
        rows += [ods_row([ods_cell("float", 9), cell, ods_cell("float", 0)])]
        return read_log(save_ods(tmp_path / "log.ods", rows))

    formula = '<table:table-cell table:formula="of:=A1" {}>{}</table:table-cell>'.format
    assert "saved value" not in cautions(read(formula("", "<text:p/>")))
    with pytest.raises(InputError, match=r"row 4.*formula with no saved value"):
        read(formula("", ""))
    failed = 'office:value-type="string" xmlns:more="more" more:value-type="error"'
    with pytest.raises(InputError, match=r"row 4.*'#DIV/0!'"):
        read(formula(failed, "<text:p>#DIV/0!</text:p>"))


def test_an_xls_workbook_tells_of_hidden_rows_and_unsaved_formulas():
    # Twelve arrivals with services of 2. Row 4 is hidden, and the service in row 8 is "=1+1".
    log = read_log(Path(__file__).with_name("hidden_and_unsaved.xls"))
    assert (log.services.tolist(), log.left_out) == ([2] * 11, 1)
    assert "1 hidden row" in cautions(log) and "1 formula with no saved value" in cautions(log)
    assert "row 8" in log.notes[-1]


def test_an_xls_formula_may_have_failed_or_be_empty():
    # The services are formulas. That in row 5 is "=1/0", and that in row 13 gives "".
    log = read_log(Path(__file__).with_name("failed_and_empty.xls"))
    assert (log.services.tolist(), log.left_out) == ([2] * 10, 1)
    assert "row 5" in log.notes[-1] and "saved value" not in cautions(log)


def sheets_from(*openings):
    book = Workbook()
    for opening in openings:
        sheet = book.create_sheet()
        for row in (HEADER, *([opening + timedelta(minutes=n), time(0, 0, 20)] for n in (0, 5, 9))):
            sheet.append(row)
    return book


def test_a_hidden_sheet_is_named(read):
    book = sheets_from(*(datetime(2026, 3, day, 9) for day in (16, 17, 18)))
    book["Sheet2"].sheet_state = "hidden"
    log = read(book)
    assert (len(log.arrivals), cautions(log)) == (6, "Left out the hidden sheets: 'Sheet2'.")


def test_sheets_that_cover_the_same_hours_may_be_one_line(read):
    log = read(sheets_from(datetime(2026, 3, 16, 9), datetime(2026, 3, 16, 9, 2)))
    assert log.group_starts.tolist() == [0, 3]
    assert "The sheets cover the same hours" in cautions(log)
