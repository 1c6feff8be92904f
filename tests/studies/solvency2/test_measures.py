"""The transitional on provisions, deferred taxes and a quarter's return, worked by hand."""

import pytest

import qis_workbook as qis
from qis_workbook.pipeline.catalogue import named_definition
from qis_workbook.writer.records import values_as_json
from tests.studies.solvency2.test_capital import CASH, IN_THOUSANDS, worked
from tests.support.cases import Case, for_each
from tests.support.returns import sample, sample_closing

OWED, DUE = "balance.solvency2.deferred_tax_liabilities", "balance.solvency2.deferred_tax_assets"
FIRM = IN_THOUSANDS | {
    CASH: 12_000,
    "scr.market": 1000,
    "provisions.life.other.best_estimate": 8000,
    "provisions.line.fire.claims": 1000,
    "risk_margin.stated": 450,
}
ACCOUNTS = {
    "adjustment.tax_rate": 0.25,
    "balance.accounting.cash": 12_000,
    "balance.accounting.provisions.life": 10_000,
    "balance.accounting.deferred_tax_assets": 40,
}


def rules(completed, severity):
    return [(finding.rule, finding.key) for finding in completed.validate() if finding.severity == severity]


@for_each(
    Case(
        "a deduction within the risk margin raises own funds, and moves no volume",
        FIRM | {"provisions.transitional": 300},
        {
            "capital.basic": 2550 + 300,
            "balance.solvency2.risk_margin.life": 150 * 8 / 9,
            "operational.provisions": 0.0045 * 8000 + 0.03 * 1000,
            "mcr.linear_life": 0.021 * 8000,
        },
    ),
    Case(
        "the 1,000 beyond the margin come off the life business, but not for the reference undertaking",
        FIRM | {"provisions.transitional": 1450, "scr.life": 1000},
        {
            "capital.basic": 2550 + 1450,
            "risk_margin.line.total.provisions": 8000,
            "balance.solvency2.provisions.life": 7000,
            "operational.provisions": 0.0045 * 7000 + 0.03 * 1000,
            "risk_margin.reference.gross.operational": 0.0045 * 8000 + 0.03 * 1000,
            "mcr.linear_life": 0.021 * 7000,
        },
    ),
    Case(
        "or off the lines whose parts are given",
        FIRM | {"provisions.transitional": 850, "risk_margin.line.fire.transitional": 850},
        {"mcr.nonlife.fire.provisions": 600, "mcr.linear_life": 0.021 * 8000},
    ),
    Case(
        "25% of 2,550 - 2,000, less the accounts' asset of 40, is owed, and absorbs that much",
        FIRM | ACCOUNTS,
        {f"{OWED}.used": 97.5, "capital.basic": 2550 - 97.5, "scr.absorbed_by_taxes": -97.5},
    ),
    Case(
        "the deduction bears tax, and an exempt gain does not",
        FIRM | ACCOUNTS | {"provisions.transitional": 400, "balance.taxes.exempt": 100},
        {f"{OWED}.used": 97.5 + 100 - 25},
    ),
    Case(
        "a net asset counts only if it is entered",
        FIRM | ACCOUNTS | {CASH: 11_000},
        {"balance.taxes.net": -152.5, "capital.basic": 1550, "scr.absorbed_by_taxes": 0},
    ),
    Case("taxes that are given stand, even as 0", FIRM | ACCOUNTS | {OWED: 0}, {"capital.basic": 2550}),
    Case("so does an asset alone", FIRM | ACCOUNTS | {DUE: 10}, {"capital.basic": 2560}),
)
def test_by_hand(case):
    worked(case)


def test_a_sample_without_its_taxes_is_accepted_with_those_that_follow():
    mutual = sample("solvency2_mutual").update({OWED: None})
    gain = mutual["balance.solvency2.net_assets"] - mutual["balance.accounting.net_assets"]
    assert mutual["S.02.01.R0780.C0010"] == pytest.approx(gain * 0.3 / 0.7)
    assert mutual.validate() == []


def test_the_code_of_the_tax_liabilities_still_takes_them():
    mutual, given = sample("solvency2_mutual"), {"S.02.01.R0780.C0010": 2000}
    for changed in (mutual.update(given), qis.read(mutual.inputs, given, study="solvency2-2026")):
        assert changed.inputs[OWED] == changed["S.02.01.R0780.C0010"] == 2000


@pytest.mark.parametrize(
    ("changes", "severity", "finding"),
    [
        ({OWED: None, "adjustment.tax_rate": None}, "warning", "adjustment.tax_rate"),
        ({OWED: None, "balance.accounting.provisions.nonlife": None}, "error", "like_nonlife"),
        ({OWED: None, "balance.accounting.provisions.nonlife": 12_000}, "note", DUE),
        ({"provisions.transitional": 90_000}, "error", "provisions.transitional"),
        ({"provisions.transitional": 900, "general.date": "2032-03-31"}, "error", "provisions.transitional"),
    ],
)
def test_what_would_flatter_is_found(changes, severity, finding):
    assert any(finding in key for _, key in rules(sample("solvency2_mutual").update(changes), severity))


def quarter(name, **changes):
    """A sample without what only the SCR needs."""
    whole, definition = sample(name), named_definition("solvency2-2026")
    kept = {
        key: value
        for key, value in whole.inputs.items()
        if definition.cells[key].table.sheet not in definition.waiver.sheets and "earned" not in key
    }
    kept |= {"mcr.last_scr": 100_000, "risk_margin.initial_scr": whole["risk_margin.initial_scr.used"]}
    return qis.read(kept, study=definition.name).update(changes)


def test_a_quarter_is_accepted_and_its_corridor_and_tier_limits_rest_on_the_last_scr():
    composite, year = quarter("solvency2_composite"), sample("solvency2_composite")
    assert (rules(composite, "error"), rules(composite, "warning")) == ([], [])
    assert composite["mcr.linear"] == year["mcr.linear"] > 45_000
    assert composite["mcr.total"] == 45_000
    assert composite["mcr.notional_scr_life"] + composite["mcr.notional_scr_nonlife"] == pytest.approx(1e5)
    assert composite["capital.basic"] == pytest.approx(year["capital.basic"])
    assert composite.update({"mcr.last_scr": 60_000})["capital.eligible_tier2"] == 30_000


@pytest.mark.slow
def test_a_quarter_shows_no_recalculated_scr(run, tmp_path):
    whole = sample("solvency2_mutual").update({"mcr.last_scr": 9000})
    assert [whole[f"scr.{name}"] for name in ("market", "basic", "operational")] == [None] * 3
    assert whole["scr.ratio"] == whole["capital.eligible"] / 9000
    (source := tmp_path / "quarter.json").write_text(values_as_json("solvency2-2026", whole.inputs))
    assert "last reported" in "".join(run("fill", source, "-o", tmp_path / "quarter.xlsx")[1:])
    rows = run("export", source, "--templates", "--format", "csv").out.splitlines()[1:]
    assert {row[:4] for row in rows} == {"S.02", "S.23", "S.28"}


@pytest.mark.parametrize(
    ("key", "value", "severity"),
    [
        ("nonlife.fire.written_last", None, "error"),
        ("mcr.last_scr", 0, "error"),
        ("risk_margin.initial_scr", None, "warning"),
    ],
)
def test_what_a_quarter_still_needs(key, value, severity):
    assert key in [at for _, at in rules(quarter("solvency2_composite", **{key: value}), severity)]


@pytest.mark.slow
def test_a_composites_recipe_gives_a_quarter():
    closed = sample_closing("composite").update({"mcr.last_scr": 190_000})
    assert (closed["scr.total"], closed["scr.basic"]) == (190_000, None)
    assert closed["risk_margin.total"] > 0
