"""What a sound return of the PFS usually looks like."""

from qis_workbook.authoring import (
    Line,
    StudyBuilder,
    Table,
    equals,
    expect_given,
    expect_near,
    expect_override_near,
    expect_within,
    maximum,
    nonzero,
    total,
)

# Equities and buildings may stand at what they cost long ago; other assets include acquisition costs.
_BOOKED_APART = ("equity", "real_estate", "cash", "linked", "other")
# A derivative may stand in a class of which nothing is held.
_OTHER_UNDERLYINGS = 0.1
_LARGE_GROUP = 0.01
_PROFITS_PER_MARGIN = 25
# Two effects that are this near to the proportion of their shocks differ only by rounding.
_LINEAR = 0.001


def expect_valuations(
    study: StudyBuilder, assets: Table, groups: list[Line], current: Line, market: Line
) -> None:
    """`current` and `market` are the columns of the balance sheet."""
    # The surplus can be near zero, or be the very figure that a slip has moved.
    study.materiality(0.001 * current["assets"])
    for name in list(assets.rows)[:-1]:
        row = assets.row(name)
        kind = name if name in _BOOKED_APART else "fixed_claims"
        expect_near(study, row["market"], row["current"], limit=f"assets.{kind}")
        underlying = row["market"] + _OTHER_UNDERLYINGS * assets.row("total")["market"]
        expect_near(study, row["derivatives"], underlying, limit="assets.derivatives")
    linked = assets.row("linked")
    expect_near(study, linked["derivatives"], linked["market"], limit="assets.linked_derivatives")
    why = "Every undertaking has some cash at a bank."
    expect_given(study, assets.row("cash")["market"], market["assets"], why)
    for group in groups:
        _expect_group(study, group, current)
    insured = current["life"] + current["nonlife"]
    expect_near(study, current["reinsurance"], insured, limit="balance.reinsurance")
    profits = maximum(0, current["life"] - total(group["best_estimate"] for group in groups))
    claims, booked = market["reinsurance"], current["reinsurance"]
    expect_near(study, claims + profits, booked, limit="balance.reinsurance_floor", at=claims)
    expect_near(study, current["liabilities"], current["assets"], limit="balance.liabilities")
    expect_near(study, market["liabilities"], market["assets"], limit="balance.market_liabilities")


def _expect_group(study: StudyBuilder, row: Line, current: Line) -> None:
    best, booked = row["best_estimate"], row["current"]
    is_large = maximum(booked, abs(best)) > _LARGE_GROUP * current["assets"]
    # Protection business may be worth little or less than nothing, and then has a margin to match.
    profits = booked - row["value"]
    is_protection = (profits > 0) & (profits <= _PROFITS_PER_MARGIN * row["risk_margin"])
    expect_near(
        study,
        row["value"],
        booked,
        limit="life.value",
        at=best,
        when=is_large & (booked > 0) & ~is_protection,
    )
    additions = row["value"] - best
    expect_near(study, additions, maximum(booked, abs(best)), limit="life.additions", at=row["risk_margin"])
    expect_within(study, row["duration"], limit="life.duration", weight=best)


def expect_reinsurance(study: StudyBuilder, contract: Line) -> None:
    expect_near(
        study,
        contract["value"],
        contract["current"],
        limit="balance.reinsurance_value",
        when=contract["current"] > 0,
    )


def expect_other_liabilities(study: StudyBuilder, rest: Table) -> None:
    expect_override_near(study, rest["other.value"], rest["other.current"], limit="balance.other_liabilities")


def expect_effects(study: StudyBuilder, moderate: Line, severe: Line) -> None:
    for side in ("assets", "liabilities"):
        is_one_way = ~nonzero(moderate[side] * severe[side]) | equals(moderate["test"], severe["test"])
        expect_near(study, severe[side], moderate[side], limit="events.severe", when=is_one_way)


def expect_fall(study: StudyBuilder, moderate: Line, severe: Line, holding: Line) -> None:
    """Of equities or buildings, where no derivative hedges them."""
    is_unhedged = ~nonzero(holding["derivatives"]) & nonzero(moderate["assets"])
    small, large = (abs(row["assets"]) / row["shock"] for row in (moderate, severe))
    is_linear = abs(large - small) <= _LINEAR * small
    for limit, applies in (("unhedged", ~is_linear), ("linear", is_linear)):
        effect, fall = abs(moderate["assets"]), moderate["shock"] * holding["market"]
        expect_near(study, effect, fall, limit=f"events.{limit}", when=is_unhedged & applies)
