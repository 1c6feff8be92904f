"""Inputs as people type them into a workbook, and the rules about any study's inputs."""

import io
import random
import zipfile

import pytest

import qis_workbook as qis
from tests.support.editing import SAMPLE, brief, cell_of, error, faults, formula, number, text, with_cells
from tests.support.returns import GENERAL, sample, sample_workbook, small

FREE = "scr.internal"
"""An amount that feeds no formula and no rule."""


def read(changes, **options):
    return qis.read(io.BytesIO(with_cells(changes)), **options)


@pytest.mark.parametrize("typed", ["1 234,5", "1'234.5", "1.234,5", "1,234.5", "1\u202f234.5"])
def test_a_number_stored_as_text_is_converted_with_a_warning(typed):
    assert read({FREE: text(typed)})[FREE] == 1234.5
    assert brief(faults(with_cells({FREE: text(typed)}))) == [("input.stored-as-text", FREE)]


def test_results_that_excel_got_wrong_from_such_a_text_are_no_second_finding():
    key = "market.property.exposure"
    changes = {
        key: text(f"{sample(SAMPLE)[key]:.1f}"),
        "market.property.factor": lambda old: (
            ' t="e">' + old[old.index("<f>") : old.index("<v>")] + "<v>#VALUE!</v></c>"
        ),
    }
    assert brief(faults(with_cells(changes))) == [("input.stored-as-text", key)]


@pytest.mark.parametrize("typed", ["n/a", "-", "   "])
def test_words_for_nothing_are_blank(typed):
    assert read({FREE: text(typed)})[FREE] is None


def test_an_input_that_is_a_formula_gives_its_stored_result():
    assert read({FREE: formula("[1]Model!B2*2", 84)})[FREE] == 84


@pytest.mark.parametrize(
    ("key", "body", "rule"),
    [
        ("market.equity.exposure", text("about 5"), "input.type"),
        ("market.equity.exposure", text("1,200"), "input.ambiguous"),
        ("market.equity.exposure", text("¥ 500"), "input.currency"),
        ("market.equity.exposure", error("#REF!"), "input.error-value"),
        ("market.equity.exposure", formula("Model!B2"), "input.no-result"),
        ("general.undertaking", text("bank"), "input.choice"),
        ("general.unit", number(500), "input.choice"),
        ("general.date", text("03/04/2005"), "input.ambiguous"),
    ],
)
def test_a_value_that_cannot_be_understood_is_one_error_and_gives_no_figures(key, body, rule):
    (finding,) = faults(with_cells({key: body}))
    assert (finding.rule, finding.key, finding.sheet, finding.address) == (
        rule,
        key,
        *cell_of(key).location(),
    )
    with pytest.raises(qis.InputError):
        read({key: body})


@pytest.mark.slow
def test_an_option_or_another_cell_settles_a_reading():
    assert read({FREE: text("1,200")}, decimal="comma")[FREE] == 1.2
    assert read({FREE: text("1,200")}, decimal="point")[FREE] == 1200
    assert read({FREE: text("1,200"), "scr.other_method": text("3.000,5")})[FREE] == 1.2
    assert str(read({"general.date": text("03/04/2005")}, date_order="dmy")["general.date"]) == "2005-04-03"


def test_a_share_typed_as_a_whole_number_is_an_error_and_is_used_as_it_stands():
    completed = small("qis2", {"scr.k_factor": 40, "scr.discretionary_benefits": 10})
    (finding,) = (finding for finding in completed.validate() if finding.severity == "error")
    assert (finding.rule, finding.key) == ("input.range", "scr.k_factor")
    assert "40%" in finding.message
    assert completed["scr.profit_sharing"] == 400


def test_a_value_out_of_range_does_not_also_break_the_rules_that_use_it():
    found = sample(SAMPLE).update({"nonlife.fire.written.gross": -5}).validate()
    assert brief(f for f in found if f.severity != "note") == [("input.range", "nonlife.fire.written.gross")]


@pytest.mark.parametrize(
    ("changes", "rule", "key"),
    [
        ({"nonlife.fire.combined_ratio.y1": 98}, "plausibility.percentage", "nonlife.fire.combined_ratio.y1"),
        ({"general.unit": None}, "input.required", "general.unit"),
        ({"general.currency": "GBP"}, "input.required", "general.eur_rate"),
        ({"general.id": None}, "input.identity", "general.id"),
        ({"general.eur_rate": 1.2}, "consistency.exchange-rate", "general.eur_rate"),
        ({"general.currency": "GBP", "general.eur_rate": 0}, "consistency.exchange-rate", "general.eur_rate"),
    ],
)
def test_general_rules(changes, rule, key):
    assert brief(small("qis2", {}).validate()) == [("completeness.empty", None)]
    assert (rule, key) in brief(small("qis2", changes).validate())


@pytest.mark.parametrize(("capital", "is_balanced"), [(42, True), (42.01, False), (38, True), (37.99, False)])
def test_a_sum_allows_half_a_unit_for_each_term_that_is_given(capital, is_balanced):
    items = {"investments": 70, "other_assets": 30, "provisions": 60, "capital": capital}
    completed = small("qis2", {f"balance.current.{item}": amount for item, amount in items.items()})
    found = [finding for finding in completed.validate() if finding.rule == "consistency.balance"]
    assert (not found) == is_balanced
    assert all("the gap is 2.01, and rounding allows 2" in finding.message for finding in found)


@pytest.mark.parametrize(
    ("rows", "rule"),
    [
        ("market.equity.exposur,5", "key.unknown"),
        ("market.equity.exposure,5\nMarket.Equity.Exposure,6", "key.conflicting"),
        ("market.equity.exposure,5\nmarket.equity.exposure,5.0", "key.repeated"),
        (
            "market.currency.positions.r13.assets,5\nmarket.currency.positions.r14.assets,5",
            "structure.list-too-long",
        ),
    ],
)
def test_faults_of_keys(rows, rule):
    general = "".join(f"{key},{value}\n" for key, value in GENERAL.items())
    report = qis.validate(io.BytesIO(f"key,value\nstudy,qis2\n{general}{rows}\n".encode()))
    (finding,) = (finding for finding in report.findings if finding.rule == rule)
    assert finding.address in ("line 10", "line 11")


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_a_corrupted_workbook_is_refused_or_judged_but_never_crashes(seed):
    chance, data = random.Random(seed), bytearray(sample_workbook(SAMPLE))
    if seed % 4 == 0:
        data[chance.randrange(len(data))] ^= 0xFF
    else:
        content = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(content, "w") as target:
            victim = chance.choice([name for name in source.namelist() if name.startswith("xl/")])
            for name in source.namelist():
                part = bytearray(source.read(name))
                for _ in range(5 * (name == victim)):
                    at = chance.choice([n for n, byte in enumerate(part) if byte in b"0123456789"])
                    part[at] = chance.choice(b"0123456789" * 3 + b"-x<")
                target.writestr(name, part)
        data = content.getvalue()
    report = qis.validate(io.BytesIO(data))
    if report.verdict == "accepted":
        assert qis.read(io.BytesIO(data))["scr.total"] == pytest.approx(sample(SAMPLE)["scr.total"])
    else:
        assert report.findings[0].severity == "error"


def test_a_file_that_is_not_utf8_is_read_with_a_note():
    completed = qis.read(
        io.BytesIO("key;value\nstudy;qis2\ngeneral.name;Mutuelle Générale\n".encode("cp1252"))
    )
    assert completed["general.name"] == "Mutuelle Générale"
    assert completed.validate()[-1].rule == "file.encoding"
