"""Summary: the simplified balance sheet, and its surplus after each event (¶4)."""

from qis_workbook.authoring import RATIO, Cell, General, Line, Sheet, StudyBuilder, Table, loss, ratio, total
from qis_workbook.studies.common.rules import check_proportion, check_size
from qis_workbook.studies.pfs import rules
from qis_workbook.studies.pfs.credit import SEVERITIES
from qis_workbook.studies.pfs.events import EVENTS, Deltas
from qis_workbook.studies.pfs.liabilities import Liabilities

_BASES = {"current": "Current basis", "value": "Market-consistent"}


def balance_sheet(
    study: StudyBuilder,
    sheet: Sheet,
    general: General,
    assets: Table,
    reinsurance: Line,
    liabilities: Liabilities,
) -> Line:
    """Returns the market-consistent column."""
    table = sheet.table("balance", "Simplified balance sheet")
    other = {"current": liabilities.other_current, "value": liabilities.other_value}
    for basis, label in _BASES.items():
        column = table.column(basis, label)
        held = [
            column.derived("investments", "Investments and other assets", assets.row("total")[basis]),
            column.derived("reinsurance", "Claims on reinsurers", reinsurance[basis]),
        ]
        column.result("assets", "Total assets", total(held))
        owed = [
            column.derived("life", "Life insurance liabilities", liabilities.life[basis]),
            column.derived("nonlife", "General insurance liabilities", liabilities.nonlife),
            column.derived("other", "Other liabilities", other[basis]),
        ]
        column.result("liabilities", "Total liabilities", total(owed))
        column.result(
            "surplus", "Surplus of assets over liabilities", column["assets"] - column["liabilities"]
        )

    current, market = map(table.column, _BASES)
    # ¶6 counts discretionary bonuses as a liability, and ¶11 keeps them out of the cash flows: show both.
    label = "Surplus before future discretionary bonuses"
    market.derived(
        "surplus_before_bonuses", label, market["surplus"] + liabilities.life["bonuses"], ref="¶11"
    )
    check_size(study, general, market["assets"])
    check_proportion(study, market["life"], market["assets"])
    rules.expect_valuations(study, assets, liabilities.groups, current, market)
    study.measure_size_by(market["assets"])
    study.feature(table)
    _headlines(study, current, market, liabilities.life["to_current"])
    return market


def _headlines(study: StudyBuilder, current: Line, market: Line, to_current: Cell) -> None:
    study.headline(market["assets"], "Assets at market value")
    study.headline(current["life"], "Life liabilities, current basis")
    study.headline(market["life"], "Life liabilities, market-consistent")
    study.headline(current["surplus"], "Surplus, current basis")
    study.headline(market["surplus"], "Surplus, market-consistent")
    label = "Life liabilities, market-consistent / current"
    study.headline_ratio(to_current, label, of=market["life"], to=current["life"])


def surplus_after_events(study: StudyBuilder, sheet: Sheet, balance: Line, deltas: Deltas) -> None:
    note = "Each event occurs alone, and the study prescribes no way to combine them. So there is no total."
    table = sheet.table("surcharge", "Single events", ref="¶18", note=note)
    for severity, heading in SEVERITIES.items():
        for event, label in EVENTS.items():
            row, delta = table.row(event, label), deltas[severity][event]
            lost = row.result(severity, f"{heading}: loss", loss(delta))
            row.derived(f"{severity}_surplus", f"{heading}: surplus left", balance["surplus"] + delta)
            row.derived(
                f"{severity}_share",
                f"{heading}: loss / life liabilities",
                ratio(lost, balance["life"]),
                RATIO.shown_to(2),
            )
            study.headline(lost, f"{label}, {severity} loss")
    sheet.chart("Loss under each severe shock", table.down("severe"))
