import io
import sys

import pytest

from queuecli.errors import InputError
from queuecli.files.text import read_text
from queuecli.limits import Limit

LIMIT = Limit("bytes in a test file", 100)
TEXT = "title: café €5\nload: 0.8\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"],
)
def test_every_encoding_and_line_end_gives_the_same_text(tmp_path, encoding, line_end):
    path = tmp_path / "spec.yaml"
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(path, Limit("bytes", 1000)) == TEXT


def test_a_named_encoding_is_used(tmp_path):
    path = tmp_path / "spec.yaml"
    path.write_bytes("время".encode("cp1251"))
    assert read_text(path, LIMIT, "cp1251") == "время"
    with pytest.raises(InputError, match="unknown encoding 'klingon'"):
        read_text(path, LIMIT, "klingon")


def test_standard_input_is_read_and_limited(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"1\r\n2")))
    assert read_text("-", LIMIT) == "1\n2"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"1" * 101)))
    with pytest.raises(InputError, match=r"standard input: .* limit of 100"):
        read_text("-", LIMIT)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "no such file"),
        (b"1" * 101, "limit of 100"),
        (b"a\n\x00\x03b", "line 2 holds binary"),
    ],
)
def test_a_file_that_cannot_be_read_is_named(tmp_path, content, message):
    path = tmp_path / "spec.yaml"
    if content:
        path.write_bytes(content)
    with pytest.raises(InputError, match=rf"spec\.yaml: .*{message}"):
        read_text(path, LIMIT)


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="folder"):
        read_text(tmp_path, LIMIT)


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1251", "Клиент;Время прибытия;Начало обслуживания;Конец обслуживания\n"),
        ("cp932", "番号,到着時刻,サービス開始時刻,サービスが終わった時刻\n"),
        ("cp1252", "Größe;Durée;Atención\n"),
    ],
)
def test_a_code_page_is_detected(tmp_path, encoding, text):
    (tmp_path / "log.csv").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "log.csv", LIMIT) == text
