"""A folder of filings: each is checked, and a register lists them."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from qis_workbook.errors import UnreadableError
from qis_workbook.filing.facts import DATE, IDENTIFIER, NAME, Facts
from qis_workbook.findings import Severity
from qis_workbook.pipeline.options import Reading
from qis_workbook.pipeline.reported import Examined, examine_filing
from qis_workbook.supervisor.inbox.deliveries import Delivery
from qis_workbook.supervisor.inbox.folders import Inbox, Paths, find_returns
from qis_workbook.validation.report import Report, Verdict, unreadable
from qis_workbook.wording import counted
from qis_workbook.writer.reports import document as doc
from qis_workbook.writer.reports.register import verdict_badge

_SIGN_OF_A_FILING = re.compile(r"xbrl|\b(template|table|qrt)\b.*\bvalue\b|\0", re.I | re.S)
_FIGURES = {"scr": "R0580", "scr_ratio": "R0620", "mcr_ratio": "R0640"}
"""The rows of S.23.01 that the register shows, as reported."""
_HEADINGS = {
    "name": "Undertaking",
    "id": "Identifier",
    "date": "Date",
    "module": "Module",
    "verdict": "Verdict",
    "errors": "Errors",
    "warnings": "Warnings",
    "rules_run": "Rules run",
    "currency": "Currency",
    "scr": "SCR",
    "scr_ratio": "SCR ratio",
    "mcr_ratio": "MCR ratio",
    "versions": "Versions",
    "file": "File",
}
_NOTE = (
    "Confidential: this list names undertakings beside their figures, which are as reported in S.23.01. "
    "Versions counts the files for the same undertaking, date and module. None is preferred."
)


class Received(NamedTuple):
    report: Report
    row: dict[str, Any]


def find_filings(paths: Paths) -> Inbox:
    return find_returns(paths, sign=_SIGN_OF_A_FILING)


def check_filings(files: Iterable[Delivery], reading: Reading) -> list[Received]:
    """One at a time, since a filing's facts may take much of the memory."""
    received = [_received(file, reading) for file in files]
    keys = [(row["id"] or row["file"], row["date"], row["module"]) for _, row in received]
    versions = Counter(keys)
    return [
        Received(report, row | {"versions": versions[key]})
        for (report, row), key in zip(received, keys, strict=True)
    ]


def _received(file: Delivery, reading: Reading) -> Received:
    try:
        examined = examine_filing(file.source(), reading)
    except UnreadableError as error:
        examined = Examined(unreadable(file.name, str(error)))
    report, facts = replace(examined.report, file=file.name), examined.facts
    counts = Counter(finding.severity for finding in report.findings)
    row = dict.fromkeys(("file", *_HEADINGS)) | {
        "file": file.name,
        "verdict": report.verdict.value,
        "errors": counts[Severity.ERROR],
        "warnings": counts[Severity.WARNING],
        "rules_run": examined.rules_run,
    }
    return Received(report, row | (_particulars(facts) if facts else {}))


def _particulars(facts: Facts) -> dict[str, Any]:
    points = {name: facts.module.find("S.23.01", row, "C0010") for name, row in _FIGURES.items()}
    date = facts.general(DATE) or facts.instant
    return {
        "name": facts.general(NAME),
        "id": facts.general(IDENTIFIER),
        "date": date.isoformat() if isinstance(date, dt.date) else None,
        "module": str(facts.module),
        "currency": facts.currency,
        **{name: facts.get(point) for name, point in points.items() if point},
    }


def summary(received: Sequence[Received]) -> str:
    verdicts = Counter(each.report.verdict for each in received)
    return f"{counted(len(received), 'filing')}: " + ", ".join(f"{verdicts[v]:,} {v}" for v in Verdict) + "."


def register_of_filings(received: Sequence[Received]) -> doc.Document:
    ordered = sorted(received, key=lambda each: (each.row["name"] is None, str(each.row["name"]).casefold()))
    rows = [doc.Row([_field(name, each.row[name]) for name in _HEADINGS]) for each in ordered]
    listing = doc.Section("Register", [doc.Table("", list(_HEADINGS.values()), rows, is_list=True)])
    tables = [(each, doc.Findings(each.report.findings).as_table()) for each in ordered]
    findings = doc.Table(
        "",
        ["Undertaking", "File", *doc.Findings(()).as_table().headings],
        [
            doc.Row([each.row["name"], each.row["file"], *row.fields])
            for each, table in tables
            for row in table.rows
        ],
        is_list=True,
    )
    cards = [
        doc.Section(
            each.report.file, [doc.Findings(each.report.findings)], badge=verdict_badge(each.row["verdict"])
        )
        for each in ordered
    ]
    notes = doc.Section("Notes", [doc.Sentences([_NOTE])], "notes")
    return doc.Document(
        "register of filings",
        "Register of filings",
        [summary(received)],
        verdict=doc.Stamp("Confidential", "for the supervisor alone", "bad", notes.anchor),
        body=[listing, doc.Section("Findings", cards), notes],
        sheets=[listing, doc.Section("Findings", [findings]), notes],
        text=[listing],
        rows=[each.row for each in ordered],
    )


def _field(name: str, value: Any) -> doc.Field:
    if name in _FIGURES:
        is_ratio = name.endswith("ratio")
        is_short = is_ratio and value is not None and value < 1
        return doc.Figure(value, is_ratio=is_ratio, tone="bad" if is_short else None)
    return verdict_badge(value) if name == "verdict" else value
