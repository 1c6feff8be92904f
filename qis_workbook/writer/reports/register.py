"""The register of returns."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from qis_workbook.findings import Severity
from qis_workbook.model.headlines import Headline, Role
from qis_workbook.validation.report import Verdict, tally
from qis_workbook.wording import counted
from qis_workbook.writer.reports.document import (
    Badge,
    Block,
    Document,
    Field,
    Figure,
    Findings,
    Link,
    Message,
    Row,
    Section,
    Sentences,
    Stamp,
    Table,
    Tags,
    Tile,
    Tiles,
    Tone,
)
from qis_workbook.writer.reports.headlines import dotted, signed_label
from qis_workbook.writer.reports.listing import NO_ANSWER, OTHER_STUDY, Entry, Listing, Sent

_NOTES = (
    "Confidential: this list names undertakings beside their figures. Amounts are in euros. The figures of "
    "a rejected return are recalculated from its inputs as they stand, and count in no aggregate.",
    "Of an undertaking's accepted versions, the latest for the market's usual reporting date counts: by the "
    "time of saving that a workbook states, or by the version number in its name. Where these do not tell, "
    "or disagree, none counts until one is chosen.",
    "A doubt is a figure so far out that it may be a slip of unit, exchange rate or percentage. An outlier "
    "lies over 3.5 robust deviations from the median of its peers: undertakings of the same type, or all "
    "where those are fewer than five. Amounts are compared relative to size.",
)
_TONES: dict[str, Tone] = {"accepted": "good", NO_ANSWER: "doubtful", OTHER_STUDY: "doubtful"}
_WHO = ("Undertaking", "Identifier")
_DETAILS = {
    "Versions": ("File", "Saved", "Verdict", "Findings", "What became of it"),
    "Findings": ("File", *Findings(()).as_table().headings),
    "Outliers": ("Kind", "What stands out"),
}


def register_report(listing: Listing, folder: Path | None) -> Document:
    """Links to the returns start from `folder`, and without one there are none."""
    entries = {f"u{number}": entry for number, entry in enumerate(listing.entries, 1)}
    notes = Section("How to read it", [Sentences(_NOTES)], "notes")
    return Document(
        "register of returns",
        "Register of returns",
        [listing.title, f"{listing.summary} {listing.dates}"],
        "euros",
        Stamp("Confidential", "for the supervisor alone", "bad", notes.anchor),
        body=[
            _tiles(listing),
            Section("Undertakings", [_overview(listing, entries)], "list"),
            *(_card(listing, anchor, entry, folder) for anchor, entry in entries.items()),
            notes,
        ],
        sheets=[
            Section("Register", [_long_list(listing, entries, folder)]),
            *(Section(name, [_detail_list(name, entries, folder)]) for name in _DETAILS),
            Section("Notes", [notes]),
        ],
        text=[_in_brief(listing, entry) for entry in listing.entries],
        rows=listing.rows(),
    )


def _tiles(listing: Listing) -> Tiles:
    return Tiles([Tile(standing.capitalize(), Figure(count)) for standing, count in listing.tally.items()])


def verdicts_of(listing: Listing) -> tuple[Tiles, Section]:
    """The register without figures: its counts, and each undertaking's files. Those left out come first."""
    entries = sorted(listing.entries, key=lambda entry: entry.counts)
    return _tiles(listing), Section("Undertakings", list(map(_files_of, entries)), "undertakings")


def _files_of(entry: Entry) -> Section:
    blocks: list[Block] = [Sentences([entry.why] * (not entry.versions))]
    for sent in entry.versions:
        report = sent.report
        if report.verdict is Verdict.UNREADABLE:  # its fate is its one finding
            blocks.append(Sentences([sent.fate]))
        else:
            blocks += [Sentences([f"{report.file}: {sent.fate}"]), Findings(report.findings)]
    files = entry.file if len(entry.versions) < 2 else counted(len(entry.versions), "version")
    title = dotted(entry.title, files != entry.title and files, entry.figures and tally(entry.findings))
    return Section(title, blocks, badge=verdict_badge(entry.standing))


def _overview(listing: Listing, entries: dict[str, Entry]) -> Table:
    main, rows = listing.main_headlines, []
    for anchor, entry in entries.items():
        tags, who = _tags(listing, entry), dotted(entry.id, entry.country, entry.undertaking)
        fields: list[Field] = [
            Link(entry.title, anchor),
            verdict_badge(entry.standing),
            *_figures(entry, main),
        ]
        rows.append(Row([*fields, ", ".join(tags["Needs a look"])], note=who, tags=tags))
    return Table("", ["Undertaking", "Verdict", *(line.label for line in main), "Needs a look"], rows)


def _tags(listing: Listing, entry: Entry) -> Tags:
    raised = {
        "below 100%": any(figure.tone for figure in _figures(entry, listing.main_headlines)),
        "doubts": entry.doubts,
        "outliers": entry.outliers,
        "warnings": entry.count(Severity.WARNING),
        "several versions": len(entry.versions) > 1,
        OTHER_STUDY: entry.is_of_other_study,
        "version to choose": entry.is_undecided,
        "not expected": entry.is_expected is False and (entry.name or entry.id),
    }
    return {
        "Verdict": [entry.standing],
        "Country": [entry.country or ""],
        "Type": [entry.undertaking],
        "Needs a look": [flag for flag, is_raised in raised.items() if is_raised],
    }


def _card(listing: Listing, anchor: str, entry: Entry, folder: Path | None) -> Section:
    lines = listing.definition.headlines if listing.definition and any(entry.figures.values()) else ()
    figures = [
        Row([signed_label(line), figure], line.role is Role.TOTAL)
        for line, figure in zip(lines, _figures(entry, lines), strict=True)
    ]
    reports = [sent.report for sent in entry.versions]
    blocks: list[Block] = [
        Sentences(
            list(filter(None, [dotted(entry.id, entry.country, entry.undertaking, entry.date)])), "note"
        ),
        Sentences([*entry.doubts, *[entry.why] * entry.is_undecided], "caveat"),
        Table("", _DETAILS["Versions"], [Row(_version(sent, folder)) for sent in entry.versions]),
        Sentences([entry.why] * (len(entry.versions) != 1 and not entry.is_undecided)),
        *(Section(f"{each.file}: {tally(each.findings)}", [Findings(each.findings)]) for each in reports),
        Section(f"Outliers: {len(entry.outliers)}", [Sentences(entry.outliers, "list")]),
        Section("Headline figures", [Table("", ["", "In euros"], figures)]),
        Sentences([Link("Back to the list", "list")], "note"),
    ]
    return Section(entry.title, blocks, anchor, verdict_badge(entry.standing), _tags(listing, entry))


def _in_brief(listing: Listing, entry: Entry) -> Section:
    figures = zip(listing.main_headlines, _figures(entry, listing.main_headlines), strict=True)
    details = [
        "; ".join(f"{line.label} {figure}" for line, figure in figures if figure.value is not None),
        f"{entry.file}: {entry.why}" if entry.name and entry.file else entry.why,
        *(f"Doubt: {doubt}" for doubt in entry.doubts),
    ]
    verdict = f"{entry.standing} ({tally(entry.findings)})" if entry.file else entry.standing
    badge = verdict_badge(entry.standing)._replace(text=verdict)
    return Section(entry.title, [Sentences(list(filter(None, details)), "list")], badge=badge)


def _long_list(listing: Listing, entries: dict[str, Entry], folder: Path | None) -> Table:
    main, others = listing.main_headlines, listing.headlines[len(listing.main_headlines) :]
    rows = []
    for anchor, entry in entries.items():
        counts = (
            (entry.count(Severity.ERROR), "Findings"),
            (entry.count(Severity.WARNING), "Findings"),
            (len(entry.doubts), "Outliers"),
            (len(entry.outliers), "Outliers"),
            (len(entry.versions), "Versions"),
        )
        fields: list[Field] = [
            *(entry.title, entry.id, entry.country, entry.undertaking, entry.date),
            *(verdict_badge(entry.standing), entry.counts, *[entry.is_expected] * listing.has_expected),
            *_figures(entry, main),
            *(Link(count, f"{sheet} {anchor}") if count else 0 for count, sheet in counts),
            next((_link(sent, folder) for sent in entry.versions if sent.report.file == entry.file), None),
            Message(entry.why),
            *_figures(entry, others),
        ]
        rows.append(Row(fields))
    headings = [
        *(*_WHO, "Country", "Type", "Date", "Verdict", "Counts", *["Expected"] * listing.has_expected),
        *map(signed_label, main),
        *("Errors", "Warnings", "Doubts", "Outliers", "Versions", "File", "Why"),
        *map(signed_label, others),
    ]
    return Table("Register", headings, rows, is_list=True)


def _detail_list(name: str, entries: dict[str, Entry], folder: Path | None) -> Table:
    def details(entry: Entry) -> Iterator[Sequence[Field]]:
        if name == "Versions":
            yield from (_version(sent, folder) for sent in entry.versions)
        elif name == "Findings":
            for report in sorted(
                (sent.report for sent in entry.versions), key=lambda r: r.file != entry.file
            ):
                yield from ((report.file, *row.fields) for row in Findings(report.findings).as_table().rows)
        else:
            yield from (("doubt", text) for text in entry.doubts)
            yield from (("outlier", text) for text in entry.outliers)

    rows = [
        Row([entry.title, entry.id, *fields], anchor=f"{name} {anchor}")
        for anchor, entry in entries.items()
        for fields in details(entry)
    ]
    return Table(name, [*_WHO, *_DETAILS[name]], rows, is_list=True)


def _version(sent: Sent, folder: Path | None) -> list[Field]:
    saved = f"{sent.saved:%Y-%m-%d %H:%M} UTC" if sent.saved else None
    return [
        _link(sent, folder),
        saved,
        verdict_badge(sent.report.verdict.value),
        tally(sent.report.findings),
        Message(sent.fate),
    ]


def _link(sent: Sent, folder: Path | None) -> Link:
    """Relative, so that it still works when the register and the returns move together."""
    if folder is None or sent.path is None:
        return Link(sent.report.file, None)
    try:
        return Link(sent.report.file, Path(os.path.relpath(sent.path, folder)))
    except ValueError:  # on another drive
        return Link(sent.report.file, sent.path.absolute())


def verdict_badge(verdict: str) -> Badge:
    return Badge(verdict, _TONES.get(verdict, "bad"))


def _figures(entry: Entry, lines: Sequence[Headline]) -> list[Figure]:
    def figure(line: Headline, value: float | None) -> Figure:
        is_short = line.role is Role.COVERAGE and value is not None and value < 1
        return Figure(value, is_ratio=bool(line.parts), tone="bad" if is_short else None)

    return [figure(line, entry.figures.get(line.cell.key)) for line in lines]
