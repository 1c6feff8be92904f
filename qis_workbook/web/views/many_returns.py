"""Many returns: their verdicts, the register and the market report."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import BinaryIO, get_args

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from qis_workbook.api.reading import ReadOptions
from qis_workbook.errors import QisError, UsageError
from qis_workbook.supervisor import read_many
from qis_workbook.supervisor.aggregates.groups import Grouping
from qis_workbook.validation.report import Report, Verdict, tally
from qis_workbook.web.answers import download, with_bar
from qis_workbook.web.jobs import Job, Progress
from qis_workbook.web.shelf import Held, shelf
from qis_workbook.web.uploads import chosen, read_options, uploaded

pages = Blueprint("many", __name__, url_prefix="/returns")

_SUFFIXES = (".html", ".xlsx")


@dataclass(frozen=True)
class Results:
    """All that is kept: the returns themselves go once they are read."""

    reports: Sequence[Report]
    summary: str
    remarks: Sequence[str]
    files: Mapping[str, bytes]


class HeldBatch(Held):
    def __init__(self, size: int, work: Callable[[Progress], Results]) -> None:
        super().__init__(size)
        self.job = Job(self, work)


@pages.post("")
def receive() -> ResponseReturnValue:
    returns, expected = uploaded("returns"), next(iter(uploaded("expected")), None)
    if not returns:
        raise UsageError("Choose the returns, or a zip archive of them.")
    work = partial(_results, returns, expected, chosen("by", get_args(Grouping)), read_options())
    held = shelf().put(HeldBatch(request.content_length or 0, work))
    return redirect(url_for(".verdicts", token=held.token), 303)


def _results(
    returns: Sequence[BinaryIO],
    expected: BinaryIO | None,
    by: Grouping | None,
    options: ReadOptions,
    progress: Progress,
) -> Results:
    """A faulty list of those expected, or a market without an accepted return, does not cost the rest."""
    intake, remarks = read_many(returns, progress=progress, **options), []
    try:
        register = intake.register(expected)
    except QisError as error:
        register = intake.register()
        remarks.append(f"The list of those expected is not used. {error}")
    files = {f"register{suffix}": register.render(suffix) for suffix in _SUFFIXES}
    try:
        market = intake.market(by)
    except UsageError as error:
        remarks.append(f"There is no market report. {error}")
    else:
        remarks += market.remarks
        files |= {f"market{suffix}": market.render(suffix) for suffix in _SUFFIXES}
    return Results(intake.reports, register.summary, remarks, files)


@pages.get("/<token>/")
def verdicts(token: str) -> ResponseReturnValue:
    held = shelf().get(token, HeldBatch)
    if (results := held.job.outcome()) is None:
        return render_template("waiting_for_many.html", held=held), 202
    by_verdict = {
        verdict: [report for report in results.reports if report.verdict is verdict] for verdict in Verdict
    }
    return render_template("many.html", held=held, results=results, by_verdict=by_verdict, tally=tally)


@pages.get("/<token>/<any(register, market):name>")
def report(token: str, name: str) -> str:
    held, results = _finished(token, f"{name}.html")
    return with_bar(results.files[f"{name}.html"], "bars/many.html", held=held, results=results, name=name)


@pages.get("/<token>/download/<file>")
def saved(token: str, file: str) -> ResponseReturnValue:
    _, results = _finished(token, file)
    return download(results.files[file], file)


def _finished(token: str, file: str) -> tuple[HeldBatch, Results]:
    held = shelf().get(token, HeldBatch)
    results = held.job.outcome()
    return (held, results) if results and file in results.files else abort(404)
