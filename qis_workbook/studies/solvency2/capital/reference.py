"""II.4: the SCR of the undertaking that would take the business over, from today's modules (Art. 38)."""

from qis_workbook.authoring import Cell, Parameters, Sheet, Status, aggregate, equals, minimum, where
from qis_workbook.studies.common.labels import MODULES
from qis_workbook.studies.solvency2.capital.absorption import absorbed_by_provisions
from qis_workbook.studies.solvency2.capital.scr import Scr
from qis_workbook.studies.solvency2.charges import Charge, workings_column


def reference_scr(sheet: Sheet, p: Parameters, undertaking: Cell, scr: Scr) -> Cell:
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
    matrix, is_composite = p.matrix("scr.correlation", MODULES), equals(undertaking, "composite")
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

    gross, volumes = columns["gross"], scr.operational
    basic = Charge(gross["basic"], columns["net"]["basic"])
    on_expenses = p["operational.expense_factor"] * volumes["linked_expenses"]
    capped = minimum(volumes["uncapped"], p["operational.cap"] * basic.gross)
    operational = gross.derived("operational", "Operational risk", capped + on_expenses)
    absorbed = gross.derived(
        "absorbed", "Loss absorption of technical provisions", absorbed_by_provisions(basic, scr.benefits)
    )
    return gross.result("total", "SCR", basic.gross + operational + absorbed)
