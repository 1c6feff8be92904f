"""EIOPA's rules: by hand where Arelle's rebuilt taxonomy runs none, and beside Arelle where it does."""

import io
import json

import pytest

import qis_workbook as qis
from qis_workbook.filing.checking import check, examine
from qis_workbook.filing.facts import Facts
from qis_workbook.filing.rules.operations import is_isin, is_lei
from qis_workbook.filing.taxonomy import MODULES, load_module, taxonomies
from tests.filing.against_arelle import compare, damaged
from tests.support.environment import shared
from tests.support.filings import ISINS, as_xbrl, at_random, from_xbrl, put, with_assets, with_basics

ARS, QRS = (load_module(name, "2.8.2") for name in MODULES)


def of_rule(facts, rule, whole=True):
    return [finding for finding in check(facts, whole=whole) if finding.rule.startswith(rule)]


def errors(report):
    return [(finding.rule, finding.key) for finding in report.findings if finding.severity == "error"]


def rows(text):
    return qis.validate_reported(io.BytesIO(f"template,row,column,value\n{text}".replace(" ", ",").encode()))


@pytest.mark.parametrize("version", taxonomies())
@pytest.mark.parametrize("name", MODULES)
def test_at_least_95_per_cent_of_the_active_rules_are_run(name, version):
    active = [
        rule.get("status")
        for rule in taxonomies()[version].rules
        if name in rule["severities"] and rule.get("status") != "deactivated"
    ]
    assert active.count(None) >= 0.95 * len(active)


@pytest.mark.slow
def test_every_kind_of_rule_gives_its_message_on_a_filing_with_all_templates():
    checked = examine(at_random("ars", "2.10.0", 1), whole=True)
    assert len(checked.evaluated) > 2500
    assert {f.rule for f in checked.cells} == {
        rule for rule, failures in checked.evaluated.items() if failures
    }


@pytest.mark.slow
@pytest.mark.parametrize("version", taxonomies())
def test_a_sound_filing_is_accepted(version):
    assert (
        errors(qis.validate_reported(io.BytesIO(as_xbrl(with_assets(load_module("qrs", version), 3))))) == []
    )


@pytest.mark.parametrize(
    ("total", "decimals", "fails"), [(301.5, 0, False), (301.6, 0, True), (300.02, 2, True), (449, -2, False)]
)
def test_each_of_three_figures_may_be_off_by_half_of_its_last_decimal(total, decimals, fails):
    facts = Facts(ARS)
    for row, value in (("R0100", total), ("R0110", 100.0), ("R0120", 200.0)):
        put(facts, f"S.02.01 {row} C0020", value, decimals=decimals)
    assert bool(of_rule(facts, "BV560_1")) == fails


def test_the_assets_of_a_category_must_add_up_to_the_balance_sheet():
    facts = with_assets(QRS, 2)
    for code, cic, value, linked in (
        ("A", "XL21", 50.0, "2"),
        ("B", "XL21", 7.0, "1"),
        ("C", "XL11", 9.0, "2"),
    ):
        put(facts, "S.06.02 C0290", cic, {"C0040": code})
        put(facts, "S.06.02 C0170", value, {"C0040": code, "C0001": code})
        put(facts, "S.06.02 C0090", linked, {"C0040": code, "C0001": code})
    (finding,) = [f for f in check(facts, whole=True) if f.key == "S.02.01.R0150.C0010"]
    # B is unit-linked, and C is a government's. The rounding is 0.5 + 3 × 0.005.
    assert (finding.place, finding.severity) == ("Balance sheet!R0150", "error")
    assert finding.message.startswith(
        "S.02.01 R0150 C0010 (Corporate Bonds) is 2,001.5, but must equal sum(S.06.02 C0170), "
        "which is 2,051.5. The gap is 50, of which rounding explains 0.5"
    )


@pytest.mark.parametrize(("held", "fails"), [(30.0, False), (25.0, True)])
def test_each_of_two_lists_is_narrowed_by_its_own_condition(held, fails):
    facts = Facts(QRS)
    put(facts, "S.02.01 R0220 C0010", held)
    for code, value, linked in (("A", 20.0, "1"), ("B", 500.0, "2")):
        put(facts, "S.06.02 C0170", value, asset := {"C0040": code, "C0001": code})
        put(facts, "S.06.02 C0090", linked, asset)
        put(facts, "S.08.01 C0240", value / 2, derivative := {"C0040": code * 2, "C0440": code})
        put(facts, "S.08.01 C0080", linked, derivative)
    assert bool(of_rule(facts, "BV733")) == fails


def test_an_amount_on_a_sheet_in_its_original_currency_must_be_in_that_currency():
    facts = with_basics(ARS)
    sheet = {"Z0010": "s2c_LB:x34", "Z0020": "s2c_AM:x4", "Z0030": "s2c_CU:USD", "Z0040": "s2c_CA:x1"}
    put(facts, "S.19.01 R0250 C0010", 5.0, sheet)
    content = as_xbrl(facts)
    assert of_rule(from_xbrl(content), "TV1001") == []
    assert len(of_rule(from_xbrl(content.replace(b"iso4217:USD", b"iso4217:EUR")), "TV1001")) == 1


def test_a_rule_that_cannot_be_run_is_named():
    (note,) = of_rule(Facts(load_module("ars", "2.10.0")), "filing.rules")
    assert "Cannot run: BV2188" in note.message


def test_a_finding_in_a_list_names_the_asset_and_its_row_of_raw_data():
    facts = with_assets(QRS, 3)
    point = QRS.find("S.06.02", "", "C0280")
    del facts.series[point.metric].values[facts.contexts_of(point)["CAU/INST/1",]]
    found = [f for f in check(facts, whole=True) if f.key == point.code]
    assert {(f.place, f.message.partition(", but")[0]) for f in found} == {
        ("assets.csv!line 3", 'S.06.02 C0280 (Currency) of "CAU/INST/1" is blank')
    }


def test_a_ring_fenced_fund_is_matched_with_its_own_contents():
    facts = Facts(ARS)
    for fund, reported, total in (("1", "1", 30.0), ("2", "1", 99.0), ("3", "0", 99.0)):
        put(facts, "SR.01.01 R0790 C0010", reported, {"Z0010": "s2c_PU:x60", "Z0020": fund})
        for row, value in (("R0310", total), ("R0320", 10.0), ("R0330", 20.0)):
            put(facts, f"SR.02.01 {row} C0020", value, {"Z0020": "s2c_PU:x40", "Z0030": fund})
    (finding,) = of_rule(facts, "BV555_2-1")
    assert '"2" is 99, but must equal' in finding.message


def test_check_digits():
    assert [is_isin(code[5:]) for code in (*ISINS, "ISIN/US0378331006")] == [True, True, False]
    assert [is_lei(code) for code in ("506700GE1G29325QX363", "506700GE1G29325QX364")] == [
        True,
        False,
    ]  # GLEIF's


def test_a_deactivated_rule_is_counted_and_not_run():
    (note,) = of_rule(with_assets(QRS, 1), "filing.rules")
    assert "of the 545 active rules of qrs 2.8.2" in note.message
    assert "deactivated 10 more" in note.message


def test_a_part_of_a_filing_is_held_only_to_what_it_has():
    provisions = "S.17.01 R0320 C0020 100\nS.17.01 R0330 C0020 30\n"
    assert errors(rows(provisions)) == errors(rows(provisions + "S.17.01 R0340 C0020 70\n")) == []
    assert [key for _, key in errors(rows(provisions + "S.17.01 R0340 C0020 75\n"))] == [
        "S.17.01.R0340.C0020"
    ]


@pytest.mark.slow
def test_a_figure_to_which_both_checks_object_has_one_finding():
    report = rows("S.02.01 R0100 C0010 350\nS.02.01 R0110 C0010 100\nS.02.01 R0120 C0010 200\n")
    assert errors(report) == [("reported.mismatch", "S.02.01.R0100.C0010")]
    assert "It also fails EIOPA's BV" in report.findings[0].message
    filing = as_xbrl(with_assets(QRS, 2))
    metric = QRS.find("S.02.01", "R1000", "C0010").metric.encode()
    report = qis.validate_reported(
        io.BytesIO(filing.replace(b"2001.5</s2md_met:" + metric, b"9</s2md_met:" + metric))
    )
    assert [(rule[:2], key) for rule, key in errors(report)] == [("BV", "S.02.01.R1000.C0010")]


@pytest.mark.slow
def test_a_folder_of_filings_gets_a_register(run, tmp_path):
    sound = as_xbrl(with_assets(QRS, 2))
    for name, content in {
        "a.xbrl": sound,
        "b.xml": sound.replace(b">2001.5<", b">9<", 1),
        "c.xbrl": sound[:900],
        "notes.csv": b"who,when\n",
    }.items():
        (tmp_path / name).write_bytes(content)
    for _ in range(2):  # the register is not taken for a filing
        outcome = run("register", "--reported", tmp_path, "-o", tmp_path / "register.json")
        listed = json.loads((tmp_path / "register.json").read_text("utf-8"))
        assert [(row["name"], row["verdict"], row["versions"]) for row in listed] == [
            ("Isar & Söhne <Re>", "accepted", 2),
            ("Isar & Söhne <Re>", "rejected", 2),
            (None, "unreadable", 1),
        ]
    assert outcome.status == 2
    assert "1 accepted, 1 rejected, 1 unreadable" in run("validate", "--reported", tmp_path).out


def test_an_instance_that_another_program_wrote_is_accepted():
    report = qis.validate_reported(shared("solvency2/filing/2.10.0/example.xbrl"), study="solvency2-2026")
    assert errors(report) == []


@pytest.mark.slow
@pytest.mark.xdist_group("arelle")
def test_arelle_finds_the_same_faults_as_often_and_as_gravely(tmp_path):
    sound, random = as_xbrl(with_assets(QRS, 3)), as_xbrl(at_random("qrs", "2.8.2", 1))
    both, failing, differences = compare([sound, damaged(random, 1)], tmp_path)
    assert differences == {}
    assert len(both) > 150
    assert 30 < len(failing) < len(both)
