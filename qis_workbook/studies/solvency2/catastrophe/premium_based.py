"""The catastrophes that are a multiple of premiums: Articles 121(9), 127 and 135."""

from collections.abc import Mapping

from qis_workbook.authoring import AMOUNT, Cell, Expr, Line, maximum, sqrt, sum_of_squares, total
from qis_workbook.studies.common.regions import REGIONS
from qis_workbook.studies.solvency2.catastrophe.losses import LOSS_COLUMNS, TEMPLATE, Page, mitigated
from qis_workbook.studies.solvency2.catastrophe.perils import Peril
from qis_workbook.studies.solvency2.catastrophe.rules import (
    check_mitigation,
    check_np_property,
    check_other,
    check_premium,
)
from qis_workbook.studies.solvency2.nonlife.regions import concentration_index, regional_inputs
from qis_workbook.studies.solvency2.templates import code_table

_EUROPEAN_REGIONS = 4
_GROUPS = {
    "transport": "Transport, without marine and aviation",
    "np_transport": "Non-proportional transport reinsurance, without marine and aviation",
    "miscellaneous": "Miscellaneous financial loss, without diversified extended warranties",
    "np_casualty": "Non-proportional casualty reinsurance, without general liability",
    "np_credit": "Non-proportional credit and suretyship reinsurance",
}


def other_regions(page: Page, peril: Peril, row: Line, codes: Mapping[str, str]) -> Line:
    """Fill a peril's row for the regions that Annex XIII does not list."""
    note = "Gross premiums of next year, for risks outside the regions of Annex XIII. DIV leaves out Europe."
    table = page.table(f"{peril.key}.premium", f"{peril.label}: premiums in other regions", peril.ref, note)
    premiums = regional_inputs(table)
    whole = table.result("total", "Total", total(premiums))
    index = concentration_index(table, premiums[_EUROPEAN_REGIONS:])
    rows = {name: codes[name] for name in REGIONS} | {"total": codes["other"]}
    code_table(page.study, table, TEMPLATE, rows, peril.premium_column)
    check_premium(page, whole, "fire", "marine", "motor_other", limit="catastrophe.premium_abroad")
    return check_mitigation(page, mitigated(row, _loss(page, peril.name, index, whole)), "fire", "marine")


def np_property(page: Page) -> Line:
    key, title = "nonlife.cat.np_property", "Non-proportional property reinsurance"
    row = page.single_row(key, title, "Art. 127", "Without reinsurance of credit and suretyship.")
    note = "Optional: gross premiums of next year. Left blank, all count as written in one region."
    regions = page.table(f"{key}.region", f"{title}: premiums by region", "Art. 127", note)
    premiums = regional_inputs(regions)
    premium = row.input("premium", "Gross premiums to be earned", AMOUNT)
    mitigated(row, _loss(page, "np_property", concentration_index(regions, premiums), premium))
    page.code(row.table, "R2000", "C0470")
    check_np_property(page, row, premiums)
    return row


def _loss(page: Page, name: str, index: Cell, premium: Cell) -> Expr:
    relief = page.p["catastrophe.geographical_share"] * (1 - index)
    return page.p[f"catastrophe.{name}.premium_factor"] * (1 - relief) * premium


def other_catastrophes(page: Page) -> Line:
    table = page.table("nonlife.cat.other", "Other non-life catastrophes", "Art. 135")
    for name, factor in page.p.series("catastrophe.other.factor", _GROUPS).items():
        row = table.row(name, _GROUPS[name])
        row.derived(
            "gross",
            LOSS_COLUMNS["gross"],
            row.input("premium", "Gross premiums to be earned", AMOUNT) * factor,
        )
    transport, np_transport, *rest = losses = table.down("gross")
    before = table.row("all", "Total before diversification")
    effects = table.row("diversification", "Diversification")
    after = table.row("total", "Total after diversification")

    whole = before.derived("gross", "", total(losses))
    effect = effects.derived(
        "gross", "", sqrt((transport + np_transport) ** 2 + sum_of_squares(rest)) - whole
    )
    after.result("gross", "", whole + effect)
    mitigation = after.input("mitigation", "Total risk mitigation", AMOUNT)
    before.derived("mitigation", "", mitigation)
    for row in (before, after):
        row.result("net", LOSS_COLUMNS["net"], maximum(0, row["gross"] - row["mitigation"]))
    for column in ("mitigation", "net"):
        effects.derived(column, "", after[column] - before[column])
    page.code(table, "R3200", "C1130")
    check_other(page, table)
    return after
