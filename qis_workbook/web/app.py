"""Puts the pages together, and turns every failure into a message on a page that still works."""

from flask import Flask
from jinja2 import ChoiceLoader, PackageLoader, StrictUndefined
from werkzeug.exceptions import HTTPException

from qis_workbook.errors import QisError
from qis_workbook.web import guards
from qis_workbook.web.shelf import Shelf
from qis_workbook.web.uploads import MAX_FILES, MAX_UPLOAD_BYTES, InMemoryRequest, too_large
from qis_workbook.web.views import impact, many_returns, one_return, start, what_if

_MESSAGES = {
    400: "The form was not understood. Fill it in again.",
    404: "There is nothing at this address. An upload is forgotten when the program stops, or when many "
    "newer ones need its room. Drop it in again.",
    405: "This address only takes what a form sends. Start again here.",
    500: "The program met an unexpected fault, which is shown where `qis serve` runs. You can go on.",
}


def create_app() -> Flask:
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
    app.jinja_env.globals["too_large"] = too_large
    app.extensions["shelf"] = Shelf()
    app.before_request(guards.refuse_strangers)
    app.after_request(guards.confine)
    app.register_error_handler(QisError, _refusal)
    app.register_error_handler(HTTPException, _failure)
    for view in (start, one_return, what_if, impact, many_returns):
        app.register_blueprint(view.pages)
    return app


def _refusal(error: QisError) -> tuple[str, int]:
    return start.page(str(error)), 422


def _failure(error: HTTPException) -> tuple[str, int]:
    status = error.code or 500
    return start.page(too_large() if status == 413 else _MESSAGES.get(status, error.name)), status
