"""QIS3: the provisions, the risk margin, and interest, spread, concentration and default risk."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from qis_workbook.authoring.deriving import (
    CashFlows,
    Exposures,
    Inputs,
    InterestScenario,
    MarginMethod,
    Provisions,
    Restating,
    RiskMargin,
    Segment,
    Shocks,
    SpotRates,
    Surrenders,
    Target,
)
from qis_workbook.studies.common.deriving import modular, pooled, sheets, stresses

_BONDS = ("bond", "covered_bond", *Exposures.MORTGAGES)
_DEFAULT_LISTS = {"reinsurance": "default.reinsurance", "derivative": "default.derivatives"}


term_structure = sheets.term_structure


def segments(target: Target) -> list[Segment]:
    life = target.segments_of("provisions.life", "life", "provisions.life")
    return life + target.segments_of("provisions.nonlife", "nonlife", "provisions.nonlife")


def margin_method(target: Target) -> MarginMethod:
    return modular.margin_method(segments(target))


def shocks(target: Target, curve: SpotRates) -> Shocks:
    def shocked(way: str) -> SpotRates:
        shares = list(target.series(f"market.interest.shock_{way}").values())
        return lambda times: curve(times) * (1 + modular.by_nearest_year(shares, times))

    return Shocks({way: shocked(way) for way in ("up", "down")}, "up lowers them, and down raises them")


def interest_scenario(target: Target, scenario: InterestScenario) -> Inputs:
    return modular.scenarios_and_durations(target, scenario, "mcr.interest")


def cash_flows(target: Target, flows: CashFlows) -> Inputs:
    estimates = (
        "provisions.life.*.best.*",
        "provisions.nonlife.*.claims.*",
        "provisions.nonlife.*.premium.*",
    )
    net = pooled.all_provisions(target, flows, *estimates)
    return pooled.interest(target, flows, net, interest_scenario, "mcr.interest")


def provisions(target: Target, valued: Provisions) -> Inputs:
    is_life = valued.segment.business == "life"
    rows = {"total": "best"} if is_life else {name: name for name in valued.claims_and_premium()}
    return {
        f"{valued.segment.code}.{rows[provision]}.{basis}": valuation.discounted.best
        for (provision, basis), valuation in valued.parts.items()
        if provision in rows
    }


def surrender_values(target: Target, compared: Surrenders) -> Inputs:
    if compared.segment.name == "life.with_profit":
        return {"mcr.rps.surrender_values": compared.current_values}
    if compared.segment.name == "life.linked":
        return {"life.cat.surrender_strain": compared.current_strain}
    target.note(f"qis3 asks for no surrender values of {compared.segment.name}.")
    return {}


def risk_margins(target: Target, margins: Sequence[RiskMargin]) -> Inputs:
    inputs, parts = modular.projection(target, margins)
    for margin in parts:
        # With this duration, the sheet allocates to each segment exactly its own margin.
        row, today = f"risk_margin.segment.{margin.segment.name}", margin.scrs[0]
        inputs[f"{row}.scr"] = today
        inputs |= target.duration(f"{row}.duration", margin.scrs @ margin.discounts / today if today else 0.0)
    return inputs


def credit_risk(target: Target, listed: Exposures) -> Inputs:
    frame, is_government = listed.frame, listed.of("government")
    message = "Say yes for an EEA or OECD government in its own currency, which is exempt, or else no."
    listed.rows.require(is_government, "eea", message)
    frame["type"] = frame["type"].mask(is_government & (frame["eea"] == "no"), "bond")
    is_held, is_owed = listed.of(*_BONDS, "equity"), listed.of(*_DEFAULT_LISTS)
    listed.require_durations(listed.of(*_BONDS))
    listed.require_names(is_held | is_owed)
    message = "Say yes if this unrated reinsurer is supervised under Solvency II, or else no."
    listed.rows.require(listed.of("reinsurance") & (frame["grade"] == "unrated"), "eea", message)
    listed.rows.settle()
    listed.leave_out(~is_held & ~is_owed, "counted only in the total of assets")

    assets = listed.total_assets(frame["value"].notna())
    parties = listed.by_counterparty(frame[is_held], "net")
    thresholds = parties["grade"].map(target.series("market.concentration.threshold"))
    above = modular.above_threshold(parties, thresholds, assets)
    entries = pd.DataFrame(
        {
            "name": above["name"],
            "rating": above["grade"].map(modular.RATING_CHOICES),
            "exposure": above["net"],
        }
    )
    inputs = modular.bonds(
        target, "market.spread", frame[listed.of(*_BONDS)], 0, target.series("market.spread.cap")
    )
    inputs |= {"market.concentration.assets": assets} | target.numbered("market.concentration", entries)
    for kind, table in _DEFAULT_LISTS.items():
        inputs |= _default(target, listed, frame[listed.of(kind)], table)
    return inputs


def _default(target: Target, listed: Exposures, owed: pd.DataFrame, table: str) -> Inputs:
    parties = listed.by_counterparty(owed, "value", at_worst=True)
    sets = owed.groupby(["party", "netting_set"], sort=False)[["value", "collateral"]].sum()
    supervised = owed.loc[(owed["type"] == "reinsurance") & (owed["eea"] == "yes"), "party"]
    is_as_bbb = (parties["grade"] == "unrated") & parties.index.isin(supervised)
    entries = pd.DataFrame(
        {
            "name": parties["name"],
            "rating": parties["grade"]
            .map(modular.RATING_CHOICES)
            .mask(is_as_bbb, "unrated under Solvency II"),
            "cost": (sets["value"] - sets["collateral"]).clip(lower=0).groupby("party", sort=False).sum(),
            "count": 1.0,
        }
    )
    entries = entries[entries["cost"] > 0].sort_values("cost", ascending=False, kind="stable")
    return target.numbered(table, _within(len(target.rows_of(table)), entries), count=1.0)


def _within(room: int, entries: pd.DataFrame) -> pd.DataFrame:
    """The smallest share a row for each rating, with the effective number that keeps the Herfindahl index."""
    if len(entries) <= room:
        return entries
    kept = room - entries["rating"].nunique()
    pooled = [
        {
            "name": f"Others: {rating}",
            "rating": rating,
            "cost": costs.sum(),
            "count": costs.sum() ** 2 / np.square(costs).sum(),
        }
        for rating, costs in entries.iloc[kept:].groupby("rating")["cost"]
    ]
    return pd.concat([entries.iloc[:kept], pd.DataFrame(pooled)], ignore_index=True)


def revalued() -> tuple[str, ...]:
    return stresses.REVALUED


def restate(restating: Restating) -> None:
    lines = {"equity": ("equities",), "property": ("property",)}
    stresses.by_exposures(restating, "balance.qis3", lines, "shock_applied")
