"""One return: its report, and its completed and marked workbooks."""

from pathlib import PurePosixPath
from typing import BinaryIO

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from qis_workbook.api.reading import reading_of
from qis_workbook.errors import UnreadableError, UsageError
from qis_workbook.pipeline.annotating import annotated
from qis_workbook.pipeline.catalogue import caption_of
from qis_workbook.pipeline.filing import Filing, understood
from qis_workbook.pipeline.reading import examine
from qis_workbook.pipeline.saving import not_carried_over, report_page
from qis_workbook.validation.report import Report
from qis_workbook.web.answers import download, download_workbook, with_bar
from qis_workbook.web.jobs import Job
from qis_workbook.web.shelf import Held, shelf
from qis_workbook.web.uploads import labelled, read_options, uploaded
from qis_workbook.web.views.start import sample_file
from qis_workbook.writer.reports.comparison import Comparison

pages = Blueprint("one", __name__, url_prefix="/return")


class HeldReturn(Held):
    def __init__(self, size: int, report: Report, filing: Filing) -> None:
        super().__init__(size)
        self.report = report
        self.filing = filing
        self.stem = PurePosixPath(report.file).stem
        self.later_law = caption_of(filing.calculation.definition.name).successor
        self.later_year = self.later_law and caption_of(self.later_law).year
        self.changes: dict[str, str] = {}
        """What was typed on the what-if page, by key."""
        self.answers: dict[str, str] = {}
        """What was typed for the inputs that only the later law has."""
        self.impact: Job[Comparison] | None = None

    def page(self) -> bytes:
        return report_page(self.filing, self.report.findings)


def held_return(token: str) -> HeldReturn:
    return shelf().get(token, HeldReturn)


def with_figures(token: str) -> HeldReturn:
    """Where a value was not understood, the figures would be wrong, and look right."""
    held = held_return(token)
    understood(held.filing)
    return held


def show(held: HeldReturn) -> ResponseReturnValue:
    return redirect(url_for("one.report", token=shelf().put(held).token), 303)


@pages.post("")
def receive() -> ResponseReturnValue:
    files = uploaded("return")
    if len(files) != 1:
        raise UsageError("Choose one file to check. Several files go under “Many returns”.")
    return _examined(files[0])


@pages.post("/sample/<study>/<name>")
def try_sample(study: str, name: str) -> ResponseReturnValue:
    path = sample_file(study, name)
    return _examined(labelled(path.read_bytes(), path.name))


def _examined(file: BinaryIO) -> ResponseReturnValue:
    examination = examine(file, reading_of(read_options()))
    if examination.filing is None:
        raise UnreadableError(f"Unreadable: {examination.report.findings[0].message}")
    return show(HeldReturn(request.content_length or 0, examination.report, examination.filing))


@pages.get("/<token>/")
def report(token: str) -> str:
    held = held_return(token)
    return with_bar(held.page(), "bars/report.html", held=held, left_behind=not_carried_over(held.filing))


@pages.get("/<token>/report.html")
def saved_report(token: str) -> ResponseReturnValue:
    held = held_return(token)
    return download(held.page(), f"{held.stem}_report.html")


@pages.get("/<token>/completed.xlsx")
def completed(token: str) -> ResponseReturnValue:
    held = with_figures(token)
    return download_workbook(held.filing.calculation, f"{held.stem}_completed")


@pages.get("/<token>/marked.xlsx")
def marked(token: str) -> ResponseReturnValue:
    held = held_return(token)
    content, _ = annotated(held.report, held.filing)
    return download(content, f"{held.stem}_marked.xlsx")
