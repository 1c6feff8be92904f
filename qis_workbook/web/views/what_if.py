"""Changes to a return's inputs and parameters, and what they do to its headline figures."""

from flask import render_template, request
from flask.typing import ResponseReturnValue

from qis_workbook.web.answers import go_back, pages_of
from qis_workbook.web.search import changeable
from qis_workbook.web.workspace import ReturnSpace
from qis_workbook.writer.reports.comparison import Comparison, Stage
from qis_workbook.writer.reports.impact import before_and_after, tile_of
from qis_workbook.writer.workbook.header import unit_in_words

pages = pages_of("what_if", ReturnSpace)

_MOST_MATCHES = 25


@pages.post("/what-if")
def change(space: ReturnSpace) -> ResponseReturnValue:
    space.enter({request.form["key"]: request.form["value"]})
    return go_back()


@pages.post("/undo")
def undo(space: ReturnSpace) -> ResponseReturnValue:
    space.set_entries({key: each for key, each in space.parts.entries.items() if key != request.form["key"]})
    return go_back()


@pages.get("/what-if")
def page(space: ReturnSpace) -> str:
    read, query = space.reading().outcome(), request.args.get("q", "").strip()
    before, after = read.filing.calculation, space.filing().calculation
    findings = space.current().report.findings
    known = {(finding.rule, finding.key) for finding in read.report.findings}
    new = [finding for finding in findings if (finding.rule, finding.key) not in known]
    comparison = Comparison(before, [Stage("", "", after)], findings, new, is_derived_again=False)
    matches = changeable(before, query)
    return render_template(
        "what_if.html",
        before=before,
        after=after,
        units=[unit_in_words(each) for each in (before, after)],
        comparison=comparison,
        rows=before_and_after(comparison).rows,
        tiles=[tile_of(comparison, move, unmoved="") for move in comparison.main_moves[:6]],
        query=query,
        matches=matches[:_MOST_MATCHES],
        match_count=len(matches),
    )
