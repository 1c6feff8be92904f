"""A return under the usual stresses, or under its user's own."""

from typing import NamedTuple

from flask import render_template, request
from flask.typing import ResponseReturnValue

from qis_workbook.model.headlines import main_ratio
from qis_workbook.steering.stress import stressed
from qis_workbook.steering.stress_report import stress_report
from qis_workbook.web.answers import download_document, finished, go_to_outcome, pages_of
from qis_workbook.web.bundles import SCENARIOS
from qis_workbook.web.forms.steering import of_scenarios
from qis_workbook.web.jobs import Progress
from qis_workbook.web.tab_files import TabFile, remember
from qis_workbook.web.workspace import ReturnSpace
from qis_workbook.writer.reports.document import Document

pages = pages_of("stress", ReturnSpace)

_ASKED = "what is asked of the stresses"


class Asked(NamedTuple):
    is_usual: bool = False
    """Even if there are scenarios of the user's own."""
    until: str = ""
    keys: str = ""
    estimate: bool = False


def _scenarios(space: ReturnSpace) -> TabFile:
    return TabFile(space, SCENARIOS, of_scenarios)


@pages.get("/stress")
def page(space: ReturnSpace) -> str:
    own = _scenarios(space)
    return render_template(
        "stress.html",
        asked=space.parts.forms.get(_ASKED, Asked()),
        ratio=main_ratio(space.filing().calculation.definition.headlines),
        **own.shown_with(lambda: _report(space)),
    )


@pages.post("/stress")
def ask(space: ReturnSpace) -> ResponseReturnValue:
    own, form = _scenarios(space), request.form
    before = own.text
    own.receive()
    asked = space.parts.forms.get(_ASKED, Asked())
    if "keys" in form:
        until, keys = form.get("until", "").strip(), form["keys"].strip()
        asked = Asked(form.get("which") == "usual", until, keys, "estimate" in form)
    remember(space, _ASKED, asked._replace(is_usual=asked.is_usual and own.text == before))
    return go_to_outcome()


@pages.get("/stress.<any(html, xlsx, csv):suffix>")
def saved(space: ReturnSpace, suffix: str) -> ResponseReturnValue:
    return download_document(_report(space), f"{space.stem}_stress.{suffix}")


@pages.get("/scenarios.toml")
def own_file(space: ReturnSpace) -> ResponseReturnValue:
    return _scenarios(space).download()


def _report(space: ReturnSpace) -> Document:
    current, filing, own = space.current(), space.filing(), _scenarios(space)
    asked: Asked = space.parts.forms.get(_ASKED, Asked())
    file = own.file if own.text and not asked.is_usual else None

    def work(progress: Progress) -> Document:
        keys, until = [asked.keys] if asked.keys else [], asked.until or None
        return stress_report(
            stressed(filing, file, keys=keys, until=until, estimate=asked.estimate, progress=progress)
        )

    return finished(space.job("Running the scenarios", work, current, asked, file and file.files))
