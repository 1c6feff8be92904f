"""IV.6 to IV.16: the technical provisions and the premiums of a non-life line (¶85-98)."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    BLANK,
    COUNT,
    RATIO,
    SHARE,
    YEARS,
    Cell,
    Line,
    Parameters,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    Table,
    at_most,
    count_given,
    equals,
    given,
    ratio,
    sum_of_products,
    total,
    where,
)
from qis_workbook.studies.common.blocks import gross_and_net, margin_over
from qis_workbook.studies.common.rules import (
    LIMITS_IN_ORDER,
    STAND_IN,
    check_discounting,
    check_net_within_gross,
    check_percentile,
)
from qis_workbook.studies.qis2.modules import ASSUMED, RECALLED, answers
from qis_workbook.studies.qis2.provisions import RiskGroup, current_basis

HISTORY_YEARS, RECENT_YEARS = 15, 5

WHOLE_YEARS = Rule(
    "input.history",
    Severity.WARNING,
    "A year of the history counts only with both its combined ratio and its premium. A year has just one "
    "of them.",
)

_CURRENT_ITEMS = {
    "unearned": "Provision for unearned premiums",
    "claims": "Claims outstanding",
    "bonuses": "Provision for bonuses and rebates",
    "equalisation": "Equalisation provision",
    "other": "Other technical provisions",
}
_KINDS = {"premium": "Premium provisions", "claims": "Claims outstanding"}
_LEVELS = {"best": "best estimate", "p75": "75th percentile"}
_SIDES = ("gross", "net")


@dataclass(frozen=True)
class NonLifeLine:
    provisions: RiskGroup
    claims_best: Line
    claims_p75: Line
    claims_margin: Cell
    written: Line
    premium_next: Line
    assumptions: Table
    experience: Table


def nonlife_line(study: StudyBuilder, sheet: Sheet, name: str, p: Parameters) -> NonLifeLine:
    prefix = f"nonlife.{name}"
    current = current_basis(study, sheet, prefix, _CURRENT_ITEMS, ref="¶87-90", with_unexpired_risk=True)
    provisions = _qis2_basis(study, sheet, prefix)
    claims_best, claims_p75 = provisions.row("claims.best"), provisions.row("claims.p75")

    background = sheet.table(f"{prefix}.background", "Background information", prefix=prefix, ref="¶96")
    background.input("coverage", "Share of current provisions valued to the QIS2 specification", SHARE)
    background.input("half_deviation", "Half the standard deviation of the cash flows", AMOUNT, ref="§2.40")
    background.input("duration", "Modified duration of the best estimate of claims outstanding", YEARS)

    premiums = sheet.table(f"{prefix}.premiums", "Premiums", prefix=prefix, ref="¶97")
    written = premiums.row("written", "Written premiums of the accounting year", ref="§5.180")
    premium_next = premiums.row("premium_next", "Earned premiums expected for next year", ref="§5.154")
    gross_and_net(study, written)
    gross_and_net(study, premium_next)
    business = [premium_next["gross"], written["gross"], claims_best["net"], claims_p75["net"]]
    study.require(premium_next["net"], because=business)

    assumptions = _assumptions(study, sheet, prefix)
    experience = _experience(study, sheet, prefix, p)
    answers(sheet, prefix, "§A.34")

    rows = {row: provisions.row(row) for row in ("best", "p75", "risk_margin", "cost_of_capital")}
    margin = provisions.row("claims.risk_margin")["net"]
    return NonLifeLine(
        RiskGroup(current, **rows),
        claims_best,
        claims_p75,
        margin,
        written,
        premium_next,
        assumptions,
        experience,
    )


def _qis2_basis(study: StudyBuilder, sheet: Sheet, prefix: str) -> Table:
    note = "Allow neither for diversification between lines (¶93) nor for the default of a reinsurer (¶94)."
    table = sheet.table(
        f"{prefix}.qis2", "Technical provisions on the QIS2 basis", prefix=prefix, ref="¶91", note=note
    )
    for side in _SIDES:
        table.column(side, f"Discounted, {side}")
    for kind, kind_label in _KINDS.items():
        best, p75 = (
            table.row(f"{kind}.{level}", f"{kind_label}, {label}") for level, label in _LEVELS.items()
        )
        for row in (best, p75):
            gross, net = gross_and_net(study, row)
            plain_gross, plain_net = (
                row.input(f"{s}_undiscounted", f"Undiscounted, {s}", AMOUNT) for s in _SIDES
            )
            check_net_within_gross(study, plain_net, plain_gross)
            check_discounting(study, gross, plain_gross)
            check_discounting(study, net, plain_net)
            if kind == "claims":
                study.require(net, because=gross)
        margin = table.row(f"{kind}.risk_margin", f"  {kind_label}, risk margin")
        for column in best.cells:
            margin.derived(column, "", margin_over(p75[column], best[column]))
            check_percentile(study, p75[column], best[column])

    volume, fallback = table.row("claims.p75")["net"], table.row("claims.best")["net"]
    study.check(
        STAND_IN, given(volume), at=volume, when=fallback > 0, detail="The best estimate stands in for it."
    )
    for level, label in (_LEVELS | {"risk_margin": "risk margin"}).items():
        row = table.row(level, f"Total, {label}")
        for column in list(table.columns):
            row.result(column, "", total(table.row(f"{kind}.{level}")[column] for kind in _KINDS))
    gross_and_net(
        study, table.row("cost_of_capital", "Total with a cost of capital margin (optional)", ref="§3")
    )
    return table


def _assumptions(study: StudyBuilder, sheet: Sheet, prefix: str) -> Table:
    table = sheet.table(f"{prefix}.assumptions", "Run-off and reinsurance", prefix=prefix, ref="¶97")
    table.input("paid_next_year", "Share of the claims provision paid out next year", SHARE, ref="§5.27")
    table.default(table.input("retention", "Quota share kept", SHARE, ref="§5.180"), 1)
    lower = table.input("xl_lower", "Catastrophe excess of loss cover: lower limit", AMOUNT, ref="§5.180")
    upper = table.input("xl_upper", "Catastrophe excess of loss cover: upper limit", AMOUNT, ref="§5.180")
    study.require(lower, because=upper)
    study.require(upper, because=lower)
    study.check(LIMITS_IN_ORDER, at_most(lower, upper), at=lower, when=given(lower, upper))
    return table


def _experience(study: StudyBuilder, sheet: Sheet, prefix: str, p: Parameters) -> Table:
    history = sheet.table(f"{prefix}.history", "History", prefix=prefix, ref="§5.154", status=RECALLED)
    ratios, premiums = (
        history.column("combined_ratio", "Net combined ratio"),
        history.column("earned_net", "Net earned premiums"),
    )
    counted = history.column("counted", "Premiums, where the year is complete")
    for n in range(1, HISTORY_YEARS + 1):
        year, label = f"y{n}", "Year 1 (latest)" if n == 1 else f"Year {n}"
        both = given(ratios.input(year, label, RATIO), premiums.input(year, label, AMOUNT))
        counted.derived(year, label, where(both, premiums[year], BLANK))
    combined, earned, weights = (
        history.down(column) for column in ("combined_ratio", "earned_net", "counted")
    )

    table = sheet.table(f"{prefix}.experience", "Experience", ref="§5.154", status=RECALLED)
    years = table.derived("years", "Complete years", count_given(weights), COUNT)
    mean = ratio(sum_of_products(weights, combined), total(weights))
    table.derived("mean", "Mean combined ratio, weighted by premiums", mean, RATIO)
    deviations = history.column("deviation", "Premiums × (ratio − mean)²")
    for year, weight in counted.cells.items():
        deviations.derived(year, "", weight * (ratios[year] - table["mean"]) ** 2, AMOUNT.shown_to(1))
    table.derived(
        "variation", "Σ premiums × (ratio − mean)²", total(history.down("deviation")), AMOUNT.shown_to(1)
    )

    recent = weights[:RECENT_YEARS]
    is_enough = (count_given(recent) >= p["nonlife.fewest_recent_years"]) & (total(recent) > 0)
    recent_mean = where(is_enough, sum_of_products(recent, combined[:RECENT_YEARS]) / total(recent), 1)
    label = "Expected combined ratio: the mean of years 1 to 5, or else 100%"
    table.result("expected_ratio", label, recent_mean, RATIO, status=ASSUMED)
    study.check(WHOLE_YEARS, equals(count_given([*combined, *earned]), 2 * years), at=years)
    return table
