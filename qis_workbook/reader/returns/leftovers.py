"""What a participant's workbook holds besides the return, and a regenerated workbook therefore lacks."""

from collections.abc import Iterator, Set

from qis_workbook.model.addresses import address_of
from qis_workbook.model.cells import Kind
from qis_workbook.model.definition import CHECKS_SHEET, INDEX_SHEET, READ_ME_SHEET
from qis_workbook.model.layout import CALIBRATION_PREFIX, FIRST_TABLE_ROW, read_stamp
from qis_workbook.reader.formats.grid import Tab
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.wording import listed

_MOST_NAMED = 10
_TITLES = (READ_ME_SHEET, "Index", CHECKS_SHEET)


def input_formulas(submission: Submission) -> list[str]:
    """The places of the inputs that are formulas."""
    return [
        "!".join(submission.location(cell))
        for cell, (tab, at) in submission.spots.items()
        if cell.kind is Kind.INPUT and at in tab.contents.formulas
    ]


def leftovers(submission: Submission, printed: Set[str]) -> list[str]:
    """One phrase for each kind of thing that is not carried over. `printed` are our own texts."""
    book = submission.book
    if book is None:
        return []
    if not submission.has_our_layout:
        return ["everything but the cells of the map"]
    used = {tab.name for tab, _ in submission.spots.values()} | {READ_ME_SHEET, INDEX_SHEET}
    own_sheets = [tab.name for tab in book.tabs if tab.name not in used and not _is_ours(tab)]
    tabs = [tab for tab in book.tabs if tab.name in used]
    kinds = {
        "own sheets": own_sheets,
        "comments on": [tab.name for tab in tabs if tab.contents.comments],
        "notes in the margin at": list(_margin_notes(submission, tabs, printed)),
        "formulas in inputs, whose values are kept, at": input_formulas(submission),
    }
    return [f"{kind} {listed(names, _MOST_NAMED)}" for kind, names in kinds.items() if names]


def _is_ours(tab: Tab) -> bool:
    """The sheet of checks, or another of our own sheets under a new name."""
    texts = (value for value in tab.contents.values.values() if isinstance(value, str))
    return tab.name == CHECKS_SHEET or (
        any(map(read_stamp, texts)) and tab.contents.values.get((0, 0)) in _TITLES
    )


def _margin_notes(submission: Submission, tabs: list[Tab], printed: Set[str]) -> Iterator[str]:
    located = {(tab.name, at) for tab, at in submission.spots.values()}
    for tab in tabs:
        for at in sorted(tab.contents.values.keys() | tab.contents.formulas.keys()):
            value = tab.contents.values.get(at)
            if value in printed or (tab.name, at) in located:
                continue
            is_unit_line = tab.contents.formulas.get(at, "").startswith('"Amounts in "')
            is_header = at[0] < FIRST_TABLE_ROW and str(value).startswith((CALIBRATION_PREFIX, "Amounts in "))
            if not (is_unit_line or is_header):
                yield f"{tab.name}!{address_of(*at)}"
