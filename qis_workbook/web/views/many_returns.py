"""Many returns: their verdicts, the register and the market report."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from qis_workbook.errors import QisError, UsageError
from qis_workbook.supervisor import Intake, Market, Register, read_many
from qis_workbook.supervisor.undertakings.selection import UndecidedError
from qis_workbook.supervisor.undertakings.versions import Undertaking
from qis_workbook.web.answers import download_document, finished, go_to, pages_of, received
from qis_workbook.web.jobs import Job
from qis_workbook.web.options import OF_A_MARKET, Options
from qis_workbook.web.workspace import Parts, Workspace
from qis_workbook.writer.reports.document import Document
from qis_workbook.writer.reports.register import verdicts_of


@dataclass(frozen=True)
class Results:
    intake: Intake
    register: Register
    market: Market | None
    no_market: str
    """Why there is none."""
    remarks: Sequence[str]


class MarketSpace(Workspace):
    label = "Many returns"
    offers = OF_A_MARKET

    def __init__(self, parts: Parts) -> None:
        super().__init__(parts)
        self.chosen: dict[str, set[str]] = {}
        """The files that count for their undertakings, each with the versions that it was chosen from."""

    def reading(self) -> Job[Intake]:
        parts = self.parts
        return self.job(
            "Reading the returns",
            lambda progress: read_many(
                [each.open() for each in parts.uploads], progress=progress, **parts.options.for_reading()
            ),
            parts.files,
            replace(parts.options, by=None, expected=None),
        )

    def results(self) -> Results:
        intake, options = finished(self.reading()), self.parts.options
        # A choice ends when a correction arrives, or an option changes which versions are accepted.
        self.chosen = {file: rivals for file, rivals in _rivals(intake) if self.chosen.get(file) == rivals}
        chosen = list(self.chosen)
        doing = "Writing the register and the market report"
        return finished(
            self.job(doing, lambda _: _results(intake.using(chosen), options), intake, options, chosen)
        )


def _rivals(intake: Intake) -> Iterator[tuple[str, set[str]]]:
    """Each accepted file, with the digests of all that its undertaking has had accepted."""
    for each in intake.undertakings:
        digests = {version.receipt.digest for version in each.accepted}
        yield from ((version.file, digests) for version in each.accepted)


def _results(intake: Intake, options: Options) -> Results:
    """A faulty list of those expected, or a market without an accepted return, does not cost the rest."""
    remarks, market, no_market = [], None, ""
    try:
        register = intake.register(options.expected and options.expected.open())
    except QisError as error:
        register = intake.register()
        remarks.append(f"The list of those expected is not used. {error}")
    try:
        market = intake.market(options.by)
    except UndecidedError:
        no_market = "There is no market report until you choose which versions count, under Verdicts."
    except UsageError as error:
        no_market = f"There is no market report. {error}"
    return Results(intake, register, market, no_market, remarks + (market.remarks if market else [no_market]))


drops = Blueprint("drop_many", __name__)
pages, register_pages, market_pages = (pages_of(name, MarketSpace) for name in ("many", "register", "market"))


@drops.post("/returns")
def receive() -> ResponseReturnValue:
    return received(MarketSpace, "returns", "Choose the returns, or a zip archive of them.")


@pages.get("/verdicts")
def verdicts(space: MarketSpace) -> str:
    def has_choice(each: Undertaking) -> bool:
        return (
            len({version.receipt.digest for version in each.accepted}) > 1
            or each.current.file in space.chosen
        )

    results = space.results()
    tiles, undertakings = verdicts_of(results.register.listing)
    return render_template(
        "many.html",
        results=results,
        tiles=tiles,
        undertakings=undertakings,
        choices=list(filter(has_choice, results.intake.undertakings)),
        positions={report.file: number for number, report in enumerate(results.intake.reports)},
    )


@pages.post("/use")
def choose(space: MarketSpace) -> ResponseReturnValue:
    """The form sends positions among the files, since a browser may respell a name."""
    intake, ticked = space.reading().outcome(), set(request.form.getlist("use", int))
    files = [report.file for number, report in enumerate(intake.reports) if number in ticked]
    intake.using(files)  # refuses two of one undertaking
    space.chosen = {file: rivals for file, rivals in _rivals(intake) if file in files}
    return go_to(".verdicts")


@register_pages.get("/register", endpoint="page")
def register(space: MarketSpace) -> str:
    return render_template("report.html", document=space.results().register.document())


@register_pages.get("/register.<any(html, xlsx):suffix>", endpoint="saved")
def saved_register(space: MarketSpace, suffix: str) -> ResponseReturnValue:
    return download_document(space.results().register.document(), f"register.{suffix}")


@market_pages.get("/market", endpoint="page")
def market(space: MarketSpace) -> str:
    results = space.results()
    return render_template("market.html", document=_market_report(results), results=results)


@market_pages.get("/market.<any(html, xlsx):suffix>", endpoint="saved")
def saved_market(space: MarketSpace, suffix: str) -> ResponseReturnValue:
    return download_document(_market_report(space.results()), f"market.{suffix}")


def _market_report(results: Results) -> Document:
    if results.market is None:
        raise UsageError(results.no_market)
    return results.market.document()
