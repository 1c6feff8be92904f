"""The register in each of its formats."""

from pathlib import Path

from qis_workbook.validation.report import tally
from qis_workbook.writer.market.formats import format_of
from qis_workbook.writer.records import to_csv, to_json
from qis_workbook.writer.register.entries import Listing, shown


def render_register(listing: Listing, path: Path, folder: Path | None) -> bytes:
    """Links to the returns start from `folder`. Each format's library is loaded only for that format."""
    match form := format_of(path):
        case "xlsx":
            from qis_workbook.writer.register.workbook import render_register_workbook

            return render_register_workbook(listing, folder)
        case "html":
            from qis_workbook.writer.register.page import render_register_page

            return render_register_page(listing, folder)
    rows = listing.rows()
    text = (
        to_json(rows) if form == "json" else to_csv(list(rows[0]), rows) if form == "csv" else _text(listing)
    )
    return text.encode("utf-8-sig" if form == "csv" and not text.isascii() else "utf-8", "backslashreplace")


def _text(listing: Listing) -> str:
    lines = []
    for entry in listing.entries:
        figures = ((line, entry.figures.get(line.cell.key)) for line in listing.main_headlines)
        details = [
            "; ".join(f"{line.label} {shown(line, value)}" for line, value in figures if value is not None),
            f"{entry.file}: {entry.why}" if entry.name and entry.file else entry.why,
            *(f"Doubt: {doubt}" for doubt in entry.doubts),
        ]
        findings = f" ({tally(entry.findings)})" if entry.versions else ""
        lines += [f"{entry.title}: {entry.verdict}{findings}", *(f"    {each}" for each in details if each)]
    return "\n".join([*lines, "", f"{listing.summary} {listing.dates} Amounts are in euros."]) + "\n"
