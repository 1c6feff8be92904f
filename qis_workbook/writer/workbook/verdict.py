"""The verdict in large letters, and the count of findings, as Checks and the Index show them."""

from qis_workbook.findings import Severity
from qis_workbook.model.addresses import address_of
from qis_workbook.writer.workbook.check_list import CheckList
from qis_workbook.writer.workbook.filling import Filling, getter
from qis_workbook.writer.workbook.form import FormPage

_VERDICTS = {
    Severity.ERROR: "Not ready to submit: correct the errors",
    Severity.WARNING: "No errors, but read the warnings before you submit",
    Severity.NOTE: "No errors and no warnings",
}
_HEIGHT, TALLY_HEIGHT = 26, 15


def draw_verdict(page: FormPage, row: int, checks: CheckList) -> None:
    errors, warnings, _ = map(checks.findings, Severity)
    wrong, doubtful, clean = _VERDICTS.values()
    formula = f'IF({errors}>0,"{wrong}",IF({warnings}>0,"{doubtful}","{clean}"))'
    style, last = page.styles("verdict"), len(page.widths) - 1
    page.merge(row, 0, len(page.widths), style)
    page.slot(row, 0, _verdict(), style, formula)
    page.set_height(row, _HEIGHT)
    for severity, text in _VERDICTS.items():
        page.highlight((row, 0, row, last), f'${address_of(row, 0)}="{text}"', f"{severity} text")


def draw_tally(page: FormPage, row: int, checks: CheckList) -> None:
    """Such as `Found errors: 2, warnings: 0, notes: 1`. Scripts read these words."""
    counts = {severity: checks.findings(severity) for severity in Severity}
    counts[Severity.NOTE] += f"+{len(notes)}" if (notes := checks.provenance.notes) else ""
    formula = '&", "&'.join(f'"{severity}s: "&({count})' for severity, count in counts.items())
    page.slot(row, 0, _tally(), page.styles("tally"), f'"Found "&{formula}')
    page.set_height(row, TALLY_HEIGHT)


@getter
def _verdict(filling: Filling, /) -> str:
    found = (severity for severity in Severity if filling.count(severity))
    return _VERDICTS[next(found, Severity.NOTE)]


@getter
def _tally(filling: Filling, /) -> str:
    counts = {severity: filling.count(severity) for severity in Severity}
    counts[Severity.NOTE] += len(filling.checks.provenance.notes)
    return "Found " + ", ".join(f"{severity}s: {count}" for severity, count in counts.items())
