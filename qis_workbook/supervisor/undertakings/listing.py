"""Draws up the register: an entry for each undertaking."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from qis_workbook.model.definition import Definition
from qis_workbook.supervisor.inbox.receipts import plain_figures
from qis_workbook.supervisor.undertakings.doubts import doubts
from qis_workbook.supervisor.undertakings.expected import ExpectedList
from qis_workbook.supervisor.undertakings.matching import identity
from qis_workbook.supervisor.undertakings.outliers import in_words, outliers
from qis_workbook.supervisor.undertakings.selection import UNDECIDED, counted_firms, objection_to
from qis_workbook.supervisor.undertakings.versions import Undertaking
from qis_workbook.writer.reports.listing import NO_ANSWER, OTHER_STUDY, Entry, Listing, Sent


def listing_of(
    definition: Definition | None, undertakings: Sequence[Undertaking], expected: ExpectedList | None
) -> Listing:
    """Without a definition, no file could be read."""
    entries = [_entry(definition, each) for each in undertakings]
    if definition is not None:
        firms, remarks = counted_firms(undertakings), defaultdict(list)
        for row in outliers(definition, firms):
            remarks[row["file"]].append(in_words(definition, row))
        odd = doubts(definition, firms)
        entries = [
            replace(each, doubts=odd.get(each.file, []), outliers=remarks[each.file]) for each in entries
        ]
    if expected is not None:
        entries = _held_against(entries, expected)
    entries.sort(key=lambda entry: (not entry.name, entry.title.casefold()))
    return Listing(definition, entries, has_expected=expected is not None)


def _entry(definition: Definition | None, undertaking: Undertaking) -> Entry:
    current, firm = undertaking.current, undertaking.firm
    objection = objection_to(undertaking, definition.name if definition else None)
    is_decided = objection is None or objection.cause != UNDECIDED
    entry = Entry(
        verdict=current.receipt.report.verdict.value,
        counts=objection is None,
        is_undecided=not is_decided,
        is_of_other_study=objection is not None and objection.cause == OTHER_STUDY,
        file=current.file if is_decided else "",
        why=objection.message if objection and current.is_accepted else undertaking.why,
        findings=current.receipt.report.findings if is_decided else (),
        versions=[
            Sent(
                each.receipt.report,
                each.delivery.path,
                each.receipt.saved,
                objection.message
                if objection and is_decided and each is current
                else undertaking.fate_of(each),
            )
            for each in undertaking.versions
        ],
    )
    if firm is None or definition is None:
        return entry
    return replace(
        entry,
        name=firm.name,
        id=firm.id,
        country=firm.country,
        undertaking=firm.undertaking,
        date=firm.date,
        figures=plain_figures(definition, firm.figures)
        if is_decided and firm.study == definition.name
        else {},
    )


def _held_against(entries: Sequence[Entry], expected: ExpectedList) -> list[Entry]:
    listed, silent = expected.held_against([identity(each.id, each.name, each.country) for each in entries])
    return [
        *(replace(entry, is_expected=number in listed) for number, entry in enumerate(entries)),
        *(Entry(NO_ANSWER, why="No return names it.", is_expected=True, **each._asdict()) for each in silent),
    ]
