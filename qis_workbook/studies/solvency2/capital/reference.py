"""II.4: the SCR of the undertaking that would take the business over, from today's modules (Art. 38)."""

from qis_workbook.authoring import (
    Cell,
    Parameters,
    Sheet,
    Status,
    Table,
    aggregate,
    equals,
    maximum,
    minimum,
    where,
)
from qis_workbook.studies.common.labels import MODULES
from qis_workbook.studies.solvency2.capital.absorption import absorbed_by_provisions
from qis_workbook.studies.solvency2.capital.operational import before_transitional
from qis_workbook.studies.solvency2.capital.scr import Basic
from qis_workbook.studies.solvency2.charges import Charge, workings_column
from qis_workbook.studies.solvency2.context import Context


def reference_scr(sheet: Sheet, p: Parameters, context: Context, scr: Basic, volumes: Table) -> Cell:
    note = (
        "A simplification: it has no market risk, keeps all of default risk and next year's new business, "
        "and leaves a composite's life module undiversified."
    )
    table = sheet.table(
        "risk_margin.reference",
        "SCR of the reference undertaking",
        ref="Art. 38, 58",
        status=Status.DOCUMENTED,
        note=note,
    )
    columns = {basis: table.column(basis, basis.capitalize()) for basis in ("gross", "net")}
    matrix = p.matrix("scr.correlation", MODULES)
    is_composite = equals(context.general.undertaking, "composite")
    for (basis, column), modules in zip(columns.items(), (scr.gross, scr.net), strict=True):
        charges = {
            name: column.derived(
                name, label, where(is_composite, 0, modules[name]) if name == "life" else modules[name]
            )
            for name, label in MODULES.items()
            if name != "market"
        }
        apart = column.derived(
            "apart", "Life underwriting risk of a composite", modules["life"] - charges["life"]
        )
        column.derived(
            "basic", "Basic SCR", aggregate(matrix, charges, workings_column(table, basis)) + apart
        )

    gross, benefits = columns["gross"], context.life_lines["total"]["discretionary"]
    basic = Charge(gross["basic"], columns["net"]["basic"])
    on_expenses = p["operational.expense_factor"] * volumes.row("linked")["expenses"]
    uncapped = [
        gross.derived(f"by_{name}", f"  Operational charge by {name}", charge)
        for name, charge in before_transitional(p, volumes, context).items()
    ]
    capped = minimum(maximum(*uncapped), p["operational.cap"] * basic.gross)
    operational = gross.derived("operational", "Operational risk", capped + on_expenses)
    absorbed = gross.derived(
        "absorbed", "Loss absorption of technical provisions", absorbed_by_provisions(basic, benefits)
    )
    return gross.result("total", "SCR", basic.gross + operational + absorbed)
