"""Many returns: their verdicts, the register and the market report."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import BinaryIO, get_args

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from qis_workbook.errors import QisError, UsageError
from qis_workbook.supervisor import Intake, read_many
from qis_workbook.supervisor.aggregates.groups import Grouping
from qis_workbook.supervisor.undertakings.selection import UndecidedError
from qis_workbook.supervisor.undertakings.versions import Undertaking
from qis_workbook.validation.report import Verdict, tally
from qis_workbook.web.answers import download, with_bar
from qis_workbook.web.jobs import Job, Progress
from qis_workbook.web.shelf import Held, shelf
from qis_workbook.web.uploads import chosen, read_options, uploaded

pages = Blueprint("many", __name__, url_prefix="/returns")

_SUFFIXES = (".html", ".xlsx")


@dataclass(frozen=True)
class Results:
    intake: Intake
    summary: str
    remarks: Sequence[str]
    files: Mapping[str, bytes]


class HeldBatch(Held):
    def __init__(
        self, size: int, read: Callable[[Progress], Intake], present: Callable[[Intake], Results]
    ) -> None:
        super().__init__(size)
        self.present = present
        self.chosen: list[str] = []
        self.job = Job(self, lambda progress: present(read(progress)))


@pages.post("")
def receive() -> ResponseReturnValue:
    returns, expected = uploaded("returns"), next(iter(uploaded("expected")), None)
    if not returns:
        raise UsageError("Choose the returns, or a zip archive of them.")
    present, options = partial(_results, expected, chosen("by", get_args(Grouping))), read_options()

    def read(progress: Progress) -> Intake:
        return read_many(returns, progress=progress, **options)

    held = shelf().put(HeldBatch(request.content_length or 0, read, present))
    return redirect(url_for(".verdicts", token=held.token), 303)


@pages.post("/<token>/use")
def choose(token: str) -> ResponseReturnValue:
    """The form sends positions among the files, since a browser may respell a name."""
    held, results = _finished(token, "register.html")
    ticked = set(request.form.getlist("use", int))
    files = [report.file for number, report in enumerate(results.intake.reports) if number in ticked]
    try:
        intake = results.intake.using(files)
    except UsageError as error:
        return _verdicts(held, results, str(error)), 422
    held.chosen, held.job = files, Job(held, lambda _: held.present(intake))
    return redirect(url_for(".verdicts", token=token), 303)


def _results(expected: BinaryIO | None, by: Grouping | None, intake: Intake) -> Results:
    """A faulty list of those expected, or a market without an accepted return, does not cost the rest."""
    remarks = []
    if expected is not None:
        expected.seek(0)
    try:
        register = intake.register(expected)
    except QisError as error:
        register = intake.register()
        remarks.append(f"The list of those expected is not used. {error}")
    files = {f"register{suffix}": register.render(suffix) for suffix in _SUFFIXES}
    try:
        market = intake.market(by)
    except UndecidedError:
        remarks.append("There is no market report until you choose which versions count.")
    except UsageError as error:
        remarks.append(f"There is no market report. {error}")
    else:
        remarks += market.remarks
        files |= {f"market{suffix}": market.render(suffix) for suffix in _SUFFIXES}
    return Results(intake, register.summary, remarks, files)


@pages.get("/<token>/")
def verdicts(token: str) -> ResponseReturnValue:
    held = shelf().get(token, HeldBatch)
    if (results := held.job.outcome()) is None:
        return render_template("waiting_for_many.html", held=held), 202
    return _verdicts(held, results)


def _verdicts(held: HeldBatch, results: Results, fault: str = "") -> str:
    def has_choice(each: Undertaking) -> bool:
        return (
            len({version.receipt.digest for version in each.accepted}) > 1 or each.current.file in held.chosen
        )

    reports = results.intake.reports
    return render_template(
        "many.html",
        held=held,
        results=results,
        by_verdict={verdict: [each for each in reports if each.verdict is verdict] for verdict in Verdict},
        choices=list(filter(has_choice, results.intake.undertakings)),
        positions={report.file: number for number, report in enumerate(reports)},
        tally=tally,
        fault=fault,
    )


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
