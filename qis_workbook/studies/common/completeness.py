"""What the studies' tables of completeness have in common: figures that replace a calculated one."""

from qis_workbook.authoring import (
    TEXT,
    Cell,
    Expr,
    Line,
    Part,
    StudyBuilder,
    given,
    maximum,
    minimum,
    nonzero,
    where,
)

RUN_OFF = "Enter 0 for business in run-off."
# A hedge's risk-mitigating effect is its gain after diversification, which leaves at least a quarter.
GAIN_PER_EFFECT = 4
# Hedges seldom leave less of a loss. Last year's ΔNAV beside this year's exposures may.
_LEAST_OF_FORMULA = 0.25


def measure_gaps_by(study: StudyBuilder, scr: Cell, assets: Expr) -> None:
    """A slip can inflate the SCR a thousandfold, and must not make itself immaterial by that."""
    study.materiality(0.01 * where(assets > 0, minimum(scr, 0.25 * assets), scr))


def ask_reason(row: Line) -> Cell:
    return row.input("reason", "If the ΔNAV is far below the formula: why", TEXT)


def hedged_of(risk: str, hedged: Expr) -> Expr | float:
    """What the listed derivatives may explain of a loss. Hardly any is on buildings."""
    return 0 if risk == "property" else hedged


def passed_on(exposure: Cell, formula: Expr, held: Expr, linked: Expr) -> Expr:
    """The part of a loss that is the policyholders', where more is exposed than is `held` at own risk."""
    return formula * minimum(linked, maximum(0, exposure - held)) / exposure


def reason_for(row: Line, loss: Expr, formula: Expr, shown: Expr | float | None = None) -> Part:
    """A scenario whose `nav_change` takes most of the formula's loss away needs its `reason`.

    It needs none for what other figures have `shown` to be hedged or passed on.
    """
    left = formula if shown is None else formula - shown
    return Part(
        "the reason why this ΔNAV is a loss of less than a quarter of the formula's",
        [loss >= _LEAST_OF_FORMULA * left, given(row["reason"])],
        formula - loss,
        f"A loss is negative. If the ΔNAV is out of date, clear it. Or say why in {row['reason'].key}.",
        when=given(row["nav_change"]),
        at=row["nav_change"],
        against=(loss, formula),
    )


def stressed(row: Line, exposure: Expr, implied: Expr, held: Expr) -> Expr:
    """The assets that a scenario covers. A ΔNAV alone may allow for hedges of those `held` for it, only."""
    hedged = where(given(row["nav_change"], row["reason"]), held, minimum(held, implied / _LEAST_OF_FORMULA))
    return where(exposure > 0, exposure, maximum(implied, hedged))


def up_to_date(
    at: Cell,
    source: str,
    own: Expr,
    calculated: Expr,
    *,
    least: float = 1,
    rate: float = 1,
    when: Expr | None = None,
) -> Part:
    """A typed figure is at `least` this share of the one that it replaces. `rate` is what the gap costs."""
    return Part(
        f"part of {source}, which this figure replaces",
        [own >= least * calculated],
        rate * (calculated - own),
        "If it is out of date, clear it. Otherwise correct what it replaces.",
        when=(given(at) if when is None else when) & nonzero(calculated),
        at=at,
        against=(own, calculated),
    )
