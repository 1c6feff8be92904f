"""The cost-of-capital margin of each segment, from its SCRs or its run-off."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from qis_workbook.actuarial.curves.quotes import Discounting, read_curve
from qis_workbook.actuarial.options import MarginOptions
from qis_workbook.actuarial.provisions.cost_of_capital import LAYOUT, MarginMethod, RiskMargin, risk_margin
from qis_workbook.actuarial.tables.columns import fill_basis
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.segments import WHOLE, Segment, by_segment
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.actuarial.tables.times import time_balances
from qis_workbook.assumptions import Assumption, Note
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.closing import Derivation

_USUAL_COST_OF_CAPITAL = 0.06
"""For a study that has no such parameter."""


class _Table(NamedTuple):
    rows: Rows
    discounting: Discounting
    options: MarginOptions


def read(request: Request, table: TableSource, options: MarginOptions) -> list[_Table]:
    return [_read(*step) for step in ((request, table, options), *request.further)]


def _read(request: Request, table: TableSource, options: MarginOptions) -> _Table:
    rows, curves = request.read(table, LAYOUT), options.curves
    home = request.reporting.currency
    own = curves.get(home or "", curves.get(""))
    if curves and own is None:
        raise UsageError("This takes one curve, that of the reporting currency. Give it without a currency.")
    discounting = read_curve(own, home)
    discounting.require_basic("The risk margin")
    discounting.require_date(request.reporting.date)
    time_balances(rows, request.reporting.date)
    if options.scr is not None:
        _start_with(rows, request.in_first_unit(options.scr))
    return _Table(rows, discounting, options)


def fill(request: Request, tables: list[_Table], _: MarginOptions) -> Derivation:
    method: MarginMethod = request.ask("margin_method") or MarginMethod(request.ask("segments"))
    by_table, notes = list[list[RiskMargin]](), list[Note]()
    for rows, discounting, options in tables:
        rate = _rate(request, method, options.cost_of_capital)
        fill_basis(rows, method.basis)
        own = [
            risk_margin(rows, each, str(basis), years, discounting.spot, rate, method)
            for each, frame in by_segment(rows, method.segments, options.segment).items()
            for basis, years in frame.groupby("basis", sort=False)
        ]
        by_table.append(own)
        notes += [*rows.notes, *discounting.notes(rows.frame["time"].max() + 1)]
    margins = _added(request, by_table)
    request.fill("risk_margins", _wanted(request, method, margins))
    return request.derivation(pd.DataFrame(map(_workings, margins)), notes)


def _added(request: Request, tables: list[list[RiskMargin]]) -> list[RiskMargin]:
    kinds = {(any(m.segment == WHOLE for m in own), bool(np.isnan(own[0].scrs[0]))) for own in tables}
    if len(kinds) > 1:
        raise UsageError("These tables add up, so give SCRs in all or in none, and likewise the segment all.")
    margins: dict[tuple[Segment, str], RiskMargin] = {}
    for each in (margin for own in tables for margin in own):
        if earlier := margins.get(kind := (each.segment, each.basis)):
            what = "The run-offs that several tables have for one segment are added up."
            request.notes.append(Assumption(what, "If they are the same, delete one.", each.segment.name))
        margins[kind] = earlier + each if earlier else each
    return list(margins.values())


def _rate(request: Request, method: MarginMethod, given: float | None) -> float:
    if request.target and method.rate_key:
        if given is not None:
            raise UsageError(
                f"The cost of capital is a parameter of {request.target.name}. "
                f"Set {method.rate_key} by --parameters."
            )
        return request.target.parameter(method.rate_key)
    if given is None:
        what = f"The cost of capital is taken as {_USUAL_COST_OF_CAPITAL:.0%}."
        request.notes.append(Assumption(what, "Give it by --cost-of-capital."))
        return _USUAL_COST_OF_CAPITAL
    return given


def _wanted(request: Request, method: MarginMethod, margins: list[RiskMargin]) -> list[RiskMargin]:
    if request.target is None or method.takes_both or not request.has("risk_margins"):
        return margins
    wanted = [margin for margin in margins if margin.basis == method.basis]
    fact = f"The risk margin of {request.target.name} is {method.basis} of reinsurance."
    for margin in margins:
        if all(each.segment != margin.segment for each in wanted):
            raise UsageError(f"{fact} Give such a run-off of {margin.segment.name}.")
    if len(wanted) < len(margins):
        request.notes.append(f"{fact} The other run-offs are only in the workings.")
    return wanted


def _start_with(rows: Rows, scr: float) -> None:
    starts = rows.frame["time"] == 0
    if starts.sum() > 1 or rows.frame["scr"].notna().any():
        raise UsageError(f"--scr is for one run-off without SCRs. Give them in a column scr of {rows.name}.")
    rows.frame.loc[starts, "scr"] = scr


def _workings(margin: RiskMargin) -> dict[str, object]:
    return {
        "segment": margin.segment.name,
        "basis": margin.basis,
        "years": len(margin.scrs),
        "scr": margin.scrs[0],
        "discounted_scrs": margin.scrs @ margin.discounts,
        "cost_of_capital": margin.rate,
        "risk_margin": margin.amount,
    }
