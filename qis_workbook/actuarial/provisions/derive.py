"""Tells the kinds of table of provisions apart, and has each valued."""

import pandas as pd

from qis_workbook.actuarial.curves.by_currency import Curves, rates_of
from qis_workbook.actuarial.curves.discounting import Shocks, SpotRates
from qis_workbook.actuarial.options import ProvisionOptions
from qis_workbook.actuarial.provisions import cash_flows, interest, surrenders
from qis_workbook.actuarial.provisions.valuation import fill_provisions, workings_of
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.segments import by_segment
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.actuarial.tables.times import time_balances, time_payments
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.closing import Derivation


def read(request: Request, table: TableSource, options: ProvisionOptions) -> tuple[Rows, Curves]:
    rows = request.read(table, surrenders.LAYOUT, interest.LAYOUT, interest.SIDE_BY_SIDE, cash_flows.LAYOUT)
    is_of_flows, needs_curve = rows.layout is cash_flows.LAYOUT, True
    if not is_of_flows and (options.approach == "duration" or options.net_share is not None or options.outgo):
        raise UsageError(f"--approach, --net-share and --outgo are for provisions; {rows.name} holds none.")
    if rows.layout is surrenders.LAYOUT:
        if options.timing == "middle":
            raise UsageError("Surrender values are taken at the times given. Leave out --timing.")
        time_balances(rows, request.reporting.date)
        surrenders.prepare(rows)
        needs_curve = bool(rows.frame["time"].any())
    else:
        time_payments(rows, request.reporting.date, options.timing, of_periods=is_of_flows)
        if not is_of_flows and options.segment is not None:
            raise UsageError("The interest scenario is for the whole undertaking. Leave out --segment.")
    curves = Curves(options.curves, rows, request.reporting.currency, needs_curve)
    curves.require_date(request.reporting.date)
    if is_of_flows:
        cash_flows.prepare(rows, options.outgo)
    return rows, curves


def fill(request: Request, found: tuple[Rows, Curves], options: ProvisionOptions) -> Derivation:
    rows, curves = found
    if rows.layout in (interest.LAYOUT, interest.SIDE_BY_SIDE):
        workings = _from_both_sides(rows, request, curves)
    else:
        segments = by_segment(rows, request.ask("segments"), options.segment).items()
        if rows.layout is surrenders.LAYOUT:
            compared = [surrenders.compare(rows, each, policies, curves.spots) for each, policies in segments]
            for each in compared:
                request.fill("surrender_values", each)
            workings = pd.DataFrame([vars(each) | {"segment": each.segment.name} for each in compared])
        else:
            by_duration, share = options.approach == "duration", options.net_share
            valued = [
                cash_flows.value_segment(rows, each, flows, curves.spots, by_duration).with_net(share)
                for each, flows in segments
            ]
            fill_provisions(request, valued)
            workings = workings_of(valued)
    return request.derivation(workings, [*rows.notes, *curves.notes(rows.frame)])


def _from_both_sides(rows: Rows, request: Request, curves: Curves) -> pd.DataFrame:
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
    request.notes += shocks.notes(rates_of(rows.frame, curves.spots))
    return pd.DataFrame(
        {"side": name, "value": side.value, "duration": side.duration, "rate": side.rate}
        | {f"change_{shock}": change for shock, change in side.changes.items()}
        for name, side in scenario.sides.items()
    )
