"""A return, rolled forward by a business plan."""

from typing import NamedTuple

import tomlkit
from flask import abort, render_template, request
from flask.typing import ResponseReturnValue

from qis_workbook.errors import UsageError
from qis_workbook.steering.projection import Projected, can_project, outline_of
from qis_workbook.steering.projection_report import projection_report
from qis_workbook.web.answers import download_document, finished, go_to_outcome, pages_of
from qis_workbook.web.bundles import PLAN
from qis_workbook.web.forms.steering import of_a_plan
from qis_workbook.web.jobs import Progress
from qis_workbook.web.tab_files import TabFile, remember
from qis_workbook.web.workspace import ReturnSpace
from qis_workbook.writer.reports.document import Document
from qis_workbook.writer.workbook.header import unit_in_words

pages = pages_of("projection", ReturnSpace)

_ASKED = "what is asked of the projection"


class Asked(NamedTuple):
    keys: str = ""
    estimate: bool = False


def _plan(space: ReturnSpace) -> TabFile:
    if not can_project(space.filing().calculation.definition):
        abort(404)
    return TabFile(space, PLAN, of_a_plan, tomlkit.dumps(outline_of(space.filing())))


@pages.get("/projection")
def page(space: ReturnSpace) -> str:
    plan = _plan(space)
    shown = plan.shown_with(lambda: _report(space, plan) if plan.text else None)
    asked, unit = space.parts.forms.get(_ASKED, Asked()), unit_in_words(space.filing().calculation)
    return render_template("projection.html", asked=asked, unit=unit, **shown)


@pages.post("/projection")
def ask(space: ReturnSpace) -> ResponseReturnValue:
    _plan(space).receive()
    if "keys" in request.form:
        remember(space, _ASKED, Asked(request.form["keys"].strip(), "estimate" in request.form))
    return go_to_outcome()


@pages.get("/projection.<any(html, xlsx, csv):suffix>")
def saved(space: ReturnSpace, suffix: str) -> ResponseReturnValue:
    if not (plan := _plan(space)).text:
        raise UsageError("There is no plan yet. Type one on the Projection tab.")
    return download_document(_report(space, plan), f"{space.stem}_projection.{suffix}")


@pages.get("/plan.toml")
def own_file(space: ReturnSpace) -> ResponseReturnValue:
    return _plan(space).download()


def _report(space: ReturnSpace, plan: TabFile) -> Document:
    current, filing, file = space.current(), space.filing(), plan.file
    asked: Asked = space.parts.forms.get(_ASKED, Asked())

    def work(_: Progress) -> Document:
        return projection_report(Projected(filing, file, estimate=asked.estimate), [asked.keys])

    return finished(space.job("Projecting the years", work, current, asked, file.files))
