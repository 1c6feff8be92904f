"""Life risk, and health that is similar to it, against the provisions, premiums and capital at risk."""

from qis_workbook.authoring import (
    Expr,
    StudyBuilder,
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


def expect_life(study: StudyBuilder, f: Figures) -> None:
    def size(*segments: str) -> Expr:
        """Future profits may cancel a best estimate, and leave the booked provision as the better measure."""
        rows = (f"provisions.life.{name}" for name in segments)
        return total(maximum(abs(f[f"{row}.value"]), f[f"{row}.current"]) for row in rows)

    def charge(
        risk: str, yardstick: Expr, low: float | None, high: float | None, why: str, when: Expr
    ) -> None:
        at = f[f"life.{risk}.nav_change"]
        expect_near(study, f[f"life.{risk}.charge"], yardstick, low, high, why, at=at, when=when & (at <= 0))

    provisions, premium = size(*_SEGMENTS), f["operational.premium.life"]
    at_risk, annuities = f["life.cat.capital_at_risk"], f["mcr.life.longevity_provisions"]
    kept = (f"provisions.life.{name}.{part}" for name in _SEGMENTS for part in ("hedgeable", "best.net"))
    net = maximum(0, f.sum(*kept))
    has_business = provisions > 0

    claims = f.sum("life.mortality.charge", "life.disability.charge")
    why = "More deaths and disablements cost between a trace and a few per cent of the capital at risk."
    expect_near(
        study, claims, at_risk, 0.0001, 0.05, why, at=f["life.mortality.nav_change"], when=given(at_risk)
    )
    why = "Longer lives cost some per cent of the provisions with longevity risk on sheet II.2."
    charge("longevity", annuities, 0.003, 0.3, why, given(annuities, f["life.longevity.nav_change"]))
    why = "More lapses cost a noticeable part of the provisions, if anything."
    charge("lapse", net, 0.0001, None, why, f["life.lapse.charge"] > 0)
    why = "Higher expenses for the life of every contract cost a noticeable part of the provisions."
    charge("expense", net, 0.0002, None, why, given(f["life.expense.nav_change"]))
    why = "No shock to one assumption costs more than a part of the provisions and of three years' premiums."
    for risk in ("lapse", "expense"):
        charge(risk, provisions + 3 * premium, None, 0.25, why, has_business)
    why = "The annuities that may be revised are among the provisions for life business or for claims."
    revisable = provisions + f["provisions.nonlife.total.claims.gross"]
    charge("revision", revisable, None, 0.04, why, revisable > 0)

    why = "Even pure protection costs a part in some thousands of its capital at risk, each year."
    expect_near(study, at_risk, provisions + premium, None, 2000, why, when=has_business)
    why = (
        "A year's premiums are a few per cent of the capital at risk, or a few times the provisions at most."
    )
    expect_near(study, premium, 3 * provisions + 0.03 * at_risk, None, 1, why, when=has_business)
    why = "A book that still earns premiums earns a noticeable part of its provisions."
    expect_near(study, premium, provisions, 0.001, None, why, when=premium > 0)
    why = "The provisions with longevity risk are among those on sheet III.3."
    expect_near(study, annuities, revisable + size("health"), None, 1.5, why, when=has_business)

    linked, strain, expenses = size("linked"), f["life.cat.surrender_strain"], f["mcr.life.linked_expenses"]
    why = "The surrender strain is the future profit of linked policies, a small part of their funds."
    expect_near(study, strain, linked, 0.0005, 0.3, why, when=has_business & (strain > 0))
    why = "Running linked policies costs between some basis points and a part of their funds a year."
    expect_near(study, expenses, linked, 0.0002, 0.15, why, when=has_business & given(expenses))


def expect_health(study: StudyBuilder, f: Figures) -> None:
    premium, share, euros = f["health.premium"], f["health.market_share"], f["general.euros_per_unit"]
    earned, provisions = f["operational.premium.health"], f["provisions.gross.health"]
    why = "Sheets IV.4 and IV.7 ask for the same gross earned premiums."
    expect_near(study, earned, premium, 0.5, 2, why, when=given(earned) & nonzero(provisions + premium))
    why = "The share implies a national market beyond that of any country, of 50 billion euros."
    expect_near(study, share, premium * euros / _LARGEST_HEALTH_MARKET, 0.5, None, why, when=given(share))

    benefits, expenses, persons = (f[f"mcr.health.{name}"] for name in ("benefits", "expenses", "persons"))
    why = "Benefits are paid from the premiums and, in run-off, from the provisions."
    expect_near(
        study, benefits, premium + 0.02 * abs(provisions), 0.05, 10, why, when=given(benefits, premium)
    )
    why = "Expenses are a noticeable part of the benefits, and exceed them only in a young book."
    expect_near(study, expenses, benefits, 0.01, 10, why, when=given(expenses) & (benefits > 0))
    why = "Benefits and expenses come to between 20 and 20,000 euros a person."
    most = (benefits + expenses) * euros / _LEAST_PER_PERSON
    expect_near(study, persons, most, 0.001, 1, why, when=(persons > 0) & (most > 0))
