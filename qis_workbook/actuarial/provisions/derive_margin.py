"""The cost-of-capital margin of each segment, from its SCRs or its run-off."""

import pandas as pd

from qis_workbook.actuarial.curves.quotes import Discounting, read_curve
from qis_workbook.actuarial.options import MarginOptions
from qis_workbook.actuarial.provisions.cost_of_capital import LAYOUT, MarginMethod, RiskMargin, risk_margin
from qis_workbook.actuarial.tables.columns import fill_basis
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.segments import by_segment
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.actuarial.tables.times import time_balances
from qis_workbook.assumptions import Assumption
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.closing import Derivation

_USUAL_COST_OF_CAPITAL = 0.06
"""For a study that has no such parameter."""


def read(request: Request, table: TableSource, options: MarginOptions) -> tuple[Rows, Discounting]:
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
        _start_with(rows, options.scr)
    return rows, discounting


def fill(request: Request, found: tuple[Rows, Discounting], options: MarginOptions) -> Derivation:
    rows, discounting = found
    method: MarginMethod = request.ask("margin_method") or MarginMethod(request.ask("segments"))
    rate = _rate(request, method, options.cost_of_capital)
    fill_basis(rows, method.basis)

    margins = [
        risk_margin(rows, each, str(basis), years, discounting.spot, rate, method)
        for each, frame in by_segment(rows, method.segments, options.segment).items()
        for basis, years in frame.groupby("basis", sort=False)
    ]
    notes = [*rows.notes, *discounting.notes(rows.frame["time"].max() + 1)]
    request.fill("risk_margins", _wanted(request, method, margins))
    return request.derivation(pd.DataFrame(map(_workings, margins)), notes)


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
