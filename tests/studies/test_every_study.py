"""What holds for every built-in study. `-k qis3` runs it for one."""

import io
import math
import re
import zipfile
from fnmatch import filter as matching
from functools import cache

import openpyxl
import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook.engine.formulas import formulas_of
from qis_workbook.model.cells import sources_of
from qis_workbook.pipeline.catalogue import BUILT_IN, named_definition
from qis_workbook.pipeline.samples import samples_of
from qis_workbook.writer.records import values_as_csv, values_as_json
from tests.support import engines
from tests.support.cases import near
from tests.support.environment import ROOT, SAMPLES
from tests.support.returns import LARGEST_RANDOM_AMOUNT, random_return, sample, sample_workbook, workbook_of
from tools.reference import study_page

# One process takes all of a study's tests, so that its workbooks are drawn once.
pytestmark = [
    pytest.mark.slow,
    pytest.mark.parametrize(
        "study", [pytest.param(each, marks=pytest.mark.xdist_group(each)) for each in BUILT_IN]
    ),
]

LONGEST_AUDITABLE_FORMULA = 400
# A check spells out the sheet of every cell, and its allowance may count cells on sixteen sheets.
# Where a quarter waives it, it also names the cell that does.
LONGEST_CHECK = 1150

RANDOM_RETURNS = {
    "sparse": {"filled": 0.3},
    "half": {"filled": 0.5},
    "full": {"filled": 0.97},
    "wild": {"in_range": False},
}
# These two are large and have most formulas in common, so they share the work out between them.
FOR_LIBREOFFICE = {"solvency2-2026": ["solvency2_composite", "full"], "solvency2-2027": ["wild"]}
FOR_FORMUALIZER = {"solvency2-2026": ["blank", "half"], "solvency2-2027": ["sparse", "half"]}


@cache
def blank_template(study):
    content = io.BytesIO()
    qis.study(study).write_template(content)
    return content.getvalue()


def parts(data):
    """With long fractions rounded, since the last digit of NumPy's powers depends on the processor."""
    fraction = re.compile(rb"(?<=<v>)-?\d+\.\d{10,}(?=</v>)")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {
            name: fraction.sub(lambda number: b"%.10g" % float(number[0]), archive.read(name))
            for name in archive.namelist()
        }


@cache
def trial(study, name):
    """The workbook of the blank, a sample or a random return, and the size of its largest input."""
    if name == "blank":
        return blank_template(study), 1
    if name in RANDOM_RETURNS:
        return workbook_of(random_return(study, name, **RANDOM_RETURNS[name])), LARGEST_RANDOM_AMOUNT
    largest = max(abs(value) for value in sample(name).inputs.values() if isinstance(value, float))
    return sample_workbook(name), largest


def assert_agrees(study, name, theirs):
    data, scale = trial(study, name)
    assert (name, engines.disagreements(engines.stored_results(data), theirs, scale)[:10]) == (name, [])


def test_committed_template_is_current(study):
    committed = parts((ROOT / "templates" / f"{study}.xlsx").read_bytes())
    stale = [name for name, content in parts(blank_template(study)).items() if committed.get(name) != content]
    assert not stale, "run `make regenerate`"


def test_committed_reference_page_is_current(study):
    committed = (ROOT / "docs" / "reference" / f"{study}.md").read_text(encoding="utf-8")
    is_current = committed == study_page(named_definition(study))
    assert is_current, "run `make regenerate`"


def test_blank_template_reads_as_a_return_that_only_lacks_its_required_inputs(study):
    blank = qis.read(io.BytesIO(blank_template(study)))
    assert (blank.study.name, blank.inputs) == (study, {})
    assert {finding.rule for finding in blank.validate()} == {"input.required", "input.identity"}


def test_samples_are_current_and_raise_no_error_or_warning(study):
    assert samples_of(study)
    for name, table in samples_of(study).items():
        assert table.read_bytes() == (SAMPLES / "inputs" / table.name).read_bytes(), "run `make regenerate`"
        committed = qis.read(SAMPLES / f"{name}.xlsx")
        assert committed.inputs == sample(name).inputs, "run `make regenerate`"
        assert [str(finding) for finding in committed.validate() if finding.severity != "note"] == []


def test_inputs_survive_every_format(study):
    original = random_return(study, "half", **RANDOM_RETURNS["half"])
    findings = original.validate()
    texts = [
        write(study, values)
        for write in (values_as_csv, values_as_json)
        for values in (original, original.inputs)
    ]
    for data in (trial(study, "half")[0], *(text.encode() for text in texts)):
        again = qis.read(io.BytesIO(data))
        assert again.inputs == original.inputs
        assert again.validate() == findings


def test_every_parameter_feeds_a_result_or_a_rule(study):
    definition = named_definition(study)
    mirrors = {cell for matrix in definition.matrices.values() for cell in matrix.table}
    formulas = [cell for cell in definition.derived if cell not in mirrors]
    used = sources_of(*formulas, *(check.passes for check in definition.checks))
    assert [cell.key for cell in definition.parameters if cell not in used] == []


def test_no_formula_is_too_long_to_audit(study):
    formulas = formulas_of(named_definition(study))
    assert {
        cell.key: len(text) for cell, text in formulas.items() if len(text) > LONGEST_AUDITABLE_FORMULA
    } == {}


def test_no_check_is_too_long_to_audit(study):
    checks = openpyxl.load_workbook(io.BytesIO(blank_template(study)), read_only=True)["Checks"]
    texts = [value for row in checks.values for value in row if isinstance(value, str)]
    assert max(len(text) for text in texts if text.startswith("=")) <= LONGEST_CHECK


def test_formualizer_agrees_with_every_stored_result(study):
    for name in FOR_FORMUALIZER.get(study, ["blank", *samples_of(study), "half"]):
        assert_agrees(study, name, engines.formualizer_results(trial(study, name)[0]))


def test_gnumeric_agrees_with_every_stored_result(study, tmp_path):
    """Blanks are where its dialect differs, and a half-filled return reaches most formulas with some."""
    assert_agrees(study, "half", engines.gnumeric_results(trial(study, "half")[0], tmp_path))


def test_libreoffice_agrees_with_every_stored_result(study, tmp_path):
    names = FOR_LIBREOFFICE.get(study, [min(samples_of(study)), "sparse", "full", "wild"])
    planted = {name: engines.with_planted_results(trial(study, name)[0]) for name in names}
    for name, saved in engines.saved_by_libreoffice(planted, tmp_path).items():
        assert_agrees(study, name, engines.stored_results(saved))
        ours, theirs = (qis.validate(io.BytesIO(each)).findings for each in (trial(study, name)[0], saved))
        assert [(f.rule, f.key) for f in theirs] == [(f.rule, f.key) for f in ours]


def test_evaluate_gives_each_row_the_results_of_its_own_return(study):
    returns = [random_return(study, seed) for seed in range(3)]
    results = qis.study(study).evaluate(pd.DataFrame([completed.inputs for completed in returns]))
    for completed, row in zip(returns, results.to_dict("records"), strict=True):
        found = {
            key: None if isinstance(value, float) and math.isnan(value) else value
            for key, value in row.items()
        }
        assert found == dict(completed)


@pytest.mark.parametrize("seed", range(3))
def test_restating_a_return_in_thousands_restates_its_results(study, seed):
    definition = named_definition(study)
    whole = random_return(study, seed).update({"general.unit": 1, "general.eur_rate": 7.5})
    amounts = {key for key, cell in definition.cells.items() if cell.type.name == "money"}
    thousands = whole.update(
        {key: value / 1000 for key, value in whole.inputs.items() if key in amounts} | {"general.unit": 1000}
    )
    keys = [cell.key for cell in definition.derived if cell.key in amounts or cell.type.name == "ratio"]
    expected = {key: whole[key] / 1000 if key in amounts and whole[key] else whole[key] for key in keys}
    assert {key: thousands[key] for key in keys} == near(expected, rel=1e-8, abs=1e-8)


def keys_in_the_table_of_sources(page):
    table = page.read_text(encoding="utf-8").partition("\n## From source to keys")[2].partition("\n## ")[0]
    rows = (line.rstrip("| ") for line in table.splitlines() if line.startswith("|"))
    return [key for row in rows for key in re.findall("`([^`]+)`", row.rpartition("|")[2])]


def test_the_docs_table_of_sources_names_real_keys_and_covers_every_input(study):
    """Studies such as `solvency2-2026` and `solvency2-2027` have the pages of their modules in common."""
    folder, family = ROOT / "docs" / "studies", re.sub(r"-\d{4}$", "", study)
    pages = [folder / f"{study}.md", *(folder / family).glob("*.md")]
    patterns = [key for page in pages for key in keys_in_the_table_of_sources(page)]
    relatives = [name for name in BUILT_IN if re.sub(r"-\d{4}$", "", name) == family]
    keys = {key for name in relatives for key in named_definition(name).cells}
    matches = {pattern: matching(keys, pattern) for pattern in patterns}
    assert [pattern for pattern, found in matches.items() if not found] == []
    covered = {key for found in matches.values() for key in found}
    assert [cell.key for cell in named_definition(study).inputs if cell.key not in covered] == []
