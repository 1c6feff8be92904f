"""II.2: the best estimate of the seventeen life segments (V.2.1)."""

from qis_workbook.authoring import AMOUNT, MONEY, Expr, Line, Sheet, StudyBuilder, Table, at_most, total
from qis_workbook.studies.qis5.recoverables import ExpectedDefault
from qis_workbook.studies.qis5.rules.within_sheets import PART_USUALLY_WITHIN_WHOLE, check_recoverable
from qis_workbook.studies.qis5.segments import LIFE_SEGMENTS, RISK_DRIVERS

_PARTS = {
    "discretionary": ("Of which future discretionary benefits", ("with_profit.",)),
    "guaranteed": ("Of which linked with guarantees, net", ("linked.",)),
    "health": (
        "Of which health similar to life",
        ("with_profit.disability", "linked.disability", "other.disability", "annuities"),
    ),
}


def life_provisions(study: StudyBuilder, sheet: Sheet, default: ExpectedDefault) -> Table:
    """A row for each segment, and `total`."""
    table = sheet.table("provisions.life", "Life provisions, without risk margin", ref="V.2.1")
    for name, label in LIFE_SEGMENTS.items():
        row = table.row(name, label)
        whole = row.input("whole", "Calculated as a whole", MONEY, ref="V.2.4")
        best_estimate = row.input("best_estimate", "Gross best estimate", MONEY)
        gross = row.derived("gross", "Gross provisions", whole + best_estimate)
        recoverable = row.input("recoverable", "Recoverables before the adjustment", MONEY)
        row.derived("net", "Net provisions", gross - recoverable + default.adjust(study, row, recoverable))
        check_recoverable(study, recoverable, gross)
        _parts(study, row, name)
    table.total_row(
        "whole", "best_estimate", "gross", "recoverable", "default_adjustment.used", "net", *_PARTS
    )
    return table


def _parts(study: StudyBuilder, row: Line, segment: str) -> None:
    for name, (label, segments) in _PARTS.items():
        row.table.column(name, label)
        if segment.startswith(segments):
            part = row.input(name, label, AMOUNT if name == "discretionary" else MONEY)
            whole = row["net" if name == "guaranteed" else "gross"]
            study.check(PART_USUALLY_WITHIN_WHOLE, at_most(part, whole), at=part, when=part > 0)


def of_kind(table: Table, kind: str, column: str) -> Expr:
    """The sum of a column over the four segments of one kind of business."""
    return total(table.row(f"{kind}.{driver}")[column] for driver in RISK_DRIVERS)
