"""What a sound return of the PFS usually looks like."""

from qis_workbook.authoring import (
    Line,
    StudyBuilder,
    Table,
    equals,
    expect_near,
    expect_override_near,
    expect_within,
    maximum,
    nonzero,
)

# Equities and buildings may stand at what they cost long ago; other assets include acquisition costs.
_BOOKED_APART = ("equity", "real_estate", "linked", "other")
# A derivative may stand in a class of which nothing is held.
_OTHER_UNDERLYINGS = 0.1
_LARGE_GROUP = 0.01
_PROFITS_PER_MARGIN = 10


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
    for group in groups:
        _expect_group(study, group, current)
    insured = current["life"] + current["nonlife"]
    expect_near(study, current["reinsurance"], insured, limit="balance.reinsurance")
    expect_near(study, current["liabilities"], current["assets"], limit="balance.liabilities")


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
