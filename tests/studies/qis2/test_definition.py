"""The study as a whole, held against the instructions."""

import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qis_workbook.pipeline.catalogue import named_definition
from tests.support.cases import near
from tests.support.environment import ROOT, shared
from tests.support.returns import random_return, sample

QIS2 = named_definition("qis2")


def test_the_sheets_are_those_of_paragraph_1_in_their_order():
    book = openpyxl.load_workbook(ROOT / "templates" / "qis2.xlsx", read_only=True)
    names = book.sheetnames
    book.close()
    assert names == [
        "Read Me",
        "0. Index",
        "I.1 General information",
        "I.2 Term structure",
        "I.3 EEA-wide parameters",
        "I.4 Country parameters",
        "II.1 SCR overview",
        "II.2 MCR overview",
        "II.3 MCR transitional",
        "II.4 Market risk",
        "II.5 Credit risk",
        "II.6 Life underwriting risk",
        "II.7 Health underwriting risk",
        "II.8 Non-life underwriting risk",
        "II.9 MCR non-life underwriting",
        "II.10 Operational risk",
        "III.1 Balance sheets",
        "III.2 Technical provisions",
        "IV.1 Life with-profit",
        "IV.2 Life linked",
        "IV.3 Life other",
        "IV.4 Life reinsurance",
        "IV.5 Health",
        "IV.6 Accident and health",
        "IV.7 Motor liability",
        "IV.8 Motor other",
        "IV.9 Marine aviation transport",
        "IV.10 Fire and property",
        "IV.11 Third-party liability",
        "IV.12 Credit and suretyship",
        "IV.13 Legal expenses",
        "IV.14 Assistance",
        "IV.15 Miscellaneous",
        "IV.16 Non-life reinsurance",
        "Checks",
    ]


@pytest.mark.parametrize(("way", "address"), [("up", "H12"), ("down", "I12")])
def test_the_totals_of_paragraph_25_are_inputs_in_their_cells(way, address):
    cell = QIS2.cells[f"market.interest.nav_change_{way}"]
    assert (cell.sheet_name, cell.address, cell.kind) == ("II.4 Market risk", address, "input")


def test_the_manual_accounts_for_paragraphs_1_to_98():
    page = (ROOT / "docs" / "studies" / "qis2.md").read_text(encoding="utf-8")
    rows = re.findall(
        r"^\| (\d+)(?:-(\d+))? \|.*\| (.+) \|$", page.partition("## From source to keys")[2], re.MULTILINE
    )
    assert [n for first, last, _ in rows for n in range(int(first), int(last or first) + 1)] == list(
        range(1, 99)
    )
    assert [keys for *_, keys in rows if "`" not in keys and keys != "Asks for nothing"] == []


def paragraphs_cited(text):
    """Each § number, and both ends of each range: §5.81-91 and §5.81 - 5.91 give 5.81 and 5.91."""
    cited = set()
    for part, first, last in re.findall(r"\b([2-7A])\.?(\d+)(?:\s*[-–]\s*§?(?:\d\.)?(\d+))?", text):
        cited |= {f"{part}.{number}" for number in (first, last) if number}
    return cited


def test_every_cited_paragraph_of_the_specification_is_one_that_the_instructions_cite():
    instructions = shared("sources/qis2-spreadsheet-instructions.txt").read_text(encoding="utf-8")
    references = {cell.reference or "" for cell in QIS2.cells.values()} | {
        sheet.reference for sheet in QIS2.sheets
    }
    ours = paragraphs_cited(" ".join(re.findall(r"§\S+", " ".join(references))))
    assert len(ours) > 80
    assert ours - paragraphs_cited(instructions.partition("Annex A: The duration approach")[0]) == set()


def test_just_two_matrices_are_not_positive_semidefinite_and_none_has_a_negative_entry():
    completed = sample("qis2_life")
    entries = {
        key: np.array(
            [[completed[matrix[row, column].key] for column in matrix.labels] for row in matrix.labels]
        )
        for key, matrix in QIS2.matrices.items()
    }
    improper = {key for key, matrix in entries.items() if np.linalg.eigvalsh(matrix)[0] < -1e-9}
    assert improper == {"life.correlation", "nonlife.correlation"}
    assert min(matrix.min() for matrix in entries.values()) == 0


def test_the_composite_sample_fills_every_sheet_that_has_inputs():
    filled = {QIS2.cells[key].sheet_name for key in sample("qis2_composite").inputs}
    assert filled == {cell.sheet_name for cell in QIS2.inputs}


@settings(max_examples=20, deadline=None)
@given(
    original=st.sampled_from(["qis2_composite", "qis2_life", "qis2_nonlife"]).map(sample)
    | st.integers(0, 999).map(
        lambda seed: random_return("qis2", seed).update({"general.unit": 1, "general.eur_rate": 9})
    ),
    unit=st.sampled_from([1, 1000, 1_000_000]),
    rate=st.floats(0.001, 10),
)
@pytest.mark.slow
def test_restating_a_return_in_another_unit_or_currency_restates_its_results(original, unit, rate):
    factor = original["general.euros_per_unit"] / (unit * rate)
    amounts = {key for key, cell in QIS2.cells.items() if cell.type.name == "money"}
    restated = original.update(
        {key: value * factor for key, value in original.inputs.items() if key in amounts}
        | {"general.currency": "XXX", "general.unit": unit, "general.eur_rate": rate}
    )
    keys = [cell.key for cell in QIS2.derived if not cell.key.startswith("general.")]
    converted_back = {
        key: restated[key] / factor if key in amounts and restated[key] else restated[key] for key in keys
    }
    assert converted_back == near({key: original[key] for key in keys}, rel=1e-8, abs=1e-6)
