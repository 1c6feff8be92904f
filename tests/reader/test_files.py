import io
from pathlib import Path

import pytest

from qis_workbook.errors import UnreadableError
from qis_workbook.reader import limits
from qis_workbook.reader.formats.opening import open_book, read_bytes, sniff
from tests.reader.packages import links, xlsx_parts, zipped

COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(600)


def test_a_path_or_a_stream(tmp_path):
    (path := tmp_path / "é.csv").write_bytes(b"abc")
    with path.open("rb") as stream:
        assert read_bytes(path) == read_bytes(str(path)) == read_bytes(stream) == (b"abc", str(path))
    assert read_bytes(io.BytesIO(b"abc")) == (b"abc", "The file")


@pytest.mark.parametrize(
    ("name", "words"),
    [("absent", "does not exist"), ("", "is a folder"), ("empty", "is empty"), ("large", "is larger than")],
)
def test_a_path_that_cannot_be_read(tmp_path, monkeypatch, name, words):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    (tmp_path / "empty").touch()
    (tmp_path / "large").write_bytes(bytes(11))
    with pytest.raises(UnreadableError, match=words):
        read_bytes(tmp_path / name)


def test_a_file_that_excel_has_locked(tmp_path, monkeypatch):
    def locked(*arguments):
        raise PermissionError

    (path := tmp_path / "return.xlsx").write_bytes(b"abc")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", locked)
        with pytest.raises(UnreadableError, match="open in Excel"):
            read_bytes(path)


@pytest.mark.parametrize(("stream", "words"), [(io.StringIO("a"), '"rb"'), (io.BytesIO(bytes(11)), "larger")])
def test_a_stream_that_cannot_be_read(monkeypatch, stream, words):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    with pytest.raises(UnreadableError, match=words):
        read_bytes(stream)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ('\n {"é": 1}', "json"),
        ("[1, 2]", "json"),
        ("// a\n{}", "json"),
        ("[Draft]\nkey;é", "text"),
        ("<1y,2y", "text"),
    ],
)
def test_text_is_told_by_its_bytes(text, kind, encoding):
    assert sniff(text.encode(encoding), "return.xlsx") == kind


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"%PDF-1.7\n\xe2\xe3", "PDF"),
        (b"\xef\xbb\xbf\n<!DOCTYPE html><html>", "web page"),
        (b"key,value", "not a workbook"),
        (COMPOUND_FILE + "EncryptedPackage".encode("utf-16-le"), "password"),
        (COMPOUND_FILE, "damaged"),
        (zipped(xlsx_parts(""))[:-30], "cut short"),
        (zipped({"return.xlsx": "a"}), "Unzip it"),
        (
            zipped({"_rels/.rels": links(officeDocument="word.xml"), "word.xml": "<document/>"}),
            "another kind",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_workbook(data, words):
    with pytest.raises(UnreadableError, match=rf"^return\.xlsx .*{words}"):
        open_book(data, "return.xlsx")
