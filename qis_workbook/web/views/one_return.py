"""One return: its report, and its completed and marked workbooks."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from qis_workbook.pipeline.annotating import annotated
from qis_workbook.pipeline.saving import not_carried_over
from qis_workbook.web.answers import (
    download,
    download_document,
    download_workbook,
    opened,
    pages_of,
    received,
)
from qis_workbook.web.uploads import chosen_options
from qis_workbook.web.views.start import sample_file
from qis_workbook.web.workspace import Current, Parts, ReturnSpace
from qis_workbook.writer.reports.document import Document
from qis_workbook.writer.reports.one_return import return_report

drops = Blueprint("drop_one", __name__, url_prefix="/return")
pages = pages_of("one", ReturnSpace)


@drops.post("")
def receive() -> ResponseReturnValue:
    return received(ReturnSpace, "return", "Choose the file to check.")


@drops.post("/blank")
def blank() -> ResponseReturnValue:
    return opened(ReturnSpace(Parts(options=chosen_options(["study"]))), "typing.page")


@drops.post("/sample/<study>/<name>")
def try_sample(study: str, name: str) -> ResponseReturnValue:
    path = sample_file(study, name)
    return opened(ReturnSpace(Parts({path.name: path.read_bytes()})))


@pages.get("/report")
def report(space: ReturnSpace) -> str:
    current = space.current()
    return render_template(
        "one_return.html", document=_document(current), left_behind=not_carried_over(current.filing)
    )


@pages.get("/report.html")
def saved(space: ReturnSpace) -> ResponseReturnValue:
    return download_document(_document(space.current()), f"{space.stem}_report.html")


def _document(current: Current) -> Document:
    filing = current.filing
    return return_report(filing.calculation, current.report.findings, filing.location, filing.is_understood)


@pages.get("/completed.xlsx")
def completed(space: ReturnSpace) -> ResponseReturnValue:
    with space.lock:
        filing = space.filing()
        answer = download_workbook(filing.calculation, f"{space.stem}_completed", filing.provenance)
        space.note_download("entries")
    return answer


@pages.get("/marked.xlsx")
def marked(space: ReturnSpace) -> ResponseReturnValue:
    """It is the file as it was sent, so it has that file's findings, whatever was typed since."""
    read = space.reading().outcome()
    content, _ = annotated(read.report, read.filing)
    return download(content, f"{space.stem}_marked.xlsx")
