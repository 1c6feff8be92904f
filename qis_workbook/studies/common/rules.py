"""Rules that several studies apply, under the same ids."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path

from qis_workbook.authoring import (
    Cell,
    Comparison,
    Expr,
    General,
    Line,
    Rule,
    Severity,
    StudyBuilder,
    any_given,
    at_least,
    at_most,
    exceeds,
    excess,
    expect_given,
    expect_near,
    given,
    maximum,
    minimum,
    nonzero,
    reaches,
    where,
)

ERROR, WARNING, NOTE = Severity
COMMON_LIMITS = Path(__file__).with_name("limits.csv")

BALANCES = Rule(
    "consistency.balance", ERROR, "A balance sheet's assets must equal its capital and liabilities."
)
TOTALS_AGREE = Rule(
    "consistency.totals", ERROR, "A figure that is reported in two places must be the same in both."
)
TOTALS_SHOULD_AGREE = Rule(
    "consistency.reconciliation",
    WARNING,
    "These two figures usually agree. If the difference is meant, explain it to the supervisor.",
)
NET_WITHIN_GROSS = Rule(
    "consistency.net-gross", ERROR, "A volume net of reinsurance cannot exceed its gross figure."
)
NET_USUALLY_WITHIN_GROSS = Rule(
    "consistency.net-gross-estimate",
    WARNING,
    "An estimate net of reinsurance exceeds the gross one only if the reinsurance is a liability.",
)
PART_WITHIN_WHOLE = Rule("consistency.thereof", ERROR, "A part cannot exceed the total that it is part of.")
PERCENTILE_ABOVE_BEST = Rule(
    "consistency.percentile",
    WARNING,
    "A percentile is below the best estimate only if the distribution has a very heavy tail.",
)
DISCOUNTING_LOWERS = Rule(
    "consistency.discounting",
    WARNING,
    "A discounted provision exceeds the undiscounted one only if interest rates are negative.",
)
ROOT_FITS_SUM = Rule(
    "consistency.lgd-sums",
    ERROR,
    "√(ΣLGD²) is above 0 and at most ΣLGD. Enter the root of the sum of squares, not the sum itself.",
)
LIMITS_IN_ORDER = Rule("consistency.limits", ERROR, "A lower limit cannot exceed its upper limit.")
VOLUME_FITS_BALANCE_SHEET = Rule(
    "consistency.volume",
    WARNING,
    "The volume behind a charge should be in line with the balance sheet, unless hedges or funds explain "
    "the gap.",
)
NOT_ZERO = Rule(
    "input.zero",
    ERROR,
    "This figure cannot be 0 while there is business to go with it: the charge would vanish.",
)
STAND_IN = Rule(
    "input.stand-in",
    WARNING,
    "This figure should be given. Without it, a result rests on a stand-in or is incomplete.",
)
USUAL_SIGN = Rule("plausibility.sign", WARNING, "This figure usually has the other sign. Check it.")
USUAL_SIZE = Rule(
    "plausibility.unit",
    WARNING,
    "In euros this amount is under 100,000 or over 5 trillion. Check the unit and the exchange rate.",
)
IN_PROPORTION = Rule(
    "plausibility.proportion",
    WARNING,
    "This amount is out of all proportion to the rest of the return. Check that every sheet uses the same "
    "unit.",
)
CUTS_REDUCE_LOSS = Rule(
    "plausibility.net-charge",
    WARNING,
    "The loss after cuts in future bonuses should not exceed the loss before them.",
)
MCR_WITHIN_SCR = Rule("plausibility.mcr-above-scr", WARNING, "The MCR is usually below the SCR.")
CAPITAL_COVERS = Rule(
    "capital.shortfall",
    NOTE,
    "Eligible capital should cover the requirement. A return that shows a shortfall is still valid.",
)

expect_fit = partial(expect_near, rule=VOLUME_FITS_BALANCE_SHEET)

_SMALLEST_INSURER, _LARGEST_INSURER = 1e5, 5e12
_FARTHEST_APART = 200
_MOST_OF_A_LOSS = 0.15
"""About the most that default risk takes of a loss given default."""


def check_net_within_gross(study: StudyBuilder, net: Cell, gross: Cell) -> None:
    """An error for volumes; a warning for estimates, which may be negative."""
    if net.type.minimum == 0:
        study.check(NET_WITHIN_GROSS, at_most(net, gross), at=net, when=given(net))
    else:
        # Reinsurers share in a negative provision too, which raises the net one towards 0.
        is_due = given(net) & ((gross >= 0) | (net > 0))
        study.check(NET_USUALLY_WITHIN_GROSS, at_most(net, gross), at=net, when=is_due)


def check_percentile(study: StudyBuilder, percentile: Cell, best: Cell) -> None:
    study.check(
        PERCENTILE_ABOVE_BEST, at_least(percentile, best), at=percentile, when=given(percentile, best)
    )


def check_discounting(study: StudyBuilder, discounted: Cell, undiscounted: Cell) -> None:
    # Discounting raises a provision that is negative.
    study.check(DISCOUNTING_LOWERS, at_most(discounted, undiscounted), at=discounted, when=undiscounted > 0)


def expect_one_loss(study: StudyBuilder, one: Cell, other: Cell) -> None:
    """Of two scenarios that move opposite ways."""
    smaller, larger = minimum(one, other), maximum(one, other, 0)
    expect_near(study, smaller, larger, limit="market.both_gain", rule=USUAL_SIGN)


def check_size(study: StudyBuilder, general: General, amount: Cell) -> None:
    """`amount` measures the whole undertaking, as total assets do."""
    euros = amount * general.euros_per_unit
    is_usual = reaches(euros, _SMALLEST_INSURER) & ~exceeds(euros, _LARGEST_INSURER)
    study.check(USUAL_SIZE, is_usual, at=amount, when=nonzero(amount))


def check_proportion(study: StudyBuilder, amount: Cell, yardstick: Expr) -> None:
    """Catches a factor of 1000 between two amounts that are usually within a factor of 100 or so."""
    is_near = reaches(_FARTHEST_APART * yardstick, amount) & reaches(_FARTHEST_APART * amount, yardstick)
    study.check(IN_PROPORTION, is_near, at=amount, when=(amount > 0) & (yardstick > 0))


def check_coverage(study: StudyBuilder, capital: Cell, requirements: Iterable[Cell]) -> None:
    for requirement in requirements:
        is_covered = at_most(requirement, capital, rounding=False)
        study.check(CAPITAL_COVERS, is_covered, at=requirement, when=nonzero(capital))


def missed_by_default_risk(column: str, row: Line, of_name: Callable[[str], Expr]) -> Expr:
    """The parts of a split counterparty diversify each other."""
    return _MOST_OF_A_LOSS * minimum(row[column], of_name(column) - row[column])


def missed_by_concentration(assets: Cell, factor: str, row: Line, of_name: Callable[[str], Expr]) -> Expr:
    """Each part of a split name has a threshold. Exposures in a column `apart` are a name of their own."""
    own, whole = row["exposure"], of_name("exposure")
    if "apart" in row.cells:
        whole = where(row["apart"] > 0, of_name("apart"), whole - of_name("apart"))
    whole = row.derived(
        "whole", "Exposure in all rows of this name", where(given(row["name.plain"]), whole, 0)
    )
    return row[factor] * minimum(own, whole - own, excess(whole, row["threshold"] * assets))


def holds(comparison: Comparison) -> Expr:
    """A comparison as a condition, for a rule that would only repeat that comparison's failure."""
    return comparison.holds(comparison.left, comparison.right, comparison.allowance)


def check_has_amount(study: StudyBuilder, *amounts: Cell, described_by: Iterable[Cell]) -> None:
    """A name, rate or duration without any amount to go with it bears no charge, and is likely a slip."""
    detail = (
        "Cells that go with it are filled in, but there is no charge without it. Enter 0 if that is meant."
    )
    study.check(STAND_IN, any_given(amounts), at=amounts[0], when=any_given(described_by), detail=detail)


def expect_bonus_cuts(study: StudyBuilder, losses: Mapping[Cell, Expr]) -> None:
    """Each loss on investments, by the input for its ΔNAV after cuts in bonuses."""
    why = "Bonus cuts that absorb one loss on investments absorb this one too. If not, repeat the ΔNAV."
    for net, loss in losses.items():
        expect_given(study, net, loss, why, when=any_given(losses))
