"""The data dictionary, blank templates, national editions, and studies of one's own."""

import json
import os
import subprocess
import sys

import openpyxl
import pytest

import qis_workbook as qis
from tests.support.editing import cell_of
from tests.support.environment import ROOT, SAMPLES
from tests.support.returns import GENERAL

NATIONAL, FLOOD, FLOOD_RETURN = (
    ROOT / "examples" / name for name in ("national.toml", "flood_study.py", "flood_return.csv")
)
STUDIES = ["pfs", "qis1", "qis2", "qis3", "qis5", "qis5-group", "solvency2-2026", "solvency2-2027"]


def test_studies(run):
    assert [line.split()[0] for line in run("studies").out.splitlines()] == STUDIES


@pytest.mark.slow
def test_studies_are_listed_under_their_own_titles(run):
    listed = json.loads(run("studies", "--format", "json").out)
    assert [row["title"] for row in listed] == [qis.study(name).title for name in STUDIES]


def test_cells(run):
    cells = {cell["key"]: cell for cell in json.loads(run("cells", "qis2", "--format", "json").out)}
    assert (
        " ".join(cells["scr.total"])
        == "key sheet address kind type choices minimum maximum label reference status formula codes"
    )
    assert [cells[f"market.interest.nav_change_{way}"]["address"] for way in ("up", "down")] == ["H12", "I12"]
    assert cells["general.unit"]["choices"] == [1, 1000, 1000000]
    assert (cells["market.equity.shock"]["kind"], cells["market.equity.shock"]["status"]) == (
        "parameter",
        "recalled",
    )


@pytest.mark.slow
def test_all_templates_are_the_same_in_another_process(run, tmp_path):
    assert run("template", "--all", "-o", tmp_path / "here").status == 0
    command = [sys.executable, "-m", "qis_workbook", "template", "--all", "-o", tmp_path / "there"]
    subprocess.run(
        command,
        check=True,
        capture_output=True,
        cwd=ROOT,
        env=os.environ | {"PYTHONHASHSEED": "7", "TZ": "Asia/Tokyo"},
    )
    here, there = (
        {path.name: path.read_bytes() for path in (tmp_path / name).iterdir()} for name in ("here", "there")
    )
    assert sorted(here) == sorted(f"{study}.xlsx" for study in STUDIES)
    assert [name for name in here if here[name] != there[name]] == []


@pytest.mark.slow
def test_a_national_edition(run, tmp_path):
    assert run("template", "qis2", "--parameters", NATIONAL, "-o", tmp_path / "national.xlsx") == (
        0,
        "",
        f"Wrote {tmp_path / 'national.xlsx'}\n",
    )
    workbook = openpyxl.load_workbook(tmp_path / "national.xlsx")
    assert "Calibration: Example national edition" in [c.value for c in workbook["II.1 SCR overview"][2]]
    sheet, address = cell_of("country.cat.fire.loss").location()
    assert (workbook[sheet][address].value, workbook[sheet][address].protection.locked) == (2400, True)
    for key, value in (GENERAL | {"market.property.exposure": 100}).items():
        workbook[cell_of(key).sheet_name][cell_of(key).address] = value
    workbook.save(tmp_path / "return.xlsx")

    assert run("validate", tmp_path / "return.xlsx", "--parameters", NATIONAL).status == 0
    assert qis.read(tmp_path / "return.xlsx", parameters=NATIONAL)["market.property.factor"] == 25
    standard = run("validate", tmp_path / "return.xlsx")
    assert (standard.status, 'names the calibration "Example national edition"' in standard.out) == (1, True)

    workbook[sheet][address] = 1
    errors = [f for f in qis.validate(workbook, parameters=NATIONAL).findings if f.severity == "error"]
    assert [(f.rule, f.key) for f in errors] == [("parameter.changed", "country.cat.fire.loss")]


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("market.equity.shok = 0.3", "Did you mean market.equity.shock"),
        ("market.equity.shock = 30", "market.equity.shock is refused: 30 is out of range"),
        ("market.equity.shock = nan", "market.equity.shock is refused"),
        ("market.equity.shock = true", "market.equity.shock is refused"),
        ("market.equity.shock = 0,3", "not valid TOML"),
        ('market.equity.shock = { value = 0.3, status = "official" }', "unknown status"),
        ("market.equity.exposure = 3", "is an input"),
        ("scr.total = 3", "is a result"),
        ('study = "qis5"', "for qis5"),
        (
            "nonlife.risk_correlation = [[1, 0.5, 0], [0.4, 1, 0], [0, 0, 1]]",
            "nonlife.risk_correlation is not symmetric",
        ),
        ("nonlife.risk_correlation.premium.reserve = 0.1", "is not symmetric"),
        ("nonlife.risk_correlation = [[1], [0.5, 0.9], [0, 0, 1]]", "reserve.reserve is on a diagonal"),
        ("nonlife.risk_correlation = [[1], [0.5, 1]]", "a row for each of premium, reserve, cat"),
    ],
)
def test_a_faulty_parameter_file_is_refused_by_name(run, tmp_path, line, advice):
    (tmp_path / "p.toml").write_text(line)
    outcome = run("template", "qis2", "--parameters", tmp_path / "p.toml", "-o", tmp_path / "out.xlsx")
    assert (outcome.status, (tmp_path / "out.xlsx").exists()) == (2, False)
    assert advice in outcome.err


@pytest.mark.slow
def test_a_matrix_that_is_not_positive_semidefinite_only_warns(run, tmp_path):
    (tmp_path / "p.toml").write_text(
        "nonlife.risk_correlation = [[1], [0.9, 1], [0.9, -0.9, 1]]", encoding="utf-16"
    )
    outcome = run("template", "qis2", "--parameters", tmp_path / "p.toml", "-o", tmp_path / "out.xlsx")
    assert (outcome.status, "positive semi-definite" in outcome.err) == (0, True)


@pytest.mark.slow
def test_the_tutorials_study_gets_every_command(run, tmp_path):
    assert len(FLOOD.read_text(encoding="utf-8").splitlines()) < 100
    book = tmp_path / "flood.xlsx"
    assert run("fill", FLOOD_RETURN, "--study", FLOOD, "-o", book).status == 0
    # Coast 12,000 - 9,000; rivers 5,000; √(9 + 25 + 15) thousand.
    values = json.loads(run("export", book, "--study", FLOOD).out)
    assert (values["result.charge"], values["result.ratio"]) == pytest.approx((7000, 1.5))
    for command in (
        ["cells"],
        ["template", "-o", tmp_path / "blank.xlsx"],
        ["validate", book],
        ["explain", book, "result.charge"],
        ["diff", book, FLOOD_RETURN],
        ["report", book, "-o", tmp_path / "report.html"],
        ["aggregate", book, "--format", "json"],
    ):
        assert (command, run(*command, "--study", FLOOD).status) == (command, 0)
    assert (
        run("validate", book).status
        == run("validate", SAMPLES / "qis2_life.xlsx", "--study", FLOOD).status
        == 2
    )


def test_a_source_cannot_cause_code_to_be_loaded(run, tmp_path):
    (tmp_path / "study.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()")
    (tmp_path / "in.json").write_text(json.dumps({"study": str(tmp_path / "study.py")}))
    assert run("export", tmp_path / "in.json").status == 2
    assert not (tmp_path / "ran").exists()


def test_a_mistake_in_a_study_names_its_line(run, tmp_path):
    (tmp_path / "study.py").write_text("def define():\n    return misspelt\n")
    outcome = run("cells", tmp_path / "study.py")
    assert (outcome.status, "study.py, line 2: NameError" in outcome.err) == (2, True)


@pytest.mark.slow
def test_a_package_adds_a_study_through_an_entry_point(tmp_path):
    package = tmp_path / "flood-1.0.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Metadata-Version: 2.1\nName: flood\nVersion: 1.0\n")
    (package / "entry_points.txt").write_text("[qis_workbook.studies]\nflood = flood_study:define\n")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (tmp_path, FLOOD.parent, ROOT)))}
    command = [sys.executable, "-m", "qis_workbook", "export", FLOOD_RETURN]
    done = subprocess.run(command, check=True, capture_output=True, env=environment)
    assert json.loads(done.stdout)["result.charge"] == 7000
