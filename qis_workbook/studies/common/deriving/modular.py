"""What QIS3 and QIS5, whose SCRs have the same modules, ask for alike."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest

import numpy as np
import pandas as pd

from qis_workbook.authoring.deriving import (
    WHOLE,
    Floats,
    Inputs,
    InterestScenario,
    MarginMethod,
    RiskMargin,
    Segment,
    Target,
    means,
    sums,
)
from qis_workbook.studies.common.labels import RATINGS

RATING_CHOICES = {grade: grade if grade == "unrated" else grade.upper() for grade in RATINGS}


def by_nearest_year(shocks: Sequence[float], times: Floats) -> Floats:
    """`shocks` are for 1, 2, 3 years and so on. The last holds for all longer maturities."""
    return np.asarray(np.take(shocks, np.ceil(times - 0.5).astype(int) - 1, mode="clip"))


def scenarios_and_durations(target: Target, scenario: InterestScenario, table: str) -> Inputs:
    ways = ("up", "down") if len(scenario.sides) > 1 else ()
    inputs: Inputs = {f"market.interest_{way}.nav_change": scenario.nav_change(way) for way in ways}
    for name, side in scenario.sides.items():
        inputs |= {f"{table}.{name}.value": side.value, f"{table}.{name}.rate": side.rate}
        inputs |= target.duration(f"{table}.{name}.duration", side.duration)
    return inputs


def margin_method(segments: list[Segment]) -> MarginMethod:
    return MarginMethod([WHOLE, *segments], rate_key="risk_margin.cost_of_capital")


def projection(target: Target, margins: Sequence[RiskMargin]) -> tuple[Inputs, list[RiskMargin]]:
    """The SCRs of the whole undertaking for every year of the sheet, and the margins of its segments."""
    years = target.rows_of("risk_margin.projection")
    parts = [margin for margin in margins if margin.segment != WHOLE]
    summed = [margin.scrs for margin in margins if margin.segment == WHOLE] or [part.scrs for part in parts]
    scrs = [sum(year) for year in zip_longest(*summed, fillvalue=0.0)]
    if len(scrs) > len(years):
        target.refuse(f"The sheet holds {len(years)} years of SCRs, not {len(scrs)}. Shorten the run-off.")
    if len(summed) > 1:
        target.assume("The lines' SCRs are added up.", "Give the segment `all` too, for diversification.")
    if "term_structure.first.y1" not in target.base:
        target.note("The sheet discounts the SCRs on its own curve. Give it by `qis curve --term-structure`.")
    padded = zip(years, np.pad(scrs, (0, len(years) - len(scrs))), strict=True)
    return {f"risk_margin.projection.{year}.scr": scr for year, scr in padded}, parts


def above_threshold(parties: pd.DataFrame, thresholds: "pd.Series[float]", assets: float) -> pd.DataFrame:
    """The only counterparties that bear a concentration charge, from the largest."""
    above = parties[parties["net"] > thresholds.astype(float) * assets]
    return above.sort_values("net", ascending=False, kind="stable")


def bonds(
    target: Target, table: str, held: pd.DataFrame, shortest: float, caps: Mapping[str, float]
) -> Inputs:
    """Each bond's duration is held within its limits before the mean is taken."""
    names, grades = target.rows_of(table), held["grade"]
    longest = grades.map(caps).astype(float).fillna(np.inf)
    counted = held["duration"].clip(lower=shortest).clip(upper=longest)
    columns = {
        "value": sums(held["value"], grades, names),
        "duration": means(counted, held["value"], grades, names),
    }
    return {f"{table}.{name}.{column}": of[name] for name in names for column, of in columns.items()}
