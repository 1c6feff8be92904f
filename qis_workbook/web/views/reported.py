"""Anyone's filings, checked against EIOPA's rules and the standard formula."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from qis_workbook.supervisor.filings import Received, check_filings, find_filings, register_of_filings
from qis_workbook.supervisor.inbox.deliveries import Delivery
from qis_workbook.validation.report import Verdict, tally
from qis_workbook.web.answers import download_document, finished, pages_of, received
from qis_workbook.web.jobs import Progress
from qis_workbook.web.options import OF_TEXT
from qis_workbook.web.workspace import Workspace
from qis_workbook.writer.reports.document import Document, Findings, Section, Stamp, Tone


class FilingsSpace(Workspace):
    label = "Filings"
    offers = OF_TEXT


class Checked(NamedTuple):
    document: Document
    passed_over: list[str]


drops = Blueprint("drop_filings", __name__, url_prefix="/filings")
pages = pages_of("reported", FilingsSpace)


@drops.post("")
def receive() -> ResponseReturnValue:
    return received(FilingsSpace, "files", "Choose the filing to check.")


@pages.get("/filings")
def page(space: FilingsSpace) -> str:
    return render_template("reported.html", **_checked(space)._asdict())


@pages.get("/filings.<any(html, xlsx, csv):suffix>")
def saved(space: FilingsSpace, suffix: str) -> ResponseReturnValue:
    return download_document(_checked(space).document, f"{space.stem}_checked.{suffix}")


def _checked(space: FilingsSpace) -> Checked:
    parts = space.parts

    def work(progress: Progress) -> Checked:
        inbox = find_filings([each.open() for each in parts.uploads])

        def counted() -> Iterator[Delivery]:
            for done, file in enumerate(inbox.files):
                progress(done, len(inbox.files))
                yield file

        received = check_filings(counted(), parts.options.reading())
        return Checked(_document(received), [each.name for each in inbox.skipped])

    return finished(space.job("Checking the filings", work, parts.files, parts.options))


def _document(received: list[Received]) -> Document:
    """One filing alone has its verdict at the top, and its findings unfolded."""
    register = register_of_filings(received)
    if len(received) > 1:
        return register
    report = received[0].report
    findings = Section("Findings", [Findings(report.findings)], "findings")
    tone: Tone = "good" if report.verdict is Verdict.ACCEPTED else "bad"
    stamp = Stamp(report.verdict.capitalize(), tally(report.findings), tone, findings.anchor)
    return replace(register, subtitles=[report.file], verdict=stamp, body=[register.body[0], findings])
