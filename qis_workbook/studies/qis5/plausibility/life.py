"""Life risk, and health that is similar to it, against the provisions, premiums and capital at risk."""

import re

from qis_workbook.authoring import (
    Expr,
    StudyBuilder,
    any_given,
    expect_given,
    expect_near,
    expect_within,
    given,
    maximum,
    total,
)
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.qis5.rules import expect_risk

# The usual range of each rate and period of the simplifications, and the reason for it.
_USUAL = {
    ("mortality.rate", "longevity.rate", "disability.first_rate", "disability.later_rate"): (
        (0.00005, 0.25),
        "Yearly rates of death or disablement run from a few in 100,000 to a quarter at great age.",
    ),
    ("lapse.*.rate", "disability.claims_rate"): (
        (0.001, 1),
        "Each year some contracts lapse, and some claims end.",
    ),
    ("*.duration", "*.years"): (
        (0.25, 60),
        "Life business runs off in months at least, and within a lifetime.",
    ),
}


def expect_life(study: StudyBuilder, f: Figures) -> None:
    def driven_by(*drivers: str) -> Expr:
        return total(abs(cell) for driver in drivers for cell in f.like(f"provisions.life.*.{driver}.gross"))

    health, health_annuities = f["provisions.life.total.health"], f["provisions.life.annuities.health"]
    sickness = maximum(0, health - health_annuities)
    annuities = maximum(0, f["provisions.life.annuities.gross"] - health_annuities)
    disability = maximum(0, driven_by("disability") - sickness)
    life = driven_by("death", "survival", "savings") + disability + annuities
    # Each risk, the provisions that bear it, and the least share of them that it costs, net of reinsurance.
    for risk, provisions, segments, least in (
        ("life.mortality", driven_by("death"), "death", 0.0001),
        ("life.longevity", driven_by("survival") + annuities, "survival and annuity", 0.001),
        ("life.disability", disability, "disability", 0.001),
        ("life.lapse", driven_by("death", "savings"), "death and savings", 0.0001),
        ("life.expense", life, "life", 0.0002),
        ("life.cat", driven_by("death"), "death", 0.00005),
        ("health.slt.disability", sickness, "health", 0.001),
        ("health.slt.longevity", health_annuities, "health annuity", 0.001),
        ("health.slt.expense", health, "health", 0.0002),
    ):
        inputs, why = f.amounts(f"{risk}.*"), f"The {segments} provisions on II.2 bear this risk."
        expect_risk(study, inputs, provisions, why)
        expect_near(study, f[f"{risk}.loss"], provisions, least, None, why, when=f[f"{risk}.loss"] > 0)

    why = "More claims cost a few per cent of the capital at risk on V.1, or part of the provisions."
    for risk, exposed in (
        ("life.mortality", driven_by("death") + 0.1 * driven_by("savings")),
        ("life.disability", disability + 0.05 * life),
        ("health.slt.mortality", abs(health)),
        ("health.slt.disability", abs(health) + 3 * f["operational.life.earned"]),
    ):
        most = 0.03 * f["mcr.life.capital_at_risk.volume"] + 0.5 * exposed
        expect_near(study, f[f"{risk}.loss"], most, None, 1, why, when=most > 0)
    for prefix, provisions in (("life", life), ("health.slt", abs(health))):
        _expect_ceilings(study, f, prefix, provisions)
        _expect_lapses(study, f, prefix)
        for patterns, ((low, high), why) in _USUAL.items():
            for cell in f.like(*(f"{prefix}.{pattern}" for pattern in patterns)):
                # `first_rate` applies to `first_amount`, and a plain `rate` to its whole table.
                stem = re.sub("(rate|duration|years)$", "", cell.key)
                amounts = [amount for amount in f.amounts(f"{stem}*") if amount.table is cell.table]
                expect_within(study, cell, low, high, why, weight=total(amounts))
    _expect_volumes(study, f, life + abs(health))


def _expect_ceilings(study: StudyBuilder, f: Figures, prefix: str, provisions: Expr) -> None:
    business = provisions + 3 * f["operational.life.earned"]
    why = "No shock to one assumption costs half of the provisions and of three years' premiums."
    for risk in ("longevity", "lapse", "expense"):
        expect_near(study, f[f"{prefix}.{risk}.loss"], business, None, 0.5, why, when=business > 0)
    why = "The annuities that may be revised are among the provisions on II.2."
    revisable = f[f"{prefix}.revision.best_estimate"]
    expect_near(
        study, f[f"{prefix}.revision.loss"], provisions, None, 0.06, why, at=revisable, when=provisions > 0
    )


def _expect_lapses(study: StudyBuilder, f: Figures, prefix: str) -> None:
    mass, rise = f[f"{prefix}.lapse.mass.loss"], f[f"{prefix}.lapse.up.loss"]
    inputs = f.like(f"{prefix}.lapse.mass.nav_change", f"{prefix}.lapse.up.strain")
    why = "Contracts that cost money when more of them lapse also do so in a mass lapse."
    expect_risk(study, inputs, f[f"{prefix}.lapse.loss"], why)
    expect_near(study, mass, rise, 0.05, None, why, at=inputs[0], when=any_given(inputs))
    non_retail = f[f"{prefix}.lapse.up.non_retail"]
    why = "Non-retail contracts are few and large, so any at all are a noticeable part of the strain."
    expect_near(study, non_retail, inputs[1], 0.001, None, why, when=non_retail > 0)


def _expect_volumes(study: StudyBuilder, f: Figures, provisions: Expr) -> None:
    at_risk = f["mcr.life.capital_at_risk.volume"]
    why = "A catastrophe costs 0.15% of the capital at risk on death, which is part of that on V.1."
    expect_near(study, f["life.cat.loss"], at_risk, None, 0.01, why, when=given(at_risk))
    why = "Extra deaths cost some thousandths of the capital at risk on death, seldom a tiny part of V.1's."
    for loss in f.like("life.mortality.loss", "life.cat.loss"):
        expect_near(study, loss, at_risk, 0.00002, None, why, when=loss > 0)
    why = (
        "A year's premiums are a few per cent of the capital at risk, or a few times the provisions at most."
    )
    most = 3 * provisions + 0.03 * at_risk
    expect_near(study, f["operational.life.earned"], most, None, 1, why, when=most > 0)
    expenses, linked = f["operational.linked.expenses"], f["operational.linked.provisions.used"]
    why = "Running linked contracts costs between some basis points and a few per cent of their funds a year."
    expect_near(study, expenses, linked, 0.0002, 0.15, why, when=given(expenses) & (linked > 0))

    for bonuses in f.like("provisions.life.with_profit.*.discretionary"):
        gross = f.beside(bonuses, "gross")
        why = "With-profit provisions include future bonuses. Enter 0 if none are expected."
        expect_given(study, bonuses, gross, why)
        why = "Future bonuses are a noticeable part of with-profit provisions."
        expect_near(study, bonuses, gross, 0.001, None, why, when=bonuses > 0)
