"""Tables as people keep them: with totals, merged cells, placeholders and several currencies."""

import io

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from qis_workbook.errors import InputError, UnreadableError
from qis_workbook.model.types import AMOUNT, MONEY, RATE, TEXT, YEARS, choice
from qis_workbook.reader import limits
from qis_workbook.reader.formats.delimited import BLOCK_ROWS
from qis_workbook.reader.spelling.values import Conventions
from qis_workbook.reader.tables.typed import Column, Layout, open_table

HEADER = ["issuer", "type", "value", "rating", "duration"]
ASSETS = Layout(
    [
        Column("issuer", TEXT, required=False, names_row=True),
        Column("type", choice("bond", "cash"), required=False),
        Column("value", AMOUNT),
        Column("rating", TEXT, required=False),
        Column("duration", YEARS, required=False),
        Column("spread", RATE, required=False),
    ]
)
FLOWS = Layout([Column("segment", TEXT, required=False), Column("time", YEARS), Column("value", MONEY)])


def listing(rows, header=HEADER, layout=ASSETS, **options):
    """`rows` are parted by slashes."""
    text = "\n".join([",".join(header), *rows.split(" / ")])
    return open_table(io.BytesIO(text.encode()), [layout], **options)


def sheet(rows, merged=(), formats=(), **options):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in [HEADER, *rows]:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    for row, code in enumerate(formats, 2):
        book.active.cell(row, 3).number_format = code
    book.save(buffer)
    return open_table(io.BytesIO(buffer.getvalue()), [ASSETS], **options)


def refusals(read, *arguments, **options):
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    return caught.value.findings


TWO = "Siemens,bond,600,A,5 / Siemens,bond,400,A,3"


@pytest.mark.parametrize(
    "name",
    [
        *("Total", "TOTAL:", "Grand Total", "Sub-total", "Siemens Total", "Total bonds", "Total corporates"),
        *("Summe", "Siemens Ergebnis", "Zwischensumme", "Sous-total", "Total général", "Suma", "Totale"),
        *("Totaal", "Eindtotaal", "Razem", "Ogółem", "Suma końcowa"),
    ],
)
def test_a_named_total_is_left_out(name):
    table = listing(f"{TWO} / {name},bond,1000,,4.2")
    assert table.frame["value"].tolist() == [600, 400]
    assert table.notes == ["left out 1 row of totals: line 4."]


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        (f"{TWO} / ,,1000,,", [2, 3]),
        (f"{TWO} / ,Total,1000,,n/a", [2, 3]),
        (f"{TWO} / Summe,,1001,,", [2, 3]),
        (f"BMW,bond,7,A,1 / {TWO} / Siemens Total,,1000,, / Total,,1007,,", [2, 3, 4]),
        (f"BMW,bond,7,A,1 / ,,7,, / {TWO} / ,,1000,, / ,,1007,,", [2, 4, 5]),
        (
            f"{TWO} / Siemens Total,,1000,, / BMW,bond,7,A,1 / BMW Total,,7,, / Total bonds,,1007,, / "
            "Bank,cash,5,A,0 / Total cash,,5,, / Grand Total,,1012,,",
            [2, 3, 5, 8],
        ),
    ],
    ids=["unnamed", "in another column", "rounded", "of some rows", "unnamed, in levels", "in levels"],
)
def test_totals_of_every_shape(rows, kept):
    assert listing(rows).frame.index.tolist() == kept


@pytest.mark.parametrize(
    ("rows", "place"),
    [
        (f"{TWO} / Total,,1200,,", "line 4"),
        (f"Total corporates,,1000,, / {TWO}", "line 2"),
        (f"{TWO} / Total corporates,bond,1000,A,4.2", "line 4"),
        (f"{TWO} / ,bond,1000,A,4.2", "line 4"),
        (",bond,600,A,5 / ,bond,400,A,3 / ,bond,1000,,4.2", "line 4"),
    ],
    ids=["not the sum", "above its rows", "complete", "unnamed", "in a list without names"],
)
def test_a_doubtful_total_is_refused(rows, place):
    (finding,) = refusals(listing, rows)
    assert (finding.place, "count twice" in finding.message) == (place, True)


def test_subtotals_of_one_or_two_rows_without_a_word_are_all_refused():
    rows = (
        "Siemens,bond,600.15,A,5 / BMW,bond,400.2,A,3 / Corporates,bond,1000.35,A,4.2 / "
        "Bank,cash,70,BBB,0 / Liquid funds,cash,70,, / Orange,bond,5,A,2"
    )
    (finding,) = refusals(listing, rows)
    assert (finding.place, "line 6" in finding.message) == ("line 4", True)


@pytest.mark.parametrize(
    "rows",
    [
        f"{TWO} / BMW,bond,1000,,4",
        f"{TWO} / TotalEnergies,bond,1000,A,4",
        f"{TWO} / Sumitomo,bond,1000,A,4",
        ",bond,500,A,5 / ,bond,500,,5 / ,bond,7,A,1",
    ],
)
def test_data_that_happens_to_add_up(rows):
    table = listing(rows)
    assert (len(table.frame), table.notes) == (3, [])


def test_an_issuer_called_total_is_read_with_a_note():
    table = listing("BMW,bond,500,A,5 / Total SA,bond,500,AA,5")
    assert len(table.frame) == 2
    assert '"Total SA"' in table.notes[0]


@pytest.mark.parametrize("amount", [70, 900])
def test_a_share_titled_total_is_read(amount):
    names = [Column(name, TEXT, names_row=True) for name in ("id", "name")]
    layout, header = Layout([*names, *ASSETS.columns]), ["id", "name", *HEADER]
    rows = f"G1,Bund,Germany,bond,900,A,5 / E1,TOTAL,Total SA,,{amount},, / B1,Alpha,Alpha AG,bond,45,A,2"
    assert listing(rows, header, layout).frame["value"].tolist() == [900, amount, 45]


@pytest.mark.parametrize(
    "rows",
    [
        f"{TWO} / BMW,bond,200,A,1 / Corporates,bond,1200,, / Bank,cash,5,A,0",
        "A,bond,612.5,A,1 / B,bond,403.1,A,1 / Corporates,bond,1015.6,, / Bank,cash,5,A,0",
        "A,bond,612.5,, / B,bond,403.1,, / C,bond,1,, / Corporates,bond,1016.6,, / Bank,cash,5,,",
    ],
)
def test_a_subtotal_without_a_word_for_it_is_refused(rows):
    (finding,) = refusals(listing, rows)
    assert (finding.place, "count twice" in finding.message) == (f"line {rows.count('/') + 1}", True)


def test_cash_flows_need_a_blank_time_to_be_a_total():
    header = ["segment", "time", "value"]
    assert len(listing(",1,1 / ,2,1 / ,3,2", header, FLOWS).frame) == 3
    assert len(listing("fire,1,1 / fire,2,1 / fire,,2", header, FLOWS).frame) == 2
    assert len(listing("Total,1,1 / Total,2,1", header, FLOWS).frame) == 2
    assert refusals(listing, "fire,1,1 / fire,,1", header, FLOWS)[0].rule == "input.required"


def test_a_wide_table_loses_its_row_and_column_of_totals():
    grid = Layout([Column("origin", YEARS)], others=MONEY)
    table = listing("1,5,7,12 / 2,6,,6 / Total,11,7,18", ["origin", "1", "2", "Total"], grid)
    assert (table.frame.shape, table.unused) == ((2, 3), ["Total"])


def written_by_xlsxwriter(*amounts):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        tab = book.add_worksheet()
        tab.write_row(0, 0, HEADER)
        for row, (name, rating, formula, *result) in enumerate(amounts, 1):
            tab.write_row(row, 0, [name, "bond", None, rating])
            tab.write_formula(row, 2, formula, None, *result)
    return open_table(io.BytesIO(buffer.getvalue()), [ASSETS])


def test_a_sum_formula_is_a_total_whatever_its_name():
    table = written_by_xlsxwriter(
        ("A", "A", "=6", 6), ("B", "A", "=0", 0), ("Corporates", "", "=SUM(C2:C3)", 6)
    )
    assert table.frame["value"].tolist() == [6, 0]


def test_the_stored_0_of_a_formula_that_was_never_calculated():
    (finding,) = refusals(written_by_xlsxwriter, ("A", "A", "=10*100"), ("B", "A", "=20*100"))
    assert finding.address == "C2"
    assert "never calculated" in finding.message
    assert finding.message.endswith("Likewise at C3.")


def test_merged_cells_are_carried_down():
    rows = [["A", "bond", 1, "AAA", 5], [None, "bond", 2], [None, "bond", 4], ["B", "bond", 8]]
    table = sheet(rows, merged=["A2:A4", "D2:D4", "E2:E3"])
    assert table.frame["issuer"].tolist() == ["A", "A", "A", "B"]
    assert table.frame["rating"].tolist() == ["AAA", "AAA", "AAA", None]
    assert table.frame["duration"].fillna(-1).tolist() == [5, 5, -1, -1]
    assert 'merged cells under "rating" are carried down into 2 rows.' in table.notes


def test_a_merged_amount_is_not_multiplied():
    (finding,) = refusals(sheet, [["A", "bond", 1000], ["B", "bond"]], merged=["C2:C3"])
    assert (finding.address, "merged" in finding.message) == ("C3", True)
    assert sheet([["A", "bond", 1000], []], merged=["A2:A3", "C2:C3"]).frame["value"].tolist() == [1000]


@pytest.mark.parametrize(
    "error", ["#N/A", "#REF!", "#NV", "#¡VALOR!", "#N/B", "#N/A Field Not Applicable", "#####"]
)
def test_an_error_is_no_name_and_is_reported_once(error):
    (finding,) = refusals(listing, " / ".join([f"{error},bond,1,A,1"] * 50))
    assert (finding.rule, finding.place, finding.key) == ("input.error-value", "line 2", "issuer")
    assert finding.message.endswith("Likewise at line 3, line 4, line 5 and 46 more.")


@pytest.mark.parametrize("marker", ["n/a", "N.A.", " - ", "--", "NULL", "(blank)"])
def test_a_marker_is_no_name(marker):
    assert listing(f"{marker},bond,1,A,1 / #1 Bank,bond,5,A,1").frame["issuer"].tolist() == [None, "#1 Bank"]


def test_findings_are_capped_and_the_rest_counted():
    findings = refusals(listing, " / ".join(f"A,bond,x{number},A,1" for number in range(250)))
    assert (len(findings), findings[99].place) == (101, "line 101")
    assert "150 more findings" in findings[100].message


def test_currencies_are_never_added_up():
    rows = "A,bond,EUR 600 / B,bond,5 € / C,bond,jpy 140000 / D,bond,7"
    (finding,) = refusals(listing, rows)
    assert (finding.rule, finding.place) == ("input.currency", "line 4")
    assert listing(rows, mixed_currencies=True).signs["value"].tolist() == ["EUR", "€", "JPY", None]
    assert "same currency" in listing("C,bond,JPY 140000 / D,bond,7").notes[0]


def test_a_currency_in_the_title_or_in_number_formats():
    assert listing("A,5 / B,6", ["issuer", "Value (EUR)"]).signs["value"].tolist() == ["EUR", "EUR"]
    assert refusals(listing, "A,5 / B,$6", ["issuer", "Value in €"])[0].rule == "input.currency"
    rows, formats = [["A", "bond", 600], ["B", "bond", 140000]], ['#,##0\\ "€"', "[$¥-411]#,##0"]
    assert refusals(sheet, rows, formats=formats)[0].address == "C3"
    assert sheet(rows, formats=formats, mixed_currencies=True).signs["value"].tolist() == ["€", "¥"]
    assert sheet(rows, formats=["$#,##0"] * 2).signs == {}


def test_basis_points():
    table = listing("1,45bp / 2,-12.5 bps", ["value", "spread"])
    assert table.frame["spread"].tolist() == [0.0045, -0.00125]


def test_a_code_page_is_guessed_with_a_note_or_given():
    data = "issuer,value\nČeská pojišťovna,1".encode("cp1250")
    guessed = open_table(io.BytesIO(data), [ASSETS])
    given = open_table(io.BytesIO(data), [ASSETS], conventions=Conventions(encoding="windows-1250"))
    assert guessed.frame["issuer"].tolist() == given.frame["issuer"].tolist() == ["Česká pojišťovna"]
    assert ("Windows-1250" in guessed.notes[0], given.notes) == (True, [])


def test_a_table_of_several_blocks():
    count = 2 * BLOCK_ROWS + 5
    rows = ['"Two\nlines",bond,0', "", *(f"N{number},bond,{number}" for number in range(1, count))]
    table = listing(" / ".join([*rows, f"Total,,{count * (count - 1) // 2}"]))
    assert table.frame["value"].tolist() == list(range(count))
    assert table.frame.index.tolist() == [2, *range(5, count + 4)]
    frame = pd.DataFrame({"value": [1.0] * count + [-1.0]})
    assert refusals(open_table, frame, [ASSETS])[0].place == f"row {count}"


def test_the_limits_of_a_table_count_neither_empty_rows_nor_quoted_separators(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TABLE_ROWS", 2)
    monkeypatch.setattr(limits, "MAX_TABLE_CELLS", 4)
    assert len(listing('"A, B,\nC",1 / , / , / D,2 / ', ["issuer", "value"]).frame) == 2
    with pytest.raises(UnreadableError, match="more than 2 rows"):
        listing("1 / 2 / 3", ["value"])


def test_a_table_wider_than_a_sheet():
    with pytest.raises(UnreadableError, match="more than 16,384 columns"):
        listing("", ["value", *"x" * 16_384])
