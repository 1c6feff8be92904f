"""`convert` and `impact`, on a small pair of studies that can be worked by hand, and on Solvency II."""

import json
import re
from dataclasses import replace
from fnmatch import filter as matching
from functools import partial

import openpyxl
import pytest

import qis_workbook as qis
from qis_workbook import authoring as a
from qis_workbook.api.returns import filing_of
from qis_workbook.model.definition import matches
from qis_workbook.model.succession import Step, Succession
from qis_workbook.pipeline.catalogue import named_definition
from qis_workbook.pipeline.impact import compare
from qis_workbook.studies.solvency2 import carried
from qis_workbook.writer.reports.impact import cautions
from tests.support.returns import GENERAL, sample


def levy(name, rate, relief=False, old=False):
    study = a.StudyBuilder(name, f"Levy ({name})")
    a.general_information(study, study.sheet("General"))
    table = study.sheet("Levy").table("levy", "Levy")
    base, capital = (table.input(key, key.title(), a.AMOUNT) for key in ("base", "capital"))
    table.input("gone" if old else "came", "Something else", a.AMOUNT)
    due = rate * base
    if relief:
        exempt = table.input("exempt", "Exempt", a.AMOUNT)
        study.check(
            a.Rule("levy.exempt", a.Severity.WARNING, "Say what is exempt."), a.given(exempt), at=exempt
        )
        due = rate * (base - exempt)
    total = table.result("total", "Levy", due)
    study.headline(total, "Levy", a.Role.TOTAL)
    study.headline(capital, "Capital")
    ratio = table.result("ratio", "Coverage", a.ratio(capital, total), a.RATIO)
    study.headline_ratio(ratio, "Coverage", of=capital, to=total, coverage=True)
    if not old:
        steps = (
            Step("Higher rate", "Art. 1", partial(levy, "new", 0.2)),
            Step("Relief", "Art. 2", partial(levy, "new", 0.2, relief=True)),
        )
        study.succeed("old", Succession(steps=steps, outdated={"levy.cap*": "the capital"}))
    return study.build()


OLD, NEW = levy("old", 0.1, old=True), levy("new", 0.2, relief=True)


@pytest.fixture
def firm():
    return qis.read(GENERAL | {"levy.base": 1000, "levy.capital": 300, "levy.gone": 5}, study=OLD)


def test_convert_lists_what_is_lost_kept_and_now_needed(firm):
    converted = firm.convert(NEW)
    assert (converted.study.name, converted["levy.total"]) == ("new", 200)
    findings = {finding.rule: finding.message for finding in converted.validate()}
    assert findings.keys() == {"convert.not-carried", "convert.kept", "levy.exempt"}
    assert "levy.gone" in findings["convert.not-carried"]
    assert "the capital (levy.capital)" in findings["convert.kept"]


def test_a_rejected_return_is_converted_and_said_to_be_so(firm):
    assert "convert.original" in {f.rule for f in firm.update({"general.name": None}).convert(NEW).validate()}


def test_a_study_takes_only_the_returns_that_it_declares(firm):
    with pytest.raises(qis.UsageError, match="cannot be converted to qis2"):
        firm.convert("qis2")


def test_the_steps_of_an_impact(firm):
    rows = [(row["key"], row["step"], row["value"]) for row in qis.impact(firm, NEW).rows]
    assert rows[:4] == [
        ("levy.total", "before", 100),
        ("levy.total", "Higher rate", 100),
        ("levy.total", "Relief", 0),
        ("levy.total", "after", 200),
    ]
    assert [value for key, _, value in rows if key == "levy.ratio"] == [3, -1.5, 0, 1.5]


def chain(name, order, factor, steps=()):
    """Each of two figures is `factor` times the one before it, and the total is their sum."""
    study = a.StudyBuilder(name, name)
    a.general_information(study, study.sheet("General"))
    table = study.sheet("Chain").table("x", "Chain")
    first = table.result(order[0], "First", factor * table.input("base", "Base", a.AMOUNT))
    second = table.result(order[1], "Second", factor * first)
    study.headline(table.result("total", "Total", first + second), "Total", a.Role.TOTAL)
    if steps:
        study.succeed("old", Succession(steps=tuple(Step(key, "", keys=key) for key in steps)))
    return study.build()


def test_steps_that_name_their_cells():
    before = qis.read(GENERAL | {"x.base": 1}, study=chain("old", "ab", 2))
    moves = qis.impact(before, chain("new", "ab", 3, ["x.b", "x.a"])).to_frame()["x.total"]
    assert moves.tolist() == [2 + 4, (2 + 6) - (2 + 4), (3 + 9) - (2 + 6), 3 + 9]
    with pytest.raises(qis.DefinitionError, match="together make a circle"):
        qis.impact(before, chain("new", "ba", 3, ["x.a x.b", "x.total"]))


def test_the_reports_show_the_steps_and_keep_a_name_as_text(firm, tmp_path):
    impact = qis.impact(firm.update({"general.name": "=<b>1</b>"}), NEW)
    for name in ("a.html", "a.xlsx", "a.txt"):
        impact.write(tmp_path / name)
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    for expected in (
        "Higher rate (Art. 1)",
        "-150.0 pts",
        "Now needed: ",
        "the capital",
        "&lt;b&gt;1",
    ):
        assert expected in page
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["Impact"]
    assert ("Higher rate (Art. 1)", 100, 0, -1.5) in [row[:4] for row in sheet.values]
    assert (sheet["A1"].value, sheet["A1"].data_type) == ("=<b>1</b>: Impact", "s")


def test_a_new_question_that_has_only_a_note_is_named_too(firm):
    notes = [
        qis.Finding("made.up", qis.Severity.NOTE, "Enter it.", key=key) for key in ("levy.came", "levy.base")
    ]
    comparison = replace(compare(filing_of(firm), NEW, {}), findings=notes)
    assert "Also unanswered: levy.came." in cautions(comparison)


def test_a_name_cannot_forge_a_line_of_the_text(firm, tmp_path):
    qis.impact(firm.update({"general.name": "Alpha\nLevy 0\x1b[2K"}), NEW).write(tmp_path / "a.txt")
    assert (tmp_path / "a.txt").read_text(encoding="utf-8").startswith("Alpha Levy 0\\x1b[2K\n")


@pytest.mark.slow
def test_solvency2_from_2026_to_2027(run, tmp_path):
    today, source = sample("solvency2_mutual"), tmp_path / "today.json"
    source.write_text(json.dumps({"study": "solvency2-2026"} | today.inputs, default=str))
    answers = [part for line in ("fire", "liability") for part in ("--set", f"nonlife.{line}.has_cover=yes")]

    for form in ("text", "csv", "json"):
        asked = run("impact", source, "--to", "solvency2-2027", "--format", form, *answers[:2])
        told = asked.out if form == "text" else asked.err
        assert re.findall(r"Now needed at nonlife.(\w+).has_cover", told) == ["liability"]
    rows = json.loads(run("impact", source, "--to", "solvency2-2027", "--format", "json", *answers).out)
    command = "convert", source, "--to", "solvency2-2027", "-o", tmp_path / "new.json", *answers
    assert run(*command).status == 1
    assert "general.carried.catastrophes" in run("validate", tmp_path / "new.json").out
    assert today.inputs.items() <= qis.read(tmp_path / "new.json").inputs.items()
    assert run(*command, "--keep", "term_structure.*", "--clear", "*").status == 1
    left = {key for key in today.inputs if key not in qis.read(tmp_path / "new.json").inputs}
    assert "provisions.line.fire.claims" in left
    assert not any(key.startswith("term_structure.") for key in left)
    assert run(*command, "--keep", "default.*", "--set", "general.carried.catastrophes=renewed").status == 0
    assert run(*command, "--keep", "*").status == 0

    converted = qis.read(tmp_path / "new.json")
    assert today.inputs.items() <= converted.inputs.items()
    for key in ("scr.total", "mcr.total", "capital.eligible", "scr.ratio"):
        before, *steps, after = (row["value"] for row in rows if row["key"] == key)
        assert (before, after, before + sum(steps)) == (today[key], converted[key], pytest.approx(after))
    margin = {row["step"]: row["value"] for row in rows if row["key"] == "risk_margin.total"}
    assert margin["Lower cost of capital"] == pytest.approx(margin["before"] * (4.75 / 6 - 1))
    assert margin["Reinsurance in premium and reserve risk"] == 0


HAIL, MARK = "nonlife.cat.hail.de.specified_loss", "general.carried.catastrophes"
EQUITY = "market.equity.type1.ordinary.exposure"


def unjudged(converted):
    return {each.key.removeprefix("general.carried.") for each in converted.validate() if is_open(each)}


def is_open(finding):
    return (finding.rule, finding.severity) == ("convert.open", qis.Severity.ERROR)


def small_firm(inputs):
    return qis.read(GENERAL | {"market.property.exposure": 40_000} | inputs, study="solvency2-2026")


@pytest.mark.parametrize(
    ("inputs", "asked"),
    [
        ({HAIL: 5000}, {"catastrophes"}),
        ({HAIL: 50}, set()),
        ({"nonlife.cat.windstorm.de.specified_loss": 5000}, set()),
        ({"market.interest.own.assets": 9000, "market.interest.own.assets_up": 8000}, {"interest"}),
        ({EQUITY: 9000, "market.equity.symmetric_adjustment": 0.09}, set()),
        (
            {EQUITY: 9000, "market.equity.symmetric_adjustment": 0.1},
            {"equity"},
        ),
        ({"provisions.line.fire.claims": 9000, "term_structure.first.y1": 0.02}, set()),
        ({"provisions.line.fire.claims": 9000, "risk_margin.stated": 900}, {"risk_margin"}),
    ],
)
def test_only_outdated_figures_that_matter_reject_a_conversion(inputs, asked):
    assert unjudged(small_firm(inputs).convert("solvency2-2027")) == asked


def test_outdated_figures_are_kept_renewed_or_cleared():
    today, later = small_firm({HAIL: 5000}), "solvency2-2027"
    converted, kept = today.convert(later), today.convert(later, keep="nonlife.*", clear="*")
    for settled in (kept, converted.update({MARK: "renewed"}), converted.update({HAIL: None})):
        assert not unjudged(settled)
    assert (kept[HAIL], kept[MARK], today.convert(later, clear="*")[HAIL]) == (5000, "keep", None)
    assert unjudged(kept.convert("solvency2-2026")) == {"catastrophes"}
    assert not any(map(is_open, qis.impact(today, later).findings))


def test_figures_of_qis5_stay_open_under_the_next_law():
    start = qis.read({"study": "qis5", "provisions.nonlife.direct.fire.claims": 900}).convert(
        "solvency2-2026"
    )
    assert unjudged(start) == {"qis5"}
    assert unjudged(start.convert("solvency2-2027", keep="*")) == {"qis5"}


def test_each_region_whose_factor_changes_is_outdated():
    now, later = (named_definition(f"solvency2-{year}").cells for year in (2026, 2027))
    factors = matching(now.keys() & later.keys(), "catastrophe.*.country_factor.*")
    changed = [key.split(".") for key in factors if now[key].setting.value != later[key].setting.value]
    losses = [f"nonlife.cat.{peril}.{region}.specified_loss" for _, peril, _, region in changed]
    assert HAIL in losses
    assert [key for key in losses if not matches(key, carried.CATASTROPHES.split())] == []


def test_every_pattern_of_outdated_figures_names_inputs():
    for target in map(named_definition, ("solvency2-2026", "solvency2-2027")):
        keys = [cell.key for cell in target.inputs]
        patterns = [each for s in target.successions.values() for some in s.outdated for each in some.split()]
        assert [pattern for pattern in patterns if not matching(keys, pattern)] == []
