"""What a sound return of the PFS usually looks like. The limits are this project's own."""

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
_MARKET_TO_CURRENT = {"equity": (0.5, 10), "real_estate": (0.5, 10), "other": (0.05, 3)}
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
        why = "An asset's market value is seldom far from its value in the accounts."
        expect_near(study, row["market"], row["current"], *_MARKET_TO_CURRENT.get(name, (0.5, 2)), why)
        why = "Derivatives hedge or adjust the portfolio, and are worth a small part of it."
        expect_near(study, row["derivatives"], assets.row("total")["market"], -0.2, 0.2, why)
    for group in groups:
        _expect_group(study, group, current)
    why = "Reinsurers can owe no more than the liabilities that they cover."
    insured = current["life"] + current["nonlife"]
    expect_near(study, current["reinsurance"], insured, None, 1.1, why)
    why = "The accounts of a going concern show more assets than liabilities."
    expect_near(study, current["liabilities"], current["assets"], 0.02, 1.1, why)


def _expect_group(study: StudyBuilder, row: Line, current: Line) -> None:
    best, booked = row["best_estimate"], row["current"]
    why = "A group is worth about what is booked for it, less future profits, which come with a risk margin."
    is_large = maximum(booked, abs(best)) > _LARGE_GROUP * current["assets"]
    # Protection business may be worth little or less than nothing, and then has a margin to match.
    profits = booked - row["value"]
    is_protection = (profits > 0) & (profits <= _PROFITS_PER_MARGIN * row["risk_margin"])
    expect_near(
        study, row["value"], booked, 0.2, 2, why, at=best, when=is_large & (booked > 0) & ~is_protection
    )
    why = "Margins, options and bonuses are a part of what the policies are worth, not a multiple of it."
    additions = row["value"] - best
    expect_near(study, additions, maximum(booked, abs(best)), None, 3, why, at=row["risk_margin"])
    why = "Life liabilities run for years, but seldom for more than a working life on average."
    expect_within(study, row["duration"], 0.25, 50, why, weight=best)


def expect_reinsurance(study: StudyBuilder, contract: Line) -> None:
    why = (
        "A claim on a reinsurer is valued like the liabilities that it covers, and so not far above its "
        "book value."
    )
    expect_near(study, contract["value"], contract["current"], -0.5, 3, why, when=contract["current"] > 0)


def expect_other_liabilities(study: StudyBuilder, rest: Table) -> None:
    why = "Debts and payables are worth about what the accounts show."
    expect_override_near(study, rest["other.value"], rest["other.current"], why=why)


def expect_effects(study: StudyBuilder, moderate: Line, severe: Line) -> None:
    why = (
        "The severe shock is up to 2.5 times the moderate one, and its effect follows, give or take "
        "guarantees."
    )
    for side in ("assets", "liabilities"):
        is_one_way = ~nonzero(moderate[side] * severe[side]) | equals(moderate["test"], severe["test"])
        expect_near(study, severe[side], moderate[side], 0.5, 10, why, when=is_one_way)
