"""Last year against this: why the figures moved between this workspace's return and another's."""

from flask import render_template, request
from flask.typing import ResponseReturnValue

from qis_workbook.errors import QisError, UsageError
from qis_workbook.pipeline.filing import Filing
from qis_workbook.steering.change import movement
from qis_workbook.steering.change_report import change_report
from qis_workbook.web.answers import download_document, finished, go_to_outcome, pages_of, shelved
from qis_workbook.web.closings import ClosingSpace
from qis_workbook.web.forms.fields import refusal_of
from qis_workbook.web.shelf import shelf
from qis_workbook.web.tab_files import remember
from qis_workbook.web.uploads import by_name, uploaded
from qis_workbook.web.workspace import Parts, ReturnSpace
from qis_workbook.writer.reports.document import Document

pages = pages_of("change", ReturnSpace)

_OTHER = "the other return"
"""The token of its workspace, so that nothing is shown of it once that is forgotten."""


def _other(space: ReturnSpace) -> ReturnSpace | None:
    found = shelf().get(space.parts.forms.get(_OTHER, ""))
    return found if isinstance(found, ReturnSpace) else None


@pages.get("/change")
def page(space: ReturnSpace) -> str:
    other, document, refusal = _other(space), None, None
    try:
        document = other and _report(space)
    except QisError as error:
        refusal = refusal_of(error)
    return render_template("change.html", document=document, refusal=refusal, other=other)


@pages.post("/change/others")
def others(space: ReturnSpace) -> str:
    """As on the start page, they are listed only for the browser that made them."""
    own = shelf().made_by(request.form["browser"])
    spaces = [each for each in own if isinstance(each, ReturnSpace) and each is not space]
    return render_template("other_returns.html", spaces=spaces)


@pages.post("/change")
def choose(space: ReturnSpace) -> ResponseReturnValue:
    """An upload gets a workspace of its own, where its options can be set and its errors mended."""
    token = request.form.get("other", "")
    if files := by_name(uploaded("files")):
        is_closing = any(name.lower().endswith((".zip", ".toml")) for name in files)
        token = shelved((ClosingSpace if is_closing else ReturnSpace)(Parts(files)))
    if token == space.token or not isinstance(shelf().get(token), ReturnSpace):
        raise UsageError("Choose the return to compare with, or drop it in.")
    remember(space, _OTHER, token)
    return go_to_outcome()


@pages.get("/change.<any(html, xlsx, csv):suffix>")
def saved(space: ReturnSpace, suffix: str) -> ResponseReturnValue:
    return download_document(_report(space), f"{space.stem}_change.{suffix}")


def _report(space: ReturnSpace) -> Document:
    if (other := _other(space)) is None:
        raise UsageError("Choose the return to compare with, on the tab “Last year”.")
    finished(other.reading())
    old, new = other.filing(), space.filing()
    if _date(old) and _date(new) and _date(old) > _date(new):
        old, new = new, old
    job = space.job(
        "Comparing the returns", lambda _: change_report(movement(old, new)), other.current(), space.current()
    )
    return finished(job)


def _date(filing: Filing) -> str:
    return str(filing.calculation["general.date"] or "")
