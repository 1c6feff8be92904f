"""A lower charge is given only where the list shows that the law allows it. Values are worked by hand."""

import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook.assumptions import reversing
from tests.actuarial.tables import assert_refused, refusals, table
from tests.studies.solvency2.investments.laws import NEW, NOW, close, curve, under
from tests.studies.solvency2.investments.listed import derived, given, says

FLAT = curve([0.02] * 100)
PLAIN = {"C0170": 1000, "issuer": "Alpha", "currency": "EUR", "step": None, "duration": 4}
STATE = PLAIN | {"cic": "DE11", "C0170": 9000, "issuer": "Germany", "country": "DE", "step": 0}


def listing(*assets):
    return pd.DataFrame([PLAIN | asset for asset in assets])


def worked(asset, column, study=NOW, **options):
    """One asset's figure, in a list of 10,000."""
    return derived(listing(asset, STATE), study, **options)[0].workings[column][0]


@pytest.mark.parametrize(
    ("asset", "prudent", "other", "stated"),
    [
        # Art. 6, 178(5) and (9).
        ({"cic": "IE64", "rating": "AAA", "treatment": "senior STS"}, 184, 40, {"rating": "AAA / Aaa"}),
        ({"cic": "IE64", "rating": "AAA", "treatment": "senior securitisation"}, 1000, 500, {"step": 0}),
        ({"cic": "IE64", "step": 0}, 500, 40, {"treatment": "senior STS"}),
        # Art. 176(3) against 180(1) to (3a).
        ({"cic": "DE27", "step": 0}, 36, 28, {"country": "DE"}),
        ({"cic": "DE26", "step": 0, "country": "DE"}, 36, 28, {"treatment": "covered bond"}),
        ({"cic": "LU12", "step": 0, "country": "XA"}, 36, 0, {"treatment": "exempt"}),
        ({"cic": "LU11", "step": 3}, 100, 0, {"country": "IT"}),
        ({"cic": "US19", "step": 1, "country": "US", "currency": "USD"}, 44, 0, {"treatment": "government"}),
        ({"cic": "DE13", "step": 0, "country": "DE"}, 44, 0, {"rgla": "yes"}),
        ({"cic": "US21", "step": 2, "country": "US", "treatment": "exempt"}, 56, 0, {"eea": "yes"}),
        # Art. 180(11) and (14).
        ({"cic": "FR21", "step": 2, "infrastructure": 19}, 42, 40, {"infrastructure": "project"}),
        # Art. 180(4): at 100%, 22/27 of the way from step 3 to step 4.
        ({"cic": "DE28", "sector": "K65.1.2"}, 300, 100 + 80 * 22 / 27, {"solvency_ratio": 1}),
        # Art. 176(2): without a curve, a bond at par runs to its maturity.
        ({"cic": "FR21", "step": 3, "duration": 0.25, "term": 10}, 200, 25, {"spread_duration": 0.25}),
        # Art. 176(4) against 192(4) and 202.
        ({"type": "residential mortgage", "collateral": 750}, 120, 60, {"treatment": "retail mortgage"}),
        # Art. 169.
        ({"cic": "XV31", "country": "DE"}, 490, 390, {"cic": "DE31"}),
        ({"cic": "XL31", "participation": 2}, 490, 220, {"strategic": "yes"}),
    ],
)
@pytest.mark.slow
def test_a_relief_waits_for_its_statement_and_its_worth_is_known(asset, prudent, other, stated):
    found, _ = derived(listing(asset))
    (assumption,) = [each for each in found.assumptions if each.is_reversible]
    assert found.workings["charge"].item() == close(prudent)
    with reversing(assumption.what):
        assert worked(asset, "charge") == close(other)
    told, _ = derived(listing(asset | stated))
    assert (told.workings["charge"].item(), told.assumptions) == (close(other), ())


@pytest.mark.parametrize(
    ("asset", "study", "charge"),
    [
        ({"cic": "IE64", "rating": "AAA", "treatment": "senior STS"}, NEW, 28),
        ({"cic": "IE64", "rating": "AAA", "treatment": "senior securitisation"}, NEW, 1000),
        ({"cic": "IE64", "sp": "AAA", "fitch": "NR", "step": 0, "treatment": "senior STS"}, NOW, 184),
        ({"cic": "CA27", "country": "CA", "step": 0, "treatment": "covered bond"}, NOW, 36),
        ({"cic": "LU12", "country": "EU", "step": 0}, NOW, 0),
        ({"cic": "DE21", "step": 2, "meets_mcr": "no"}, NOW, 300),
        ({"cic": "DE21", "step": 1, "rating": "BBB"}, NOW, 100),
        ({"cic": "DE21", "step": 9, "rating": "B"}, NOW, 300),
        ({"cic": "DE21", "step": 9, "rating": "A"}, NOW, 120),
        ({"cic": "DE21", "C0320": "B+", "C0330": "AM Best Europe"}, NOW, 100),
        ({"cic": "DE21", "C0320": "B1.1", "C0330": "Cerved Rating Agency", "step": 3}, NOW, 100),
    ],
)
def test_what_the_law_settles(asset, study, charge):
    assert worked(asset, "charge", study) == close(charge)


def test_a_floating_rate_has_the_duration_of_a_bond_at_the_forward_rates():
    floater = {"cic": "FR21", "step": 3, "duration": 0.25, "maturity": "2036-12-31", "coupon": 0.03}
    found, _ = derived(listing(floater), typed=FLAT)
    assert found.workings["duration"].item() == close((1 - 1.02**-10) / 0.02)
    assert found.workings["interest_up"].item() < 4


def test_a_stated_duration_overrules_coupons_that_do_not_fit_it():
    callable_bond = {"cic": "FR21", "step": 3, "duration": 4 / 1.02, "maturity": "2099-12-31", "coupon": 0.05}
    assert worked(callable_bond, "interest_up", typed=FLAT) == close(
        1000 * (1 - (1.02 / (1 + 0.02 * 1.59)) ** 4)
    )


def test_a_convertible_bears_the_equity_shock_too_until_it_is_split():
    _, filled = derived(listing({"cic": "DE22", "step": 2}))
    assert (filled["market.spread.charge"], filled["market.equity.charge"]) == close((56, 490))
    assert (
        derived(listing({"cic": "DE22", "step": 2, "treatment": "bond or loan"}))[1]["market.equity.charge"]
        == 0
    )


@pytest.mark.parametrize(
    ("asset", "loss"),
    [
        ({"cic": "DE31", "step": 2}, 0.73 * (1000 - 150)),
        ({"cic": "LU43", "step": 0}, 0.73 * (1000 - 150)),
        ({"cic": "CA27", "country": "CA", "step": 0}, 0.12 * (1000 - 300)),
        ({"cic": "DE21", "solvency_ratio": 1.22}, 0.27 * (1000 - 150)),
        ({"cic": "DE21", "step": 2, "treatment": "pool"}, None),
    ],
)
def test_concentration(asset, loss):
    found = worked(asset, "concentration")
    assert pd.isna(found) if loss is None else found == close(loss)


def test_an_unrated_bank_is_step_3_82_only_if_it_meets_its_requirements():
    def charges(**stated):
        deposit, cash = ({"cic": cic, "C0170": 500} | stated for cic in ("XT74", "XT72"))
        _, filled = derived(listing(deposit, cash, {"cic": "DE21", "C0170": 500, "step": 2}))
        return filled["market.concentration.r1.step"], filled["default.type1.r1.probability.used"]

    assert charges() == close(((5 + 2) / 2, 0.042))
    assert charges(meets_mcr="yes") == close(((3.82 + 2) / 2, 0.005))


def test_a_line_of_a_fund_is_one_name_until_it_is_said_to_be_a_pool():
    assets = listing({"id": "F", "cic": "LU41"}, STATE)
    funds = table("fund,name,cic,weight\nF,US equities,US31,60%\nF,Euro equities,DE31,40%")
    found, filled = derived(assets, funds=funds)
    assert filled["market.concentration.charge"] == close(0.73 * (1000 - 150))
    assert says(found, 'write "pool"')
    assert derived(assets, funds=funds.assign(treatment="pool"))[1]["market.concentration.charge"] == 0


def test_holdings_worth_less_than_the_position_leave_the_rest_type_2():
    found, _ = derived(listing({"id": "F", "cic": "LU41"}), funds=table("fund,cic,value\nF,DE31,600"))
    assert given(found, "market.equity") == {"type1.ordinary.exposure": 600, "type2.ordinary.exposure": 400}
    within = table("fund,id,cic,value\nF,G,LU41,5000\nG,,DE31,600")
    found, _ = derived(listing({"id": "F", "cic": "LU41"}), funds=within)
    assert given(found, "market.equity") == {"type1.ordinary.exposure": 600, "type2.ordinary.exposure": 400}


@pytest.mark.parametrize(
    "asset",
    [
        {"cic": "XT91", "country": "CH"},
        {"cic": "XL31", "country": "CH"},
        {"cic": "DE31", "country": "CH"},
        {"cic": "CH31", "currency": None},
    ],
)
def test_buildings_and_equities_abroad_bear_that_currency(asset):
    found, filled = derived(listing(asset))
    assert (found["market.currency.r1.currency"], filled["market.currency.charge"]) == ("CHF", 250)


@pytest.mark.parametrize(
    ("asset", "column", "words"),
    [
        ({"cic": "TR21", "currency": "TRY", "step": 3}, "currency", "no curve for TRY"),
        ({"cic": "US21", "currency": None, "step": 3}, "currency", "Give its currency"),
        ({"cic": "DE21", "duration": None, "term": 9}, "duration", "its fixed coupon"),
        ({"cic": "DE21", "duration": None, "maturity": "1999-12-31"}, "maturity", "matured before"),
        (
            {"cic": "XL31", "participation": 2, "sector": "K64.1.9"},
            "participation",
            "deducted from own funds",
        ),
    ],
)
def test_what_has_no_prudent_reading_is_refused(asset, column, words):
    assert_refused(refusals(derived, listing(asset), typed=FLAT), "row 0", column, words)


def test_a_list_of_bonds_needs_a_column_for_their_ratings():
    assets = listing({"cic": "DE21"}, {"cic": "DE21"}).drop(columns="step")
    assert_refused(refusals(derived, assets), "row 0", "step", "no column step or rating")


@pytest.mark.parametrize(("agreement", "lgd"), [(None, 900), ("ISDA", 0.9 * 400)])
def test_derivatives_are_netted_only_under_an_agreement(agreement, lgd):
    swap = {"cic": "XTD1", "step": 2, "treatment": "hedge", "netting_set": agreement}
    found, filled = derived(listing(swap, swap | {"C0170": -600}))
    assert (filled["default.type1.lgd"], found.workings["lgd"].sum()) == close((lgd, lgd))
    assert given(found, "balance.solvency2") == {"derivatives": 1000, "derivative_liabilities": 600}


def test_a_hedge_leaves_the_returns_reinsurer_as_it_is():
    typed = under(
        "default.type1.r1", name="Re", step="step 1", kind="reinsurance", exposure=90, mitigation=20
    )
    _, filled = derived(listing({"cic": "XTD1", "step": 2, "treatment": "hedge"}), typed=typed)
    assert filled["default.type1.lgd"] == close(0.5 * (90 + 0.5 * 20) + 0.9 * 1000)


def test_one_contracts_spare_collateral_does_not_cover_another():
    treaty = {"type": "reinsurance", "step": 2, "risk_mitigation": 0}
    _, filled = derived(listing(treaty, treaty | {"collateral": 9000}))
    assert (filled["default.type1.lgd"], filled["default.type1.r1.exposure"]) == close((500, 2000))


@pytest.mark.parametrize(
    ("overdraft", "lines"),
    [
        ({"issuer": "Beta"}, {"cash": 1000, "bank_debts": 300}),
        ({"netting_set": None}, {"cash": 1000, "bank_debts": 300}),
        ({}, {"cash": 700}),
    ],
)
def test_an_overdraft_is_a_debt_unless_its_bank_sets_it_off(overdraft, lines):
    account = {"cic": "XT72", "step": 2, "netting_set": "Pool"}
    found, filled = derived(listing(account, account | {"C0170": -300} | overdraft))
    assert (given(found, "balance.solvency2"), filled["default.type1.lgd"]) == (lines, lines["cash"])


def test_an_overdraft_does_not_replace_a_loan_of_the_return():
    with pytest.raises(qis.UsageError, match="bank_debts"):
        derived(listing({"cic": "XT72", "C0170": -3}), typed={"balance.solvency2.bank_debts": 500})


def test_cash_without_a_counterparty_is_one_name():
    accounts = [{"cic": "XT72", "issuer": None, "name": name, "step": 2} for name in "AB"]
    assert derived(listing(*accounts))[0]["default.type1.r1.cash"] == 2000


def test_cash_does_not_borrow_a_better_step_from_the_return():
    typed = under(
        "default.type1.r1", name="Alpha", step="step 1", kind="reinsurance", exposure=9, mitigation=0
    )
    with pytest.raises(qis.UsageError, match="Alpha a worse credit quality step"):
        derived(listing({"cic": "XT72", "step": 3}), typed=typed)


@pytest.mark.parametrize(("study", "kind"), [(NOW, "secured loan"), (NEW, "retail mortgage")])
def test_a_borrower_of_over_a_million_euros_is_not_retail(study, kind):
    """Two loans of 600 thousand. The limit of Art. 191(4) is 1.35 million from 2027."""
    loan = {"cic": "XT84", "C0170": 600, "collateral": 900, "treatment": "retail mortgage"}
    found, _ = derived(listing(loan, loan, loan | {"issuer": "Beta"}), study, unit=1000)
    assert found.workings["class"].tolist() == [kind, kind, "retail mortgage"]


def test_a_mortgages_guarantee_from_outside_the_eea_does_not_count():
    loan = {"cic": "XT84", "collateral": 500, "guarantee": 600, "treatment": "retail mortgage"}
    assert [worked(loan | {"country": country}, "lgd") for country in ("NL", "CA")] == [0, 600]


def test_figures_of_amended_passages_that_were_not_read_are_not_documented():
    def statuses(study):
        starts = ("catastrophe.accident.affected.", "catastrophe.motor.fu", "default.overdue_factor")
        cells = qis.study(study).cells()
        return {each["status"] for each in cells if each["key"].startswith(starts)}

    assert (statuses(NOW), statuses(NEW)) == ({"documented"}, {"corroborated", "assumed"})
