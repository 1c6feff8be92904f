"""A return that lacks a charge or a required part is rejected with one finding, until it is mended."""

import pytest

from tests.support.returns import sample, small

MUTUAL, LIFE, COMPOSITE, NEW = (
    f"solvency2_{name}" for name in ("mutual", "life", "composite", "2027_composite")
)


def held(name, amount):
    return {f"balance.{basis}.{name}": amount for basis in ("solvency2", "accounting")}


def under(prefix, **values):
    return {f"{prefix}.{name}": value for name, value in values.items()}


def without(name, *starts):
    return {key: None for key in sample(name).inputs if key.startswith(starts)}


def errors(completed):
    return [finding for finding in completed.validate() if finding.severity == "error"]


NAME = under("default.type1.r4", name="Isar Re", step="step 2")
CASH = "default.type1.r4.cash"
NOTHING_OWED = {key: 0 for key in sample(MUTUAL).inputs if key.endswith("_ceded")} | {
    f"default.type1.r{n}.exposure": 0 for n in (1, 2)
}
NOTHING_OWED["market.interest.flows.y0.liabilities"] = 3470
FLOWS_OWED = [key for key in without(MUTUAL, "market.interest.flows") if key.endswith("liabilities")]
CASES = {
    "reinsurance receivables": (
        MUTUAL, held("reinsurance_receivables", 5000), "default.mitigation.listed",
        {"default.type1.r1.exposure": 7400},
    ),
    "deposits with cedants": (
        MUTUAL, held("cedant_deposits", 5000), "default.type2.receivables.exposure",
        NAME | {CASH: 5000},
    ),
    "derivatives": (
        MUTUAL, held("derivatives", 5000), "default.type1.derivatives",
        NAME | under("default.type1.r4", kind="derivative", exposure=5000, mitigation=0),
    ),
    "derivatives behind a deposit that is entered as cash": (
        MUTUAL, held("derivatives", 5000) | held("cedant_deposits", 5000) | NAME | {CASH: 5000},
        "default.type1.derivatives",
        under("default.type1.r4", kind="derivative", exposure=5000, mitigation=0),
    ),
    "other assets": (
        MUTUAL, held("other_assets", 5000), "market.equity.type1.ordinary.exposure",
        {"market.equity.type2.ordinary.exposure": 5000},
    ),
    "unpaid capital in tier 1": (
        MUTUAL, held("called_up", 3000) | NAME | {CASH: 3000},
        "capital.item.share_capital.tier2", {"capital.item.initial_fund.tier2": 3000},
    ),
    "subordinated debt that is no liability": (
        MUTUAL, {"capital.item.subordinated.tier2": 2000}, "capital.item.subordinated.total",
        held("subordinated_own_funds", 2000),
    ),
    "a reinsurer that owes nothing yet": (
        MUTUAL, NOTHING_OWED | {"default.type1.r1.mitigation": None}, "default.type1.r1.mitigation",
        {"default.type1.r1.mitigation": 9800},
    ),
    "catastrophe cover without a reinsurer": (
        MUTUAL, NOTHING_OWED | without(MUTUAL, "default.type1.r1.", "default.type1.r2."),
        "default.type1.total.lgd",
        NAME | under("default.type1.r4", kind="reinsurance", exposure=0, mitigation=14000),
    ),
    "a hedge that is worth nothing today": (
        MUTUAL, NAME | under("default.type1.r4", kind="derivative", exposure=0),
        "default.type1.r4.mitigation", {"default.type1.r4.mitigation": 900},
    ),
    "a blank premium provision": (
        MUTUAL, {"provisions.line.fire.premium": None}, "provisions.line.fire.premium",
        {"provisions.line.fire.premium": 0},
    ),
    "a liability that the accounts show": (
        MUTUAL, {"balance.solvency2.pensions": None}, "balance.solvency2.pensions",
        {"balance.solvency2.pensions": 0},
    ),
    "a tax claim without a rate": (
        MUTUAL, {"adjustment.tax_rate": None, "adjustment.deferred_tax": 9000}, "adjustment.tax_rate",
        {"adjustment.tax_rate": 0.3},
    ),
    "one input of a simplification": (
        MUTUAL, under("life.expense", amount=10, years=5), "life.expense.amount",
        {"life.expense.inflation": 0},
    ),
    "the premiums of the MCR in one line": (
        MUTUAL, {"nonlife.fire.written_last": None}, "nonlife.fire.written_last",
        {"nonlife.fire.written_last": 0},
    ),
    "bonds in the place of equities": (
        MUTUAL, {"market.equity.type1.ordinary.exposure": 0, "market.spread.governments.exempt.value": 19500},
        "market.equity.type1.ordinary.exposure", {"market.equity.type1.ordinary.exposure": 4300},
    ),
    "a stale value after the shock": (
        MUTUAL, {"market.own.equity.type1.assets_after": 4100}, "market.own.equity.type1.assets_after",
        {"market.own.equity.type1.reason": "A put at 95%"},
    ),
    "a stale risk margin": (
        MUTUAL, {"risk_margin.stated": 50}, "risk_margin.stated", {"risk_margin.reason": "Full projection"},
    ),
    "provisions without a risk margin": (
        MUTUAL, without(MUTUAL, "risk_margin."), "risk_margin.projection.t0.best_estimate",
        {"risk_margin.stated": 900},
    ),
    "liabilities outside the interest scenario": (
        MUTUAL, dict.fromkeys(FLOWS_OWED),
        "market.interest.flows.y1.liabilities", {"market.interest.flows.y2.liabilities": 15000},
    ),
    "life business without its sheet": (
        LIFE, without(LIFE, "life.expense."), "life.expense.shocked_liabilities",
        under("life.expense", liabilities=0, shocked_liabilities=0),
    ),
    "linked assets beyond their provisions": (
        MUTUAL, held("linked_assets", 5000), "market.own.equity.type1.liabilities",
        {"market.equity.type1.ordinary.exposure": 9300},
    ),
}  # fmt: skip


@pytest.mark.parametrize(("name", "fault", "key", "remedy"), CASES.values(), ids=CASES)
def test_it_is_rejected_until_it_is_mended(name, fault, key, remedy):
    faulty = sample(name).update(fault)
    assert [finding.key for finding in errors(faulty)] == [key]
    assert errors(faulty.update(remedy)) == []


def test_bonds_without_any_of_their_charges_are_one_finding():
    (finding,) = sample(MUTUAL).update(held("corporate_bonds", 27900)).validate()
    assert "10,000 is missing of: Corporate bonds 27,900" in finding.message
    assert "Also missing: the assets of interest rate risk" in finding.message


def test_a_finding_names_the_reinsurer():
    (finding,) = errors(
        sample(MUTUAL).update(NAME | under("default.type1.r4", kind="reinsurance", exposure=0))
    )
    assert finding.message.startswith("Isar Re, Risk-mitigating effect:")


def test_a_hedge_needs_its_counterparty():
    hedged = {"market.own.equity.type1.assets_after": 230_000, "market.own.equity.type1.reason": "Puts"}
    (finding,) = errors(sample(COMPOSITE).update(hedged))
    assert finding.message.startswith("Total, LGD:")  # and not the bank in the first row


@pytest.mark.parametrize(
    "changes",
    [
        {"market.spread.governments.exempt.value": None},
        held("participations", 6000) | under("participations.r1", name="Bank", tier1_unrestricted=6000),
        NOTHING_OWED
        | {"provisions.line.fire.premium_ceded": -5000, "default.type1.r1.exposure": -5000}
        | {"market.interest.flows.y1.liabilities": 25_000},
    ],
    ids=["exempt governments left out", "a deducted participation", "negative recoverables"],
)
def test_what_the_law_does_not_charge_rejects_nothing(changes):
    assert errors(sample(MUTUAL).update(changes)) == []


@pytest.mark.parametrize("factor", [1000, 0.001])
def test_assets_in_another_unit_than_the_business_are_rejected(factor):
    starts = ("balance.", "market.", "default.")
    amounts = {key: value for key, value in sample(MUTUAL).inputs.items() if key.startswith(starts)}
    cells = sample(MUTUAL)._calculation.definition.cells
    scaled = {key: value * factor for key, value in amounts.items() if cells[key].type.name == "money"}
    faulty = sample(MUTUAL).update(scaled)
    assert "general.scale_reason" in [finding.key for finding in errors(faulty)]
    explained = faulty.update({"general.scale_reason": "Dormant"})
    assert "general.scale_reason" not in [finding.key for finding in errors(explained)]


@pytest.mark.parametrize("risk", ["marine.vessel", "aviation"])
def test_liability_for_ships_or_aircraft_raises_the_floor_of_the_mcr(risk):
    """Dir. 129(1)(d)(i) and Annex I: classes 11 and 12 are among those whose floor is EUR 4 million."""
    firm = {"general.undertaking": "nonlife", "general.unit": 1, "nonlife.marine.gross_earned_next": 1e6}
    unsaid = small("solvency2-2026", firm)
    assert unsaid["mcr.absolute_floor"] == 2.7e6
    assert "mcr.liability_classes" in [finding.key for finding in errors(unsaid)]
    assert unsaid.update({f"nonlife.cat.{risk}.liability": 1e6})["mcr.absolute_floor"] == 4e6


def test_from_2027_a_blank_for_non_proportional_cover_is_a_finding_and_earns_no_relief():
    unsaid, denied = (sample(NEW).update({"nonlife.fire.has_cover": answer}) for answer in (None, "no"))
    assert [finding.key for finding in unsaid.validate()] == ["nonlife.fire.has_cover"]
    assert unsaid["scr.total"] == denied["scr.total"] > sample(NEW)["scr.total"]


@pytest.mark.slow
def test_the_impact_as_csv_tells_of_that_blank(run, tmp_path):
    sample(MUTUAL).write(path := tmp_path / "mutual.xlsx")
    assert "fire.has_cover" in run("impact", path, "--to", "solvency2-2027", "--format", "csv").err


def test_from_2027_a_large_strategic_participation_is_asked_for_its_permission():
    unsaid = sample(NEW).update({"participations.test.unlisted": None})
    assert [finding.key for finding in unsaid.validate()] == ["participations.test.unlisted"]
    assert "participations.test.unlisted" not in sample(COMPOSITE)


def test_a_premium_provision_needs_the_premiums_of_its_line():
    def asks(changes):
        return any(
            "premiums of premium risk" in each.message for each in errors(sample(MUTUAL).update(changes))
        )

    blank = without(MUTUAL, "nonlife.fire.earned", "nonlife.fire.gross_earned", "nonlife.fire.written")
    assert asks(blank)
    assert not asks(blank | {"nonlife.fire.earned_next": 0})


def test_a_debt_that_would_offset_the_recoverables_is_not_blamed_for_missing_reinsurers():
    sound = sample("solvency2_mutual")
    rows = dict.fromkeys(
        key for key in sound.inputs if key.startswith(("default.type1.r1.", "default.type1.r2."))
    )
    found = [each for each in sound.update(rows).validate() if each.severity == "error"]
    assert [each.key for each in found] == ["default.type1.total.lgd", "default.mitigation.listed"]
    assert "probable cause" not in str(found)
