"""Named limits of plausibility, and a parameter file that replaces them."""

import io

import pytest

import qis_workbook as qis
from qis_workbook.authoring import DefinitionError, StudyBuilder
from qis_workbook.errors import UsageError
from qis_workbook.model.definition import CHECKS_SHEET
from qis_workbook.model.limits import read_limits
from qis_workbook.pipeline.catalogue import BUILT_IN, named_definition
from qis_workbook.pipeline.samples import samples_of
from tests.support.editing import faults
from tests.support.engines import disagreements, formualizer_results, stored_results
from tests.support.environment import ROOT
from tests.support.returns import GENERAL, sample_workbook, workbook_of

STUDY = """
from pathlib import Path
from qis_workbook.authoring import *

def define():
    study = StudyBuilder("tiny", "Tiny")
    general_information(study, study.sheet("General"))
    study.limits(Path(__file__).with_name("limits.csv"))
    table = study.sheet("Figures").table("f", "Figures")
    premiums, claims = table.input("premiums", "Premiums", AMOUNT), table.input("claims", "Claims", AMOUNT)
    expect_near(study, claims, premiums, limit="line.claims")
    expect_within(study, table.input("rate", "Rate", RATIO), limit="line.rate")
    expect_series(study, [table.input(f"y{n}", f"Year {n}", AMOUNT) for n in (1, 2)], limit="line.years")
    return study.build()
"""
LIMITS = """name,low,high,reason
line.claims,0.5,2,"Claims are near the premiums, as a rule."
line.rate,,0.2,Rates are low.
line.years,,3,Years are alike.
"""
UNUSUAL = {"f.premiums": 100, "f.claims": 300, "f.rate": 0.3, "f.y1": 100, "f.y2": 400}
WIDER = {"name": "Circular 4", "limits": {"line": {"claims.high": 4, "rate.high": "30%", "years.high": 4}}}


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tiny")
    (folder / "limits.csv").write_text(LIMITS)
    (folder / "tiny.py").write_text(STUDY)
    return folder / "tiny.py"


def read(tiny, parameters=None, **inputs):
    return qis.read(GENERAL | UNUSUAL | inputs, study=tiny, parameters=parameters)


def test_each_kind_of_expectation_takes_a_replaced_limit(tiny):
    assert len(read(tiny).validate()) == 3
    assert read(tiny, WIDER).validate() == []
    assert read(tiny, WIDER).update({"f.claims": 390}).validate() == []


def test_a_finding_gives_the_limit_in_force_and_says_whose_it_is(tiny):
    (finding,) = read(tiny, WIDER, **{"f.claims": 450}).validate()
    assert finding.message.endswith(
        "The limits are those of Circular 4. Found 450, where 0.5 to 4 times 100 (f.premiums) is usual."
    )
    own = {"limits.line.claims": {"low": 3.5, "high": 9, "reason": "Claims take years here."}}
    assert "unit. Claims take years here. Found 300" in read(tiny, own).validate()[0].message


@pytest.mark.parametrize(
    ("parameters", "claims", "warnings"), [(None, 300, 3), (WIDER, 300, 0), (WIDER, 450, 1)]
)
def test_the_sheet_of_checks_holds_the_limits_that_it_was_written_with(tiny, parameters, claims, warnings):
    data = workbook_of(read(tiny, parameters, **{"f.claims": claims}))
    live = formualizer_results(data)
    results = [value for (sheet, (_, column)), value in live.items() if (sheet, column) == (CHECKS_SHEET, 0)]
    assert disagreements(stored_results(data), live, 1000) == []
    assert results.count("warning") == warnings


@pytest.mark.parametrize("trust", [False, True])
def test_a_workbook_cannot_loosen_a_limit(tiny, trust):
    data = workbook_of(read(tiny, WIDER))
    assert len(faults(data, study=tiny, trust_parameters=trust)) == 3
    assert faults(data, study=tiny, parameters=WIDER, trust_parameters=trust) == []


@pytest.mark.parametrize(
    ("entry", "fault"),
    [
        ({"line.claim.high": 3}, "is unknown. Write limits.line.claims.low or .high"),
        ({"line.claims": [1, 3]}, "is unknown. Write limits.line.claims.low or .high"),
        ({"line.claims.most": 3}, "has no most. Give its low or high"),
        ({"line.rate.low": 0}, "has no low. Give its high"),
        ({"line.claims.low": 3}, "the lower first"),
        ({"line.claims.low": "few"}, "limits.line.claims is refused"),
        ({"line.claims.low": ""}, "needs a number"),
        ({"line.claims.high": float("inf")}, "limits.line.claims is refused"),
        ({"line.years.high": 0}, "line.years needs a factor of at least 1"),
    ],
)
def test_a_faulty_replacement_is_refused_by_name(tiny, entry, fault):
    with pytest.raises(UsageError, match=fault):
        read(tiny, {"limits": entry})


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        (LIMITS.replace('"', ""), "line 2: too many values"),
        (LIMITS.replace(",", ";"), "line 1: These are not the headings"),
        (LIMITS + "line.rate,,1,Again.", "line.rate is given twice"),
        (LIMITS, "no limit 'line.other'"),
    ],
)
def test_a_mistake_in_a_table_of_limits_is_named(tmp_path, table, fault):
    (tmp_path / "limits.csv").write_text(table)
    study = StudyBuilder("tiny", "Tiny")
    with pytest.raises(DefinitionError, match=fault):
        study.limit(study.limits(tmp_path / "limits.csv") or "line.other")


@pytest.mark.slow
def test_a_standard_workbook_is_warned_but_not_rejected_under_a_narrower_limit():
    name = next(iter(samples_of("solvency2-2026")))
    narrow = {"limits.premiums.growth": {"low": 1.5, "high": 2}}
    found = qis.validate(io.BytesIO(sample_workbook(name)), parameters=narrow).findings
    assert {(finding.rule, finding.severity) for finding in found if finding.severity != "note"} == {
        ("plausibility.yardstick", "warning")
    }


@pytest.mark.slow
def test_the_built_in_studies_use_every_limit_of_their_tables():
    used = {limit for study in BUILT_IN for limit in named_definition(study).limits.values()}
    tables = sorted((ROOT / "qis_workbook/studies").glob("*/limits.csv"))
    assert {limit for table in tables for limit in read_limits(table)} == used
