"""`qis validate` on single files, with `--annotate` and `--map`; `qis explain`; `qis diff`."""

import csv
import io
import json
import zipfile

import openpyxl
import pytest

import qis_workbook as qis
from tests.reader.packages import unzipped, zipped
from tests.support.editing import SAMPLE, cell_of, number, opened, text, with_cells
from tests.support.engines import stored_results
from tests.support.environment import SAMPLES
from tests.support.returns import GENERAL, sample

COMPOSITE, FAULTY = SAMPLES / "qis2_composite.xlsx", SAMPLES / "qis2_faulty.xlsx"


@pytest.mark.slow
def test_json_has_a_verdict_for_each_file_and_the_status_is_the_worst(run, tmp_path):
    (tmp_path / "broken.xlsx").write_bytes(COMPOSITE.read_bytes()[:5000])
    outcome = run("validate", COMPOSITE, FAULTY, tmp_path / "broken.xlsx", "--format", "json")
    reports = json.loads(outcome.out)
    assert [(report["study"], report["verdict"]) for report in reports] == [
        ("qis2", "accepted"),
        ("qis2", "rejected"),
        (None, "unreadable"),
    ]
    assert list(reports[1]["findings"][0]) == ["rule", "severity", "sheet", "address", "key", "message"]
    assert [outcome.status, run("validate", FAULTY).status, run("validate", COMPOSITE).status] == [2, 1, 0]


def test_the_faulty_sample_has_one_finding_for_each_slip(run):
    rows = csv.DictReader(io.StringIO(run("validate", FAULTY, "--format", "csv").out))
    assert {(row["rule"], row["key"]) for row in rows if row["severity"] != "note"} == {
        ("parameter.changed", "market.property.shock"),
        ("formula.overwritten", "scr.operational"),
        ("input.range", "nonlife.fire.coverage"),
        ("input.required-because", "credit.bbb.duration"),
        ("consistency.balance", "balance.current.assets"),
        ("consistency.net-gross", "nonlife.fire.written.net"),
        ("plausibility.percentage", "nonlife.motor_other.combined_ratio.y12"),
        ("plausibility.sign", "market.property.nav_change"),
    }


def test_fill_reports_the_same_findings(run, tmp_path):
    (filled,) = json.loads(run("fill", FAULTY, "-o", tmp_path / "out.xlsx", "--format", "json").out)
    assert filled["findings"] == qis.validate(FAULTY).to_dict()["findings"]


@pytest.mark.slow
def test_annotating_marks_the_participants_own_workbook_and_loses_nothing(run, tmp_path):
    outcome = run("validate", FAULTY, "--annotate", tmp_path / "back.xlsx")
    assert (outcome.status, "regenerated" in outcome.err) == (1, False)
    workbook, findings = openpyxl.load_workbook(tmp_path / "back.xlsx"), qis.validate(FAULTY).findings
    links = [cell.hyperlink.location for cell in workbook["Findings"]["B"] if cell.hyperlink]
    placed = [finding for finding in findings if finding.sheet]
    assert links == [f"'{finding.sheet}'!{finding.address}" for finding in placed]
    for finding in placed:
        assert finding.message in workbook[finding.sheet][finding.address].comment.text
    assert stored_results((tmp_path / "back.xlsx").read_bytes()) == stored_results(FAULTY.read_bytes())
    assert qis.validate(tmp_path / "back.xlsx").findings == findings
    before, after = (
        zipfile.ZipFile(path).read("xl/charts/chart1.xml") for path in (FAULTY, tmp_path / "back.xlsx")
    )
    assert after == before


@pytest.mark.slow
def test_annotating_keeps_own_sheets_and_comments_and_quotes_text_as_text(run, tmp_path):
    workbook, cell = opened(), cell_of("health.premium")
    workbook.create_sheet("Workings")["A1"] = "mine"
    workbook[cell.sheet_name][cell.address] = "+cmd"
    workbook[cell.sheet_name][cell.address].comment = openpyxl.comments.Comment("from Finance", "")
    workbook.save(tmp_path / "=in.xlsx")
    run("validate", tmp_path / "=in.xlsx", "--annotate", tmp_path / "back.xlsx")
    back = openpyxl.load_workbook(tmp_path / "back.xlsx")
    assert back["Workings"]["A1"].value == "mine"
    assert back[cell.sheet_name][cell.address].comment.text.startswith('from Finance\n\nError: "+cmd"')
    assert {cell.data_type for row in back["Findings"] for cell in row if cell.value} == {"s"}


@pytest.mark.parametrize("name", ["in.xlsx", "in.json"])
@pytest.mark.slow
def test_a_file_that_cannot_be_edited_is_regenerated_and_says_so(run, tmp_path, name):
    if name == "in.json":
        (tmp_path / name).write_text(json.dumps({"study": "qis2", **GENERAL, "scr.k_factor": "high"}))
    else:
        parts = unzipped(with_cells({"scr.k_factor": text("high")}))
        (tmp_path / name).write_bytes(zipped(parts | {"xl/styles.xml": "<styleSheet"}))
    outcome = run("validate", tmp_path / name, "--annotate", tmp_path / "back.xlsx")
    back, (sheet, address) = (
        openpyxl.load_workbook(tmp_path / "back.xlsx"),
        cell_of("scr.k_factor").location(),
    )
    assert "regenerated" in outcome.err
    assert "regenerated" in back["Findings"]["A3"].value
    assert '"high"' in back[sheet][address].comment.text


@pytest.fixture
def mapped(tmp_path):
    def write(result=40, rows=""):
        workbook = openpyxl.Workbook()
        workbook.active.title = "Model"
        for value in (*GENERAL.values(), 100, result):
            workbook.active.append([None, value])
        workbook.save(tmp_path / "model.xlsx")
        keys = [*GENERAL, "market.equity.exposure", "market.equity.factor"]
        lines = "".join(f"{key};model;$B${n}\n" for n, key in enumerate(keys, 1))
        (tmp_path / "map.csv").write_text(f"Key;Sheet;Address\nstudy;qis2;\n{lines}{rows}")
        return tmp_path / "model.xlsx", "--map", tmp_path / "map.csv"

    return write


def test_a_map_reads_another_layout_and_compares_its_results(run, mapped):
    outcome = run("export", *mapped())
    assert (outcome.status, json.loads(outcome.out)["scr.market"]) == (0, 40)
    (report,) = json.loads(run("validate", *mapped(result=35), "--format", "json").out)
    first = report["findings"][0]
    assert (first["rule"], first["sheet"], first["address"]) == ("result.stale", "Model", "B9")


@pytest.mark.parametrize(
    ("rows", "status", "advice"),
    [
        ("health.premum;Model;A1", 2, "line 12: qis2 has no key"),
        ("health.premium;Model;11", 2, "like D12"),
        ("general.name;Model;A1", 2, "already mapped at line 3"),
        ("health.premium;Other;A1", 1, "the workbook lacks"),
    ],
)
def test_a_faulty_map(run, mapped, rows, status, advice):
    outcome = run("export", *mapped(rows=rows))
    assert (outcome.status, outcome.out) == (status, "")
    assert advice in outcome.err


@pytest.mark.slow
def test_explain_by_key_or_cell_to_a_depth(run):
    sheet, address = cell_of("market.property.factor").location()
    by_key = run("explain", COMPOSITE, "market.property.factor").out
    assert (
        by_key
        == run("explain", COMPOSITE, f"'{sheet}'!{address}").out
        == run("explain", COMPOSITE, f"II.4!{address}").out
    )
    for part in ("market.property.shock = 20%", "parameter; recalled", "§5.59", "] × [Market value"):
        assert part in by_key
    shallow, deep = (run("explain", COMPOSITE, "scr.total", "--depth", depth).out for depth in (1, 3))
    assert ("scr.market =" in shallow, "market.equity.factor =" in deep) == (False, True)
    assert run("explain", COMPOSITE, "II.4!Z99").status == 2


@pytest.mark.slow
def test_diff_shows_changed_inputs_and_their_effect(run, tmp_path):
    before = sample(SAMPLE)["solvency1.nonlife_margin"]
    (tmp_path / "b.xlsx").write_bytes(with_cells({"solvency1.nonlife_margin": number(before + 100)}))
    rows = json.loads(run("diff", COMPOSITE, tmp_path / "b.xlsx", "--format", "json").out)
    assert [(row["kind"], row["key"]) for row in rows] == [
        ("input", "solvency1.nonlife_margin"),
        ("headline", "mcr.transitional"),
        ("headline", "mcr.transitional_ratio"),
    ]
    assert [row["difference"] for row in rows[:2]] == pytest.approx([100, 50])
    assert "+50" in run("diff", COMPOSITE, tmp_path / "b.xlsx").out
    assert "same inputs" in run("diff", COMPOSITE, SAMPLES / "inputs" / "qis2_composite.csv").out
