"""A quarter's return: the MCR and own funds of today, beside the SCR as last reported (Dir. 102, 129)."""

from qis_workbook.authoring import (
    AMOUNT,
    Cell,
    Part,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    expect_near,
    given,
    require_parts,
)
from qis_workbook.studies.common.rules import NOT_ZERO
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.lines import LINES

_REMARK = "The SCR is the last reported one, and is not recalculated. Its ratio has today's own funds."
NOT_RECALCULATED = Rule(
    "input.last-scr",
    Severity.NOTE,
    f"{_REMARK} Clear this cell at the year's end, or if the risk profile has changed (Dir. 102).",
)


def last_scr(sheet: Sheet) -> Cell:
    note = "It stands in for the SCR everywhere. Parts III and IV, V.1 and V.2 are then not needed."
    table = sheet.table("general.quarter", "Only for a quarter's MCR", ref="Dir. 129(4)", note=note)
    return table.input("scr", "SCR as last reported, with add-ons", AMOUNT, key="mcr.last_scr")


def allow_quarters(study: StudyBuilder, context: Context, scr: Cell) -> None:
    last = context.last_scr
    study.waive("III.", "IV.", "V.1 ", "V.2 ", because=last, remark=_REMARK, apart_from=[scr])
    study.check(NOT_RECALCULATED, ~given(last), at=last)
    study.check(NOT_ZERO, last > 0, at=last, when=given(last))
    assets = context.balance["assets"]
    expect_near(study, last, assets, limit="scr.last", when=assets > 0)
    # At the year's end, the earned premiums tell whether these are missing.
    written = (
        Part(
            "the premiums of the MCR (Art. 250)",
            [context.premiums[name]["written_last"]],
            0.1 * abs(context.lines[name]["net"]),
            when=given(last),
        )
        for name in LINES
    )
    require_parts(study, written)
