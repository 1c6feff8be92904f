"""Puts the pages together, and turns every failure into a message on a page that still works."""

from collections.abc import Mapping
from typing import Any

from flask import Flask, g, render_template, request
from flask.typing import ResponseReturnValue
from jinja2 import ChoiceLoader, PackageLoader, StrictUndefined
from werkzeug.exceptions import HTTPException

from qis_workbook.errors import InputError, QisError
from qis_workbook.validation.report import tally
from qis_workbook.web import guards
from qis_workbook.web.answers import draw, go_back, is_from_script
from qis_workbook.web.options import controls
from qis_workbook.web.remedies import worded
from qis_workbook.web.shelf import Notice, Shelf, shelf
from qis_workbook.web.tabs import tabs_of
from qis_workbook.web.uploads import MAX_FILES, MAX_UPLOAD_BYTES, InMemoryRequest, too_large
from qis_workbook.web.views import (
    allocation,
    change,
    closing,
    filing,
    impact,
    many_returns,
    one_return,
    projection,
    reported,
    start,
    stress,
    typing,
    workspace,
)

_PAGES = (
    start.pages,
    workspace.pages,
    one_return.drops,
    one_return.pages,
    typing.pages,
    impact.pages,
    closing.drops,
    closing.pages,
    stress.pages,
    allocation.pages,
    change.pages,
    projection.pages,
    filing.pages,
    reported.drops,
    reported.pages,
    many_returns.drops,
    many_returns.pages,
    many_returns.register_pages,
    many_returns.market_pages,
)

_MESSAGES = {
    400: "The form was not understood. Fill it in again.",
    404: "There is nothing at this address. An upload is gone once you forget it, when the program stops, or "
    "when many newer ones need its room. Drop it in again.",
    405: "This address only takes what a form sends. Start again here.",
    500: "The program met an unexpected fault, which is shown in the window that it runs in. You can go on.",
}


def create_app(held: Shelf | None = None) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.request_class = InMemoryRequest
    app.config.update(MAX_CONTENT_LENGTH=MAX_UPLOAD_BYTES, MAX_FORM_PARTS=MAX_FILES + 20)
    app.jinja_options = {
        # The second has the style of the reports.
        "loader": ChoiceLoader([PackageLoader(__package__), PackageLoader("qis_workbook.writer.reports")]),
        "autoescape": True,
        "undefined": StrictUndefined,
        "trim_blocks": True,
        "lstrip_blocks": True,
    }
    app.jinja_env.globals.update(
        controls=controls, draw=draw, shelf=shelf, tabs_of=tabs_of, tally=tally, too_large=too_large
    )
    app.jinja_env.filters["worded"] = worded
    app.context_processor(_for_every_template)
    app.extensions["shelf"] = held or Shelf()
    app.before_request(guards.refuse_strangers)
    app.after_request(guards.confine)
    app.register_error_handler(QisError, _refusal)
    app.register_error_handler(HTTPException, _failure)
    for pages in _PAGES:
        app.register_blueprint(pages)
    return app


def _for_every_template() -> dict[str, Any]:
    return {"space": g.get("space"), "notice": shelf().notice(request.args.get("notice", ""))}


def _refusal(error: QisError) -> ResponseReturnValue:
    findings = error.findings if isinstance(error, InputError) else ()
    faults = {finding.key: worded(finding.message) for finding in findings if finding.key}
    lines = [": ".join(filter(None, (_subject(each.key, each.place), each.message))) for each in findings]
    return _fault(worded("\n".join(lines) or str(error)), 422, faults, request.form.to_dict())


def _subject(key: str | None, place: str) -> str:
    is_field = "/" in (key or "")  # such as derive/0/tail, whose message starts with its label
    return "" if is_field else ", ".join(filter(None, (place, key)))


def _failure(error: HTTPException) -> ResponseReturnValue:
    status = error.code or 500
    return _fault(too_large() if status == 413 else _MESSAGES.get(status, error.name), status, {}, {})


def _fault(
    message: str, status: int, faults: Mapping[str, str], form: Mapping[str, str]
) -> ResponseReturnValue:
    """A form is never answered with a page, which Back and a reload could not show again."""
    if is_from_script():
        return {"message": message, "faults": faults}, status
    notice = Notice(message, True, faults, form, g.get("space"))
    if request.method == "POST":
        return go_back(notice)
    return (
        render_template("fault.html", notice=notice) if "space" in g else start.page(notice=notice)
    ), status
