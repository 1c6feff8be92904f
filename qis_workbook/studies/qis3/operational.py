"""IV.7: operational risk."""

from qis_workbook.authoring import AMOUNT, MONEY, Cell, maximum, minimum, total
from qis_workbook.studies.qis3.context import Context
from qis_workbook.studies.qis3.provisions import BUSINESSES, Provisions


def operational_risk(qis3: Context, basic: Cell, provisions: Provisions) -> Cell:
    p, sheet = qis3.p, qis3.sheets.operational
    results = sheet.table("operational.results", "Operational risk", prefix="operational", ref="Slides")
    note = (
        "Life includes linked business. Blank provisions are taken from sheet III.3, without the risk margin."
    )
    table = sheet.table("operational", "Volumes, gross of reinsurance", note=note)
    factors = {
        volume: p.series(f"operational.{volume}_factor", BUSINESSES) for volume in ("premium", "provisions")
    }
    for name, label in BUSINESSES.items():
        premium = table.column("premium", "Earned premiums").input(name, label, AMOUNT)
        entered = table.column("provisions", "Technical provisions").input(name, label, MONEY)
        row = table.row(name)
        used = row.default(entered, provisions.gross[name])
        row.derived("on_premium", "Charge on premiums", factors["premium"][name] * premium)
        row.derived("on_provisions", "Charge on provisions", factors["provisions"][name] * used)

    terms = [
        results.derived("premium_term", "Charge on premiums", total(table.down("on_premium"))),
        results.derived("provisions_term", "Charge on provisions", total(table.down("on_provisions"))),
    ]
    limit = results.derived("limit", "Limit: a share of the basic SCR", p["operational.cap"] * basic)
    return results.result(
        "charge",
        "Charge: the greater, up to the limit",
        minimum(limit, maximum(*terms)),
        key="scr.operational",
    )
