"""What uses a return's capital, and what a proposed trade would do."""

from flask import render_template, request
from flask.typing import ResponseReturnValue

from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.errors import QisError
from qis_workbook.pipeline.closing import Closed
from qis_workbook.steering.allocation import allocated
from qis_workbook.steering.allocation_report import allocation_report
from qis_workbook.web.answers import download_document, finished, go_to_outcome, pages_of
from qis_workbook.web.forms.fields import refusal_of
from qis_workbook.web.jobs import Progress
from qis_workbook.web.options import Upload
from qis_workbook.web.tab_files import remember
from qis_workbook.web.uploads import uploaded
from qis_workbook.web.workspace import ReturnSpace
from qis_workbook.writer.reports.document import Document

pages = pages_of("allocation", ReturnSpace)

_TRADE, _TYPED = "trade", "The trade"


@pages.get("/allocation")
def page(space: ReturnSpace) -> str:
    filing, document, refusal = space.filing(), None, None
    try:
        document = _report(space)
    except QisError as error:
        refusal = refusal_of(error)
    trade: Upload | None = space.parts.forms.get(_TRADE)
    return render_template(
        "allocation.html",
        document=document,
        refusal=refusal,
        can_trade=isinstance(filing, Closed) and filing.assets is not None,
        trade=trade,
        rows=trade.content.decode() if trade and trade.name == _TYPED else "",
    )


@pages.post("/allocation")
def propose(space: ReturnSpace) -> ResponseReturnValue:
    """A file, rows that are typed or pasted, or neither."""
    rows = request.form.get("rows", "").strip("\r\n")
    typed = Upload(_TYPED, rows.encode()) if rows.strip() and "without" not in request.form else None
    remember(space, _TRADE, next(iter(uploaded("files")), typed))
    return go_to_outcome()


@pages.get("/allocation.<any(html, xlsx, csv):suffix>")
def saved(space: ReturnSpace, suffix: str) -> ResponseReturnValue:
    return download_document(_report(space), f"{space.stem}_allocation.{suffix}")


def _report(space: ReturnSpace) -> Document:
    current, filing, trade = space.current(), space.filing(), space.parts.forms.get(_TRADE)
    conventions = space.parts.options.reading().conventions

    def work(_: Progress) -> Document:
        table = trade and TableSource(trade.name, trade.content, conventions=conventions)
        return allocation_report(allocated(filing, table))

    return finished(space.job("Sharing out the capital", work, current, trade))
