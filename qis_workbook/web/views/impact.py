"""A Solvency II return under the law of 2027."""

from pathlib import Path

from flask import Blueprint, abort, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from qis_workbook.model.definition import Definition
from qis_workbook.pipeline.catalogue import named_definition
from qis_workbook.pipeline.conversion import convert
from qis_workbook.pipeline.impact import compare
from qis_workbook.validation.report import Report
from qis_workbook.web.answers import download, with_bar
from qis_workbook.web.jobs import Job
from qis_workbook.web.views.one_return import HeldReturn, show, with_figures
from qis_workbook.writer.impact.comparison import Comparison
from qis_workbook.writer.impact.formats import render_impact

pages = Blueprint("impact", __name__, url_prefix="/return/<token>")


@pages.get("/impact")
def page(token: str) -> ResponseReturnValue:
    held = _under_todays_law(token)
    if (comparison := _comparison(held)) is None:
        return render_template("waiting_for_impact.html", held=held), 202
    return with_bar(render_impact(comparison, Path("impact.html")), "bars/impact.html", held=held)


@pages.get("/impact.<any(html, xlsx):suffix>")
def saved(token: str, suffix: str) -> ResponseReturnValue:
    held = _under_todays_law(token)
    if (comparison := _comparison(held)) is None:
        return redirect(url_for(".page", token=token), 303)
    return download(render_impact(comparison, Path(f"impact.{suffix}")), f"{held.stem}_impact.{suffix}")


@pages.post("/convert")
def converted(token: str) -> ResponseReturnValue:
    held = _under_todays_law(token)
    filing = convert(held.filing, _later_law(held), {})
    report = Report(f"{held.stem}_2027.xlsx", held.later_law, tuple(filing.findings()))
    return show(HeldReturn(0, report, filing))


def _under_todays_law(token: str) -> HeldReturn:
    held = with_figures(token)
    return held if held.later_law else abort(404)


def _later_law(held: HeldReturn) -> Definition:
    return named_definition(str(held.later_law))


def _comparison(held: HeldReturn) -> Comparison | None:
    if held.impact is None:
        held.impact = Job(held, lambda _: compare(held.filing, _later_law(held), {}))
    return held.impact.outcome()
