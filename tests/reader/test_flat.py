import csv
import io

import openpyxl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from qis_workbook.errors import UnreadableError
from qis_workbook.model.types import MONEY, TEXT
from qis_workbook.reader import limits
from qis_workbook.reader.formats.in_memory import book_from_openpyxl
from qis_workbook.reader.returns.key_lists import Entry, entries_from_book, read_csv, read_json
from qis_workbook.reader.spelling.csv_guard import protect, restore
from qis_workbook.reader.spelling.values import Conventions, NotUnderstoodError, parse_value, settle

TEXTS = st.text("'=+-@\t\r\n \",.;15aé", max_size=8)


def pairs(source):
    return [(entry.key, entry.raw) for entry in source.entries]


def amounts(text):
    source = read_csv(text.encode(), "return.csv")
    conventions = settle(Conventions(source.decimal), [(entry.raw, MONEY) for entry in source.entries])
    return [parse_value(entry.raw, MONEY, conventions) for entry in source.entries]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(encoding):
    expected = [("name", "Société €")]
    assert pairs(read_csv("key,value\r\nname,Société €\r\n".encode(encoding), "")) == expected
    assert pairs(read_json('{"name": "Société €"}'.encode(encoding), "")) == expected


@pytest.mark.parametrize(
    "text",
    [
        "key;value\na;1\nb;\n",
        "KEY\t Value \ra\t1\rb\r",
        'key, value\na, "1"\nb, ',
        "value|key\n1|a\n|b",
        "sep=;\nkey;value\na;1\nb;",
        '"Return" of 2005, final\n\nkey;value\n;\n\n a ;1\n# a remark\nb;\n\x1a',
        '"label","key","value","unit"\n"x, y","a","1","EUR"\n"Heading",,,\n,b,,\n',
        "key,value,year\na,1,2005\nb,,2005\n",
        "key,value,page\na,1,5\nb,,12\n,,annex\n",
        "key,value,,\na,1,,see note\nb,,,\n",
        "key,value\na,1,\nb,,\n",
    ],
)
def test_shapes_of_csv(text):
    assert pairs(read_csv(text.encode(), "")) == [("a", "1"), ("b", "")]


def test_entries_know_their_lines_and_keep_their_repeats():
    assert read_csv(b'Title\nkey,value\nstudy,"q\r\n2"\n\na,1\na,2\n,3', "").entries == [
        Entry("study", "q\r\n2", "line 3"),
        Entry("a", "1", "line 6"),
        Entry("a", "2", "line 7"),
        Entry("", "3", "line 8"),
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("key,value\na,1.234", [1.234]),
        ('key,value\na,1.234\nb,"0,5"', [1234, 0.5]),
        ("key,value\na,1.234\nb,1.234.567", [1234, 1234567]),
        ('key,value\na,"1,200"\nb,0.5', [1200, 0.5]),
        ("key;value\na;1,234\nb;0,5", [1.234, 0.5]),
    ],
)
def test_the_decimal_mark(text, expected):
    assert amounts(text) == expected


@pytest.mark.parametrize("text", ['key,value\na,"1,200"', "key;value\na;1.200", "key\tvalue\na\t1,200"])
def test_nothing_settles_the_decimal_mark(text):
    with pytest.raises(NotUnderstoodError, match=r"1200 or 1\.2"):
        amounts(text)


@pytest.mark.parametrize(
    "text",
    [
        "key,value\na,1,5",
        "key,value\na,Acme, Inc.",
        "value,key\n1,200.50,a",
        "key,value,\na,-1,5",
        "key,value,comment\na,12,5 %",
        "key,value,unit\na,1,5,\nb,2,",
        "key,value,unit\na,1,5,",
        "key,value,source\na,€ 1,200\nb,2",
        "key,value,year\na,1,5\nb,2,2005",
        "key,value,unit\na,1,200\nb,2,EUR",
    ],
)
def test_a_spilled_value_is_never_truncated(text):
    with pytest.raises(NotUnderstoodError, match="cut in two"):
        amounts(text)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"a,1\nb,2", "key and value"),
        (b"key,value,Value\na,1,2", "several columns"),
        (b'key,value\na,1\nb,"2\nc,3', "line 3"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a workbook, CSV or JSON"),
        (b"key,value\na,1\0\n", "line 2 has a zero byte"),
        (b"key,value\n" + b"a,1\n" * 2000 + b"b,\0", "line 2002 has a zero byte"),
        ("key,value".encode("utf-16")[:-1], "cut short"),
    ],
)
def test_unreadable_csv(data, words):
    with pytest.raises(UnreadableError, match=words):
        read_csv(data, "return.csv")


@pytest.mark.parametrize("read", [read_csv, read_json])
def test_the_size_limit(monkeypatch, read):
    monkeypatch.setattr(limits, "MAX_FLAT_BYTES", 5)
    with pytest.raises(UnreadableError, match="larger than"):
        read(b"123456", "")


@given(TEXTS, st.floats(-1e30, 1e30))
@example("1,5", 1.234)
@example("1.234.567", 1.234)
@example("'=1", 0.125)
def test_an_export_reads_back_exactly(text, number):
    buffer = io.StringIO()
    csv.writer(buffer).writerows([("key", "value"), ("name", protect(text)), ("amount", repr(number))])
    source = read_csv(buffer.getvalue().encode(), "")
    name, amount = source.entries
    assert name.raw == text
    assert parse_value(amount.raw, MONEY, Conventions(source.decimal)) == number


@given(TEXTS)
def test_protected_text_is_no_formula(text):
    assert not protect(text).startswith(tuple("=+-@\t\r"))
    assert restore(protect(text)) == text


@pytest.mark.parametrize("text", ["Acme, Inc.", "'s-Hertogenbosch", "a=b", ""])
def test_ordinary_text_needs_no_guard(text):
    assert protect(text) == restore(text) == text


def test_json_keeps_repeats_and_nulls():
    source = read_json(b'{"study": "qis2", "a": 1.234, "a": null, "b": true, "c": "\'=1"}', "")
    assert pairs(source) == [("study", "qis2"), ("a", 1.234), ("a", None), ("b", True), ("c", "'=1")]


@pytest.mark.parametrize("value_type", [MONEY, TEXT])
@pytest.mark.parametrize("value", ["NaN", "-Infinity", "1e999", "[]", "{}", '{"b": 1}'])
def test_json_that_is_no_value_is_not_blank(value, value_type):
    (entry,) = read_json(f'{{"a": {value}}}'.encode(), "").entries
    with pytest.raises(NotUnderstoodError):
        parse_value(entry.raw, value_type, Conventions())


@pytest.mark.parametrize(
    ("data", "words"),
    [(b'{\n"a": 1,5}', "line 2"), (b"[]", "one JSON object"), (b'{"a":' * 100_000, "nested too deeply")],
    ids=["syntax", "list", "nesting"],
)
def test_unreadable_json(data, words):
    with pytest.raises(UnreadableError, match=words):
        read_json(data, "return.json")


def test_a_workbook_of_keys_and_values():
    workbook = openpyxl.Workbook()
    assert entries_from_book(book_from_openpyxl(workbook)) is None
    for row in [["Return"], [], [None, "Key", "Value"], [None, "a", 1.5], [None, "b"], [None, "c", "=1+1"]]:
        workbook.active.append(row)
    *entries, formula = entries_from_book(book_from_openpyxl(workbook)).entries
    assert entries == [Entry("a", 1.5, "Sheet!C4"), Entry("b", "", "Sheet!C5")]
    with pytest.raises(NotUnderstoodError, match="no stored result"):
        parse_value(formula.raw, MONEY, Conventions())
