"""Changes to a return's inputs and parameters, and what they do to its headline figures."""

from collections.abc import Mapping

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from qis_workbook.errors import InputError
from qis_workbook.pipeline.filing import Filing
from qis_workbook.reader.spelling.conventions import Conventions
from qis_workbook.web.answers import download_workbook
from qis_workbook.web.search import changeable
from qis_workbook.web.views.one_return import HeldReturn, with_figures
from qis_workbook.writer.reports.comparison import Comparison, Stage
from qis_workbook.writer.reports.impact import before_and_after, tile_of
from qis_workbook.writer.workbook.header import unit_in_words

pages = Blueprint("what_if", __name__, url_prefix="/return/<token>")

_MOST_MATCHES = 25


@pages.get("/what-if")
def page(token: str) -> str:
    return _page(with_figures(token), {})


@pages.post("/what-if")
def change(token: str) -> ResponseReturnValue:
    held = with_figures(token)
    key = held.filing.calculation.definition.cell(request.form["key"]).key
    changes = {**held.changes, key: request.form["value"]}
    try:
        _changed(held, changes)
    except InputError as error:
        return _page(held, {key: " ".join(finding.message for finding in error.findings)}), 422
    held.changes = changes
    return _back(token)


@pages.post("/undo")
def undo(token: str) -> ResponseReturnValue:
    held = with_figures(token)
    held.changes = {key: typed for key, typed in held.changes.items() if key != request.form["key"]}
    return _back(token)


@pages.get("/what-if.xlsx")
def workbook(token: str) -> ResponseReturnValue:
    held = with_figures(token)
    return download_workbook(_changed(held, held.changes).calculation, f"{held.stem}_what_if")


def _changed(held: HeldReturn, changes: Mapping[str, str]) -> Filing:
    """Numbers are typed as the page shows them."""
    return held.filing.updated(changes, Conventions(decimal="point")) if changes else held.filing


def _back(token: str) -> ResponseReturnValue:
    return redirect(url_for(".page", token=token, q=request.args.get("q") or None), 303)


def _page(held: HeldReturn, faults: Mapping[str, str]) -> str:
    changed, query = _changed(held, held.changes), request.args.get("q", "").strip()
    before, after = held.filing.calculation, changed.calculation
    findings = changed.findings() if held.changes else held.report.findings
    known = {(finding.rule, finding.key) for finding in held.report.findings}
    new = [finding for finding in findings if (finding.rule, finding.key) not in known]
    comparison = Comparison(before, [Stage("", "", after)], findings, new, is_derived_again=False)
    matches = changeable(before, query)
    return render_template(
        "what_if.html",
        held=held,
        before=before,
        after=after,
        units=[unit_in_words(each) for each in (before, after)],
        comparison=comparison,
        rows=before_and_after(comparison).rows,
        tiles=[tile_of(comparison, move, unmoved="") for move in comparison.main_moves[:6]],
        query=query,
        matches=matches[:_MOST_MATCHES],
        match_count=len(matches),
        faults=faults,
    )
