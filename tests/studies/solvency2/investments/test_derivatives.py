"""Derivatives under the shocks. Values are worked by hand, or are QuantLib's."""

import math

import pandas as pd
import pytest
import QuantLib as ql  # noqa: N813

from qis_workbook.actuarial import kinds
from qis_workbook.actuarial.assets.derivatives import Move
from qis_workbook.actuarial.curves.discounting import flat
from qis_workbook.assumptions import reversing
from qis_workbook.pipeline.editions import load_edition
from tests.actuarial.tables import assert_refused, refusals, table
from tests.studies.solvency2.investments.laws import NOW, both_laws, close, curve, under
from tests.studies.solvency2.investments.listed import GENERAL, derived, given, says

PLAIN = {"issuer": "Alpha Bank", "currency": "EUR", "step": 2, "C0170": 0}
HEDGE = {"qualifying": "yes", "rolled": "yes"}
SHARES = {"id": "E1", "cic": "US31", "issuer": "Beta", "currency": "USD", "C0170": 1000}
SALE = {"cic": "XTE2", "bought_currency": "EUR", "bought": 800, "sold_currency": "USD", "sold": 800}
SALE |= {"term": 0.25}
SWAP = {"id": "S1", "cic": "XTD1", "notional": 1000, "fixed_rate": 0.03, "receives": "fixed", "term": 10}
FUTURE = {"cic": "DEA1", "notional": 600, "position": "sold", "underlying": "DE31", "term": 0.25}
PUT = {"cic": "DEC1", "notional": 900, "position": "bought", "underlying": "DE31", "term": 2, "C0170": 50}
PUT |= {"strike": 4500, "underlying_price": 5000, "volatility": 0.2}
CDS = {"cic": "XTF1", "notional": 1000, "position": "sold", "fixed_rate": 0.01, "term": 5}
RATES = {"flat_rate": 0.03}
TYPED = {"market.equity.symmetric_adjustment": 0}
TODAY = ql.Date(31, 12, 2026)
DAYS = ql.Thirty360(ql.Thirty360.European)


def listing(*assets):
    return pd.DataFrame([PLAIN | asset for asset in assets])


def closed(*assets, study=NOW, typed=None, **options):
    return derived(listing(*assets), study, TYPED | (typed or {}), **options)


def contracts(*assets):
    step = kinds.ASSETS.step(listing(*assets), {"flat_rate": {"EUR": 0.03, "USD": 0.05}})
    base = GENERAL | {"general.date": TODAY.to_date()}
    return step._read(step.request(load_edition(NOW), base)).derivatives


def spot_curve(rate):
    ql.Settings.instance().evaluationDate = TODAY
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, DAYS, ql.Compounded, ql.Annual))


def schedule(start, years, frequency):
    first = TODAY + ql.Period(start, ql.Years)
    rules = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, True
    return ql.Schedule(first, first + ql.Period(years, ql.Years), ql.Period(frequency), *rules)


def their_swap(rate, side, start=0, frequency=ql.Annual):
    rates, dates = spot_curve(rate), schedule(start, 10, frequency)
    rules = 0, ql.EURCurrency(), ql.NullCalendar(), ql.Unadjusted, True, DAYS, rates
    index = ql.IborIndex("index", ql.Period(frequency), *rules)
    swap = ql.VanillaSwap(side, 1000, dates, 0.03, DAYS, dates, index, 0, DAYS)
    swap.setPricingEngine(ql.DiscountingSwapEngine(rates))
    return swap


@pytest.mark.parametrize("rate", [-0.005, 0.01, 0.05])
def test_swaps_move_as_quantlibs(rate):
    payer = {"receives": "floating", "frequency": 2, "start_date": "2028-12-31", "term": 12}
    theirs = [
        [their_swap(each, ql.Swap.Receiver).NPV(), their_swap(each, ql.Swap.Payer, 2, ql.Semiannual).NPV()]
        for each in (0.03, rate)
    ]
    ours = contracts(SWAP, SWAP | payer).changes(Move({"EUR": flat(rate)}))
    assert ours == close([after - before for before, after in zip(*theirs, strict=True)])


@pytest.mark.parametrize(("receives", "side"), [("fixed", ql.Swap.Receiver), ("floating", ql.Swap.Payer)])
def test_swaptions_move_as_quantlibs(receives, side):
    def theirs(rate):
        option = ql.Swaption(their_swap(rate, side, 5), ql.EuropeanExercise(TODAY + ql.Period(5, ql.Years)))
        volatility = ql.QuoteHandle(ql.SimpleQuote(0.3))
        option.setPricingEngine(ql.BlackSwaptionEngine(spot_curve(rate), volatility, DAYS))
        return option.NPV()

    terms = {"cic": "XTB6", "receives": receives, "term": 5, "tenor": 10, "volatility": 0.3, "C0170": 50}
    ours = contracts(SWAP | terms)
    assert ours.worth == close([theirs(0.03)])
    assert ours.changes(Move({"EUR": flat(0.012)})) == close([theirs(0.012) - theirs(0.03)])


def their_option(kind, price, strike, rate, dividends=0.0):
    volatility = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), 0.2, DAYS))
    spot = ql.QuoteHandle(ql.SimpleQuote(price))
    process = ql.BlackScholesMertonProcess(spot, spot_curve(dividends), spot_curve(rate), volatility)
    expiry = ql.EuropeanExercise(TODAY + ql.Period(2, ql.Years))
    option = ql.VanillaOption(ql.PlainVanillaPayoff(kind, strike), expiry)
    option.setPricingEngine(ql.AnalyticEuropeanEngine(process))
    return option.NPV()


def test_options_on_equities_and_currencies_move_as_quantlibs():
    call = {"cic": "DEB1", "position": "sold", "C0170": -150, "dividend_yield": math.log(1.02)}
    dollars = {"cic": "XTC3", "sold": 850, "term": 2, "volatility": 0.2, "C0170": 70}

    def theirs(price, rate, dollar):
        return pd.Series(
            [
                their_option(ql.Option.Put, price, 4500, rate) / 5,
                -their_option(ql.Option.Call, price, 4500, rate, 0.02) / 5,
                their_option(ql.Option.Put, dollar, 800, rate, 0.05),
            ]
        )

    ours, move = contracts(PUT, PUT | call, SALE | dollars), Move({"EUR": flat(0.01)}, {"USD": -0.25}, -0.39)
    assert ours.changes(move) == close((theirs(3050, 0.01, 637.5) - theirs(5000, 0.03, 850)).tolist())


@pytest.mark.parametrize("spread", [0.004, 0.02, 0.065, 0.18])
def test_a_credit_default_swap_is_within_a_hundredth_of_quantlibs(spread):
    """Its premiums are paid at the end of each quarter, and ours all the time."""
    swap = ql.CreditDefaultSwap(
        ql.Protection.Seller, 1000, 0.01, schedule(0, 5, ql.Quarterly), ql.Unadjusted, DAYS
    )
    hazard = ql.FlatHazardRate(TODAY, ql.QuoteHandle(ql.SimpleQuote(spread / 0.6)), DAYS)
    chances = ql.DefaultProbabilityTermStructureHandle(hazard)
    swap.setPricingEngine(ql.MidPointCdsEngine(chances, 0.4, spot_curve(0.03)))
    assert contracts(CDS | {"underlying_spread": spread}).worth == pytest.approx([swap.NPV()], rel=0.01)
    implied = contracts(CDS | {"C0170": swap.NPV()}).contracts["spread"]
    assert implied.item() == pytest.approx(spread, rel=0.015)


def test_two_moves_in_turn_are_one_move():
    ours = contracts(SALE, SWAP | {"currency": "USD"}, FUTURE, PUT, CDS | {"underlying_spread": 0.02})
    first, second = Move({"EUR": flat(0.01)}, {"USD": 0.1}, -0.2, 0.01), Move({}, {"USD": -0.5}, -0.5, 0.02)
    both = Move({"EUR": flat(0.01)}, {"USD": -0.45}, -0.6, 0.03)
    assert ours.changes(first) + ours.moved(first).changes(second) == close(ours.changes(both).tolist())


@pytest.mark.parametrize(
    ("said", "charge"),
    [
        ({}, 250),
        ({"qualifying": "no", "rolled": "yes"}, 250),
        ({"qualifying": "yes"}, 200),
        ({"qualifying": "yes", "term": 1}, 50),
        (HEDGE, 50),
        # It loses 25% of 3,000 if the dollar rises, and the equities gain 250.
        ({"bought": 3000, "sold": 3000}, 500),
    ],
)
def test_a_forward_gains_as_far_as_it_qualifies_and_always_loses(said, charge):
    assert closed(SHARES, SALE | said)[1]["market.currency.charge"] == close(charge)


def test_what_a_hedge_would_give_is_known():
    (assumption,) = [each for each in closed(SHARES, SALE)[0].assumptions if "Art. 209" in each.what]
    with reversing(assumption.what):
        assert closed(SHARES, SALE | {"rolled": "yes"})[1]["market.currency.charge"] == close(50)


def test_a_hedged_liability_stands_on_both_sides_of_the_template():
    """EIOPA's Q&A 1332."""
    purchase = {"bought_currency": "USD", "sold_currency": "EUR", "bought": 100, "sold": 100}
    owed = under("market.currency.r1", currency="USD", liabilities=100)
    _, filled = closed(SALE | purchase | HEDGE, typed=owed)
    assert [filled[f"S.26.01.R0610.C00{n}0"] for n in (2, 3, 4, 7, 8)] == close([100, 100, 125, 125, 0])


def test_a_forward_is_discounted_and_bears_the_interest_risk_of_each_currency():
    terms = HEDGE | {"term": 2, "C0170": 28}
    found, filled = closed(SHARES, SALE | terms, flat_rate={"EUR": 0.03, "USD": 0.05})
    assert filled["market.currency.charge"] == close(0.25 * (1000 - 800 / 1.05**2))
    # At two years rates rise by 70%, and fall by 65%. A gain in one currency offsets nothing.
    assert filled["market.interest_up.charge"] == close(800 / 1.03**2 - 800 / 1.051**2)
    assert filled["market.interest_down.charge"] == close(800 / 1.0175**2 - 800 / 1.05**2)
    assert not says(found, "miss their values")


def test_a_short_forward_needs_no_second_curve_if_its_value_bears_that_out():
    assert says(closed(SHARES, SALE, **RATES)[0], "without a curve")
    for terms in ({"term": 2}, {"C0170": 60}):
        assert "no curve for USD" in refusals(closed, SALE | terms, **RATES)[0][2]


LEGS = "id,time,amount\nS1,0,-1000\n" + "".join(f"S1,{t},{30 + 1000 * (t == 10)}\n" for t in range(1, 11))


@both_laws
@pytest.mark.parametrize("by_legs", [False, True])
def test_a_swap_is_a_bond_bought_with_cash(study, by_legs):
    """The same flows, typed into the sheet, give the same charges."""
    owed = curve([0.03] * 100) | {"market.interest.flows.y12.liabilities": 2000}
    swap = {"id": "S1", "cic": "XTD1"} if by_legs else SWAP
    _, filled = closed(swap | HEDGE, study=study, typed=owed, cash_flows=table(LEGS) if by_legs else None)
    flows = {f"market.interest.flows.y{t}.assets": 30 + 1000 * (t == 10) for t in range(1, 11)}
    _, bare = closed({"cic": "XT71"}, study=study, typed=owed)
    typed = bare.update(flows)
    assert filled["market.interest_down.charge"] == close(typed["market.interest_down.charge"])
    assert filled["market.interest_down.charge"] < 0.7 * bare["market.interest_down.charge"]
    effect = bare["market.total.charge"] - filled["market.total.charge"]
    assert (filled["default.type1.r1.mitigation"], filled["default.type1.lgd"]) == close(
        (effect, 0.9 * effect)
    )


def test_a_swap_that_does_not_qualify_only_loses():
    found, _ = closed(SWAP, **RATES)
    assert found["market.interest.formula.derivatives_up"] < -90
    assert found["market.interest.formula.derivatives_down"] == found["default.type1.r1.mitigation"] == 0


@pytest.mark.slow
def test_each_counterparty_has_what_market_risk_would_rise_by_without_it():
    owed = {"general.unit": 1000, "market.interest.flows.y12.liabilities": 2} | curve([0.03] * 100)
    hedges = [each | HEDGE | {"issuer": f"Bank {n}"} for n, each in enumerate((SALE, SWAP, FUTURE, PUT))]
    found, filled = closed(SHARES, *hedges, typed=owed, unit=1)
    for number, effect in enumerate(found.workings["mitigation"][1:]):
        _, without = closed(SHARES, *hedges[:number], *hedges[number + 1 :], typed=owed, unit=1)
        assert effect == close(1000 * (without["market.total.charge"] - filled["market.total.charge"]))
        assert effect > 10


def test_an_own_models_result_does_not_hide_what_a_hedge_takes_off():
    owed = curve([0.03] * 100) | {"market.interest.flows.y12.liabilities": 2000}
    own = owed | {"market.own.equity.type1.assets_after": 850}
    effects = [
        closed(SHARES, FUTURE | HEDGE, typed=each, keep="*")[0].workings["mitigation"][1]
        for each in (owed, own)
    ]
    assert effects[0] == effects[1] > 100


def test_more_currencies_than_rows_lose_what_each_would_alone():
    codes = ["USD", "GBP", "CHF", "JPY", "SEK", "NOK", "PLN", "CZK", "HUF", "AUD", "CAD", "NZD", "SGD", "HKD"]
    sale, purchase = SALE | {"term": 1}, SALE | {"term": 1, "sold_currency": "EUR"}
    forwards = [
        sale | {"sold_currency": code} if number % 3 else purchase | {"bought_currency": code}
        for number, code in enumerate(codes)
    ]
    _, filled = closed(*forwards, **RATES)
    assert filled["market.currency.charge"] == close(14 * 200 / 1.03)
    # Each has one leg that loses, and its other leg's gain does not count.
    assert filled["market.interest_up.charge"] == close(14 * (800 / 1.03 - 800 / 1.051))


def test_a_typed_hedge_needs_its_counterparty():
    _, filled = closed(SHARES)
    hedged = filled.update(under("market.currency.r1", derivatives_up=-900, derivatives_down=-900))
    assert hedged["market.currency.charge"] == close(25)
    assert any("counterparties of the derivatives" in finding.message for finding in hedged.validate())


def test_without_the_liabilities_the_effect_is_the_most_that_it_could_be():
    found, _ = closed(SHARES, SALE | HEDGE, FUTURE | HEDGE | {"risk_mitigation": 7})
    assert found.workings["mitigation"].tolist()[1:] == close([200, 7])
    assert says(found, "Art. 111")


@pytest.mark.parametrize(("clearing", "lgd"), [(None, 0.9 * 234), ("cleared", 0.18 * 117)])
def test_a_cleared_contract_loses_less(clearing, lgd):
    assert closed(SHARES, FUTURE | HEDGE | {"clearing": clearing})[1]["default.type1.lgd"] == close(lgd)


@pytest.mark.parametrize(
    ("said", "type1", "type2"),
    [
        ({}, 390, 0),
        (HEDGE, 0.39 * 400, 0),
        ({"qualifying": "yes"}, 0.39 * 850, 0),
        (HEDGE | {"underlying": None, "underlying_id": "E1"}, 0.39 * 400, 0),
        (HEDGE | {"underlying": None}, 390, 0),
        ({"position": "bought"}, 0.39 * 1600, 0),
        ({"position": "bought", "underlying": "XV31"}, 390, 0.49 * 600),
        ({"position": None, "notional": -600} | HEDGE, 0.39 * 400, 0),
    ],
)
def test_a_future_is_a_holding_of_its_underlying(said, type1, type2):
    _, filled = closed(SHARES, FUTURE | said)
    assert [filled[f"market.equity.type{n}.charge"] for n in (1, 2)] == close([type1, type2])
    assert filled["market.currency.charge"] == close(250)


def test_a_future_follows_the_symmetric_adjustment_in_the_return():
    filled = closed(SHARES, FUTURE | HEDGE)[1].update({"market.equity.symmetric_adjustment": 0.05})
    assert filled["market.equity.charge"] == close(0.44 * 400)


def test_a_bond_future_loses_as_the_bond_does():
    bond = {"cic": "DE11", "country": "DE", "duration": 8, "C0170": 600}
    future = {"cic": "DEA2", "duration": 8, "notional": 600, "position": "bought"}
    losses = [
        closed(each, typed=curve([0.03] * 100))[1]["market.interest_up.charge"] for each in (future, bond)
    ]
    assert losses[0] == pytest.approx(losses[1], rel=2e-3)


def test_an_option_takes_its_users_values_before_any_model():
    for terms in (PUT, PUT | {"volatility": None}):
        found, filled = closed(SHARES, terms | HEDGE | {"value_prices_down": 280})
        assert filled["market.equity.charge"] == close(390 - 230)
    assert says(found, "moves only with its currency")


def test_protection_that_is_sold_bears_spread_risk_and_no_default_risk():
    """Art. 179: 4.5 points at step 3. Without interest, an annuity at the hazard h is (1 - e^(-5h)) / h."""
    _, filled = closed(CDS | {"underlying_spread": 0.01, "underlying_step": 3})
    hazard = 0.055 / 0.6
    assert filled["market.spread.charge"] == pytest.approx(45 * -math.expm1(-5 * hazard) / hazard, rel=1e-5)
    assert filled["default.type1.lgd"] == 0


def test_protection_on_a_bond_that_is_held_gains_as_its_spread_rises():
    """The bond loses 12.5%, or 2.5 points a year. Protection that does not qualify loses as spreads fall."""
    bond = {"id": "B1", "cic": "FR21", "step": 3, "duration": 5, "C0170": 1000}
    cover = CDS | {"position": "bought", "underlying_id": "B1", "underlying_spread": 0.01}
    _, filled = closed(bond, cover | HEDGE)
    gain = 25 * -math.expm1(-5 * 0.035 / 0.6) / (0.035 / 0.6)
    assert filled["market.spread.charge"] == pytest.approx(125 - gain, rel=1e-4)
    assert filled["default.type1.lgd"] == pytest.approx(0.9 * gain, rel=1e-4)
    loss = 7.5 * -math.expm1(-5 * 0.0025 / 0.6) / (0.0025 / 0.6)
    assert closed(bond, cover)[1]["market.spread.charge"] == pytest.approx(125 + loss, rel=1e-4)


@pytest.mark.parametrize(
    ("asset", "column", "words"),
    [
        ({"cic": "XTD1"}, "notional", "cannot be valued"),
        ({"cic": "XTD7"}, "cic", "no model"),
        (SWAP | {"receives": None}, "receives", "fixed"),
        (SWAP | {"receives": "both"}, "receives", "not understood"),
        (SWAP | {"term": None, "maturity": "2020-01-01"}, "maturity", "matured"),
        (SWAP | {"value_rates_up": 5}, "value_rates_up", "both"),
        (SALE | {"sold": 120_000}, "bought", "reporting currency"),
        (SALE | {"sold_currency": "EUR"}, "sold_currency", "two currencies"),
        (FUTURE | {"position": None}, "position", "bought"),
        (FUTURE | {"underlying": "index"}, "underlying", "not understood"),
        (FUTURE | {"qualifying": "yes", "term": None}, "maturity", "in proportion"),
        (PUT | {"volatility": None}, "volatility", "value_prices_down"),
        (PUT | {"position": "sold"}, "position", "sign"),
        (SWAP | {"cic": "XTB6", "tenor": 5, "volatility": 0.008, "C0170": 9}, "volatility", "lognormal"),
        (CDS, "underlying_step", "step of the underlying"),
    ],
)
def test_what_cannot_be_valued_is_refused_at_its_column(asset, column, words):
    assert_refused(refusals(closed, asset, **RATES), "row 0", column, words)


POSITIONS = """C0040,C0080,C0131,C0140,C0220,C0240
FX,2,800,,2026-12-01,10
SW,2,1000,5 - FL-FX: Deliver floating-for-fixed,2020-06-30,0
FU,2,600,2 - Seller,2026-12-01,0
UL,1,9000,1 - Buyer,2026-12-01,3
"""
DETAILS = """C0040,C0260,C0310,C0370,C0380,C0390,C0430,C0450,C0460,qualifying,rolled,underlying
FX,Alpha Bank,2,EUR,XTE2,USD 1.08,2027-03-31,,,yes,yes,
SW,Alpha Bank,2,EUR,XTD1,,2036-12-31,Euribor+0.5%,3%,yes,,
FU,Alpha Bank,2,EUR,DEA1,5000,2027-03-19,,,yes,yes,DE31
UL,Alpha Bank,2,EUR,DEA1,5000,2027-03-19,,,,,
"""


def test_the_templates_two_tables_give_what_the_plain_columns_do():
    found, filled = closed(SHARES, derivatives=[table(POSITIONS), table(DETAILS)], **RATES)
    term = 90 / 365
    sale = SALE | {"C0170": 10, "term": term, "sold": 800 - 10 * 1.03**term}
    plain, _ = closed(SHARES, sale | HEDGE, SWAP | HEDGE, FUTURE | HEDGE, **RATES)
    assert given(found, "market") == pytest.approx(given(plain, "market"))
    assert [filled[f"balance.solvency2.{name}"] for name in ("derivatives", "linked_assets")] == [10, 3]


def test_a_forwards_amounts_are_in_the_reporting_currency_whatever_its_value_is_in():
    hedges = table(
        "cic,issuer,step,currency,value,bought_currency,bought,sold_currency,sold,term,qualifying\n"
        "XTE2,Alpha Bank,2,USD,20,EUR,810,USD,800,1,yes\n"
    )
    _, filled = closed(SHARES, derivatives=hedges, exchange_rates={"USD": 0.5})
    assert (filled["market.currency.charge"], filled["balance.solvency2.derivatives"]) == close((50, 10))


GILT = {"cic": "DE11", "issuer": "Germany", "country": "DE", "step": 0, "duration": 1, "C0170": 9000}
LONG = FUTURE | {"position": "bought"}
ON_SHARES = {"underlying_id": "E1"}


def single_names(*derivatives):
    _, inputs = closed(GILT, SHARES | {"currency": "EUR", "cic": "DE31"}, *derivatives, **RATES)
    assert inputs["market.concentration.assets"] == 10_000
    rows = (f"market.concentration.r{n}" for n in (1, 2, 3))
    columns = "exposure", "step"
    return {inputs[f"{r}.name"]: [inputs[f"{r}.{c}"] for c in columns] for r in rows if inputs[f"{r}.name"]}


@pytest.mark.parametrize(
    ("contract", "names"),
    [
        (LONG | ON_SHARES, {"Beta": [1600, 5]}),
        (LONG | {"underlying_issuer": "BETA"}, {"Beta": [1600, 5]}),
        (LONG | {"underlying_issuer": "Gamma"}, {"Gamma": [600, 5]}),
        (LONG | {"underlying_id": "X9"}, {"X9": [600, 5]}),
        (LONG, {"No issuer given, step 5": [600, 5]}),
        (LONG | {"treatment": "pool"}, {}),
        (LONG | {"underlying": "commodity"}, {}),
        (FUTURE | HEDGE | ON_SHARES, {}),
        (PUT | HEDGE | ON_SHARES, {}),
        (CDS | {"underlying_issuer": "Gamma", "underlying_step": 3, "C0170": -20}, {"Gamma": [980, 3]}),
        (CDS | {"underlying_step": 3, "position": "bought"}, {}),
    ],
)
def test_a_long_derivative_adds_to_the_single_name_of_its_underlying(contract, names):
    assert single_names(contract) == {"Beta": [1000, 5]} | names


def test_what_no_list_has_stays_beside_what_is_derived():
    typed = under("market.currency.r1", currency="USD", other_assets=200)
    typed |= under("default.type1.r1", name="Alpha Bank", step="step 2", other=70)
    _, inputs = closed(SHARES, {"cic": "XT72", "C0170": 30}, typed=typed)
    assert inputs["market.currency.charge"] == 0.25 * (1000 + 200)
    assert inputs["default.type1.r1.lgd"] == 30 + 70


@pytest.mark.parametrize("options", [{}, {"converted": True}])
def test_the_templates_notional_is_in_the_contracts_currency_as_it_was_not_until_2023(options):
    """EIOPA's Q&As 2791 and 1850. 96,000 yen are 600 euros."""

    def charge(heading, notional, **more):
        columns = f"{heading},C0240,C0260,C0310,C0370,C0380,C0140,underlying"
        future = table(f"{columns}\n{notional},0,Alpha Bank,2,JPY,JPA1,1,JP31")
        return closed(GILT, derivatives=future, **options, **more)[1]["market.equity.charge"]

    assert charge("C0131", 96_000, exchange_rates={"JPY": 1 / 160}) == close(0.39 * 600)
    assert charge("C0130", 600) == close(0.39 * 600)
    assert_refused(refusals(charge, "C0131", 96_000), "row 0", "notional", "no exchange rate")


def test_a_hedge_of_a_long_term_holding_gains_no_more_than_that_loses():
    """Both move by 22%, and the other shares keep their 39%."""
    held, other = SHARES | {"long_term": "yes"}, SHARES | {"id": "E2"}
    _, filled = closed(held, other, FUTURE | HEDGE | ON_SHARES | {"notional": 1000})
    assert filled["market.equity.charge"] == close(390)


def test_two_positions_cannot_each_have_the_same_legs():
    swap = {"id": "S1", "cic": "XTD1"}
    assert_refused(refusals(closed, swap, swap, cash_flows=table(LEGS), **RATES), "row 0", "id", "several")


def test_a_funds_derivative_counts_once_however_the_fund_is_held():
    funds = listing(SHARES | {"weight": 1}, LONG | {"weight": 0}).drop(columns="C0170").assign(fund="F")
    position = {"id": "F", "cic": "LU41", "C0170": 500}
    _, filled = closed(position, position | {"long_term": "yes"}, funds=funds)
    assert filled["market.equity.charge"] == close(0.39 * (500 + 600) + 0.22 * 500)
