"""II.4: the deduction and aggregation method, under Solvency II and under local rules."""

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    Expr,
    Line,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    Table,
    any_given,
    equals,
    given,
    one_of,
    total,
)
from qis_workbook.studies.common.rules import STAND_IN
from qis_workbook.studies.qis5_group.entities import APPLIES_TO_KIND, Entities

DEFICIT_IN_PROPORTION = Rule(
    "group.deficit",
    Severity.WARNING,
    "A partly owned subsidiary does not cover its SCR. Only the group's share of the deficit is counted, "
    "though a supervisor may ask for all of it.",
)


def deduction_and_aggregation(study: StudyBuilder, sheet: Sheet, entities: Entities) -> Table:
    results = sheet.table("aggregation", "The group's share of each undertaking, added up")
    note = (
        "In full, not the group's share. Local figures are for non-EEA undertakings; blank ones stay as on "
        "II.1."
    )
    table = entities.further_table(sheet, "aggregation.entities", "Undertakings", note)
    for code, entity in entities.rows():
        _entity(study, table.row(code), entity)

    def summed(column: str) -> Expr:
        return entities.proportional(table.down(column))

    results.derived("unadjusted_scr", "SCRs, unadjusted", total(entities.table.down("scr_share")))
    results.result("scr", "SCRs without intra-group transactions", summed("adjusted_scr.used"))
    funds = results.derived("solo_funds", "Solo own funds", total(entities.table.down("own_funds_share")))
    internal = results.derived(
        "intra_group", "Less: participations and capital created within the group", summed("intra_group")
    )
    results.result("own_funds", "Aggregated own funds", funds - internal)
    results.result("local_scr", "Under local rules: requirements", summed("local_scr.used"))
    results.result(
        "local_own_funds", "Under local rules: own funds", summed("local_own_funds.used") - internal
    )
    return results


def _entity(study: StudyBuilder, row: Line, entity: Line) -> None:
    adjusted = row.default(
        row.input("adjusted_scr", "SCR without intra-group transactions", AMOUNT), entity["scr"]
    )
    internal = row.input(
        "intra_group", "Holdings in the other undertakings, and capital created with them", AMOUNT
    )
    local_scr = row.input("local_scr", "Local requirement", AMOUNT)
    row.default(local_scr, adjusted)
    local_funds = row.input("local_own_funds", "Local own funds", MONEY)
    row.default(local_funds, entity["own_funds"])

    kind, share = entity["kind"], entity["share"]
    detail = "The parent's solo SCR includes a charge on its holdings in the others, which must come out."
    has_holdings = equals(kind, "parent") & (internal > 0)
    study.check(
        STAND_IN, given(row["adjusted_scr"]), at=row["adjusted_scr"], when=has_holdings, detail=detail
    )
    for cell, other in ((local_scr, local_funds), (local_funds, local_scr)):
        study.require(cell, because=other)
    study.check(APPLIES_TO_KIND, equals(kind, "non-EEA"), at=local_scr, when=given(local_scr))
    study.check(APPLIES_TO_KIND, given(kind), at=internal, when=any_given((row["adjusted_scr"], internal)))
    is_shared = one_of(kind, "subsidiary", "non-EEA") & given(share) & (share < 1)
    study.check(
        DEFICIT_IN_PROPORTION, entity["own_funds"] >= entity["scr"], at=entity["own_funds"], when=is_shared
    )
