"""IV.12: the adjustment for the losses that future bonuses and deferred taxes absorb (SCR.2)."""

from qis_workbook.authoring import (
    AMOUNT,
    BLANK,
    MONEY,
    REQUIRED_BECAUSE,
    Cell,
    Expr,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    at_most,
    choice,
    equals,
    given,
    loss,
    maximum,
    minimum,
    where,
)
from qis_workbook.studies.common.rules import STAND_IN, TOTALS_SHOULD_AGREE
from qis_workbook.studies.qis5.charges import Charge, check_net_change
from qis_workbook.studies.qis5.rules.within_sheets import expect_loss_near, overridable

TAX_WITHIN_LOSS = Rule(
    "consistency.tax-absorption",
    Severity.ERROR,
    "Deferred taxes cannot absorb more than the loss: the basic SCR and operational risk, less bonus cuts.",
)


def adjustment(
    study: StudyBuilder, sheet: Sheet, basic: Charge, operational: Cell, reported_benefits: Cell
) -> Cell:
    note = "The scenario is on IV.13: its ΔNAV covers every risk there. Blank benefits are those of II.2."
    table = sheet.table("adjustment", "Adjustment for loss absorption", ref="SCR.2", note=note)
    method = table.input("method", "Method that counts; modular if blank", choice("modular", "equivalent"))
    stated = table.input(
        "benefits", "Future discretionary benefits", AMOUNT, key="scr.discretionary_benefits"
    )
    benefits = overridable(study, table, stated, reported_benefits)
    change = table.input("net_nav_change", "ΔNAV in the equivalent scenario, after bonus cuts", MONEY)

    def absorbed(net: Expr) -> Expr:
        return maximum(0, minimum(basic.gross - net, benefits))

    modular = table.derived("modular", "Absorbed by bonuses: modular method", absorbed(basic.net))
    single = where(given(change), absorbed(loss(change)), BLANK)
    equivalent = table.derived("equivalent", "Absorbed by bonuses: equivalent scenario", single)
    is_equivalent = equals(method, "equivalent")
    bonuses = table.derived(
        "bonuses", "Absorbed by bonuses, as counted", where(is_equivalent, equivalent, modular)
    )
    taxes = table.input("deferred_tax", "Absorbed by deferred taxes, as a positive amount", AMOUNT)

    detail = "adjustment.method says that the equivalent scenario counts."
    study.check(REQUIRED_BECAUSE, given(change), at=change, when=is_equivalent, detail=detail)
    check_net_change(study, change, basic.gross)
    expect_loss_near(study, change, basic.net, "override.equivalent_scenario")
    detail = "It exceeds the discretionary benefits among the provisions on II.2."
    is_within = at_most(stated, reported_benefits)
    study.check(TOTALS_SHOULD_AGREE, is_within, at=stated, when=reported_benefits > 0, detail=detail)
    detail = "Net charges are given, but without discretionary benefits they absorb nothing."
    study.check(
        STAND_IN, given(stated) | (benefits > 0), at=stated, when=basic.net < basic.gross, detail=detail
    )
    study.check(
        TAX_WITHIN_LOSS, at_most(taxes, basic.gross + operational - bonuses), at=taxes, when=taxes > 0
    )
    return table.result("total", "Adjustment", bonuses + taxes)
