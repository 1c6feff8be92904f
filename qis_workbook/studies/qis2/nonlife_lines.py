"""IV.6 to IV.16: the sheet of a non-life line (¶85-98)."""

from collections.abc import Mapping
from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    SHARE,
    YEARS,
    Cell,
    Line,
    Sheet,
    StudyBuilder,
    Table,
    at_most,
    expect_near,
    given,
)
from qis_workbook.studies.common.blocks import gross_and_net
from qis_workbook.studies.common.rules import IN_PROPORTION, LIMITS_IN_ORDER
from qis_workbook.studies.qis2.context import Context, answers
from qis_workbook.studies.qis2.current_basis import nonlife_current_basis
from qis_workbook.studies.qis2.nonlife_history import Experience, experience
from qis_workbook.studies.qis2.nonlife_provisions import Valuation, qis2_basis
from qis_workbook.studies.qis2.provisions import RiskGroup


@dataclass(frozen=True)
class Cover:
    """A quota share, and a layer of excess of loss on what it leaves."""

    retention: Cell
    lower: Cell
    upper: Cell


@dataclass(frozen=True)
class NonLifeLine:
    provisions: RiskGroup
    claims: Valuation
    written: Line
    premium_next: Line
    paid_next_year: Cell
    cover: Cover
    experience: Experience


Lines = Mapping[str, NonLifeLine]


def nonlife_line(qis2: Context, name: str) -> NonLifeLine:
    study, sheet, prefix = qis2.study, qis2.sheets.lines[name], f"nonlife.{name}"
    provisions, claims = qis2_basis(study, sheet, prefix, nonlife_current_basis(study, sheet, prefix))
    _background(sheet, prefix)
    written, premium_next = _premiums(study, sheet, prefix, claims)

    table = sheet.table(f"{prefix}.assumptions", "Run-off and reinsurance", prefix=prefix, ref="¶97")
    paid = table.input(
        "paid_next_year", "Share of the claims provision paid out next year", SHARE, ref="§5.27"
    )
    cover = _cover(study, table)
    history = experience(qis2, sheet, prefix, premium_next["net"])
    answers(sheet, prefix, "§A.34")
    return NonLifeLine(provisions, claims, written, premium_next, paid, cover, history)


def _background(sheet: Sheet, prefix: str) -> None:
    table = sheet.table(f"{prefix}.background", "Background information", prefix=prefix, ref="¶96")
    table.input("coverage", "Share of current provisions valued on the QIS2 basis", SHARE)
    table.input("half_deviation", "Half the standard deviation of the cash flows", AMOUNT, ref="§2.40")
    table.input("duration", "Modified duration of best estimate claims outstanding", YEARS)


def _premiums(study: StudyBuilder, sheet: Sheet, prefix: str, claims: Valuation) -> tuple[Line, Line]:
    note = "For a line in run-off, enter 0 as next year's premiums."
    table = sheet.table(f"{prefix}.premiums", "Premiums", prefix=prefix, ref="¶97", note=note)
    written = table.row("written", "Written premiums of the accounting year", ref="§5.180")
    premium_next = table.row("premium_next", "Earned premiums expected for next year", ref="§5.154")
    written_gross, written_net = gross_and_net(study, written)
    gross, net = gross_and_net(study, premium_next)
    study.require(net, because=[gross, written_gross, claims.best["net"], claims.p75["net"]])
    is_live = (gross > 0) & (written_gross > 0)
    expect_near(study, gross, written_gross, limit="nonlife.growth", when=is_live, rule=IN_PROPORTION)
    kept = gross * (written_net / written_gross)
    expect_near(
        study,
        net,
        kept,
        limit="nonlife.retained",
        when=given(net) & (kept > 0) & (gross <= 10 * written_gross),
    )
    return written, premium_next


def _cover(study: StudyBuilder, table: Table) -> Cover:
    stated = table.input("retention", "Quota share kept; if blank, 100%", SHARE, ref="§5.180")
    retention = table.default(stated, 1, "Quota share kept, as used")
    lower = table.input("xl_lower", "Catastrophe excess of loss cover: lower limit", AMOUNT, ref="§5.180")
    upper = table.input("xl_upper", "Catastrophe excess of loss cover: upper limit", AMOUNT, ref="§5.180")
    study.require(lower, because=upper)
    study.require(upper, because=lower)
    study.check(LIMITS_IN_ORDER, at_most(lower, upper), at=lower, when=given(lower, upper))
    return Cover(retention, lower, upper)
