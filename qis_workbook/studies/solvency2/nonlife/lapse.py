"""Lapse risk of non-life and of NSLT health: Articles 118 and 150."""

from qis_workbook.authoring import MONEY, YES_NO, Cell, Sheet, Status, StudyBuilder, maximum
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.nonlife.rules import check_lapse
from qis_workbook.studies.solvency2.nonlife.segments import Module
from qis_workbook.studies.solvency2.templates import code_table, in_sequence

_NOTE = "The shock is the loss of 40% of the policies whose premium provision holds an expected profit."


def lapse_risk(study: StudyBuilder, context: Context, module: Module, sheet: Sheet) -> Cell:
    code, title = f"{module.name}.lapse", f"{module.title}: lapse risk"
    table = sheet.table(code, title, ref=module.lapse_ref, status=Status.DOCUMENTED, note=_NOTE)
    row = table.row("lapse", "Lapse", prefix=code)
    before = row.input("assets", "Assets before the shock", MONEY) - row.input(
        "liabilities", "Liabilities before the shock", MONEY
    )
    after = row.input("shocked_assets", "Assets after the shock", MONEY) - row.input(
        "shocked_liabilities", "Liabilities after the shock", MONEY
    )
    charge = row.result("loss", "Charge", maximum(0, before - after))
    columns = in_sequence(module.first_lapse_column, *table.columns)
    code_table(study, table, module.template, {"lapse": module.rows["lapse"]}, columns)
    grouped = row.input("grouped", "Simplified, by groups of policies?", YES_NO, ref="Art. 88")
    study.code(grouped, f"{module.template}.{module.rows['grouped']}.C0010")
    check_lapse(study, context, module, row)
    return charge
