"""What the views have in common: their addresses, and their kinds of answer."""

import io
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from flask import Blueprint, Response, abort, g, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import UsageError
from qis_workbook.model.provenance import Provenance
from qis_workbook.pipeline.saving import save_workbook
from qis_workbook.web.jobs import Job, Outcome
from qis_workbook.web.remedies import reworded
from qis_workbook.web.shelf import Notice, shelf
from qis_workbook.web.uploads import by_name, chosen_options, uploaded
from qis_workbook.web.workspace import Parts, ReturnSpace, Workspace
from qis_workbook.writer.reports.as_page import as_fragment
from qis_workbook.writer.reports.document import Block, Document
from qis_workbook.writer.reports.formats import format_of, render

_PATIENCE_SECONDS = 0.5
_TYPES = {".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", ".html": "text/html"}


def pages_of(name: str, kind: type[Workspace], *, needs_return: bool = True) -> Blueprint:
    """Addresses within a workspace of this kind. Each view gets it as `space`, and `url_for` needs no token.

    A page is shown only once the workspace's return is read, unless it can do without.
    """
    pages = Blueprint(name, __name__, url_prefix="/work/<token>")

    @pages.before_request
    def find() -> None:
        assert request.view_args is not None
        space = shelf().get(request.view_args.pop("token"))
        if not isinstance(space, kind):
            abort(404)
        g.space = request.view_args["space"] = space
        if needs_return and isinstance(space, ReturnSpace) and is_for_a_page():
            finished(space.reading())

    @pages.url_defaults
    def stay(_: str, values: dict[str, Any]) -> None:
        if "token" not in values:
            values["token"] = g.space.token

    return pages


def is_from_script() -> bool:
    return request.accept_mimetypes.best == "application/json"


def is_for_a_page() -> bool:
    return request.method == "GET" and not PurePosixPath(request.path).suffix and not is_from_script()


def finished(job: Job[Outcome]) -> Outcome:
    """Until then a page shows the job's progress in its place. A download or a form just waits."""
    if is_for_a_page() and not job.is_over(_PATIENCE_SECONDS):
        abort(Response(render_template("waiting.html", job=job), 202))
    return job.outcome()


def shelved(space: Workspace) -> str:
    """The token of a new workspace, once it is on the shelf for the browser that sent the form."""
    shelf().put(space, request.form.get("browser") or None)
    return space.token


def opened(space: Workspace, endpoint: str = "workspace.home") -> ResponseReturnValue:
    return go_to(endpoint, token=shelved(space))


def received(kind: type[Workspace], field: str, if_none: str) -> ResponseReturnValue:
    """Opens a workspace of the files that were dropped, with the options that its kind offers."""
    if not (files := by_name(uploaded(field))):
        raise UsageError(if_none)
    return opened(kind(Parts(files, chosen_options(kind.offers))))


def go_to(endpoint: str, **values: Any) -> ResponseReturnValue:
    return redirect(url_for(endpoint, **values), 303)


def go_to_outcome() -> ResponseReturnValue:
    """After a long form, whose outcome would be out of sight from its button."""
    return go_to(".page", _anchor="outcome")


def go_back(notice: Notice | None = None) -> ResponseReturnValue:
    """To the page that sent the form."""
    page = urlsplit(request.referrer or "")
    if page.netloc != request.host or page.path.startswith("//"):
        page = urlsplit(url_for("workspace.home" if "space" in g else "start.page"))
    query = [each for each in parse_qsl(page.query) if each[0] != "notice"]
    query += [("notice", shelf().post(notice))] if notice else []
    return redirect(f"{page.path}?{urlencode(query)}" if query else page.path, 303)


def draw(blocks: Sequence[Block]) -> Markup:
    """In a template: blocks of a report, as its saved page has them."""
    return Markup(as_fragment(reworded(blocks)))


def download(content: bytes, name: str) -> Response:
    kind = _TYPES.get(PurePosixPath(name).suffix, "application/octet-stream")
    return send_file(io.BytesIO(content), kind, as_attachment=True, download_name=name)


def download_document(document: Document, name: str) -> Response:
    # The sheets may list every asset, and only a workbook shows them.
    sheets = document.sheets if format_of(name) == "xlsx" else None
    return download(render(reworded(replace(document, sheets=sheets)), name), name)


def download_workbook(calculation: Calculation, stem: str, provenance: Provenance = Provenance()) -> Response:
    content = io.BytesIO()
    save_workbook(calculation, content, provenance=provenance)
    return download(content.getvalue(), f"{stem}.xlsx")
