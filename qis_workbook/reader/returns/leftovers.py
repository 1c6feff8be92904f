"""What a participant's workbook holds besides the return, and a regenerated workbook therefore lacks."""

from collections import Counter
from collections.abc import Mapping, Set
from dataclasses import replace

from qis_workbook.model.addresses import address_of
from qis_workbook.model.cells import Kind, Status
from qis_workbook.model.definition import (
    CHECKS_SHEET,
    INDEX_SHEET,
    READ_ME_SHEET,
    Definition,
    EarlierLayout,
    Printed,
)
from qis_workbook.model.layout import CALIBRATION_PREFIX
from qis_workbook.model.provenance import DERIVED_FROM
from qis_workbook.model.sparing import pattern
from qis_workbook.model.tables import Chart
from qis_workbook.reader.formats.grid import Book, Position, Tab
from qis_workbook.reader.returns.sightings import stamp_on
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.wording import listed

_MOST_NAMED = 10
_BY_TITLE = {READ_ME_SHEET: READ_ME_SHEET, "Index": INDEX_SHEET, CHECKS_SHEET: CHECKS_SHEET}
# What a workbook prints otherwise under another calibration, or for derived inputs.
_OF_CALIBRATION = pattern(
    rf"{CALIBRATION_PREFIX}|{DERIVED_FROM}|"
    rf"\[\d+\] |(?:{'|'.join(Status)}) \[\d+\]|Sources$|.* on unverified parameters"
)


def input_formulas(submission: Submission) -> list[str]:
    """The places of the inputs that are formulas."""
    return [
        "!".join(submission.location(cell))
        for cell, (tab, at) in submission.spots.items()
        if cell.kind is Kind.INPUT and at in tab.contents.formulas
    ]


def leftovers(submission: Submission, today: Definition, printed: Printed) -> list[str]:
    """One phrase for each kind of thing that is not carried over. `printed` is what today's form holds."""
    book = submission.book
    if book is None:
        return []
    if not submission.has_our_layout:
        return ["everything but the cells that were read"]
    if isinstance(submission.definition, EarlierLayout):
        printed = submission.definition.printed
    book = replace(book, tabs=[_abridged(tab, submission, printed) for tab in book.tabs])
    ours = _our_sheets(book, submission)
    tabs = [tab for tab in book.tabs if tab.name in ours]
    located: dict[str, set[Position]] = {tab.name: set() for tab in tabs}
    for tab, at in submission.spots.values():
        located[tab.name].add(at)
    charts = Counter(
        sheet.name for sheet in today.sheets for block in sheet.blocks if isinstance(block, Chart)
    )
    kinds = {
        "own sheets": [tab.name for tab in book.tabs if tab.name not in ours] + book.chart_sheets,
        "comments on": [tab.name for tab in tabs if tab.contents.comments],
        "charts, pictures or shapes on": [
            tab.name for tab in tabs if len(tab.contents.drawings) > charts[ours[tab.name]]
        ],
        "notes in the margin at": [
            f"{tab.name}!{address_of(*at)}"
            for tab in tabs
            for at in _notes(tab, printed[ours[tab.name]], located[tab.name], book.has_formulas)
            if at[1] >= _first_free_column(ours[tab.name], printed)
        ],
        "formulas in inputs, whose values are kept, at": input_formulas(submission),
    }
    return [f"{kind} {listed(names, _MOST_NAMED)}" for kind, names in kinds.items() if names]


def _abridged(tab: Tab, submission: Submission, printed: Printed) -> Tab:
    """The sheet of checks is the largest. With nothing in its margin, its first row tells all there is."""
    if tab.name != CHECKS_SHEET or any(tab is read for read, _ in submission.spots.values()):
        return tab
    top = tab.glance(_first_free_column(CHECKS_SHEET, printed))
    if top is None or top.values.get((0, 0)) != CHECKS_SHEET:
        return tab
    abridged = Tab(tab.name, lambda: top)
    return abridged if stamp_on(abridged) else tab


def _first_free_column(sheet: str, printed: Printed) -> int:
    """The sheets around a study's own are locked, and each release of this program words them anew."""
    return 1 + max(column for _, column in printed[sheet]) if sheet in _BY_TITLE.values() else 0


def _our_sheets(book: Book, submission: Submission) -> dict[str, str]:
    """The template's name for each tab that is one of its sheets, however it is called now."""
    ours = {tab.name: cell.sheet_name for cell, (tab, _) in submission.spots.items()}
    without_cells = {sheet.name: sheet.name for sheet in submission.definition.sheets if not sheet.tables}
    for tab in book.tabs:
        if tab.name not in ours and stamp_on(tab):
            name = without_cells.get(tab.name) or _BY_TITLE.get(str(tab.contents.values.get((0, 0))))
            if name is not None:
                ours[tab.name] = name
    return ours


def _notes(
    tab: Tab, printed: Mapping[Position, str | float | None], located: Set[Position], has_formulas: bool
) -> list[Position]:
    """What the tab holds more often than the template does, so that moved rows count for nothing."""
    values, formulas = tab.contents.values, tab.contents.formulas
    found: dict[Position, object] = values | dict.fromkeys(formulas)
    for at in located:
        found.pop(at, None)
    strays = [at for at, content in found.items() if printed.get(at, ...) not in (None, content)]
    if not strays:
        return []
    spare: Counter[object] = Counter(
        text for at, text in printed.items() if at not in located and (at not in found or found[at] != text)
    )
    notes = []
    for at in sorted(strays):
        content = found[at]
        # Without its formula, a live cell that has moved cannot be told from a note but by its text.
        is_live = not has_formulas and "Amounts in " in str(content)
        if is_live or content == "" or _OF_CALIBRATION.match(str(content)):
            continue
        if spare[content] > 0:
            spare[content] -= 1
        else:
            notes.append(at)
    return notes
