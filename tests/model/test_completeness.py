"""Each item of a balance sheet is matched with its charges, and each required part is there."""

import io
import json

import openpyxl
import pytest

import qis_workbook as qis
from tests.support.returns import GENERAL

STUDY = """
from qis_workbook.authoring import *

def define():
    study = StudyBuilder("own", "Own")
    general_information(study, study.sheet("General"))
    held = study.sheet("Balance").table("held", "Balance sheet")
    shares, bonds, funds, other, claims = (
        held.input(name, name.title(), AMOUNT) for name in ("shares", "bonds", "funds", "other", "claims")
    )
    assets = held.derived("assets", "Assets", total([shares, bonds, funds, other]))
    capital = held.result("capital", "Capital", assets - claims)
    sheet = study.sheet("Risks")
    risks = sheet.table("risk", "Risks")
    cells = [risks.input(name, name.title(), AMOUNT) for name in ("equity", "spread", "interest")]
    equity, spread, interest = (Exposure(f"{c.row.code} risk", [c], rate=0.5) for c in cells)
    require_charges(study, {shares: [equity], bonds: [spread, interest], funds: [equity | spread]})
    expect_near(study, cells[0], shares, 0.5, 5, "Funds add little.")
    parts = sheet.table("part", "Parts")
    margin, lapse = (parts.input(name, name.title(), AMOUNT) for name in ("margin", "lapse"))
    require_parts(study, [Part(n, [c], claims / 10) for n, c in (("the margin", margin), ("lapse", lapse))])
    for row in sheet.table("name", "Reinsurers").numbered_rows(2, "Add them up."):
        name, owed = row.input("name", "Name", TEXT), row.input("owed", "Owed", AMOUNT)
        require_parts(study, [Part("its rating", [row.input("rating", "Rating", COUNT)], owed)])
    charge = risks.result("charge", "Charge", 1000)
    study.headline(charge, "Charge", Role.TOTAL)
    covered = risks.result("ratio", "Ratio", capital / charge, RATIO)
    study.headline_ratio(covered, "Ratio", of=capital, to=charge, coverage=True)
    study.measure_size_by(assets)
    return study.build()
"""
INPUTS = {"held.shares": 1000, "held.bonds": 2000, "held.funds": 500, "held.claims": 1500}
INPUTS |= {
    "risk.equity": 1200,
    "risk.spread": 2300,
    "risk.interest": 2000,
    "part.margin": 90,
    "part.lapse": 0,
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("own") / "own.py"
    path.write_text(STUDY)
    return path


@pytest.fixture(scope="module")
def sound(study):
    return qis.read(GENERAL | INPUTS, study=study)


@pytest.mark.parametrize(
    ("changes", "keys"),
    [
        ({}, []),
        # The allowance is 1% of 2,000, 1% of the charge over the rate of 50%, and 0.5 for rounding.
        ({"risk.interest": 1960}, []),
        ({"risk.interest": 1958}, ["risk.interest"]),
        ({"risk.equity": None}, ["risk.equity"]),
        ({"risk.equity": 0}, ["risk.equity"]),
        ({"risk.equity": 1500, "risk.spread": 2000}, []),
        ({"risk.equity": 1000, "risk.spread": 2000}, ["risk.equity"]),
        ({"risk.equity": None, "risk.spread": 3500}, ["risk.equity"]),
        ({"risk.equity": None, "risk.interest": None}, ["risk.equity", "risk.interest"]),
        ({"part.margin": None}, ["part.margin"]),
        ({"part.margin": 0}, []),
        ({"part.margin": None, "held.claims": 100}, []),
    ],
)
def test_what_is_missing_and_matters_is_one_error(sound, changes, keys):
    assert [(f.severity, f.key) for f in sound.update(changes).validate()] == [("error", key) for key in keys]


def test_an_item_without_any_of_its_charges_is_one_finding_that_names_them_all(sound):
    (finding,) = sound.update({"held.bonds": 3000}).validate()
    assert finding.message.endswith(
        "Enter it under spread risk. Only 2,300 is entered, so 700 is missing of: Bonds 3,000. "
        "Also missing: interest risk (risk.interest)."
    )


def test_a_blank_table_is_one_finding(sound):
    (finding,) = sound.update({"part.margin": None, "part.lapse": None}).validate()
    assert "Missing: the margin." in finding.message
    assert finding.message.endswith("Also missing: lapse (part.lapse).")


@pytest.mark.parametrize(("name", "label"), [("Isar Re", "Isar Re, Rating"), (None, "Row 2, Rating")])
def test_a_row_of_a_list_goes_by_its_name_in_the_finding_and_in_the_workbook(sound, name, label, tmp_path):
    faulty = sound.update({"name.r2.name": name, "name.r2.owed": 500})
    assert [finding.message.partition(":")[0] for finding in faulty.validate()] == [label]
    faulty.write(path := tmp_path / "faulty.xlsx")
    checks = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), data_only=True)["Checks"]
    assert [row[2] for row in checks.values if row[0] == "Error"] == [f"Reinsurers: {label}"]


def test_the_sweep_finds_what_only_moves_the_ratio(run, study, tmp_path):
    """A twentieth of the assets is 175, or 8.75% of a capital of 2,000. Other assets bear no charge."""
    (path := tmp_path / "return.json").write_text(json.dumps(GENERAL | INPUTS))
    missed = json.loads(run("sweep", path, "--study", study, "--format", "json").out)["missed"]
    added = [(slip["key"], slip["move"], slip["risk.ratio"]) for slip in missed if slip["slip"] == "added"]
    assert added == [("held.other", 0, pytest.approx(0.0875))]
