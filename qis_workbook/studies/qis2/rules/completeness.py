"""The charges that the balance sheet bears, and the parts that the business needs."""

from collections.abc import Iterator

from qis_workbook.authoring import (
    Exposure,
    Expr,
    Part,
    StudyBuilder,
    any_given,
    maximum,
    nonzero,
    require_charges,
    require_parts,
    total,
)
from qis_workbook.studies.common.completeness import up_to_date
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.qis2.sheets import SEGMENTS

_FILL = "Fill in its inputs."


def require_completeness(study: StudyBuilder, f: Figures) -> None:
    require_charges(study, _charges(f))
    for parts in (_valuation, _investments, _underwriting):
        require_parts(study, parts(f))


def _charges(f: Figures) -> dict[Expr, list[Exposure]]:
    """Investments that III.1 does not split may be participations, which bear nothing: those get warnings."""
    equity = Exposure("equity risk on II.4", [f["market.equity.exposure"]], 0.4, 0.05)
    realty = Exposure("property risk on II.4", [f["market.property.exposure"]], 0.2, 0.05)
    earning = Exposure("interest rate risk on II.4 (assets)", [f["market.interest.assets.value"]], 0.1, 0.05)
    # Future bonuses follow the rates, and credit exposures are net of their mitigants.
    owing = Exposure(
        "interest rate risk on II.4 (liabilities)", [f["market.interest.liabilities.value"]], 0.1, 0.5
    )
    credit = Exposure("credit risk on II.5", [f["credit.total.exposure"]], 0.1, 0.2)
    return {
        f["investments.property"]: [realty],
        f["investments.bonds"]: [earning, credit],
        f["investments.equities"]: [equity],
        maximum(0, f.held("provisions") - f.held("reinsurance")): [owing],
    }


def _business(f: Figures, *segments: str) -> Expr:
    """The most that any sheet shows of it."""
    tables = (
        "operational.premium.{}",
        "operational.provisions.{}",
        "insurance.current.{}.gross",
        "insurance.qis2.{}.gross",
    )
    return total(maximum(*(abs(f[table.format(name)]) for table in tables)) for name in segments)


def _valuation(f: Figures) -> Iterator[Part]:
    capital = f["capital.solvency1.used"]
    for basis, label in (("solvency1", "Solvency I"), ("qis2", "QIS2")):
        advice = "Eligible capital needs it for the hidden reserves and deficits."
        yield Part(f"the {label} balance sheet", [f[f"balance.{basis}.assets"]], capital, advice)
    for name in ("provisions", "linked_provisions", "other_liabilities"):
        booked, is_valued = f[f"balance.solvency1.{name}"], nonzero(f.held("assets"))
        yield Part("this liability, which Solvency I shows", [f.held(name)], booked, when=is_valued)
    for module in ("life", "nonlife"):
        margin = f["solvency1.life.margin" if module == "life" else "solvency1.nonlife_margin"]
        yield Part("the Solvency I margin, for the transitional MCR", [margin], f[f"scr.{module}"], _FILL)


def _investments(f: Figures) -> Iterator[Part]:
    changes = {
        way: f.like(f"market.interest.*.change_{way}", f"market.interest.nav_change_{way}")
        for way in ("up", "down")
    }
    owed = maximum(0, f.held("reinsurance") - f.sum("credit.collateral.*"))
    advice = "If collateral covers all, enter it, or 0."
    yield Part("the credit risk of the reinsurers", f.like("credit.*.exposure"), 0.1 * owed, advice)
    values = f.like("market.interest.*.value")
    for own, other in (changes.values(), reversed(changes.values())):
        yield Part(
            "this interest rate scenario", own, 0.05 * total(values), "Give both ways.", any_given(other)
        )
    yield Part("the market values, for the MCR", values, f["market.interest.scenario"], "")
    advice = "The SCR takes the factor-based charge, not the scenario (¶18)."
    for name in ("equity", "property"):
        yield Part("the exposure", [f[f"market.{name}.exposure"]], f[f"market.{name}.scenario"], advice)
    stated, positions = f["market.currency.exposure"], f["market.currency.positions.total.position"]
    yield Part("the exposure", [stated, positions], f["market.currency.scenario"], advice)
    yield up_to_date(stated, "the positions below", stated, positions, rate=0.25)


def _underwriting(f: Figures) -> Iterator[Part]:
    life = _business(f, "life", "linked")
    yield Part("life underwriting risk", [f["scr.life"]], 0.05 * life, _FILL)
    # Annuities in payment cannot lapse.
    may_lapse = f["life.longevity.provisions"] < 0.9 * total(f.like("life.*.best.net"))
    yield Part("this volume of life risk", [f["life.lapse.provisions"]], 0.2 * f["scr.life"], when=may_lapse)
    yield Part("this volume of life risk", [f["life.expense.fixed"]], 0.2 * f["scr.life"])
    yield Part("health underwriting risk", [f["health.premium"]], 0.05 * _business(f, "health"), _FILL)
    yield Part("non-life underwriting risk", [f["scr.nonlife"]], 0.2 * _business(f, "nonlife"), _FILL)
    for name in SEGMENTS:
        for cell in f.like(f"operational.premium.{name}", f"operational.provisions.{name}"):
            yield Part("this volume of operational risk (¶66)", [cell], 0.02 * _business(f, name))
    advice = "Ask the supervisor for it. If none is set for this business, enter 0."
    yield Part("the national health claims", [f["country.health.claims"]], 0.05 * f["health.premium"], advice)
    # A supervisor may set no scenario for the other lines, which get a note.
    yield Part(
        "the national catastrophe loss", [f["country.cat.fire.loss"]], f["nonlife.fire.written.gross"], advice
    )
