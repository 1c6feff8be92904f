"""Claims provisions from triangles of paid claims. The workings set the methods side by side."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from qis_workbook.actuarial.curves.by_currency import Curves
from qis_workbook.actuarial.options import ReserveOptions
from qis_workbook.actuarial.provisions.filling import fill_provisions, on_curves
from qis_workbook.actuarial.provisions.streams import Stream, grouped, laid_out
from qis_workbook.actuarial.provisions.valuation import value
from qis_workbook.actuarial.reserves import template
from qis_workbook.actuarial.reserves.cells import LAYOUTS, LIST, heed_headings
from qis_workbook.actuarial.reserves.projection import Projector
from qis_workbook.actuarial.tables.columns import fill_basis
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.segments import Segment, by_segment, for_each
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.errors import UnreadableError, UsageError
from qis_workbook.pipeline.closing import Derivation, content_of
from qis_workbook.reader.tables.typed import NoTableError
from qis_workbook.wording import listed

_TRIED_EXPENSES = 0.05
"""Assumed, and only to tell whether a closing's ratio depends on them."""


class Projected(NamedTuple):
    curves: Curves
    streams: dict[str, list[Stream]]
    """By method."""
    cells: pd.DataFrame


def read(request: Request, triangles: TableSource, options: ReserveOptions) -> Projected:
    """A study needs a curve. Without either, the workings are undiscounted."""
    rows, is_incremental = _paid_claims(request, triangles, options)
    today, needs_bootstrap = request.reporting.date, options.method == "bootstrap"
    projector = Projector(
        rows,
        is_incremental,
        options.development,
        today,
        options.simulations,
        needs_bootstrap,
        is_prudent=bool(request.target and request.target.base and not request.target.can_doubt),
    )
    curves = Curves(options.curves, rows, request.reporting.currency, is_needed=request.target is not None)
    curves.require_date(today)
    segments = by_segment(rows, request.ask("segments"), options.segment)
    tails = for_each(options.tail, list(segments), "A tail")

    streams, cells = dict[str, list[Stream]](), []
    for each, frame in segments.items():
        if each.business == "life":
            rows.fail(
                frame.index[0], "segment", f"{each.name} is not a non-life line of this study. Name one."
            )
        if frame["currency"].nunique() > 1:
            rows.note(f"{each.name} has a triangle for each currency. Their percentiles are added up.")
        for basis, of_basis in frame.groupby("basis"):
            for number, (currency, part) in enumerate(of_basis.groupby("currency")):
                name = f"{each.name} ({basis}{f', {currency}' if len(curves.spots) > 1 else ''})"
                run_offs, past = projector.project(name, part, tails.get(each), options.seed + number)
                kind = {"table": rows.name, "basis": str(basis), "currency": str(currency)}
                cells.append(past.assign(segment=each.name, **kind))
                for method, run_off in run_offs.items():
                    stream = run_off.stream(
                        options.timing == "middle", segment=each, provision="claims", **kind
                    )
                    streams.setdefault(method, []).append(stream)

    # A method that left out a triangle would show too little.
    streams = {method: each for method, each in streams.items() if len(each) == len(cells)}
    last = pd.DataFrame(
        [(each.currency, each.times[-1]) for each in streams["mack"]], columns=["currency", "time"]
    )
    request.notes += [*rows.notes, *curves.notes(last, request.is_adjusted)]
    return Projected(curves, streams, pd.concat(cells, ignore_index=True))


def _paid_claims(request: Request, source: TableSource, options: ReserveOptions) -> tuple[Rows, bool | None]:
    """With whether they are incremental. S.19.01 is tried first: above its codes, it looks like any grid."""
    source = replace(source, content=content_of(source.name)) if source.content is None else source
    try:
        rows = request.read(source, *template.LAYOUTS)
    except UnreadableError as as_template:  # other templates have its codes of columns too
        try:
            fill_basis(rows := request.read(source, *LAYOUTS), "gross")
        except UnreadableError as as_plain:
            raise as_plain if isinstance(as_template, NoTableError) else as_template from None
        return rows, heed_headings(rows, options.incremental, options.cumulative)
    if options.cumulative or options.development not in (None, "year"):
        raise UsageError("S.19.01 has the payments of each year. Leave out --cumulative and --development.")
    rows.reshape(template.as_list(rows, request.reporting.date), LIST)
    return rows, True


def fill(request: Request, found: Projected, options: ReserveOptions) -> Derivation:
    streams = {method: on_curves(request, each, found.curves) for method, each in found.streams.items()}
    chosen = streams[options.method]
    fill_provisions(request, chosen, _with_expenses(request, list(grouped(chosen, "segment")), options))
    workings = partial(_workings, streams, options.method, bool(options.curves or request.target))
    triangles = found.cells
    if request.scale != 1:
        triangles = triangles.assign(
            **{name: triangles[name] * request.scale for name in ("paid", "outstanding")}
        )
    return replace(request.derivation(workings), triangles=triangles)


def _with_expenses(request: Request, segments: list[Segment], options: ReserveOptions) -> ReserveOptions:
    """Paid claims seldom hold all the expenses of handling them, and no loading is sure to be prudent."""
    stated = for_each(options.claims_expenses, segments, "A loading for claims expenses")
    if request.target is None or not (unsaid := [each.name for each in segments if each not in stated]):
        return options
    is_required = request.ask("requires_claims_expenses")
    remedy = "Give a loading for the rest by --claims-expenses, or 0% for none."
    if is_required and request.target.can_doubt:
        remedy += f" To weigh this, {_TRIED_EXPENSES:.0%} is tried."
    what = "The paid claims are taken to include all the expenses of handling them."
    assumed = request.target.assume(what, remedy, listed(unsaid))
    if is_required and assumed.left_open().is_reversed():
        return replace(options, claims_expenses={"": _TRIED_EXPENSES, **(options.claims_expenses or {})})
    return options


def _workings(streams: dict[str, list[Stream]], chosen: str, is_discounted: bool) -> pd.DataFrame:
    workings = pd.DataFrame(
        {"segment": segment.name, "basis": basis, "method": method}
        | _figures([each for each in of_method if (each.segment, each.basis) == (segment, basis)])
        for segment, basis in dict.fromkeys((each.segment, each.basis) for each in streams[chosen])
        for method, of_method in streams.items()
    )
    return (
        workings if is_discounted else workings.drop(columns=["best", "p75", "p90", "deviation", "duration"])
    )


def _figures(streams: list[Stream]) -> dict[str, object]:
    valued, (times, amounts, _) = value(streams), laid_out(streams)
    paid = np.bincount(np.ceil(times).astype(int) - 1, amounts)
    return {
        **{f"{name}_undiscounted": figure for name, figure in valued.undiscounted.figures().items()},
        **valued.discounted.figures(),
        "duration": valued.duration,
        **{f"paid_year_{year}": share for year, share in enumerate(paid / (paid.sum() or 1), 1)},
    }
