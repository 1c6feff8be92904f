"""QIS5: the curves, the provisions and the risk margin."""

from collections.abc import Sequence

import numpy as np

from qis_workbook.authoring.deriving import (
    CashFlows,
    Floats,
    Illiquidity,
    Inputs,
    InterestScenario,
    MarginMethod,
    Provisions,
    Restating,
    RiskMargin,
    Segment,
    Shocks,
    SpotRates,
    Target,
)
from qis_workbook.studies.common.deriving import modular, pooled, sheets, stresses
from qis_workbook.studies.qis5.curves import WAYS
from qis_workbook.studies.qis5.deriving import exposures

credit_risk = exposures.credit_risk
term_structure = sheets.term_structure


def segments(target: Target) -> list[Segment]:
    nonlife = [
        Segment(f"nonlife.{code.removeprefix('direct.')}", "nonlife", code, label)
        for code, label in target.rows_of("provisions.nonlife").items()
    ]
    return target.segments_of("provisions.life", "life", "provisions.life") + nonlife


def margin_method(target: Target) -> MarginMethod:
    lines = [
        Segment(code if code.startswith("life.") else f"nonlife.{code}", code=code, label=label)
        for code, label in target.rows_of("risk_margin.line").items()
    ]
    return modular.margin_method(lines)


def illiquidity(target: Target) -> Illiquidity:
    return Illiquidity(
        premiums=target.series("illiquidity.premium"),
        cutoffs=target.series("illiquidity.last_year"),
        run_off=target.parameter("illiquidity.run_off"),
        shares={name.removeprefix("b"): share for name, share in target.series("illiquidity.share").items()},
        buckets="100 for paid-up contracts with only longevity and expense risk, "
        "75 for those with profit participation, or 50 for all others",
    )


def shocks(target: Target, curve: SpotRates) -> Shocks:
    years, least_fall = target.rows_of("curve.shock"), target.parameter("market.interest.least_fall")
    shares = {way: [target.parameter(f"curve.shock.{year}.{way}") for year in years] for way in WAYS}

    def up(times: Floats) -> Floats:
        rates = curve(times)
        return np.where(rates > 0, rates * (1 + modular.by_nearest_year(shares["up"], times)), rates)

    def down(times: Floats) -> Floats:
        rates = curve(times)
        fallen = np.minimum(rates * (1 + modular.by_nearest_year(shares["down"], times)), rates - least_fall)
        return np.where(rates > 0, np.maximum(fallen, 0), rates)

    return Shocks({"up": up, "down": down}, negative_rates="those are not shocked")


def interest_scenario(target: Target, scenario: InterestScenario) -> Inputs:
    return modular.scenarios_and_durations(target, scenario, "market.interest")


def cash_flows(target: Target, flows: CashFlows) -> Inputs:
    """The run-off serves the second method, which needs the transferee's SCR from the return."""
    estimates = (
        "provisions.life.*.best_estimate",
        "provisions.nonlife.*.claims",
        "provisions.nonlife.*.premium",
    )
    net, years = pooled.all_provisions(target, flows, *estimates), target.rows_of("risk_margin.projection")
    inputs = pooled.interest(target, flows, net, interest_scenario, "market.interest")
    is_wanted = target.base.get("risk_margin.method", "proportional") == "proportional"
    is_wanted &= bool(net) and "risk_margin.initial_scr" in target.base
    if is_wanted and not target.has_own("risk margin", "risk_margin.projection.*", "risk_margin.duration"):
        run_off = zip(years, flows.run_off(net, len(years)).tolist(), strict=False)
        inputs |= {f"risk_margin.projection.{year}.best_estimate": amount for year, amount in run_off}
    return inputs


def provisions(target: Target, valued: Provisions) -> Inputs:
    code = valued.segment.code
    if valued.segment.business == "life":
        gross, ceded = valued.gross_and_ceded()
        inputs: Inputs = {f"{code}.best_estimate": gross, f"{code}.recoverable": ceded}
        bonuses = valued.parts.get(("discretionary", "gross"))
        if bonuses and f"{code}.discretionary" in target.definition.cells:
            inputs[f"{code}.discretionary"] = bonuses.discounted.best
        return inputs
    inputs = {}
    for provision in valued.claims_and_premium():
        gross, ceded = valued.gross_and_ceded(provision)
        inputs[f"provisions.nonlife.{code}.{provision}"] = gross
        inputs[f"provisions.ceded.{code}.{provision}"] = ceded
    return inputs


def risk_margins(target: Target, margins: Sequence[RiskMargin]) -> Inputs:
    """The sheet projects the whole undertaking, and allocates the margin by the lines' own SCRs."""
    inputs, lines = modular.projection(target, margins)
    inputs |= {f"risk_margin.line.{margin.segment.code}.scr": margin.scrs[0] for margin in lines}
    return {"risk_margin.method": "projection"} | inputs


def revalued() -> tuple[str, ...]:
    return stresses.REVALUED


def restate(restating: Restating) -> None:
    lines = {"equity": ("listed_equities", "unlisted_equities"), "property": ("property", "own_property")}
    stresses.by_exposures(restating, "balance.qis5", lines, "shock")
