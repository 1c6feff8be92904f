"""Each short cut through a table gives what the general way gives."""

import io
import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from qis_workbook.errors import UnreadableError
from qis_workbook.model.types import NUMBER, TEXT
from qis_workbook.reader import limits
from qis_workbook.reader.formats import delimited
from qis_workbook.reader.spelling.conventions import Conventions
from qis_workbook.reader.spelling.numbers import casts_doubt_on_point
from qis_workbook.reader.spelling.values import parse_value, settle
from qis_workbook.reader.tables.cells import Cells
from qis_workbook.reader.tables.layout import Column
from qis_workbook.reader.tables.parsing import _plain_numbers, parse_column, settled
from qis_workbook.reader.tables.typed import read_table
from qis_workbook.reader.tables.untyped import RawColumn, RawTable, columns_of_csv


def plain_numbers(text, decimal):
    return _plain_numbers(text, NUMBER, Conventions(decimal))


def read(text):
    try:
        table = columns_of_csv(text.encode(), "list", lambda titles: len(titles) == 3, None)
    except UnreadableError as error:
        return str(error)
    return [list(raw.cells) for raw in table.columns], list(table.row_numbers), list(table.cut_rows)


def test_a_field_that_is_too_long_is_refused_without_quotes_too():
    assert "field limit" in read(f"a,b,c\n1,2,{'x' * 200_000}\n")


@pytest.mark.parametrize("separators", [",;", ";,"])
def test_the_first_header_is_taken_whichever_separator_is_tried_first(separators):
    text = "Title\n\na{0}b\n1{1}2{1}3\n".format(*separators)
    table = delimited.read_delimited(text.encode(), "list", lambda titles: len(titles) > 1)
    assert (table.header, table.header_line) == (("a", "b"), 3)


def test_the_size_is_checked_before_the_rows_are_read(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TABLE_ROWS", 3)
    assert delimited.read_delimited(b"a,b\n" + b"1,2\n\n" * 3, "list", bool)
    with pytest.raises(UnreadableError, match="more than 3 rows"):
        delimited.read_delimited(b"a,b\n" + b"1,2\n" * 4, "list", bool)


@settings(max_examples=200, deadline=None)
@given(
    st.lists(st.from_regex(r"(-?[0-9]{1,9}(\.[0-9]{1,9})?)?", fullmatch=True), min_size=1, max_size=4),
    st.sampled_from([("point", "."), ("comma", ",")]),
)
@example(["-0.00", "", "007", "999999999999999", "0.0000000000001"], ("point", "."))
@example(["9007199254740993.1", ""], ("comma", ","))
@pytest.mark.slow
def test_plain_numbers_are_read_to_the_last_bit(texts, decimal):
    texts = [text.replace(".", decimal[1]) for text in texts]
    expected = np.array([parse_value(text, NUMBER, Conventions(decimal[0])) for text in texts], float)
    assert list(map(repr, plain_numbers("\0".join(texts), decimal[0]))) == list(map(repr, expected))


@pytest.mark.parametrize(("decimal", "fraction"), [("point", r"(\.1+)?"), ("comma", "(,1+)?"), (None, "")])
def test_only_well_formed_numbers_are_plain(decimal, fraction):
    texts = ["".join(each) for length in range(6) for each in product("1-.,\0", repeat=length)]
    for text in [*texts, "1e5", " 1", "+1", "١", "1" * 21, "1." + "1" * 21]:
        is_plain = all(re.fullmatch(f"(-?1{{1,20}}{fraction})?", cell) for cell in text.split("\0"))
        assert (plain_numbers(text, decimal) is not None) == is_plain, text


@pytest.mark.parametrize(
    "odd", ["Long name", "", "n/a", "'=Long name", "Err:12345", "#VALUE!", "Long name\0b", 1.0]
)
@pytest.mark.parametrize("repeats", [False, True])
def test_names_are_read_together_as_they_are_alone(odd, repeats):
    cells = ["Long name", "Another name", odd]
    found = parse_column(Column("name", TEXT, repeats=repeats), RawColumn(0, "", Cells(cells)), Conventions())
    one_by_one = parse_column(Column("name", TEXT), RawColumn(0, "", Cells([*cells, None])), Conventions())
    assert [None if pd.isna(each) else each for each in found.values] == list(one_by_one.values[:-1])
    assert list(found.faulty) == list(one_by_one.faulty[:-1])


def test_blocks_that_can_show_no_other_decimal_mark_are_skipped():
    for texts in product(["1.5", "1.200", "1,5", "1,200", "1.200.300", "€1.2.3", "7"], repeat=3):
        found = [(Column("n", NUMBER), RawColumn(0, "", Cells([text, "1.000"]))) for text in texts]
        shown = settle(Conventions(), [(text, NUMBER) for text in texts]).decimal
        assumed = None if any(map(casts_doubt_on_point, texts)) else "point"
        assert settled(Conventions(), found, RawTable([], [])).decimal == shown
        assert settled(Conventions(), found, RawTable([], [], separator=",")).decimal == (shown or assumed)


def test_writing_to_an_absent_column_leaves_the_others_blank():
    columns = [Column("a", NUMBER), *(Column(name, NUMBER, required=False) for name in "bc")]
    frame = read_table(io.BytesIO(b"a\n1\n2\n"), columns)
    frame.loc[2, "b"] = 5.0
    assert frame.count().to_dict() == {"a": 2, "b": 1, "c": 0}
