"""Saves a return to a path or into a binary file."""

import os
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import UsageError
from qis_workbook.findings import Finding
from qis_workbook.model.provenance import Provenance
from qis_workbook.pipeline.filing import Filing
from qis_workbook.reader.returns.leftovers import leftovers
from qis_workbook.wording import listed
from qis_workbook.writer.output import Holds, write_file
from qis_workbook.writer.records import encoded, values_as_csv, values_as_json
from qis_workbook.writer.workbook.properties import with_time_of_saving


def save_workbook(
    calculation: Calculation,
    target: str | os.PathLike[str] | BinaryIO,
    sources: Iterable[Path] = (),
    provenance: Provenance = Provenance(),
    saved: datetime | None = None,
    *,
    holds: Holds = Holds.RETURN,
    force: bool = False,
) -> None:
    from qis_workbook.writer.workbook.rendering import render_workbook  # validating need not load XlsxWriter

    content = render_workbook(calculation, provenance)
    if saved is not None:
        content = with_time_of_saving(content, saved)
    if isinstance(target, str | os.PathLike):
        require_xlsx_name(target)
        write_file(target, content, sources=sources, holds=holds, force=force)
    else:
        target.write(content)


def save_return(
    filing: Filing,
    path: Path,
    sources: Iterable[Path],
    *,
    with_results: bool,
    saved: datetime | None = None,
    holds: Holds = Holds.RETURN,
) -> None:
    """As a workbook, or as JSON or CSV, whichever the name asks for."""
    calculation = filing.calculation
    as_text = {".json": values_as_json, ".csv": values_as_csv}.get(path.suffix.lower())
    if as_text is None:
        save_workbook(calculation, path, sources, filing.provenance, saved, holds=holds)
        return
    definition = calculation.definition
    values = {key: calculation[key] for key in definition.cells if with_results or key in calculation.inputs}
    write_file(path, encoded(as_text(definition.name, values), path.suffix), sources=sources, holds=holds)


def report_page(filing: Filing, findings: Sequence[Finding]) -> bytes:
    from qis_workbook.writer.reports.formats import render  # filling need not load the reports
    from qis_workbook.writer.reports.one_return import return_report

    return render(return_report(filing.calculation, findings, filing.location, filing.is_understood), ".html")


def save_report(
    filing: Filing, findings: Sequence[Finding], path: str | os.PathLike[str], force: bool = False
) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm", ""):
        raise UsageError(f"{os.fspath(path)} would hold a web page. End it in .html.")
    write_file(path, report_page(filing, findings), sources=filing.paths, force=force)


def not_carried_over(filing: Filing) -> list[str]:
    """A sentence for each source that holds more than a fresh workbook does."""
    from qis_workbook.writer.workbook.rendering import form_for

    today = filing.calculation
    return [
        f"Not carried over from {submission.name}: {'; '.join(lost)}."
        for submission, _ in filing.sources
        if submission.book and (lost := leftovers(submission, today.definition, form_for(today).printed))
    ]


def on_parameters(filing: Filing, *, are_written: bool) -> list[str]:
    """What to say of a return that is written under other parameters than the study's."""
    cells, overlay = filing.calculation.definition.cells, filing.calculation.calibration.overlay
    changed = [key for key, new in overlay.items() if (own := cells[key].setting) and own.value != new.value]
    outcome = (
        "`qis validate` rejects what was written, unless it gets them with --parameters or --trust-parameters"
        if are_written
        else "They are not written, so give them again whenever these inputs are read"
    )
    return [f"Parameters differ from the study's: {listed(changed)}. {outcome}."] if changed else []


def require_xlsx_name(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in (".xlsx", ""):
        raise UsageError(
            f"{os.fspath(path)} would hold an .xlsx workbook, which Excel opens only by that name. End it "
            "in .xlsx."
        )
