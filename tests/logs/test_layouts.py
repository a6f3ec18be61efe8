"""One log, saved in many ways."""

import zipfile
from datetime import datetime, time, timedelta

import pytest
from openpyxl import Workbook

from queuecli.errors import InputError
from queuecli.files import text as text_module
from queuecli.files.tables import markup
from queuecli.limits import Limit
from queuecli.logs.reading import LogOptions, read_log

BODY = "0.1,1.5\n0.3,2\n1200.6,0.25\n"
CLEAN = "arrival,service\n" + BODY


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        path = tmp_path / "log.csv"
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        return read_log(path, LogOptions(**options))

    return read


def assert_is_the_clean_log(log):
    assert log.arrivals.tolist() == [0, 0.2, 1200.5]
    assert log.gaps.tolist() == [0.2, 1200.3]
    assert log.services.tolist() == [1.5, 2, 0.25]
    assert log.paired


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.encode("utf-16"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", " ").replace(".", ","),
        CLEAN.replace("\n", ",,\n\n,,,\n"),
        "```csv\n" + CLEAN + "```\n",
        "who,arrival,service\nAl,0.1,1.5\nSum Ting,0.3,2\nMin Li,1200.6,0.25\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Arrivals; March, desk 2\nExported,2026-03-13\n\n" + CLEAN,
        "Service times, arrivals\nExported,2026-03-13\n\n" + CLEAN,
        "Arrival Time,SERVICE_TIME\n" + BODY,
        "arrivalTimes,serviceTimes\n" + BODY,
        "time,duration\n" + BODY,
        "# arrival service\n" + BODY.replace(",", " "),
        "Arrival Time Service Time\n" + BODY.replace(",", " "),
        "arrival,service\n(s),(s)\n" + BODY,
        "id,arrival,service\n-,s,s\n1,0.1,1.5\n2,0.3,2\n3,1200.6,0.25\n",
        '"arrival" "service"\n"1" 0.1 1.5\n"2" 0.3 2\n"3" 1200.6 0.25\n',
        'arrival,service\n"0,1","1,5"\n"0,3",2\n"1.200,6","0,25"\n',
        'arrival,service\n1e-1,+1.5\n.3,2.\n"1,200.6",2.5E-01\n',
        'who,arrival,service\n"Li, ""Jo""\nJr",0.1,1.5\n5" disk,0.3,2\nMax,1200.6,0.25\n',
        "| arrival | service |\n|---|---|\n| 0.1 | 1.5 |\n| 0.3 | 2 |\n| 1200.6 | 0.25 |\n",
        "arrival,service\n1200.6,0.25\n0.1,1.5\n0.3,2\n",
        "arrival,service\n0.1,1.5\n# a break\narrival,service\n0.3,2\n1200.6,0.25\n",
        "Service,arrival,Service time\ncut,0.1,1.5\ndye,0.3,2\ncut,1200.6,0.25\n",
    ],
)
def test_every_layout_gives_the_clean_log(read, text):
    assert_is_the_clean_log(read(text))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN + "Total,3.75\n",
        CLEAN + ",3.75\n",
        CLEAN + "Exported by the till\n",
        "id,arrival,service\n1,0.1,1.5\n2,0.3,2\n3,1200.6,0.25\nAverage time,400.3,1.25\n",
    ],
)
def test_a_row_below_the_table_is_left_out_and_named(read, text):
    log = read(text)
    assert_is_the_clean_log(log)
    assert any(note.startswith("Left out row 5") for note in log.notes)


def test_a_total_with_no_label_is_not_a_gap(read):
    assert read("gap\n" + "1\n2\n" * 5 + "15\n").gaps.tolist() == [1, 2] * 5


@pytest.mark.parametrize(
    "text", ['a,arrival,service\r\n"x\r\n{0},",{0},1\r\n', "arrival  service\n{0}  1\n"]
)
def test_blocks_join_up(read, monkeypatch, text):
    monkeypatch.setattr(text_module, "_BLOCK_BYTES", 101)
    header, row = text.split("\n", 1)
    log = read(header + "\n" + "".join(row.format(n * n) for n in range(60)) + row.format("7x"))
    assert log.gaps.tolist() == list(range(1, 119, 2))
    line = 2 + 60 * row.count("\n")
    assert f"row {line}, column 'arrival': '7x'" in log.notes[-1]


def test_columns_are_chosen_by_name_or_position(read):
    assert_is_the_clean_log(read(BODY, arrival_column="1", service_column="2"))
    assert_is_the_clean_log(read("Log\nT in,X\n" + BODY, arrival_column="t_in", service_column="x"))


def test_columns_of_unequal_length_are_not_paired(read):
    log = read("arrival,service\n1,5\n4,6\n4,\n9\n")
    assert (log.gaps.tolist(), log.services.tolist(), log.paired) == ([3, 0, 5], [5, 6], False)
    log = read("arrival,service\n1,5\n4,6\n,7\n")
    assert (log.gaps.tolist(), log.services.tolist(), log.paired) == ([3], [5, 6, 7], False)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("   2.5e+00\r\n   5.0e-01\r\n   1.05e+00\r\n", {}),
        ("2,5\n0,5\n1,05\n", {}),
        ("Inter-arrival time\n2,5\n0,5\n1,05\n", {}),
        ("2,50\n0,50\n1,05\n", {"decimal": "comma", "gap_column": "1"}),
    ],
)
def test_a_lone_column_of_gaps(read, text, options):
    log = read(text, **options)
    assert log.gaps.tolist() == log.gap_before.tolist() == [2.5, 0.5, 1.05]
    assert log.arrivals.tolist() == [0, 0.5, 1.55]
    assert log.services is None


def test_a_comma_before_three_digits_is_settled_by_the_option_or_by_other_cells(read):
    text = "gap\tid\n1,234\ta\n950\tb\n"
    with pytest.raises(InputError, match=r"row 2, column 'gap': '1,234' .* --decimal"):
        read(text)
    assert read(text, decimal="point").gaps.tolist() == [1234, 950]
    assert read(text, decimal="comma").gaps.tolist() == [1.234, 950]
    assert read(text + "0,125\tc\n").gaps.tolist() == [1.234, 950, 0.125]
    assert read("gap;service\n1.234;2,5\n950;1\n").gaps.tolist() == [1234, 950]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no rows"),
        ("arrival,service\n", "no rows"),
        ("arrival\n5\n", "needs two customers"),
        ("1\n2\n4\n", "--arrival-column 1 or --gap-column 1"),
        ("1\n2\n4\n3\n5\n6\n7\n", "--arrival-column 1 or --gap-column 1"),
        ("2,5\n1,5\n", "--decimal comma"),
        (BODY, "no header.*--arrival-column"),
        ("arrival,Arrival time\n1,2\n3,4\n", "could each hold.*--arrival-column"),
        ('Title\n\nnote,arrival\n"a\nb",1\n\nc,2x\n', "row 7, column 'arrival': '2x'"),
        ("arrival,service\nabc,def\n1,2\n3,4\n", "row 2, column 'arrival': 'abc'"),
        ("3\nabc\n1\n2\n", "row 2, column 1: 'abc'"),
        ("arrival,service\n1,2\n,3\n5,1\n", "row 3, column 'arrival': an empty cell"),
        ("arrival,service\n1,2\n3,-1\n", "row 3, column 'service': '-1' is negative"),
        ("arrival,service\n1,2\n3,inf\n", "row 3, column 'service'"),
        ("arrival,service\n1,2\n3,1e999\n", "too large"),
        ("arrival,service\n1,5,2\n3,1\n", "row 2 has more values"),
        ("arrival;service\n1.5;2\n2.5;1\n3,5;1\n", "row 4, column 'arrival'"),
        ("arrival  service\n      1        2\n               3\n", "row 3 lacks a cell"),
        (b"\xd0\xcf\x11\xe0", "Save it as xlsx"),
        (b"PK\x03\x04junk", "not a readable xlsx"),
    ],
)
def test_a_refusal_names_the_cause(read, text, message):
    with pytest.raises(InputError, match=rf"log\.csv: .*{message}"):
        read(text)


def test_an_unknown_column_gets_the_nearest_name(read):
    with pytest.raises(InputError, match="Did you mean 'service'"):
        read(CLEAN, service_column="servise")


def save(path, **sheets):
    book = Workbook()
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(path)
    return path


def test_a_workbook_with_typed_cells(tmp_path):
    rows = [
        ["Desk 1"],
        [],
        [None, "Date", "Arrive", "Service"],
        [None, datetime(2026, 3, 4), time(9, 0), timedelta(seconds=90)],
        [None, datetime(2026, 3, 4), time(9, 1, 5), time(0, 0, 20)],
    ]
    log = read_log(save(tmp_path / "log.xlsx", About=[["Version", 2]], Log=rows))
    assert (log.gaps.tolist(), log.services.tolist()) == ([65], [90, 20])
    rows.append([None, datetime(2026, 3, 4), "soon", 1])
    with pytest.raises(InputError, match="row 6, column 'Arrive'"):
        read_log(save(tmp_path / "log.xlsx", Log=rows))


def test_two_likely_sheets_need_the_option(tmp_path):
    path = save(tmp_path / "log.xlsx", May=[["gap"], [1.234]], June=[["arrival"], [3]])
    with pytest.raises(InputError, match="--sheet"):
        read_log(path)
    assert read_log(path, LogOptions(sheet="may", decimal="comma")).gaps.tolist() == [1.234]


def test_a_workbook_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(markup, "WORKBOOK_BYTES", Limit("unpacked bytes", 1000))
    with zipfile.ZipFile(tmp_path / "log.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", " " * 2000)
    with pytest.raises(InputError, match="limit of 1,000"):
        read_log(tmp_path / "log.xlsx")
