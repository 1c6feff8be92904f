"""Life risk, and health that is similar to it, against the provisions, premiums and capital at risk."""

from collections.abc import Iterable

from qis_workbook.authoring import (
    Expr,
    StudyBuilder,
    expect_given,
    expect_near,
    given,
    maximum,
    nonzero,
    total,
)
from qis_workbook.studies.common.figures import Figures

_SEGMENTS = ("with_profit", "linked", "other", "reinsurance")
# In euros a year: the premiums of the largest national market, and the least that a person's cover costs.
_LARGEST_HEALTH_MARKET, _LEAST_PER_PERSON = 5e10, 20


def size_of(f: Figures, segments: Iterable[str] = _SEGMENTS) -> Expr:
    """Future profits may cancel a best estimate, and leave the booked provision as the better measure."""
    rows = (f"provisions.life.{name}" for name in segments)
    return total(maximum(abs(f[f"{row}.value"]), f[f"{row}.current"]) for row in rows)


def expect_life(study: StudyBuilder, f: Figures) -> None:
    def charge(risk: str, yardstick: Expr, limit: str, when: Expr) -> None:
        at = f[f"life.{risk}.nav_change"]
        expect_near(study, f[f"life.{risk}.charge"], yardstick, limit=limit, at=at, when=when & (at <= 0))

    provisions, premium = size_of(f), f["operational.premium.life"]
    at_risk, annuities = f["life.cat.capital_at_risk"], f["mcr.life.longevity_provisions"]
    kept = (f"provisions.life.{name}.{part}" for name in _SEGMENTS for part in ("hedgeable", "best.net"))
    net = maximum(0, f.sum(*kept))
    has_business = provisions > 0

    for risk in ("mortality", "longevity", "disability", "lapse"):
        why = "A blank counts as no such business. Enter 0 to say so."
        expect_given(study, f[f"life.{risk}.nav_change"], 0.02 * provisions + 0.001 * at_risk, why)
    claims = f.sum("life.mortality.charge", "life.disability.charge")
    expect_near(
        study, claims, at_risk, limit="life.claims", at=f["life.mortality.nav_change"], when=given(at_risk)
    )
    charge("longevity", annuities, "life.longevity", given(annuities, f["life.longevity.nav_change"]))
    charge("lapse", net, "life.lapse", f["life.lapse.charge"] > 0)
    charge("expense", net, "life.expense", given(f["life.expense.nav_change"]))
    for risk in ("lapse", "expense"):
        charge(risk, provisions + 3 * premium, "life.shock", has_business)
    revisable = provisions + f["provisions.nonlife.total.claims.gross"]
    charge("revision", revisable, "life.revision", revisable > 0)

    expect_near(study, at_risk, provisions + premium, limit="life.capital_at_risk", when=has_business)
    expect_near(
        study, premium, 3 * provisions + 0.03 * at_risk, limit="life.most_premiums", when=has_business
    )
    expect_near(study, premium, provisions, limit="life.least_premiums", when=premium > 0)
    expect_near(
        study, annuities, revisable + size_of(f, ["health"]), limit="life.annuities", when=has_business
    )

    linked = size_of(f, ["linked"])
    strain, expenses = f.like("life.cat.surrender_strain", "mcr.life.linked_expenses")
    expect_near(study, strain, linked, limit="life.surrender_strain", when=has_business & (strain > 0))
    expect_near(study, expenses, linked, limit="life.linked_expenses", when=has_business & given(expenses))


def expect_health(study: StudyBuilder, f: Figures) -> None:
    premium, share, euros = f["health.premium"], f["health.market_share"], f["general.euros_per_unit"]
    earned, provisions = f["operational.premium.health"], f["provisions.gross.health"]
    expect_near(
        study, earned, premium, limit="health.premiums", when=given(earned) & nonzero(provisions + premium)
    )
    expect_near(
        study, share, premium * euros / _LARGEST_HEALTH_MARKET, limit="health.market_share", when=given(share)
    )

    benefits, expenses, persons = (f[f"mcr.health.{name}"] for name in ("benefits", "expenses", "persons"))
    expect_near(
        study,
        benefits,
        premium + 0.02 * abs(provisions),
        limit="health.benefits",
        when=given(benefits, premium),
    )
    expect_near(study, expenses, benefits, limit="health.expenses", when=given(expenses) & (benefits > 0))
    most = (benefits + expenses) * euros / _LEAST_PER_PERSON
    expect_near(study, persons, most, limit="health.persons", when=(persons > 0) & (most > 0))
