"""II.1: the correlations between the modules, which the participant estimates (¶13)."""

from qis_workbook.authoring import CORRELATION, Cell, Matrix, expect_within, first_given, symmetric
from qis_workbook.studies.qis2.context import Context
from qis_workbook.studies.qis2.modules import default_correlations

_NOTE = "The participant estimates these (¶13). A blank one takes the default from sheet I.3."


def module_correlations(qis2: Context) -> Matrix:
    sheet, defaults = qis2.sheets.scr, default_correlations(qis2.p)
    title, labels = "Correlations between the modules", defaults.labels
    estimates = sheet.table("scr.correlation", f"{title}: own estimates", ref="§5.33", note=_NOTE)
    used = sheet.table("scr.correlation.used", f"{title}, as used")

    def entry(row: str, column: str) -> Cell:
        line, label, default = used.row(row), labels[column], defaults[row, column]
        if row == column:
            return line.derived(column, label, default)
        estimate = estimates.row(row, labels[row]).input(column, label, CORRELATION)
        formula = first_given(estimate, otherwise=default)
        return line.derived(column, label, formula, CORRELATION, key=f"{estimate.key}.used")

    matrix = symmetric(used, labels, entry)
    qis2.study.check_positive_semidefinite(matrix, at=estimates.row("credit")["market"])
    expect_within(qis2.study, list(estimates), limit="scr.own_correlations")
    return matrix
