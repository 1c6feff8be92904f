"""Non-life risk, and health that is not similar to life, against the premiums and provisions."""

from qis_workbook.authoring import (
    StudyBuilder,
    expect_near,
    expect_within,
    maximum,
    nonzero,
    total,
    where,
)
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.labels import NON_PROPORTIONAL_LINES, NONLIFE_LINES
from qis_workbook.studies.qis5.rules import expect_risk
from qis_workbook.studies.qis5.segments import HEALTH_LINES

_Names = tuple[str, ...]

_NATURAL = ("windstorm", "flood", "earthquake", "hail", "subsidence")
# The lines that catastrophes strike, with their standardised scenarios and their events of method 2.
_PERILS: dict[_Names, tuple[_Names, _Names]] = {
    ("fire", "motor_other"): (
        (*_NATURAL, "fire", "terrorism"),
        ("storm", "flood", "earthquake", "hail", "fire"),
    ),
    ("motor_liability",): (("motor",), ("motor_liability",)),
    ("marine",): (("marine", "aviation"), ("marine",)),
    ("liability",): (("liability",), ("liability",)),
    ("credit",): (("credit",), ("credit",)),
    **{(line,): ((), (line,)) for line in ("miscellaneous", *NON_PROPORTIONAL_LINES)},
}


def expect_short_term(study: StudyBuilder, f: Figures) -> None:
    for module, lines in (("nonlife", NONLIFE_LINES), ("health", HEALTH_LINES)):
        for name in lines:
            _expect_line(study, f, module, name)
        why = "Lapses cost the profit in future premiums, which is a small part of them."
        expect_near(study, f[f"{module}.lapse.loss"], f.sum(f"{module}.*.premium_volume"), None, 0.5, why)
        why = "A line's result varies by between 1% and 60% of its volume from year to year."
        expect_within(study, f.like(f"{module}.*.own_*_deviation"), 0.01, 0.6, why)
    for struck, (scenarios, events) in _PERILS.items():
        _expect_catastrophes(study, f, struck, scenarios, events)
    _expect_health_catastrophes(study, f)

    written, earned = (
        f.sum("nonlife.*.written_last", "health.*.written_last"),
        f["operational.nonlife.earned"],
    )
    why = "Gross earned premiums lag the net written ones in fast growth, and exceed them by what is ceded."
    expect_near(study, earned, written, 0.3, 30, why, when=(written > 0) & (earned > 0))
    why = "A layer takes the peaks off a line's claims: it lowers their variation, but does not end it."
    expect_within(study, f.like("net_gross.*.ratio"), 0.15, 1.1, why)
    why = "Premiums are set to cover claims and expenses, and seldom miss them by a factor of three."
    expect_within(study, f.like("simplified.premium.*.combined_ratio"), 0.3, 3, why)
    why = "Even in long-tailed lines, unreported claims are a few times the reported ones at most."
    expect_within(study, f.like("simplified.ibnr.*.factor"), None, 5, why)


def _expect_line(study: StudyBuilder, f: Figures, module: str, name: str) -> None:
    line, provisions = f"{module}.{name}", f[f"provisions.line.{name}.gross"]
    written, planned = f[f"{line}.written_last"], maximum(f[f"{line}.written_next"], f[f"{line}.earned_next"])
    why = "The line has provisions on II.3, or premiums for next year."
    expect_risk(study, [written, f[f"mcr.nonlife.{name}.premiums"]], maximum(provisions, planned), why)
    why = "The line has premiums, but II.3 has no provisions for it."
    expect_risk(study, [f[f"{line}.claims"]], where(nonzero(provisions), 0, written), why)
    why = "A line that stays open does not grow or shrink tenfold in a year."
    expect_near(study, planned, written, 0.1, 10, why, when=nonzero(written) & (planned > 0))
    why = "Contracts seldom bind their holders to more than ten years' premiums."
    expect_near(study, f[f"{line}.later_premiums"], maximum(written, planned), None, 10, why)


def _expect_catastrophes(
    study: StudyBuilder, f: Figures, lines: _Names, scenarios: _Names, events: _Names
) -> None:
    written = total(
        maximum(0, f[f"nonlife.{line}.written_last"], f[f"nonlife.{line}.written_next"]) for line in lines
    )
    losses = [f[f"nonlife.cat.scenario.{name}.loss"] for name in scenarios]
    premiums = [f[f"nonlife.cat.event.{name}.premium"] for name in events]
    expect_risk(
        study, losses + premiums, written, "There are premiums in a line that such catastrophes strike."
    )
    if losses:
        why = "Insurers buy cover so that a catastrophe costs them a few years' net premiums at most."
        expect_near(
            study, maximum(*losses, 0), written, 0.003, 10, why, when=(total(losses) > 0) & (written > 0)
        )
    why = "The gross premium exposed is of the order of the line's net premiums, unless nearly all is ceded."
    expect_near(
        study,
        maximum(*premiums, 0),
        written,
        0.02,
        30,
        why,
        when=(written > 0) & (total(premiums) > 0),
    )


def _expect_health_catastrophes(study: StudyBuilder, f: Figures) -> None:
    premiums = f.sum("health.*.premium_volume")
    expect_risk(study, f.amounts("health.cat.*"), premiums, "There are health premiums.")
    why = "A health catastrophe costs a few years' premiums at most, or part of the long-term provisions."
    business = premiums + 0.1 * abs(f["provisions.life.total.health"])
    expect_near(study, f["health.cat.total.loss"], business, None, 2, why, when=business > 0)
