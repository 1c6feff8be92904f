"""A return under the law that follows its own."""

from collections.abc import Mapping

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from qis_workbook.errors import InputError
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition
from qis_workbook.pipeline.catalogue import named_definition
from qis_workbook.pipeline.conversion import convert
from qis_workbook.pipeline.impact import compare
from qis_workbook.validation.report import Report
from qis_workbook.web.answers import download, with_bar
from qis_workbook.web.jobs import Job
from qis_workbook.web.views.one_return import HeldReturn, show, with_figures
from qis_workbook.writer.reports.comparison import Comparison
from qis_workbook.writer.reports.formats import render
from qis_workbook.writer.reports.impact import impact_report

pages = Blueprint("impact", __name__, url_prefix="/return/<token>")


@pages.get("/impact")
def page(token: str) -> ResponseReturnValue:
    return _page(_under_todays_law(token), {})


@pages.post("/impact")
def answer(token: str) -> ResponseReturnValue:
    held = _under_todays_law(token)
    typed = {cell.key: request.form.get(cell.key, "").strip() for cell in _new_inputs(held)}
    answers = {key: text for key, text in typed.items() if text}
    try:
        convert(held.filing, _later_law(held), answers)
    except InputError as error:
        return _page(held, {str(finding.key): finding.message for finding in error.findings})
    held.answers, held.impact = answers, None
    return redirect(url_for(".page", token=token), 303)


@pages.get("/impact.<any(html, xlsx):suffix>")
def saved(token: str, suffix: str) -> ResponseReturnValue:
    held = _under_todays_law(token)
    if (comparison := _comparison(held)) is None:
        return redirect(url_for(".page", token=token), 303)
    return download(render(impact_report(comparison), f".{suffix}"), f"{held.stem}_impact.{suffix}")


@pages.post("/convert")
def converted(token: str) -> ResponseReturnValue:
    held = _under_todays_law(token)
    filing = convert(held.filing, _later_law(held), held.answers)
    report = Report(f"{held.stem}_{held.later_year}.xlsx", held.later_law, tuple(filing.findings()))
    return show(HeldReturn(0, report, filing))


def _page(held: HeldReturn, faults: Mapping[str, str]) -> ResponseReturnValue:
    if (comparison := _comparison(held)) is None:
        return render_template("waiting_for_impact.html", held=held), 202
    asked = held.answers.keys() | {finding.key for finding in comparison.findings}
    questions = [cell for cell in _new_inputs(held) if cell.key in asked]
    report = render(impact_report(comparison), ".html")
    shown = with_bar(report, "bars/impact.html", held=held, questions=questions, faults=faults)
    return shown, 422 if faults else 200


def _new_inputs(held: HeldReturn) -> list[Cell]:
    return [
        cell for cell in _later_law(held).inputs if cell.key not in held.filing.calculation.definition.cells
    ]


def _under_todays_law(token: str) -> HeldReturn:
    held = with_figures(token)
    return held if held.later_law else abort(404)


def _later_law(held: HeldReturn) -> Definition:
    return named_definition(str(held.later_law))


def _comparison(held: HeldReturn) -> Comparison | None:
    if held.impact is None:
        held.impact = Job(held, lambda _: compare(held.filing, _later_law(held), held.answers))
    return held.impact.outcome()
