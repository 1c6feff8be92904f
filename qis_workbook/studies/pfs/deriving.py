"""The Preparatory Field Study: the liabilities, the interest rate event and credit risk."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from qis_workbook.authoring.deriving import (
    CashFlows,
    Exposures,
    Inputs,
    InterestScenario,
    MarginMethod,
    NamedGroups,
    Provisions,
    RiskMargin,
    Shocks,
    SpotRates,
    Target,
    means,
    sums,
)
from qis_workbook.studies.common.deriving import pooled, sheets
from qis_workbook.studies.pfs.credit import SEVERITIES

_TESTS = {"up": "increase", "down": "decrease"}
_SHOCKED_MATURITY = 5
_BANDS = {"aaa": "aaa_aa", "aa": "aaa_aa", "bb": "bb_b", "b": "bb_b", "ccc": "below_b"}
"""The other grades are bands of their own."""


term_structure = sheets.term_structure


def segments(target: Target) -> NamedGroups:
    return NamedGroups(target, "liabilities")


def is_gross_only(target: Target) -> bool:
    return True


def margin_method(target: Target) -> MarginMethod:
    return MarginMethod(segments(target), basis="gross")


def shocks(target: Target, curve: SpotRates) -> Shocks:
    """Parallel shifts by a share of the five-year rate (¶23)."""

    def shifted(shift: float) -> SpotRates:
        return lambda times: curve(times) + shift

    size = abs(curve(np.array([_SHOCKED_MATURITY]))[0])
    curves = {
        f"{way}_{severity}": shifted(sign * size * target.parameter(f"shock.{severity}.interest"))
        for severity in SEVERITIES
        for way, sign in (("up", 1), ("down", -1))
    }
    return Shocks(curves)


def interest_scenario(target: Target, scenario: InterestScenario) -> Inputs:
    """Only the worse direction is reported (¶22)."""
    inputs = Inputs()
    for severity in SEVERITIES:
        outcomes = {way: scenario.nav_change(f"{way}_{severity}") for way in _TESTS}
        worse, event = min(outcomes, key=outcomes.__getitem__), f"events.{severity}.interest"
        inputs[f"{event}.test"] = _TESTS[worse]
        inputs |= {
            f"{event}.{name}": side.changes[f"{worse}_{severity}"] for name, side in scenario.sides.items()
        }
    return inputs


def cash_flows(target: Target, flows: CashFlows) -> Inputs:
    net = pooled.all_provisions(target, flows, "liabilities.*.best_estimate")
    return pooled.interest(target, flows, net, interest_scenario, "events")


def provisions(target: Target, valued: Provisions) -> Inputs:
    """Gross of reinsurance. Discretionary bonuses stand apart from the best estimate (¶11)."""
    whole, _ = valued.gross_and_ceded()
    bonuses = whole - part.discounted.best if (part := valued.parts.get(("guaranteed", "gross"))) else None
    inputs = sheets.named(
        valued.segment, best_estimate=whole - (bonuses or 0), bonuses=bonuses, discount_rate=valued.rate
    )
    if valued.term is not None:
        inputs["general.discounting"] = "duration"
    return inputs | target.duration(f"{valued.segment.code}.duration", valued.duration())


def risk_margins(target: Target, margins: Sequence[RiskMargin]) -> Inputs:
    inputs = Inputs()
    for margin in margins:
        inputs |= sheets.named(margin.segment, risk_margin=margin.amount)
    return inputs


def credit_risk(target: Target, listed: Exposures) -> Inputs:
    frame, counts = listed.frame, listed.of(*listed.CREDIT)
    by_spread = counts & (frame["method"] == "spread")
    listed.require_durations(by_spread)
    listed.rows.require(by_spread, "spread", "The spread method needs the observed spread. Give it.")
    listed.rows.settle()
    listed.leave_out(~counts, "left out, as not a credit exposure")
    if frame["collateral"].any():
        target.note("pfs gives no credit for collateral, so it is not deducted.")

    frame, names = frame.assign(band=frame["grade"].replace(_BANDS)), target.rows_of("credit.weighted")
    weighted, rest = frame[counts & ~by_spread], frame[by_spread]
    exposures = sums(weighted["value"], weighted["band"], names)
    portfolios = pd.DataFrame(
        {
            "name": names,
            "value": sums(rest["value"], rest["band"], names),
            "duration": means(rest["duration"], rest["value"], rest["band"], names),
            "spread": means(rest["spread"], rest["value"] * rest["duration"], rest["band"], names),
        }
    )
    inputs: Inputs = {f"credit.exposure.{band}": amount for band, amount in exposures.items()}
    return inputs | target.numbered("credit.spread", portfolios[portfolios["value"] > 0])
