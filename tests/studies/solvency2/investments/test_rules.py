import pytest

from qis_workbook.model.cells import Cell
from qis_workbook.pipeline.catalogue import named_definition
from qis_workbook.validation.study_rules import rule_findings
from tests.studies.solvency2.investments.laws import NEW, curve, results, under
from tests.support.cases import Fault, for_each_fault

BOND = "market.spread.bonds.step2.to15"
HEDGES = "market.interest.formula.derivatives"
SOUND = {
    **under("balance.solvency2", corporate_bonds=1000, listed_equities=300, property=200, cash=100),
    **curve([0.02] * 30),
    **under(BOND, value=1000, duration=12),
    **under("market.equity", symmetric_adjustment=0.02),
    **under("market.concentration", assets=1500),
    **under("default.type1.r1", name="Alpha Bank AG", step="step 2", cash=100),
    "market.equity.type1.ordinary.exposure": 300,
    "market.property.exposure": 200,
    "market.interest.flows.y12.assets": 1268,
}
FAULTS = [
    Fault("consistency.duration-band", f"{BOND}.duration", {f"{BOND}.duration": 10}),
    Fault("consistency.volume", "market.coverage.spread.entered", {f"{BOND}.value": 900}),
    Fault("consistency.volume", "market.coverage.cash.entered", {"default.type1.r1.cash": 1e5}),
    Fault("input.required-because", "term_structure.first.y1", {"market.interest.flows.y31.assets": 1}),
    Fault("input.required-because", "market.interest.own.assets", {"market.interest.own.assets": 1000}),
    Fault(
        "input.required-because",
        "market.equity.symmetric_adjustment",
        {"market.equity.symmetric_adjustment": None},
    ),
    Fault(
        "plausibility.symmetric-adjustment",
        "market.equity.symmetric_adjustment",
        {"market.equity.symmetric_adjustment": 0.14},
    ),
    Fault(
        "plausibility.former-limit",
        "market.equity.symmetric_adjustment",
        {"market.equity.symmetric_adjustment": -0.1},
    ),
    Fault("input.extrapolation", "market.interest.ends.up.forward", {"market.interest.flows.y25.assets": 1}),
    Fault(
        "plausibility.override", "market.own.property.assets_after", {"market.own.property.assets_after": 50}
    ),
    Fault(
        "plausibility.override",
        "market.interest.own.assets_up",
        under("market.interest.own", assets=1000, assets_up=550, assets_down=1100),
    ),
    Fault(
        "plausibility.net-charge",
        "default.own_net_charge",
        {"default.type2.overdue.exposure": 100, "default.own_net_charge": 0},
    ),
    Fault(
        "consistency.reporting-currency",
        "market.currency.r1.currency",
        under("market.currency.r1", currency="EUR", assets=5),
    ),
    Fault(
        "consistency.listed-twice",
        "default.type1.r2.name",
        under("default.type1.r2", name="alpha bank A.G.", step="step 2", cash=1),
    ),
    Fault(
        "consistency.lgd-sums",
        "default.type1.further.r1.lgd_root",
        under("default.type1.further.r1", step="step 1", lgd=5, lgd_root=25),
    ),
    Fault(
        "consistency.captive-simplification",
        "market.simplified.captive_spread",
        {"market.simplified.captive_spread": "yes"},
    ),
    Fault(
        "consistency.simplification",
        "market.simplified.spread",
        under("market.spread.simplified.step1", value=1, duration=2),
    ),
    Fault("consistency.simplification", "default.simplified.articles", {"default.type1.simplified": "yes"}),
    Fault(
        "completeness.part",
        "default.type1.r1.mitigation",
        under("default.type1.r1", kind="derivative", exposure=50),
    ),
    Fault(
        "input.zero",
        "market.concentration.assets",
        under("market.concentration", assets=0) | under("market.concentration.r1", step=2, exposure=90),
    ),
    # Hedges, which would take a charge away.
    Fault("input.required-because", f"{HEDGES}_down", {f"{HEDGES}_up": 90}),
    Fault("plausibility.sign", f"{HEDGES}_up", {f"{HEDGES}_up": 90, f"{HEDGES}_down": 100}),
    Fault(
        "consistency.replaced-hedges",
        f"{HEDGES}_up",
        {f"{HEDGES}_up": -90, f"{HEDGES}_down": 100, "market.interest.flows.y12.assets": None}
        | under("market.interest.own", assets=1000, assets_up=850, assets_down=1100),
    ),
    *(
        Fault("plausibility.yardstick", key, {key: amount})
        for key, amount in {
            "market.interest.r1.derivatives_up": 90_000,
            "market.own.equity.type1.derivatives": -100_000,
            "market.own.spread.bonds.protection": 20_000,
        }.items()
    ),
]


def is_ours(key):
    return named_definition(NEW).cells[key].sheet_name.startswith("III.")


def found(completed):
    return {
        (each.rule, each.key)
        for each in rule_findings(completed._calculation, Cell.location, set(), fold=False)
    }


def test_the_sound_return_is_quiet():
    assert [(rule, key) for rule, key in found(results(NEW, SOUND)) if is_ours(key)] == []


@for_each_fault(FAULTS)
def test_each_fault_is_found_at_its_cell(fault):
    sound = results(NEW, SOUND)
    assert (fault.rule, fault.at) in found(sound.update(fault.changes)) - found(sound)


def twice(table, first, second):
    return under(f"{table}.r1", name="Alpha AG", **first) | under(f"{table}.r2", name="alpha A.G.", **second)


NAME, BANK = {"step": 2, "exposure": 90}, {"step": "step 2", "cash": 50}


@pytest.mark.parametrize(
    ("rows", "rule"),
    [
        (twice("default.type1", BANK, BANK), "split-name"),
        (twice("default.type1", BANK | {"cash": 1}, BANK), "listed-twice"),
        (twice("market.concentration", NAME, NAME), "split-name"),
        # Together they are within 3% of the base.
        (twice("market.concentration", NAME | {"exposure": 22}, NAME | {"exposure": 22}), "listed-twice"),
        (twice("market.concentration", NAME, NAME | {"kind": "covered"}), "listed-twice"),
        (twice("market.concentration", NAME | {"kind": "covered"}, NAME | {"kind": "covered"}), "split-name"),
        (twice("participations", {"tier2": 100}, {"tier2": 100}), "split-name"),
        (twice("participations", {"tier2": 50}, {"tier2": 50}), "listed-twice"),
    ],
)
def test_a_name_in_two_rows_is_an_error_where_it_lowers_a_charge(rows, rule):
    rules = {each for each, _ in found(results(NEW, SOUND | rows))}
    assert rules & {"consistency.split-name", "consistency.listed-twice"} == {f"consistency.{rule}"}
