"""II.4: equity, property and currency risk (¶28-37)."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    CURRENCY,
    MONEY,
    Cell,
    Rule,
    Severity,
    StudyBuilder,
    Table,
    agrees,
    at_most,
    equals,
    expect_near,
    expect_override_near,
    given,
    is_among,
    loss,
)
from qis_workbook.studies.common.rules import TOTALS_SHOULD_AGREE, USUAL_SIGN
from qis_workbook.studies.qis2.context import DOCUMENTED, RECALLED, Context

EQUITIES_FALL = Rule(
    "plausibility.after-event",
    Severity.WARNING,
    "Equities are usually worth less after the event than before it. As it stands, their charge is 0.",
)
FOREIGN_CURRENCY = Rule(
    "consistency.currency",
    Severity.ERROR,
    "Each foreign currency takes one row, and the reporting currency none.",
)

_CURRENCY_ROWS = 12


@dataclass(frozen=True)
class SubRisk:
    exposure: Cell
    factor: Cell
    scenario: Cell


def equity_risk(qis2: Context) -> SubRisk:
    study, table = qis2.study, qis2.sheets.market.table("market.equity", "Equity risk", status=DOCUMENTED)
    exposure = table.input("exposure", "Market value of equities, net of linked business", AMOUNT, ref="¶29")
    stated = table.input("after_event", "After event", AMOUNT, ref="¶29")
    shocked = exposure * (1 - qis2.p["market.equity.shock"])
    after_event = table.default(
        stated, shocked, "After event, as used; if blank, by the shock on I.3", status=RECALLED
    )
    factor = table.result("factor", "Factor-based charge", loss(after_event - exposure), ref="§5.53")

    study.require(exposure, because=stated)
    study.check(EQUITIES_FALL, at_most(stated, exposure), at=stated, when=given(stated, exposure))
    expect_override_near(study, stated, shocked, limit="market.equity_loss", when=stated <= exposure)
    # Charges and guarantees on linked funds add to the scenario, but are no part of the exposure.
    return SubRisk(exposure, factor, _scenario(study, table, "market.equity_scenario", ref="§5.54"))


def property_risk(qis2: Context) -> SubRisk:
    table = qis2.sheets.market.table("market.property", "Property risk", status=DOCUMENTED)
    exposure = table.input("exposure", "Market value of property, direct and indirect", AMOUNT, ref="¶33")
    charge = qis2.p["market.property.shock"] * exposure
    factor = table.result("factor", "Factor-based charge", charge, ref="§5.59", status=RECALLED)
    return SubRisk(exposure, factor, _scenario(qis2.study, table, "market.scenario", ref="§5.60"))


def currency_risk(qis2: Context) -> SubRisk:
    study, table = qis2.study, qis2.sheets.market.table("market.currency", "Currency risk", status=DOCUMENTED)
    positions = _currency_positions(qis2)
    stated = table.input(
        "exposure", "Sum of absolute positions; if blank, from the next table", AMOUNT, ref="§5.64"
    )
    exposure = table.default(stated, positions, "Sum of absolute positions, as used")
    charge = qis2.p["market.currency.shock"] * exposure
    factor = table.result("factor", "Factor-based charge", charge, ref="§5.65", status=RECALLED)

    study.check(
        TOTALS_SHOULD_AGREE, agrees(stated, positions), at=stated, when=given(stated) & (positions > 0)
    )
    return SubRisk(exposure, factor, _scenario(study, table, "market.scenario", ref="§5.66"))


def _currency_positions(qis2: Context) -> Cell:
    table = qis2.sheets.market.table(
        "market.currency.positions", "Currency positions", ref="¶36", status=DOCUMENTED
    )
    listed: list[Cell] = []
    for row in table.numbered_rows(_CURRENCY_ROWS, "For more, give their sum as market.currency.exposure."):
        currency = row.input("currency", "Currency", CURRENCY)
        assets = row.input("assets", "Assets", AMOUNT)
        provisions = row.input("provisions", "Provisions", AMOUNT)
        row.derived("position", "Absolute position", abs(provisions - assets))
        is_taken = equals(currency, qis2.general.currency)
        if listed:
            is_taken |= is_among(currency, listed)
        qis2.study.check(FOREIGN_CURRENCY, ~is_taken, at=currency, when=given(currency))
        listed.append(currency)
    return table.total_row("position")["position"]


def _scenario(study: StudyBuilder, table: Table, limit: str, ref: str) -> Cell:
    change = table.input("nav_change", "ΔNAV in the scenario", MONEY, ref=ref)
    study.check(USUAL_SIGN, change <= 0, at=change, detail="A loss is negative.")
    scenario = table.result("scenario", "Scenario-based charge", loss(change), ref=ref)
    factor = table["factor"]
    expect_near(study, scenario, factor, limit=limit, at=change, when=(change < 0) & (factor > 0))
    return scenario
