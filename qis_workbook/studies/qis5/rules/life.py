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

# The rates and periods of the simplifications, by their limit.
_USUAL = {
    "rate": ("mortality.rate", "longevity.rate", "disability.first_rate", "disability.later_rate"),
    "ending_rate": ("lapse.*.rate", "disability.claims_rate"),
    "duration": ("*.duration", "*.years"),
}


def _driven_by(f: Figures, *drivers: str) -> Expr:
    return total(abs(cell) for driver in drivers for cell in f.like(f"provisions.life.*.{driver}.gross"))


def provisions_by_risk(f: Figures) -> dict[str, Expr]:
    health, health_annuities = f["provisions.life.total.health"], f["provisions.life.annuities.health"]
    sickness = maximum(0, health - health_annuities)
    annuities = maximum(0, f["provisions.life.annuities.gross"] - health_annuities)
    disability = maximum(0, _driven_by(f, "disability") - sickness)
    return {
        "life.mortality": _driven_by(f, "death"),
        "life.longevity": _driven_by(f, "survival") + annuities,
        "life.disability": disability,
        "life.lapse": _driven_by(f, "death", "savings"),
        "life.expense": _driven_by(f, "death", "survival", "savings") + disability + annuities,
        "life.cat": _driven_by(f, "death"),
        "health.slt.disability": sickness,
        "health.slt.longevity": health_annuities,
        "health.slt.expense": health,
    }


def expect_life(study: StudyBuilder, f: Figures) -> None:
    bearing = provisions_by_risk(f)
    for risk, provisions in bearing.items():
        expect_near(study, f[f"{risk}.loss"], provisions, limit=f"{risk}.least", when=f[f"{risk}.loss"] > 0)

    life, disability, health = (bearing[n] for n in ("life.expense", "life.disability", "health.slt.expense"))
    for risk, exposed in (
        ("life.mortality", _driven_by(f, "death") + 0.1 * _driven_by(f, "savings")),
        ("life.disability", disability + 0.05 * life),
        ("health.slt.mortality", abs(health)),
        ("health.slt.disability", abs(health) + 3 * f["operational.life.earned"]),
    ):
        most = 0.03 * f["mcr.life.capital_at_risk.volume"] + 0.5 * exposed
        expect_near(study, f[f"{risk}.loss"], most, limit="life.claims", when=most > 0)
    for prefix, provisions in (("life", life), ("health.slt", abs(health))):
        _expect_ceilings(study, f, prefix, provisions)
        _expect_lapses(study, f, prefix)
        for kind, patterns in _USUAL.items():
            for cell in f.like(*(f"{prefix}.{pattern}" for pattern in patterns)):
                # `first_rate` applies to `first_amount`, and a plain `rate` to its whole table.
                stem = re.sub("(rate|duration|years)$", "", cell.key)
                amounts = [amount for amount in f.amounts(f"{stem}*") if amount.table is cell.table]
                expect_within(study, cell, limit=f"life.simplified.{kind}", weight=total(amounts))
    _expect_volumes(study, f, life + abs(health))


def _expect_ceilings(study: StudyBuilder, f: Figures, prefix: str, provisions: Expr) -> None:
    business = provisions + 3 * f["operational.life.earned"]
    for risk in ("longevity", "lapse", "expense"):
        expect_near(study, f[f"{prefix}.{risk}.loss"], business, limit="life.shock", when=business > 0)
    revisable = f[f"{prefix}.revision.best_estimate"]
    expect_near(
        study,
        f[f"{prefix}.revision.loss"],
        provisions,
        limit="life.revision",
        at=revisable,
        when=provisions > 0,
    )


def _expect_lapses(study: StudyBuilder, f: Figures, prefix: str) -> None:
    mass, rise = f[f"{prefix}.lapse.mass.loss"], f[f"{prefix}.lapse.up.loss"]
    inputs = f.like(f"{prefix}.lapse.mass.nav_change", f"{prefix}.lapse.up.strain")
    expect_near(study, mass, rise, limit="life.mass_lapse", at=inputs[0], when=any_given(inputs))
    non_retail = f[f"{prefix}.lapse.up.non_retail"]
    expect_near(study, non_retail, inputs[1], limit="life.non_retail", when=non_retail > 0)


def _expect_volumes(study: StudyBuilder, f: Figures, provisions: Expr) -> None:
    at_risk = f["mcr.life.capital_at_risk.volume"]
    expect_near(study, f["life.cat.loss"], at_risk, limit="life.catastrophe", when=given(at_risk))
    for loss in f.like("life.mortality.loss", "life.cat.loss"):
        expect_near(study, loss, at_risk, limit="life.extra_deaths", when=loss > 0)
    most = 3 * provisions + 0.03 * at_risk
    expect_near(study, f["operational.life.earned"], most, limit="life.premiums", when=most > 0)
    expenses, linked = f["operational.linked.expenses"], f["operational.linked.provisions.used"]
    expect_near(study, expenses, linked, limit="life.linked_expenses", when=given(expenses) & (linked > 0))

    for bonuses in f.like("provisions.life.with_profit.*.discretionary"):
        gross = f.beside(bonuses, "gross")
        why = "With-profit provisions include future bonuses. Enter 0 if none are expected."
        expect_given(study, bonuses, gross, why)
        expect_near(study, bonuses, gross, limit="provisions.bonuses", when=bonuses > 0)
