"""The sheet Checks against the validator, on inputs pasted into a sound return and recalculated."""

import io
import re

import openpyxl
import pytest

import qis_workbook as qis
from tests.support import engines
from tests.support.editing import EMPTY, error, formula, number, text
from tests.writer import own_study
from tools.patching import replace_cells

pytestmark = pytest.mark.xdist_group("workbook")

REJECTED = {
    "above its range": ("book.r2.share", number(35)),
    "below its range": ("book.r3.amount", number(-1)),
    "beyond every limit": ("book.r1.amount", number("1E+31")),
    "text for an amount": ("book.r2.amount", text("tbc")),
    "ambiguous text": ("book.r3.amount", text("1,200")),
    "no choice": ("book.r3.term", text("forever")),
    "a wildcard for a choice": ("book.r1.term", text("*")),
    "a number for a choice": ("book.r2.term", number(5)),
    "no unit": ("general.unit", number(100)),
    "a broken count": ("book.r2.contracts", number(2.5)),
    "text for a count": ("book.r1.contracts", text("many")),
    "text for a date": ("general.date", text("year end")),
    "a long code": ("general.currency", text("EURO")),
    "a code with a digit": ("general.currency", text("EU1")),
    "spaces for a name": ("general.name", text("  ")),
    "a required input left out": ("general.date", EMPTY),
    "an input that another demands": ("book.r1.share", EMPTY),
}
ERROR_CELLS = {
    f"an error in {key}": (key, formula("1/0", 0))
    for key in ("book.r2.amount", "book.r3.term", "book.r2.name", "book.r1.contracts", "general.date")
}
ACCEPTED = {
    "sound": ("book.r2.amount", number(20)),
    "on the limit": ("book.r2.share", number(1)),
    "a choice in capitals": ("book.r2.term", text(">5 YEARS")),
    "a choice and a space": ("book.r2.term", text(">5 years ")),
    "a code in lower case": ("general.currency", text("eur")),
    "a number for a name": ("book.r1.name", number(7)),
}
WARNED = {
    "a whole percentage": ("book.r3.growth", number(40)),
    "a negative one": ("book.r1.growth", number(-40)),
}
# The reader makes sense of these, but the sheet's formulas cannot.
UNREADABLE_IN_EXCEL = {
    "a marker for blank": ("book.r2.amount", text("n/a")),
    "a number as text": ("book.r3.amount", text("30")),
    "a choice respelled": ("book.r2.term", text(">5years")),
}
CASES = REJECTED | ERROR_CELLS | ACCEPTED | WARNED | UNREADABLE_IN_EXCEL
SEVERAL = {"book.r1.amount": number(-1), "book.r3.amount": number(-3), "book.r2.growth": number(40)}

NO_AMOUNT = {f"book.r{n}.amount": EMPTY for n in (1, 2, 3)}


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    changes = {name: dict([change]) for name, change in CASES.items()}
    changes |= {"several": SEVERAL, "broken formula": {"out.charge": error("#REF!")}}
    changes |= {"no amount": NO_AMOUNT, "only a zero": NO_AMOUNT | {"book.r2.amount": number(0)}}
    sound = own_study.workbook()
    planted = {
        str(n): replace_cells(sound, own_study.DEFINITION, each) for n, each in enumerate(changes.values())
    }
    saved = engines.saved_by_libreoffice(planted, tmp_path_factory.mktemp("checks"))
    return dict(zip(changes, saved.values(), strict=True))


def top_of_checks(data):
    """The numbers of errors and warnings, the verdict, and the severity, place and label of each finding."""
    sheet = openpyxl.load_workbook(io.BytesIO(data), data_only=True, read_only=True)["Checks"]
    rows = list(sheet.iter_rows(max_row=15, max_col=3, values_only=True))
    counts = re.fullmatch(r"Found errors: (\d+), warnings: (\d+), notes: 0", rows[1][0])
    return (int(counts[1]), int(counts[2])), rows[2][0], [row for row in rows[5:] if row[0]]


def validated(data):
    return qis.validate(io.BytesIO(data), study=own_study.PATH)


def cell_of(name):
    return own_study.DEFINITION.cells[CASES[name][0]]


@pytest.mark.parametrize("name", REJECTED)
@pytest.mark.slow
def test_what_the_validator_rejects_is_the_first_error_and_is_named(recalculated, name):
    _, verdict, found = top_of_checks(recalculated[name])
    assert validated(recalculated[name]).verdict == "rejected"
    assert verdict.startswith("Not ready")
    label = re.sub(r": (\d),", r": Row \1,", cell_of(name).label)
    assert found[0] == ("Error", "!".join(cell_of(name).location()), label)


@pytest.mark.parametrize("name", ERROR_CELLS)
def test_an_error_cell_is_one_error_however_many_checks_read_it(recalculated, name):
    (errors, _), _, found = top_of_checks(recalculated[name])
    sheet, _, address = found[0][1].partition("!")
    assert validated(recalculated[name]).verdict == "rejected"
    assert sheet == cell_of(name).sheet_name
    assert cell_of(name).address in openpyxl.worksheet.cell_range.MultiCellRange(address)
    assert errors == 1 + (name.endswith("date"))  # which is required too


@pytest.mark.parametrize("name", ACCEPTED)
def test_what_the_validator_accepts_is_clean(recalculated, name):
    assert validated(recalculated[name]).findings == ()
    assert top_of_checks(recalculated[name]) == ((0, 0), "No errors and no warnings", [])


@pytest.mark.parametrize("name", WARNED)
def test_a_percentage_typed_as_a_whole_number_is_a_warning_in_both(recalculated, name):
    counts, verdict, found = top_of_checks(recalculated[name])
    assert [finding.rule for finding in validated(recalculated[name]).findings] == ["plausibility.percentage"]
    assert (counts, found[0][:2]) == ((0, 1), ("Warning", "!".join(cell_of(name).location())))
    assert "read the warnings" in verdict


@pytest.mark.parametrize("name", UNREADABLE_IN_EXCEL)
def test_an_input_that_only_the_reader_understands_is_named(recalculated, name):
    assert validated(recalculated[name]).verdict == "accepted"
    assert top_of_checks(recalculated[name])[2][0][:2] == ("Error", "!".join(cell_of(name).location()))


def test_several_faults_in_a_column_are_counted_and_errors_come_first(recalculated):
    counts, _, found = top_of_checks(recalculated["several"])
    assert [finding.severity for finding in validated(recalculated["several"]).findings].count("error") == 2
    assert counts == (2, 1)
    assert [row[:2] for row in found] == [("Error", "Book!F6:F8"), ("Warning", "Book!I7")]


def test_a_broken_result_is_an_error_though_every_input_fits(recalculated):
    _, verdict, found = top_of_checks(recalculated["broken formula"])
    assert verdict.startswith("Not ready")
    assert found[0][:2] == ("Error", "!".join(own_study.DEFINITION.cells["out.charge"].location()))


@pytest.mark.parametrize(("name", "rules"), [("no amount", ["completeness.empty"]), ("only a zero", [])])
def test_a_return_without_any_amount_is_an_error_in_both(recalculated, name, rules):
    assert [finding.rule for finding in validated(recalculated[name]).findings] == rules
    assert top_of_checks(recalculated[name])[0] == (len(rules), 0)


@pytest.mark.parametrize("other_error", [{}, {"general.date": None}])
def test_a_return_without_any_amount_stores_one_error(other_error):
    data = own_study.workbook(dict.fromkeys(NO_AMOUNT) | other_error)
    assert top_of_checks(data)[0] == (1, 0)
    assert engines.disagreements(engines.stored_results(data), engines.formualizer_results(data), 1) == []


def test_stored_results_of_a_faulty_return_are_those_of_formualizer():
    faults = {"book.r1.amount": -1, "book.r2.amount": -2, "book.r3.share": 35, "book.r2.growth": 40}
    data = own_study.workbook(faults | {"general.id": None, "general.undertaking": "life"})
    assert top_of_checks(data)[0] == (3, 2)
    assert engines.disagreements(engines.stored_results(data), engines.formualizer_results(data), 1) == []
