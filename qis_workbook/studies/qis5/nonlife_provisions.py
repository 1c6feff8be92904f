"""II.3: the best estimate of the non-life and health lines (V.2.1), and their recoverables."""

from collections.abc import Mapping

from qis_workbook.authoring import (
    MONEY,
    SHARE,
    Cell,
    Line,
    Sheet,
    StudyBuilder,
    Table,
    given,
    maximum,
    total,
    where,
)
from qis_workbook.studies.qis5.recoverables import ExpectedDefault
from qis_workbook.studies.qis5.rules.within_sheets import check_recoverable, overridable
from qis_workbook.studies.qis5.segments import LINES, PROPORTIONAL_LINES

_PROVISIONS = {"premium": "Premium provision", "claims": "Claims provision"}
_SEGMENTS = {
    **{f"direct.{name}": label for name, label in PROPORTIONAL_LINES.items()},
    **{
        f"proportional.{name}": f"Proportional reinsurance: {label}"
        for name, label in PROPORTIONAL_LINES.items()
    },
    **{name: label for name, label in LINES.items() if name not in PROPORTIONAL_LINES},
}


def nonlife_provisions(
    study: StudyBuilder, sheet: Sheet, simplified: Mapping[str, Mapping[str, Cell]], default: ExpectedDefault
) -> Table:
    """Returns a table with a row for each of the sixteen lines, and `total`."""
    note = "While a provision is blank, the simplification on II.4 stands in, if there is one."
    gross = sheet.table("provisions.nonlife", "Gross provisions, without risk margin", ref="V.2.1", note=note)
    note = "Give a recoverable, or the ratio of the net to the gross provision from which it follows."
    ceded = sheet.table("provisions.ceded", "Recoverables from reinsurance", ref="V.2.2", note=note)
    for name, label in _SEGMENTS.items():
        _gross(study, gross.row(name, label), simplified.get(name.removeprefix("direct."), {}))
        _ceded(study, ceded.row(name, label), gross.row(name), default)
    gross.total_row("whole", "premium.used", "claims.used", "gross")
    ceded.total_row("premium.used", "claims.used", "recoverable", "default_adjustment.used")
    return _by_line(sheet, gross, ceded)


def _gross(study: StudyBuilder, row: Line, simplified: Mapping[str, Cell]) -> None:
    whole = row.input("whole", "Calculated as a whole", MONEY, ref="V.2.4")
    premium, claims = (
        overridable(study, row, row.input(name, label, MONEY), simplified.get(name))
        for name, label in _PROVISIONS.items()
    )
    row.derived("gross", "Gross provisions", whole + premium + claims)


def _ceded(study: StudyBuilder, row: Line, gross: Line, default: ExpectedDefault) -> None:
    for name, label in _PROVISIONS.items():
        amount = row.input(name, f"{label}: recoverable", MONEY)
        kept = row.input(f"{name}_net_ratio", f"{label}: net / gross", SHARE, ref="V.2.6")
        overridable(study, row, amount, where(given(kept), (1 - kept) * gross[f"{name}.used"], 0))
    check_recoverable(study, row["claims"], gross["claims.used"])
    recoverable = row.derived("recoverable", "Recoverables", row["premium.used"] + row["claims.used"])
    default.adjust(study, row, recoverable)


def _by_line(sheet: Sheet, gross: Table, ceded: Table) -> Table:
    table = sheet.table("provisions.line", "By line, direct and accepted together", ref="V.2.1")
    for name, label in LINES.items():
        row = table.row(name, label)
        segments = [segment for segment in _SEGMENTS if segment.rpartition(".")[2] == name]
        for code, heading, source, column in (
            ("whole", "Calculated as a whole", gross, "whole"),
            ("gross", "Gross provisions", gross, "gross"),
            ("claims", "Gross claims provision", gross, "claims.used"),
            ("recoverable", "Recoverables", ceded, "recoverable"),
            ("claims_recoverable", "Recoverables on claims", ceded, "claims.used"),
            ("default_adjustment", "Adjustment for expected default", ceded, "default_adjustment.used"),
        ):
            row.derived(code, heading, total(source.row(segment)[column] for segment in segments))
        row.result("net", "Net provisions", row["gross"] - row["recoverable"] + row["default_adjustment"])
        # Only what the reinsurers owe can be lost: a premium recoverable may be a debt to them.
        on_claims = maximum(0, row["claims_recoverable"])
        on_premiums = maximum(0, row["recoverable"] - row["claims_recoverable"])
        lost = row["default_adjustment"] * (on_claims / (on_claims + on_premiums))
        row.result("net_claims", "Net claims provision", row["claims"] - row["claims_recoverable"] + lost)
    table.total_row(*table.columns)
    return table
