"""II.8: catastrophe risk. ¶59 leaves the method to the national regulator, so this one is assumed."""

from qis_workbook.authoring import (
    RATIO,
    REQUIRED_BECAUSE,
    Cell,
    Line,
    StudyBuilder,
    expect_near,
    expect_within,
    given,
    maximum,
    minimum,
    total,
    where,
)
from qis_workbook.studies.qis2.context import ASSUMED, Context
from qis_workbook.studies.qis2.national import NATIONAL_FIGURES
from qis_workbook.studies.qis2.nonlife_lines import Lines, NonLifeLine
from qis_workbook.studies.qis2.sheets import LINES

_LABEL = "Loss after excess of loss"
# An earthquake can cost a small market many years of premiums.
_EXPOSED = {"fire": "nature", "reinsurance": "nature"} | dict.fromkeys(
    ("marine", "credit", "miscellaneous"), "large_risks"
)


def catastrophe_risk(qis2: Context, lines: Lines) -> Cell:
    table = qis2.sheets.nonlife.table("nonlife.cat", "Catastrophe risk", ref="¶59, §5.180", status=ASSUMED)
    charges = []
    for name, line in lines.items():
        market = qis2.national.catastrophe[name]
        charges.append(_net_loss(table.row(name, LINES[name]), line, market))
        _expect_loss(qis2.study, table.row(name), line, market)
        _check_figures(qis2.study, line, market)
    return table.row("total", "Total").result("charge", _LABEL, total(charges), key="nonlife.cat_risk")


def _net_loss(row: Line, line: NonLifeLine, market: Line) -> Cell:
    cover = line.cover
    rate = row.derived("loss_ratio", "Market loss / premiums", market["loss"] / market["premium"], RATIO)
    kept = row.derived("kept", "Loss after quota share", cover.retention * line.written["gross"] * rate)
    outside_layer = minimum(kept, cover.lower) + maximum(0, kept - cover.upper)
    return row.derived("charge", _LABEL, where(given(cover.lower, cover.upper), outside_layer, kept))


def _expect_loss(study: StudyBuilder, row: Line, line: NonLifeLine, market: Line) -> None:
    rate, written = row["loss_ratio"], line.written
    usual = f"catastrophe.market_loss.{_EXPOSED.get(rate.row.code, 'other')}"
    is_due = (rate > 0) & (written["gross"] > 0)
    expect_within(study, rate, limit=usual, at=market["loss"], when=is_due)
    expect_near(
        study,
        row["charge"],
        rate * written["net"],
        limit="catastrophe.kept",
        when=rate <= (study.limit(usual).high or 0),
    )


def _check_figures(study: StudyBuilder, line: NonLifeLine, market: Line) -> None:
    written, is_live = line.written["gross"], line.premium_next["gross"] > 0
    study.check(NATIONAL_FIGURES, given(market["loss"]), at=market["loss"], when=(written > 0) | is_live)
    # With a net figure, the rule on net and gross already asks for this one.
    is_needed = (market["loss"] > 0) & is_live & ~given(line.written["net"])
    detail = "It gives the share of the market's catastrophe loss."
    study.check(REQUIRED_BECAUSE, given(written), at=written, when=is_needed, detail=detail)
