"""The register as a web page. Its filters are menus that the style sheet obeys, so it needs no script."""

import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from urllib.parse import quote

from qis_workbook.findings import Severity
from qis_workbook.model.headlines import Role
from qis_workbook.validation.report import tally
from qis_workbook.writer.market.tables import signed_label
from qis_workbook.writer.pages.templating import render_page
from qis_workbook.writer.register.entries import NOTES, Entry, Listing, Sent, shown


def render_register_page(listing: Listing, folder: Path | None) -> bytes:
    def flags(entry: Entry) -> Iterator[str]:
        ratios = [entry.figures.get(h.cell.key) for h in listing.headlines if h.role is Role.COVERAGE]
        raised = {
            "below 100%": any(ratio is not None and ratio < 1 for ratio in ratios),
            "doubts": entry.doubts,
            "outliers": entry.outliers,
            "warnings": entry.count(Severity.WARNING),
            "several versions": len(entry.versions) > 1,
            "other study": entry.verdict == "accepted" and not entry.counts,
            "not expected": entry.is_expected is False and (entry.name or entry.id),
        }
        return (flag for flag, is_raised in raised.items() if is_raised)

    def link(sent: Sent) -> str | None:
        if (way := sent.way_from(folder)) is None:
            return None
        return way.as_uri() if way.is_absolute() else quote(os.fsencode(way.as_posix()))

    facets: dict[str, Callable[[Entry], Iterable[str | None]]] = {
        "Verdict": lambda entry: [entry.verdict],
        "Country": lambda entry: [entry.country],
        "Type": lambda entry: [entry.undertaking],
        "Needs a look": flags,
    }
    tags = [[(f, value) for f, of in facets.items() for value in of(e) if value] for e in listing.entries]
    # A class is a number, so that no text of a return gets into the style sheet.
    classes = {tag: f"t{number}" for number, tag in enumerate(sorted({tag for own in tags for tag in own}))}
    return render_page(
        "register.html",
        register=listing,
        filters={f: {value: name for (own, value), name in classes.items() if own == f} for f in facets},
        entries=[
            (entry, " ".join(map(classes.__getitem__, own)), list(flags(entry)))
            for entry, own in zip(listing.entries, tags, strict=True)
        ],
        notes=NOTES,
        label=signed_label,
        shown=shown,
        tally=tally,
        link=link,
    )
