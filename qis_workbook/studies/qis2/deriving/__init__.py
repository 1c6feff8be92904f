"""QIS2: the curves, the interest scenario and the provisions."""

from collections.abc import Sequence

import numpy as np

from qis_workbook.authoring.deriving import (
    CashFlows,
    Inputs,
    InterestScenario,
    MarginMethod,
    Provisions,
    RiskMargin,
    Segment,
    Shocks,
    SpotRates,
    Surrenders,
    Target,
)
from qis_workbook.studies.common.deriving import pooled, sheets
from qis_workbook.studies.qis2.deriving import exposures
from qis_workbook.studies.qis2.interest_factor import WAYS

_POSITIONS = "market.currency.positions"
_LIFE_ROWS = {"total": "", "guaranteed": "_guaranteed"}

credit_risk = exposures.credit_risk
term_structure = sheets.term_structure


def segments(target: Target) -> list[Segment]:
    life = target.segments_of("provisions.life", "life", "life")
    return life + target.segments_of("provisions.nonlife", "nonlife", "nonlife")


def margin_method(target: Target) -> MarginMethod:
    """III.2 sums the gross provisions, and a net one cannot stand alone."""
    return MarginMethod(segments(target), basis="gross", takes_both=True)


def shocks(target: Target, curve: SpotRates) -> Shocks:
    return Shocks(
        {way: _shocked(target, curve, f"market.interest.shock_{way}") for way in WAYS},
        negative_rates="up lowers them, and down raises them",
        further={f"{way}_mcr": _shocked(target, curve, f"mcr.interest.shock_{way}") for way in WAYS},
    )


def _shocked(target: Target, curve: SpotRates, prefix: str) -> SpotRates:
    limits = list(target.series("market.interest.bucket_limit").values())
    shares = np.array(list(target.series(prefix).values()))
    return lambda times: curve(times) * (1 + shares[np.searchsorted(limits, times)])


def interest_scenario(target: Target, scenario: InterestScenario) -> Inputs:
    has_both = len(scenario.sides) > 1
    inputs: Inputs = {"market.interest.method": "exact"} if has_both else {}
    for name, side in scenario.sides.items():
        row = f"market.interest.{name}"
        inputs |= {f"{row}.value": side.value, f"{row}.rate": side.rate}
        inputs |= target.duration(f"{row}.modified_duration", side.duration)
        for way in WAYS:
            inputs[f"{row}.change_{way}"] = side.changes[way]
            inputs[f"{row}.stressed_duration_{way}"] = side.stressed_duration(way)
            inputs[f"mcr.interest.{name}.stressed_duration_{way}"] = side.stressed_duration(f"{way}_mcr")
    # The totals too, or those of an earlier source would contradict the sides.
    for way in WAYS if has_both else ():
        inputs[f"market.interest.nav_change_{way}"] = scenario.nav_change(way)
    return inputs


def cash_flows(target: Target, flows: CashFlows) -> Inputs:
    net = pooled.all_provisions(target, flows, "life.*.best.*", "nonlife.*.best.*")
    inputs, table = pooled.interest(target, flows, net, interest_scenario, "market.interest"), _POSITIONS
    abroad = flows.abroad(each for each in net if not each.is_linked)
    if abroad and not target.has_own("currency risk of the provisions", f"{table}.*.provisions"):
        rows = sheets.rows_by_currency(target, table, abroad)
        for code, value in abroad.items():
            inputs |= {f"{table}.{rows[code]}.currency": code, f"{table}.{rows[code]}.provisions": value}
    return inputs


def provisions(target: Target, valued: Provisions) -> Inputs:
    prefix, whole = valued.segment.code, valued.either()
    inputs = _life(target, valued) if valued.segment.business == "life" else _nonlife(target, valued)
    # Premium provisions alone say little of a line's deviation.
    is_representative = valued.segment.business == "life" or valued.either("claims")
    if is_representative and whole and whole.discounted.deviation is not None:
        inputs[f"{prefix}.half_deviation"] = whole.discounted.deviation / 2
    if valued.term is not None:
        inputs["general.discounting"] = "duration"
    return inputs


def _life(target: Target, valued: Provisions) -> Inputs:
    prefix, inputs = valued.segment.code, Inputs()
    for (provision, basis), valuation in valued.parts.items():
        if (row := _LIFE_ROWS.get(provision)) is not None:
            inputs[f"{prefix}.best{row}.{basis}"] = valuation.discounted.best
            inputs[f"{prefix}.p75{row}.{basis}"] = valuation.discounted.p75
    years = valued.duration() if valued.term is None else valued.term
    return inputs | target.duration(f"{prefix}.duration", years)


def _nonlife(target: Target, valued: Provisions) -> Inputs:
    prefix, inputs = valued.segment.code, Inputs()
    provisions = valued.claims_and_premium()
    for (provision, basis), valuation in valued.parts.items():
        if provision in provisions:
            for suffix, estimate in (
                ("", valuation.discounted),
                ("_undiscounted", valuation.undiscounted),
            ):
                inputs[f"{prefix}.{provision}.best.{basis}{suffix}"] = estimate.best
                inputs[f"{prefix}.{provision}.p75.{basis}{suffix}"] = estimate.p75
    inputs |= target.duration(f"{prefix}.duration", valued.duration("claims"))
    if claims := valued.either("claims", prefer="net"):  # the sheet applies it to the net risk margin
        inputs[f"{prefix}.paid_next_year"] = claims.paid_next_year
    return inputs


def surrender_values(target: Target, compared: Surrenders) -> Inputs:
    return {f"{compared.segment.code}.surrender_values": compared.current_values}


def risk_margins(target: Target, margins: Sequence[RiskMargin]) -> Inputs:
    inputs = Inputs()
    for margin in margins:
        if margin.best_estimate is None:
            target.refuse(
                f"qis2 asks for the provisions with their margin. Give the best_estimate of "
                f"{margin.segment.name} at time 0."
            )
        inputs[f"{margin.segment.code}.cost_of_capital.{margin.basis}"] = margin.best_estimate + margin.amount
    return inputs
