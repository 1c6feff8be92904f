"""`derive_risk_margin`."""

import pandas as pd

from qis_workbook.actuarial import arguments
from qis_workbook.actuarial.arguments import Fraction
from qis_workbook.actuarial.columns import fill_basis
from qis_workbook.actuarial.cost_of_capital import LAYOUT, RiskMargin, risk_margin
from qis_workbook.actuarial.derivation import Derivation
from qis_workbook.actuarial.keys import keys_of
from qis_workbook.actuarial.quotes import CurveSource, read_curve
from qis_workbook.actuarial.rows import Rows, TableSource
from qis_workbook.actuarial.segments import by_segment
from qis_workbook.api.returns import Return
from qis_workbook.api.study import StudyChoice
from qis_workbook.errors import UsageError
from qis_workbook.reader.spelling.values import LARGEST_NUMBER


def derive_risk_margin(
    table: TableSource,
    study: StudyChoice | None = None,
    *,
    curve: CurveSource | None = None,
    scr: float | None = None,
    cost_of_capital: Fraction | None = None,
    segment: str | None = None,
    base: Return | None = None,
) -> Derivation:
    """The cost-of-capital margin of each segment, from a row for each `time`: 0, 1, 2 and so on.

    Either `scr` is filled in every row; or in that of time 0 alone, and runs off with `best_estimate`.
    """
    keys, discounting, rows = keys_of(study, base), read_curve(curve), Rows(table, LAYOUT)
    if cost_of_capital is not None:
        cost_of_capital = arguments.fraction(cost_of_capital, "The cost of capital", 0, 0.5)
    rate = keys.cost_of_capital(cost_of_capital)
    if scr is not None:
        _start_with(rows, arguments.within(scr, "The SCR", 0, LARGEST_NUMBER))
    fill_basis(rows, keys.margin_basis)

    margins = [
        risk_margin(rows, each, str(basis), years, discounting.spot, rate)
        for each, frame in by_segment(rows, keys.margin_segments, segment).items()
        for basis, years in frame.groupby("basis", sort=False)
    ]
    notes = [*rows.notes, *discounting.notes(rows.frame["time"].max() + 1)]
    return keys.derivation(keys.risk_margins(margins), pd.DataFrame(map(_workings, margins)), notes)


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
