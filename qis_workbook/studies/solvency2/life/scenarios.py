"""The table of scenarios that life and SLT health share: assets and liabilities before and after a shock."""

from collections.abc import Mapping

from qis_workbook.authoring import (
    MONEY,
    YES_NO,
    Cell,
    Expr,
    Line,
    Matrix,
    Sheet,
    Status,
    StudyBuilder,
    aggregate,
    any_of,
    exceeds,
    given,
    maximum,
    total,
    where,
)
from qis_workbook.studies.solvency2.charges import Charge, workings_column
from qis_workbook.studies.solvency2.templates import code_table

RISKS = {
    "mortality": "Mortality",
    "longevity": "Longevity",
    "disability": "Disability-morbidity",
    "lapse": "Lapse",
    "expense": "Expense",
    "revision": "Revision",
    "cat": "Catastrophe",
}
LAPSES = {"lapse.up": "Lapse rates up", "lapse.down": "Lapse rates down", "lapse.mass": "Mass lapse"}

_COLUMNS = {
    "assets": ("Assets before the shock", "C0020"),
    "liabilities": ("Liabilities before the shock", "C0030"),
    "shocked_assets": ("Assets after the shock", "C0040"),
    "net_shocked_liabilities": ("Liabilities after the shock and after bonus cuts", "C0050"),
    "net_charge": ("Net charge", "C0060"),
    "shocked_liabilities": ("Liabilities after the shock, before bonus cuts", "C0070"),
    "charge": ("Gross charge", "C0080"),
}
_NOTE = (
    "Enter the recoverables and the provisions, without risk margin, that a shock moves. Without bonus cuts, "
    "leave C0050 blank. While C0070 is blank, the formula on IV.3 stands in."
)


class Scenarios:
    def __init__(self, sheet: Sheet, prefix: str, title: str) -> None:
        self.table = sheet.table(prefix, title, status=Status.DOCUMENTED, note=_NOTE)
        self.flags = sheet.table(f"{prefix}.simplified", f"{title}: simplifications used", ref="Art. 88")
        self.formulas: dict[str, Cell] = {}
        """What stands in for each scenario that has a formula."""
        for name, (label, _) in _COLUMNS.items():
            self.table.column(name, label)

    def add(self, name: str, formula: Cell | None, ref: str, label: str | None = None) -> Charge:
        row = self.table.row(name, label or RISKS[name], ref=ref)
        values = {column: row.input(column, "", MONEY) for column in _COLUMNS if "charge" not in column}
        if formula is not None:
            self.formulas[name] = formula

        def loss(shocked: str, otherwise: Expr | float) -> Expr:
            fall = values["assets"] - values["shocked_assets"] + values[shocked] - values["liabilities"]
            return where(given(values[shocked]), maximum(0, fall), otherwise)

        gross = row.derived("charge", "", loss("shocked_liabilities", 0 if formula is None else formula))
        return Charge(gross, row.derived("net_charge", "", loss("net_shocked_liabilities", gross)))

    def lapse(self, formulas: Mapping[str, Cell], ref: str) -> None:
        """The scenario with the largest net charge gives the gross charge too; of equal ones, the largest."""
        row = self.table.row("lapse", "Lapse: the scenario with the largest net charge", ref=f"{ref}(7)")
        ways = [self.add(name, formulas[name], ref, f"  {label}") for name, label in LAPSES.items()]
        worst = maximum(*(way.net for way in ways))
        bring_together(row, maximum(*(where(exceeds(worst, way.net), 0, way.gross) for way in ways)), worst)

    def aggregate(self, matrix: Matrix, ref: str) -> Charge:
        return aggregate_charges(self.table.row("diversification", "Diversification", ref=ref), matrix)

    def code(
        self, study: StudyBuilder, template: str, rows: Mapping[str, str], flags: Mapping[str, str]
    ) -> None:
        """Add the flags of the simplifications, and give both tables their codes."""
        for risk in flags:
            names = ["lapse.up", "lapse.down"] if risk == "lapse" else [risk]
            is_used = any_of(map(self._stands_in, names))
            label = RISKS.get(risk) or self.table.rows[risk].label
            self.flags.derived(risk, label.partition(":")[0], where(is_used, "yes", "no"), YES_NO)
        code_table(study, self.flags, template, flags, "C0010")
        code_table(study, self.table, template, rows, {name: code for name, (_, code) in _COLUMNS.items()})

    def _stands_in(self, name: str) -> Expr:
        return ~given(self.table.row(name)["shocked_liabilities"]) & (self.formulas[name] > 0)


def bring_together(row: Line, gross: Expr, net: Expr) -> Charge:
    return Charge(row.derived("charge", "", gross), row.derived("net_charge", "", net))


def aggregate_charges(row: Line, matrix: Matrix) -> Charge:
    """Fill the row of diversification under the charges that a matrix names, and add that of the total."""
    table = row.table
    last = table.row("total", "Total", ref=table.rows["diversification"].reference)
    parts = {name: Charge(table.row(name)["charge"], table.row(name)["net_charge"]) for name in matrix.labels}
    for basis, column in (("gross", "charge"), ("net", "net_charge")):
        charges = {name: table.row(name)[column] for name in matrix.labels}
        whole = total(charges.values())
        effect = row.derived(column, "", aggregate(matrix, charges, workings_column(table, basis)) - whole)
        last.result(column, "", whole + effect)
    return Charge(last["charge"], last["net_charge"], parts)
