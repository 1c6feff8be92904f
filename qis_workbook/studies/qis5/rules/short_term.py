"""Non-life risk, and health that is not similar to life, against the premiums and provisions."""

from qis_workbook.authoring import (
    Expr,
    StudyBuilder,
    expect_given,
    expect_near,
    expect_within,
    maximum,
    nonzero,
    total,
)
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.labels import NON_PROPORTIONAL_LINES, NONLIFE_LINES
from qis_workbook.studies.qis5.segments import HEALTH_LINES

_Names = tuple[str, ...]

_NATURAL = ("windstorm", "flood", "earthquake", "hail", "subsidence")
# The lines that catastrophes strike, with their standardised scenarios and their events of method 2.
PERILS: dict[_Names, tuple[_Names, _Names]] = {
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
        expect_near(
            study, f[f"{module}.lapse.loss"], f.sum(f"{module}.*.premium_volume"), limit="nonlife.lapse"
        )
        expect_within(study, f.like(f"{module}.*.own_*_deviation"), limit="nonlife.own_deviation")
    for struck, (scenarios, events) in PERILS.items():
        _expect_catastrophes(study, f, struck, scenarios, events)
    _expect_health_catastrophes(study, f)

    written, earned = (
        f.sum("nonlife.*.written_last", "health.*.written_last"),
        f["operational.nonlife.earned"],
    )
    expect_near(study, earned, written, limit="nonlife.gross_premiums", when=(written > 0) & (earned > 0))
    expect_within(study, f.like("net_gross.*.ratio"), limit="nonlife.net_to_gross")
    expect_within(study, f.like("simplified.premium.*.combined_ratio"), limit="provisions.combined_ratio")
    expect_within(study, f.like("simplified.ibnr.*.factor"), limit="provisions.unreported_claims")


def _expect_line(study: StudyBuilder, f: Figures, module: str, name: str) -> None:
    line = f"{module}.{name}"
    written, planned = f[f"{line}.written_last"], maximum(f[f"{line}.written_next"], f[f"{line}.earned_next"])
    why = "The premium volume is the largest of the three premiums. Enter 0 for a line in run-off."
    expect_given(study, f[f"{line}.written_next"], 0.1 * written, why)
    expect_near(study, planned, written, limit="nonlife.growth", when=nonzero(written) & (planned > 0))
    expect_near(study, f[f"{line}.later_premiums"], maximum(written, planned), limit="nonlife.later_premiums")


def written_in(f: Figures, lines: _Names) -> Expr:
    return total(maximum(0, *f.like(f"nonlife.{line}.written_*")) for line in lines)


def _expect_catastrophes(
    study: StudyBuilder, f: Figures, lines: _Names, scenarios: _Names, events: _Names
) -> None:
    written = written_in(f, lines)
    losses = [f[f"nonlife.cat.scenario.{name}.loss"] for name in scenarios]
    premiums = [f[f"nonlife.cat.event.{name}.premium"] for name in events]
    if losses:
        expect_near(
            study,
            maximum(*losses, 0),
            written,
            limit="catastrophe.scenario",
            when=(total(losses) > 0) & (written > 0),
        )
    expect_near(
        study,
        maximum(*premiums, 0),
        written,
        limit="catastrophe.premiums",
        when=(written > 0) & (total(premiums) > 0),
    )


def _expect_health_catastrophes(study: StudyBuilder, f: Figures) -> None:
    premiums = f.sum("health.*.premium_volume")
    business = premiums + 0.1 * abs(f["provisions.life.total.health"])
    expect_near(study, f["health.cat.total.loss"], business, limit="catastrophe.health", when=business > 0)
