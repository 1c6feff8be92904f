"""Claims provisions from triangles of paid claims. The workings have both methods."""

from collections.abc import Mapping

import pandas as pd

from qis_workbook.actuarial.curves.by_currency import Curves
from qis_workbook.actuarial.curves.discounting import Floats
from qis_workbook.actuarial.options import ReserveOptions
from qis_workbook.actuarial.provisions.valuation import Provisions, Valuation, fill_provisions
from qis_workbook.actuarial.reserves import run_off
from qis_workbook.actuarial.reserves.cells import LAYOUTS, heed_headings
from qis_workbook.actuarial.reserves.chain_ladder import Tail
from qis_workbook.actuarial.reserves.projection import Projector
from qis_workbook.actuarial.tables.columns import fill_basis
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.segments import FixedSegments, NoSuchSegmentError, Segment, by_segment
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.closing import Derivation

_METHODS = ("mack", "bootstrap")


def read(
    request: Request, triangles: TableSource, options: ReserveOptions
) -> tuple[list[Provisions], pd.DataFrame]:
    """A study needs a curve. Without either, the workings are undiscounted."""
    rows = request.read(triangles, *LAYOUTS)
    fill_basis(rows, "gross")
    is_incremental = heed_headings(rows, options.incremental, options.cumulative)
    method, seed, in_middle = options.method, options.seed, options.timing == "middle"
    today = request.reporting.date
    projector = Projector(
        rows, is_incremental, options.development, today, options.simulations, method == "bootstrap"
    )
    curves = Curves(options.curves, rows, request.reporting.currency, is_needed=request.target is not None)
    curves.require_date(today)
    segments = by_segment(rows, request.ask("segments"), options.segment)
    tails = _by_segment(options.tail or {}, list(segments))

    provisions, workings, last_payments = [], [], []
    for each, frame in segments.items():
        if each.business == "life":
            rows.fail(
                frame.index[0], "segment", f"{each.name} is not a non-life line of this study. Name one."
            )
        if frame["currency"].nunique() > 1:
            rows.note(f"{each.name} has a triangle for each currency. Their percentiles are added up.")
        parts = {}
        for basis, of_basis in frame.groupby("basis"):
            found = {}
            for number, (currency, part) in enumerate(of_basis.groupby("currency")):
                name = f"{each.name} ({basis}{f', {currency}' if len(curves.spots) > 1 else ''})"
                found[str(currency)] = projector.project(name, part, tails[each], seed + number)
                last_payments.append((currency, found[str(currency)]["mack"].times(in_middle)[-1]))
            for name in _METHODS:
                on_curves = [(methods[name], curves.spots[currency]) for currency, methods in found.items()]
                valued = run_off.valued(on_curves, in_middle)
                paid = run_off.paid_by_year([part for part, _ in on_curves])
                workings.append(
                    {"segment": each.name, "basis": basis, "method": name} | _figures(valued, paid)
                )
                if name == method:
                    parts["claims", str(basis)] = valued
        provisions.append(Provisions(each, parts).with_net(options.net_share))

    table = pd.DataFrame(workings)
    if not options.curves:
        table = table.drop(columns=["best", "p75", "p90", "deviation", "duration"])
    request.notes += [*rows.notes, *curves.notes(pd.DataFrame(last_payments, columns=["currency", "time"]))]
    return provisions, table


def fill(request: Request, found: tuple[list[Provisions], pd.DataFrame], _: ReserveOptions) -> Derivation:
    provisions, workings = found
    fill_provisions(request, provisions)
    return request.derivation(workings)


def _by_segment(given: Mapping[str, Tail], segments: list[Segment]) -> dict[Segment, Tail | None]:
    """In a mapping, the empty name stands for every segment that has no tail of its own."""
    try:
        own = {FixedSegments(segments).find(name): each for name, each in given.items() if name}
    except NoSuchSegmentError:
        names = ", ".join(each.name for each in segments)
        raise UsageError(f"A tail is given for a segment that the table lacks. It has: {names}.") from None
    return {each: own.get(each, given.get("")) for each in segments}


def _figures(valued: Valuation, paid: Floats) -> dict[str, object]:
    return {
        **{f"{name}_undiscounted": figure for name, figure in valued.undiscounted.figures().items()},
        **valued.discounted.figures(),
        "duration": valued.duration,
        **{f"paid_year_{year}": share for year, share in enumerate(paid / (paid.sum() or 1), 1)},
    }
