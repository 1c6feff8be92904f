"""II.2: how much of the portfolio is covered (¶6), and diversification within the entity (¶9)."""

from collections.abc import Mapping

from qis_workbook.authoring import (
    AMOUNT,
    BLANK,
    MONEY,
    PROSE,
    RATIO,
    Cell,
    General,
    Line,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    at_most,
    given,
    nonzero,
    one_of,
    ratio,
    total,
    where,
)
from qis_workbook.studies.common.blocks import gross_and_net
from qis_workbook.studies.common.rules import NET_USUALLY_WITHIN_GROSS, check_percentile
from qis_workbook.studies.qis1.bases import PERCENTILES, SIDES, Figures, Segment, check_order
from qis_workbook.studies.qis1.summary import BUSINESSES

BUSINESS_REPORTED = Rule(
    "input.business",
    Severity.WARNING,
    "An undertaking of this type has such provisions. Report them, or enter here what is left out.",
)
DIVERSIFIES = Rule(
    "consistency.diversification",
    Severity.WARNING,
    "The percentile of the whole exceeds the sum over its segments only if their tails are very heavy.",
)


def coverage(study: StudyBuilder, sheet: Sheet, general: General, businesses: Mapping[str, Segment]) -> None:
    table = sheet.table("excluded", "Provisions left out of this return, on the current basis", ref="¶6")
    is_begun = nonzero(total(business["gross"]["current"] for business in businesses.values()))
    for name, label in BUSINESSES.items():
        row = table.row(name, label)
        gross, net = gross_and_net(study, row, AMOUNT)
        study.require(net, because=gross)
        reported = businesses[name]["gross"]["current"]
        is_named = one_of(general.undertaking, name, "composite") & is_begun
        study.check(BUSINESS_REPORTED, nonzero(reported) | given(gross), at=gross, when=is_named)
        for side, excluded in zip(SIDES, (gross, net), strict=True):
            covered = businesses[name][side]["current"]
            share = ratio(covered, covered + excluded)
            row.result(
                f"coverage_{side}", f"Share covered, {side}", share, RATIO, key=f"coverage.{name}.{side}"
            )
    reasons = sheet.table("excluded.reasons", "Why they are left out", prefix="excluded", ref="¶6")
    reasons.input("reason", "Business left out, and whether it is immaterial or lacks data", PROSE)


def diversification(study: StudyBuilder, sheet: Sheet, businesses: Mapping[str, Segment]) -> None:
    for name, label in BUSINESSES.items():
        table = sheet.table(f"entity.{name}", f"{label} as a whole, discounted, optional", ref="¶9")
        for side in SIDES:
            own = {
                percentile: _percentile(
                    study,
                    table.row(f"{percentile}.{side}", f"{title}, {side}"),
                    businesses[name][side],
                    percentile,
                )
                for percentile, title in PERCENTILES.items()
            }
            check_percentile(study, own["p75"], businesses[name][side]["best"])
            check_order(study, own)
        for percentile in PERCENTILES:
            gross, net = (table.row(f"{percentile}.{side}")["value"] for side in SIDES)
            study.check(NET_USUALLY_WITHIN_GROSS, at_most(net, gross), at=net, when=given(net, gross))
    table = sheet.table("entity", "Approach", ref="¶9")
    table.input("approach", "How the diversification between segments is quantified", PROSE)


def _percentile(study: StudyBuilder, row: Line, segments: Figures, percentile: str) -> Cell:
    summed = row.derived("summed", "Sum of the segments", segments[percentile])
    own = row.input("value", "The entity as a whole", MONEY)
    row.derived("margin", "Its risk margin", where(given(own), own - segments["best"], BLANK), ref="¶48")
    benefit = row.result("diversification", "Diversification", where(given(own), summed - own, BLANK))
    share = where(given(own), ratio(benefit, segments[f"{percentile}_margin"]), BLANK)
    row.derived("share", "Share of the segments' margins", share, RATIO)
    study.check(DIVERSIFIES, at_most(own, summed), at=own, when=given(own))
    return own
