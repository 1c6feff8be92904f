"""QIS2, QIS3 and QIS5 reject a return that lacks a charge or a part, and accept it once that is there."""

import pytest

from qis_workbook.pipeline.catalogue import BUILT_IN
from tests.support.engines import formualizer_results
from tests.support.returns import sample, small, workbook_of

CHARGE, PART = "completeness.charge", "completeness.part"


def errors(completed):
    return {(finding.rule, finding.key) for finding in completed.validate() if finding.severity == "error"}


def without(name, *starts):
    return sample(name).update({key: None for key in sample(name).inputs if key.startswith(starts)})


@pytest.mark.parametrize(
    ("study", "item", "at"),
    [
        ("qis2", "investments.equities", "market.equity.exposure"),
        ("qis2", "investments.property", "market.property.exposure"),
        ("qis2", "investments.bonds", "market.interest.assets.value"),
        ("qis2", "balance.qis2.provisions", "market.interest.liabilities.value"),
        ("qis3", "balance.qis3.equities", "market.equity.global.exposure"),
        ("qis3", "balance.qis3.property", "market.property.exposure"),
        ("qis3", "balance.qis3.government_bonds", "mcr.market.life_bonds"),
        ("qis5", "balance.qis5.listed_equities", "market.equity.global.exposure"),
        ("qis5", "balance.qis5.own_property", "market.property.exposure"),
        ("qis5", "balance.qis5.government_bonds", "market.interest.assets.value"),
        ("qis5", "balance.qis5.other_investments", "market.equity.global.exposure"),
        ("qis5", "balance.qis5.cedant_deposits", "default.type2.receivables.exposure"),
        ("qis5", "balance.qis5.other_recoverables", "default.type1.r1.exposure"),
        ("qis5", "balance.qis5.recoverables.life", "default.type1.r1.exposure"),
        ("qis5", "balance.qis5.cash", "default.type1.r1.cash"),
        ("qis5", "balance.qis5.secured_loans", "default.type2.residential.exposure"),
    ],
)
def test_an_item_is_rejected_until_it_is_entered_under_its_risk(study, item, at):
    place = "default.type1.formula" if ".r1." in at else at  # no single name is at fault
    assert (CHARGE, place) in errors(small(study, {item: 1000}))
    assert (CHARGE, place) not in errors(small(study, {item: 1000, at: 1000}))


def test_a_derivative_needs_its_counterparty():
    swap = {"balance.qis5.swaps": 1000}
    bank = {"default.type1.r1.kind": "derivative", "default.type1.r1.exposure": 1000}
    assert (CHARGE, "default.type1.formula") in errors(small("qis5", swap))
    assert CHARGE not in dict(errors(small("qis5", swap | bank)))


def test_one_bank_balance_does_not_cover_two_items_that_could_each_be_one():
    held = {"balance.qis5.swaps": 1000, "balance.qis5.cedant_deposits": 1000}
    assert CHARGE in dict(errors(small("qis5", held | {"default.type1.r1.cash": 1000})))
    assert CHARGE not in dict(errors(small("qis5", held | {"default.type1.r1.cash": 2000})))


def test_a_fund_of_exempt_bonds_is_accepted_and_one_that_is_nowhere_is_not():
    fund = {"balance.qis5.funds": 1000, "market.interest.assets.value": 1000}
    assert CHARGE not in dict(errors(small("qis5", fund)))
    assert CHARGE in dict(errors(small("qis5", fund | {"market.interest.assets.value": 0})))


@pytest.mark.parametrize("item", ["goodwill", "acquisition_costs"])
def test_an_asset_without_a_value_cannot_count_in_own_funds(item):
    key = f"balance.qis5.{item}"
    assert ("consistency.valuation", key) in errors(sample("qis5_composite").update({key: 5000}))


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("qis2_composite", "country.cat.fire.loss"),
        ("qis2_composite", "life.expense.fixed"),
        ("qis3_composite", "provisions.nonlife.fire.premium.gross"),
        ("qis3_composite", "life.longevity.nav_change"),
        ("qis3_composite", "balance.qis3.other_liabilities"),
        ("qis5_composite", "provisions.nonlife.direct.fire.premium"),
        ("qis5_composite", "balance.qis5.deferred_tax_liabilities"),
        ("qis5_composite", "health.cat.pandemic.nav_change"),
        ("qis5_group", "scr.default"),
    ],
)
def test_a_blank_is_rejected_and_a_zero_is_an_answer(name, key):
    assert key in {at for _, at in errors(sample(name).update({key: None}))}
    assert (PART, key) not in errors(sample(name).update({key: 0}))


def test_provisions_need_their_risk_margin():
    no_margin = without("qis5_life", "risk_margin.", "balance.qis5.risk_margin")
    assert (PART, "risk_margin.total") in errors(no_margin)


def test_a_simplification_needs_all_its_inputs():
    first = {"life.disability.first_amount": 1e6, "life.disability.first_rate": 0.01}
    assert (PART, "life.disability.later_amount") in errors(small("qis5", first))


def test_ships_and_aircraft_leave_the_floor_of_the_mcr_open():
    marine = {"general.undertaking": "nonlife", "nonlife.marine.written_last": 1e6}
    assert (PART, "mcr.liability_classes") in errors(small("qis5", marine))
    assert (PART, "mcr.liability_classes") not in errors(
        small("qis5", marine | {"mcr.liability_classes": "no"})
    )


def test_a_loss_on_one_class_of_equities_does_not_excuse_the_other():
    completed = without("qis5_composite", "market.equity.global.", "market.equity.other.")
    completed = completed.update({"market.equity.other.nav_change": -44_080})
    assert errors(completed) == {(CHARGE, "market.equity.global.exposure")}


def test_the_premiums_of_the_mcr_do_not_excuse_premium_risk():
    completed = without("qis5_composite", "nonlife.motor_liability.")
    completed = completed.update({"mcr.nonlife.motor_liability.premiums": 128_000})
    assert (PART, "nonlife.motor_liability.written_last") in errors(completed)


def test_a_blank_list_of_currencies_is_queried_and_a_zero_is_not():
    blank = without("qis5_composite", "market.currency.")
    assert [finding.key for finding in blank.validate()] == ["market.currency.r1.exposure"]
    assert blank.update({"market.currency.r1.exposure": 0}).validate() == []


def test_provisions_by_the_cost_of_capital_hold_the_best_estimate():
    key = "life.with_profit.cost_of_capital.net"
    margin_alone = sample("qis2_composite").update({key: 0.02 * sample("qis2_composite")[key]})
    assert errors(margin_alone) == {("consistency.thereof", key)}


@pytest.mark.parametrize("name", ["qis3_composite", "qis5_composite"])
def test_a_loss_far_below_the_formula_is_an_error_until_it_is_cleared_or_explained(name):
    key = "market.property.nav_change"
    stale = without(name, "market.property.net", "market.property.nav").update({key: -1000})
    assert errors(stale) == {(PART, key)}
    assert errors(stale.update({key: None})) == set()
    assert errors(stale.update({"market.property.reason": "A put option covers the portfolio."})) == set()


@pytest.mark.parametrize(
    ("name", "key", "share"),
    [
        ("qis2_composite", "market.currency.exposure", None),
        ("qis3_composite", "balance.qis3.provisions", 0.9),
        ("qis5_composite", "balance.qis5.provisions.nonlife", 0.9),
        ("qis5_composite", "balance.qis5.risk_margin", 0.5),
        ("qis5_composite", "nonlife.motor_liability.claims", None),
    ],
)
def test_a_typed_figure_cannot_hide_a_larger_calculated_one(name, key, share):
    typed = 1000 if share is None else share * sample(name)[key]
    assert (PART, key) in errors(sample(name).update({key: typed}))


@pytest.mark.slow
def test_the_sheet_of_checks_rejects_it_too():
    def errors_in_checks(inputs):
        live = formualizer_results(workbook_of(small("qis3", {"balance.qis3.provisions": 0} | inputs)))
        return sum(
            value == "error"
            for (sheet, (_, column)), value in live.items()
            if (sheet, column) == ("Checks", 0)
        )

    held = {"balance.qis3.property": 1000}
    assert (errors_in_checks(held), errors_in_checks(held | {"market.property.exposure": 1000})) == (1, 0)


@pytest.mark.parametrize("study", BUILT_IN)
def test_a_return_of_its_heading_alone_lacks_only_its_amounts(study):
    findings = small(study, {}).validate()
    assert [each.rule for each in findings if each.severity != "note"] == ["completeness.empty"]
