"""One return on one page."""

from pathlib import Path

from qis_workbook.api.returns import Return, filing_of
from qis_workbook.errors import UsageError
from qis_workbook.findings import Finding
from qis_workbook.pipeline.filing import Filing
from qis_workbook.writer.output import StrPath, write_file


def write_report(completed: Return, path: StrPath) -> None:
    """Write a self-contained HTML page with the verdict, the figures and what lies behind them."""
    save_report(filing_of(completed), Path(path))


def save_report(filing: Filing, path: Path) -> list[Finding]:
    from qis_workbook.writer.pages.return_page import render_return_page  # loads Jinja2

    if path.suffix.lower() not in (".html", ".htm", ""):
        raise UsageError(f"{path} would hold a web page. End it in .html.")
    findings = filing.findings()
    page = render_return_page(filing.calculation, findings, filing.location, filing.is_understood)
    write_file(path, page, sources=filing.paths)
    return findings
