"""`derive_reserves`."""

from collections.abc import Mapping
from typing import Literal, Unpack

import pandas as pd

from qis_workbook.actuarial.curves.by_currency import Curves
from qis_workbook.actuarial.curves.discounting import Floats
from qis_workbook.actuarial.curves.quotes import CurveChoice
from qis_workbook.actuarial.provisions.valuation import Provisions, Valuation, fill_provisions
from qis_workbook.actuarial.reserves import run_off
from qis_workbook.actuarial.reserves.headings import LAYOUTS, heed_headings
from qis_workbook.actuarial.reserves.periods import MONTHS
from qis_workbook.actuarial.reserves.projection import Projector
from qis_workbook.actuarial.reserves.tails import Tail
from qis_workbook.actuarial.tables import arguments
from qis_workbook.actuarial.tables.arguments import Fraction
from qis_workbook.actuarial.tables.columns import fill_basis
from qis_workbook.actuarial.tables.derivation import Derivation
from qis_workbook.actuarial.tables.reporting import ReportingOptions
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.rows import TableSource
from qis_workbook.actuarial.tables.segments import FixedSegments, NoSuchSegmentError, Segment, by_segment
from qis_workbook.api.study import StudyChoice
from qis_workbook.errors import UsageError

_METHODS = ("mack", "bootstrap")


def derive_reserves(
    triangles: TableSource,
    study: StudyChoice | None = None,
    *,
    curve: CurveChoice | None = None,
    method: Literal["mack", "bootstrap"] = "mack",
    incremental: bool = False,
    cumulative: bool = False,
    development: Literal["year", "half-year", "quarter", "month"] | None = None,
    tail: Tail | Mapping[str, Tail] | None = None,
    timing: Literal["end", "middle"] = "middle",
    segment: str | None = None,
    net_share: Fraction | None = None,
    simulations: int = 10_000,
    seed: int = 1,
    **options: Unpack[ReportingOptions],
) -> Derivation:
    """Claims provisions from triangles of paid claims: `origin`, `development` and `amount`, or a grid.

    The workings have both methods, with their payment patterns; `method` says which gives the inputs.
    `tail` is a factor or `"fit"`, or a mapping of these by segment. A study needs a curve; without either,
    the workings are undiscounted.
    """
    arguments.one_of(method, "The method", _METHODS)
    arguments.one_of(timing, "The timing", ("end", "middle"))
    arguments.one_of(development or "year", "The development period", MONTHS)
    simulations = arguments.whole(simulations, "The number of simulations", 100, 200_000)
    seed, share = arguments.whole(seed, "The seed", 0, 2**32), arguments.net_share(net_share)
    request = Request(study, options)
    rows = request.read(triangles, *LAYOUTS)
    fill_basis(rows, "gross")
    is_incremental = heed_headings(rows, incremental, cumulative)
    projector = Projector(
        rows, is_incremental, development, request.reporting.date, simulations, method == "bootstrap"
    )
    curves = Curves(curve, rows, request.reporting.currency, is_needed=request.target is not None)
    segments = by_segment(rows, request.ask("segments"), segment)
    tails = _by_segment(tail, list(segments))

    provisions, workings, last_payments = [], [], []
    for each, frame in segments.items():
        if each.business == "life":
            rows.fail(
                frame.index[0], "segment", f"{each.name} is not a non-life line of this study. Name one."
            )
        if frame["currency"].nunique() > 1:
            rows.note(f"{each.name} has a triangle for each currency. They are added up as independent.")
        parts = {}
        for basis, of_basis in frame.groupby("basis"):
            found = {}
            for number, (currency, part) in enumerate(of_basis.groupby("currency")):
                name = f"{each.name} ({basis}{f', {currency}' if len(curves.spots) > 1 else ''})"
                found[str(currency)] = projector.project(name, part, tails[each], seed + number)
                last_payments.append((currency, found[str(currency)]["mack"].times(timing == "middle")[-1]))
            for name in _METHODS:
                on_curves = [(methods[name], curves.spots[currency]) for currency, methods in found.items()]
                valued = run_off.valued(on_curves, timing == "middle")
                paid = run_off.paid_by_year([part for part, _ in on_curves])
                workings.append(
                    {"segment": each.name, "basis": basis, "method": name} | _figures(valued, paid)
                )
                if name == method:
                    parts["claims", str(basis)] = valued
        provisions.append(Provisions(each, parts).with_net(share))

    fill_provisions(request, provisions)
    table = pd.DataFrame(workings)
    if curve is None:
        table = table.drop(columns=["best", "p75", "p90", "deviation", "duration"])
    notes = [*rows.notes, *curves.notes(pd.DataFrame(last_payments, columns=["currency", "time"]))]
    return request.derivation(table, notes)


def _by_segment(
    tail: Tail | Mapping[str, Tail] | None, segments: list[Segment]
) -> dict[Segment, Tail | None]:
    """In a mapping, the empty name stands for every segment that has no tail of its own."""
    given = tail if isinstance(tail, Mapping) else {"": tail}
    try:
        own = {FixedSegments(segments).find(name): each for name, each in given.items() if name}
    except NoSuchSegmentError:
        names = ", ".join(each.name for each in segments)
        raise UsageError(f"A tail is given for a segment that the table lacks. It has: {names}.") from None
    return dict.fromkeys(segments, given.get("")) | own


def _figures(valued: Valuation, paid: Floats) -> dict[str, object]:
    return {
        **{f"{name}_undiscounted": figure for name, figure in valued.undiscounted.figures().items()},
        **valued.discounted.figures(),
        "duration": valued.duration,
        **{f"paid_year_{year}": share for year, share in enumerate(paid / (paid.sum() or 1), 1)},
    }
