"""Small tables that recur."""

from collections.abc import Mapping

from qis_workbook.authoring import (
    AMOUNT,
    BLANK,
    Cell,
    Expr,
    Line,
    Matrix,
    StudyBuilder,
    Table,
    ValueType,
    aggregate,
    at_most,
    equals,
    given,
    where,
)
from qis_workbook.studies.common.rules import ROOT_FITS_SUM, check_net_within_gross


def aggregation(
    table: Table, matrix: Matrix, charges: Mapping[str, Expr], name: str = "charge", label: str = "Charge"
) -> Expr:
    """Show charges in a column, with the workings of their aggregation beside them, and return the total."""
    column = table.column(name, label)
    cells = {risk: column.derived(risk, matrix.labels[risk], charge) for risk, charge in charges.items()}
    return aggregate(matrix, cells, table.column(f"{name}_correlated", "Σ correlation × charge"))


def gross_and_net(study: StudyBuilder, row: Line, value_type: ValueType = AMOUNT) -> tuple[Cell, Cell]:
    gross = row.input("gross", "Gross of reinsurance", value_type)
    net = row.input("net", "Net of reinsurance", value_type)
    check_net_within_gross(study, net, gross)
    return gross, net


def sums_of_losses(study: StudyBuilder, row: Line) -> Cell:
    """The inputs that stand for many counterparties with one probability of default. Returns ΣLGD."""
    lgd, root = row.input("lgd", "ΣLGD", AMOUNT), row.input("lgd_root", "√(ΣLGD²)", AMOUNT)
    study.check(ROOT_FITS_SUM, at_most(root, lgd), at=root)
    study.check(ROOT_FITS_SUM, root > 0, at=root, when=lgd > 0)
    return lgd


def net_twin(gross: Cell, net: Cell, shown: Cell) -> Expr:
    """The net figure beside `shown`. Where nothing is absorbed it reads `shown`, and so follows a what-if."""
    return shown if net is gross else where(equals(net, gross), shown, net)


def if_given(cell: Cell) -> Expr:
    """A copy that stays blank, for a figure that is optional rather than zero."""
    return where(given(cell), cell, BLANK)


def margin_over(upper: Cell, best: Cell) -> Expr:
    """A risk margin, even if negative; zero unless both figures are given."""
    return where(given(upper, best), upper - best, 0)
