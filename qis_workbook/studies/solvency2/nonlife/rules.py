"""The rules of premium, reserve and lapse risk."""

from qis_workbook.authoring import (
    Cell,
    Expr,
    Line,
    Part,
    Rule,
    Severity,
    StudyBuilder,
    at_most,
    equals,
    expect_given,
    expect_near,
    expect_override_near,
    expect_within,
    given,
    maximum,
    minimum,
    require_parts,
    total,
)
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.life.rules import require_together
from qis_workbook.studies.solvency2.nonlife.segments import Module

ONE_OWN_PARAMETER = Rule(
    "input.own-parameters",
    Severity.ERROR,
    "A segment cannot have both its own σ of premium risk and its own reinsurance factor (Art. 218).",
)
ONLY_CAPTIVES = Rule(
    "input.captive-simplification",
    Severity.ERROR,
    "Only a captive may use this simplification (Art. 89). Say on I.1 that it is one, or answer no here.",
)
COVER_ATTACHES = Rule(
    "input.adverse-development",
    Severity.WARNING,
    "A cover that attaches more than one standard deviation above the best estimate is not recognised.",
)


def check_segment(
    study: StudyBuilder, context: Context, name: str, facts: Line, row: Line, regions: Line | None
) -> None:
    premiums, provisions = context.premiums[name], context.lines[name]
    later = total(facts[each] for each in ("later_premiums", "future_short", "future_long"))
    yearly = maximum(premiums["earned_last"], premiums["earned_next"])
    expect_near(study, later, yearly, limit="nonlife.later_premiums")
    claims, net = facts["claims"], provisions["net_claims"]
    expect_override_near(study, claims, maximum(0, net), limit="nonlife.least_claims")
    expect_near(study, claims, maximum(0, provisions["claims"], net), limit="nonlife.most_claims")
    if "has_cover" in facts.cells:
        why = "Say whether there is such cover. Blank counts as no, which forgoes the factor of 80%."
        expect_given(study, facts["has_cover"], row["premium_volume"], why)
    if regions is not None:
        volume = row["premium_volume"] + row["reserve_volume"]
        expect_near(study, regions["total"], volume, limit="nonlife.regions", when=regions["total"] > 0)

    own, factor = row["usp_premium"], row["usp_reinsurance"]
    study.require(row["usp_basis"], because=own)
    study.check(ONE_OWN_PARAMETER, ~given(own, factor), at=factor)
    expect_within(study, [own, row["usp_reserve"]], limit="nonlife.own_deviation")
    expect_within(study, factor, limit="nonlife.own_reinsurance_factor")


def check_captive(study: StudyBuilder, context: Context, chosen: Cell) -> None:
    study.check(ONLY_CAPTIVES, context.is_captive, at=chosen, when=equals(chosen, "yes"))


def check_cover(study: StudyBuilder, row: Line, highest: Expr, net_claims: Cell) -> None:
    reserves, attachment, size = row["reserves"], row["attachment"], row["size"]
    require_together(study, [reserves, attachment, size, row["cession"], row["premium"]])
    study.check(COVER_ATTACHES, at_most(attachment, highest, rounding=False), at=attachment)
    is_there = reserves > 0
    expect_near(study, reserves, net_claims, limit="adverse_development.reserves", when=is_there)
    expect_near(study, attachment, reserves, limit="adverse_development.attachment", when=is_there)
    expect_within(
        study,
        (size * row["cession"] - row["premium"]) / reserves,
        limit="adverse_development.ceded",
        when=is_there,
    )


def check_lapse(study: StudyBuilder, context: Context, module: Module, row: Line) -> None:
    for before, after in (("liabilities", "shocked_liabilities"), ("assets", "shocked_assets")):
        study.require(row[before], because=row[after])
        study.require(row[after], because=row[before])
    fall = row["assets"] - row["shocked_assets"] + row["shocked_liabilities"] - row["liabilities"]
    provisions = [context.lines[name]["net_premium"] for name in module.lines]
    profits = -total(minimum(0, provision) for provision in provisions)
    premiums = total(context.premiums[name]["earned_next"] for name in module.lines)
    expect_near(study, fall, premiums + 2 * profits, limit="nonlife.lapse", at=row["shocked_liabilities"])
    owed, shocked = abs(row["liabilities"]), abs(row["shocked_liabilities"])
    expect_within(study, owed / shocked, limit="life.before_and_after", weight=shocked, when=owed > 0)
    name = "lapse risk, on the expected profit that a negative premium provision holds"
    require_parts(study, [Part(name, [row["shocked_liabilities"]], 0.4 * profits)])
