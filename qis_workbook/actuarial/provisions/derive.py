"""`derive_provisions`: tells the kinds of table apart, and has each valued."""

from typing import Literal, Unpack

import pandas as pd

from qis_workbook.actuarial.curves.by_currency import Curves, rates_of
from qis_workbook.actuarial.curves.discounting import SpotRates
from qis_workbook.actuarial.curves.quotes import CurveChoice
from qis_workbook.actuarial.curves.shocks import Shocks
from qis_workbook.actuarial.provisions import cash_flows, interest, surrenders
from qis_workbook.actuarial.provisions.valuation import fill_provisions, workings_of
from qis_workbook.actuarial.tables import arguments
from qis_workbook.actuarial.tables.arguments import Fraction
from qis_workbook.actuarial.tables.derivation import Derivation
from qis_workbook.actuarial.tables.reporting import ReportingOptions
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.rows import Rows, TableSource
from qis_workbook.actuarial.tables.segments import by_segment
from qis_workbook.actuarial.tables.times import time_balances, time_payments
from qis_workbook.api.study import StudyChoice
from qis_workbook.errors import UsageError


def derive_provisions(
    table: TableSource,
    study: StudyChoice | None = None,
    *,
    curve: CurveChoice | None = None,
    approach: Literal["curve", "duration"] = "curve",
    timing: Literal["end", "middle"] = "end",
    segment: str | None = None,
    net_share: Fraction | None = None,
    **options: Unpack[ReportingOptions],
) -> Derivation:
    """Inputs from cash flows or policies. The columns of `table` say which it holds.

    - `segment`, `time`, `amount`: best estimates and durations; with `simulation`, percentiles too.
    - `segment`, `best_estimate`, `surrender_value`: the surrender values, and their excess.
    - `side`, `time`, `amount`: the interest scenario of assets and liabilities.

    `curve` is spot rates or one flat rate, or a mapping with such a curve for each currency.
    """
    arguments.one_of(approach, "The approach", ("curve", "duration"))
    arguments.one_of(timing, "The timing", ("end", "middle"))
    request = Request(study, options)
    rows = request.read(table, surrenders.LAYOUT, interest.LAYOUT, interest.SIDE_BY_SIDE, cash_flows.LAYOUT)
    if rows.layout is not cash_flows.LAYOUT and (approach == "duration" or net_share is not None):
        raise UsageError(f"The duration approach and a net share are for provisions; {rows.name} holds none.")
    if rows.layout is surrenders.LAYOUT:
        if timing == "middle":
            raise UsageError("Surrender values are taken at the times given. Leave out --timing.")
        time_balances(rows, request.reporting.date)
        return _from_policies(rows, request, curve, segment)

    time_payments(rows, request.reporting.date, timing == "middle")
    if rows.layout is cash_flows.LAYOUT:
        return _from_cash_flows(rows, request, curve, segment, approach == "duration", net_share)
    if segment is not None:
        raise UsageError("The interest scenario is for the whole undertaking. Leave out --segment.")
    return _from_both_sides(rows, request, curve)


def _from_cash_flows(
    rows: Rows,
    request: Request,
    curve: CurveChoice | None,
    segment: str | None,
    by_duration: bool,
    net_share: Fraction | None,
) -> Derivation:
    share, curves = arguments.net_share(net_share), Curves(curve, rows, request.reporting.currency)
    cash_flows.prepare(rows)
    valued = [
        cash_flows.value_segment(rows, each, flows, curves.spots, by_duration).with_net(share)
        for each, flows in by_segment(rows, request.ask("segments"), segment).items()
    ]
    fill_provisions(request, valued)
    return request.derivation(workings_of(valued), [*rows.notes, *curves.notes(rows.frame)])


def _from_policies(
    rows: Rows, request: Request, curve: CurveChoice | None, segment: str | None
) -> Derivation:
    surrenders.prepare(rows)
    curves = Curves(curve, rows, request.reporting.currency, is_needed=bool(rows.frame["time"].any()))
    compared = [
        surrenders.compare(rows, each, policies, curves.spots)
        for each, policies in by_segment(rows, request.ask("segments"), segment).items()
    ]
    for each in compared:
        request.fill("surrender_values", each)
    workings = pd.DataFrame([vars(each) | {"segment": each.segment.name} for each in compared])
    return request.derivation(workings, [*rows.notes, *curves.notes(rows.frame)])


def _from_both_sides(rows: Rows, request: Request, curve: CurveChoice | None) -> Derivation:
    curves = Curves(curve, rows, request.reporting.currency)
    if request.target is None:
        raise UsageError("The interest rate shocks are a study's. Choose one with --study.")
    curves.require_basic("The interest scenario")
    shocked: dict[str, dict[str, SpotRates]] = {}
    for currency, spot in curves.spots.items():
        shocks: Shocks = request.ask("shocks", spot) or Shocks()
        for name, each in {**shocks.curves, **shocks.further}.items():
            shocked.setdefault(name, {})[currency] = each
    needs_both = not request.ask("takes_one_side")
    scenario = interest.scenario(rows, curves.spots, shocked, request.reporting.currency, needs_both)
    request.fill("interest_scenario", scenario)
    workings = pd.DataFrame(
        {"side": name, "value": side.value, "duration": side.duration, "rate": side.rate}
        | {f"change_{shock}": change for shock, change in side.changes.items()}
        for name, side in scenario.sides.items()
    )
    notes = [*rows.notes, *curves.notes(rows.frame), *shocks.notes(rates_of(rows.frame, curves.spots))]
    return request.derivation(workings, notes)
