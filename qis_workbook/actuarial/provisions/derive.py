"""Tells the kinds of table of provisions apart, and has each valued."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import pandas as pd

from qis_workbook.actuarial.curves.by_currency import Curves
from qis_workbook.actuarial.options import ProvisionOptions
from qis_workbook.actuarial.provisions import cash_flows, interest, surrenders
from qis_workbook.actuarial.provisions.filling import fill_provisions, on_curves
from qis_workbook.actuarial.provisions.streams import Stream, grouped
from qis_workbook.actuarial.provisions.valuation import workings_of
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.segments import by_segment
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.actuarial.tables.times import time_balances, time_payments
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.closing import Derivation


class Read(NamedTuple):
    curves: Curves
    streams: list[Stream]
    policies: Rows | None = None


def read(request: Request, table: TableSource, options: ProvisionOptions) -> Read:
    rows = request.read(table, surrenders.LAYOUT, interest.LAYOUT, interest.SIDE_BY_SIDE, cash_flows.LAYOUT)
    is_of_flows, is_of_policies = rows.layout is cash_flows.LAYOUT, rows.layout is surrenders.LAYOUT
    if not is_of_flows and (options.approach == "duration" or options.outgo or options.has_loadings):
        raise UsageError(
            f"--approach, --net-share, --outgo and the loadings are for provisions; {rows.name} holds none."
        )
    if options.adds is not None and (is_of_flows or is_of_policies):
        raise UsageError(f"--adds is for a table of assets or liabilities, and {rows.name} is none.")
    if is_of_policies:
        if options.timing == "middle":
            raise UsageError("Surrender values are taken at the times given. Leave out --timing.")
        time_balances(rows, request.reporting.date)
        surrenders.prepare(rows)
    else:
        time_payments(rows, request.reporting.date, options.timing, of_periods=is_of_flows)
        if not is_of_flows and options.segment is not None:
            raise UsageError("The interest scenario is for the whole undertaking. Leave out --segment.")
    needs_curve = not is_of_policies or bool(rows.frame["time"].any())
    curves = Curves(options.curves, rows, request.reporting.currency, needs_curve)
    curves.require_date(request.reporting.date)
    if is_of_policies:
        return Read(curves, [], rows)
    if is_of_flows:
        cash_flows.prepare(rows, options.outgo)
        segments = by_segment(rows, request.ask("segments"), options.segment).items()
        by_duration = options.approach == "duration"
        streams = [
            s for each, flows in segments for s in cash_flows.streams_of(rows, each, flows, by_duration)
        ]
    elif request.target is None:
        raise UsageError("The interest rate shocks are a study's. Choose one with --study.")
    else:
        curves.require_basic("The interest scenario")
        streams = interest.streams_of(rows, not (request.is_pooled or request.ask("takes_one_side")))
    request.notes += [*rows.notes, *curves.notes(rows.frame, request.is_adjusted and is_of_flows)]
    return Read(curves, streams)


def fill(request: Request, found: Read, options: ProvisionOptions) -> Derivation:
    if found.policies:
        return _from_policies(request, found.policies, found.curves, options.segment)
    streams = on_curves(request, found.streams, found.curves)
    if streams[0].side in interest.SIDES:
        return _from_sides(request, [replace(each, adds=options.adds) for each in streams])
    valued = fill_provisions(request, streams, options, by_duration=options.approach == "duration")
    return request.derivation(partial(workings_of, valued))


def _from_policies(request: Request, rows: Rows, curves: Curves, segment: str | None) -> Derivation:
    segments = by_segment(rows, request.ask("segments"), segment).items()
    compared = [surrenders.compare(rows, each, policies, curves.spots) for each, policies in segments]
    for each in compared:
        request.fill("surrender_values", each)
    workings = pd.DataFrame([vars(each) | {"segment": each.segment.name} for each in compared])
    return request.derivation(workings, [*rows.notes, *curves.notes(rows.frame)])


def _from_sides(request: Request, streams: list[Stream]) -> Derivation:
    """In a closing, the scenario is filled in once all tables are known."""
    shocks = partial(request.ask, "shocks")
    scenario = interest.scenario(grouped(streams, "side"), shocks, request.reporting.currency)
    if request.is_pooled:
        request.streams += streams
    else:
        request.fill("interest_scenario", scenario)
    request.notes += scenario.remarks
    workings = pd.DataFrame(
        {"side": name, "value": side.value, "duration": side.duration, "rate": side.rate}
        | {f"change_{shock}": change for shock, change in side.changes.items()}
        for name, side in scenario.sides.items()
    )
    return request.derivation(workings)
