"""The charges that the balance sheet bears, and the parts that the business needs."""

from collections.abc import Iterator

from qis_workbook.authoring import (
    Exposure,
    Expr,
    Part,
    StudyBuilder,
    equals,
    given,
    maximum,
    require_charges,
    require_parts,
    where,
)
from qis_workbook.studies.common.completeness import (
    RUN_OFF,
    hedged_of,
    passed_on,
    reason_for,
    stressed,
    up_to_date,
)
from qis_workbook.studies.common.figures import Figures, row_of
from qis_workbook.studies.qis3.context import LIFE_SEGMENTS, LINES
from qis_workbook.studies.qis3.provisions import BUSINESSES
from qis_workbook.studies.qis3.rules.life import size_of

# A put that takes most of a loss away is near the money, and gains up to about this many times its price.
_GAIN_PER_COST = 7
_HELD_AS = {"equity": "equities", "property": "property"}


def require_completeness(study: StudyBuilder, f: Figures) -> None:
    require_charges(study, _charges(f))
    for parts in (_valuation, _investments, _life, _nonlife, _replacements):
        require_parts(study, parts(f))


def _charges(f: Figures) -> dict[Expr, list[Exposure]]:
    """Funds may hold exempt bonds, and replacement costs are net of collateral: those get warnings."""

    def priced(name: str, item: str, rate: float, *risks: str) -> Exposure:
        rows = [f["market.property.exposure"].table.row(risk) for risk in risks]
        entered = [
            stressed(row, row["exposure"], row["charge"] / row["shock_applied"], f.held(item)) for row in rows
        ]
        return Exposure(f"{name} risk on IV.1", entered, rate, 0.02, rows[0]["exposure"])

    spread = Exposure("spread risk on IV.1", [f["market.spread.total.value"]], 0.2, 0.03)
    bonds = f.sum("mcr.market.life_bonds", "mcr.market.nonlife_bonds")
    is_second = equals(f["mcr.market.method"], "second")
    minimum = Exposure(
        "the MCR's market risk on II.2",
        [where(is_second, f["mcr.interest.assets.value"], bonds)],
        0.05,
        0.05,
        f["mcr.market.life_bonds"],
    )
    return {
        f.held("property"): [priced("property", "property", 0.2, "property")],
        f.held("equities"): [priced("equity", "equities", 0.4, "equity.global", "equity.other")],
        f.held("government_bonds"): [minimum],
        f.held("other_bonds"): [spread, minimum],
    }


def _valuation(f: Figures) -> Iterator[Part]:
    assets = f.held("assets")
    advice = "Without them, here or on III.3, all the assets count as capital."
    yield Part(
        "the technical provisions", f.like("balance.qis3.provisions", "provisions.total"), assets, advice
    )
    advice = "The risks and the MCR rest on them."
    yield Part(
        "the provisions of III.1, by segment", [f["provisions.total"]], 0.05 * f.held("provisions"), advice
    )
    for name in ("subordinated", "other_liabilities"):
        booked = where(assets > 0, f[f"balance.current.{name}"], 0)
        yield Part("this liability, which the accounts show", [f.held(name)], booked)
    for name in LIFE_SEGMENTS:
        best, hedgeable, booked = f.like(
            *(f"provisions.life.{name}.{n}" for n in ("best.gross", "hedgeable", "current"))
        )
        yield Part("the value of provisions that the accounts show", [best, hedgeable], booked)
    first, *later = f.like("risk_margin.projection.t*.scr")
    advice = "Project the SCR for every year until the business has run off, and then enter 0."
    yield Part("the risk margin", [first], 0.05 * f.sum("provisions.gross.*"), advice)
    yield Part("the risk margin's later years", later, 0.2 * first, advice)
    for name in BUSINESSES:
        premium, provisions = f[f"operational.premium.{name}"], f[f"provisions.gross.{name}"]
        yield Part("the premiums that go with these provisions", [premium], 0.01 * provisions, RUN_OFF)


def _investments(f: Figures) -> Iterator[Part]:
    moved = f.held("government_bonds", "other_bonds") + abs(f["provisions.total"])
    yield Part("the interest rate scenarios", f.like("market.interest_*.nav_change"), 0.05 * moved)
    advice = "Give the assets even if no name is above its threshold."
    issued = f.held("equities", "other_bonds")
    yield Part("concentration risk", [f["market.concentration.assets"]], 0.05 * issued, advice)
    owed, costs = maximum(f.held("reinsurance"), f["provisions.ceded"]), f.like("default.reinsurance.r*.cost")
    yield Part("the default risk of the reinsurers", costs, 0.2 * owed, "If collateral covers all, enter 0.")


def _life(f: Figures) -> Iterator[Part]:
    life, linked, health = size_of(f), size_of(f, ["linked"]), size_of(f, ["health"])
    at_risk = f["life.cat.capital_at_risk"]
    annuities = f["mcr.life.longevity_provisions"]
    stakes = {
        ("mortality", "disability"): 0.01 * at_risk,
        ("longevity",): 0.05 * annuities,
        ("lapse",): 0.02 * maximum(0, life - annuities) + 0.001 * at_risk,
        ("expense",): 0.02 * life + 0.001 * at_risk,
    }
    for risks, stake in stakes.items():
        changes = [f[f"life.{risk}.nav_change"] for risk in risks]
        yield Part("this life scenario", changes, stake, "If it has no effect, enter 0.")
    yield Part("the capital at risk", [at_risk], f.sum("life.mortality.charge", "life.disability.charge"))
    advice = "If no surrender value exceeds its provision, enter 0."
    yield Part(
        "the lapse catastrophe of linked business", [f["life.cat.surrender_strain"]], 0.05 * linked, advice
    )
    yield Part("the MCR's longevity risk", [annuities], 0.2 * f["life.longevity.charge"])
    yield Part("the expenses of linked business", [f["mcr.life.linked_expenses"]], 0.005 * linked)
    yield Part("health underwriting risk", [f["health.premium"]], 0.05 * health, RUN_OFF)
    for cell in f.like("mcr.health.benefits", "mcr.health.expenses"):
        yield Part("the MCR's health risk", [cell], 0.02 * health)


def _nonlife(f: Figures) -> Iterator[Part]:
    for name in LINES:
        premiums = f.like(*(f"nonlife.{name}.{n}" for n in ("written_next", "earned_next", "written_last")))
        value, booked, claims, unexpired = (
            f[f"provisions.nonlife.{name}.{n}"] for n in ("value", "current", "claims.gross", "premium.gross")
        )
        business = maximum(value, *premiums)
        yield Part("one of the line's three premiums", [given(*premiums)], 0.3 * business, RUN_OFF)
        yield Part("the claims provision of a line with business", [claims], 0.3 * premiums[-1] + booked)
        yield Part("the premium provision of a line with premiums", [unexpired], 0.1 * premiums[-1])
    costs, advice = f.like("nonlife.cat.r*.cost"), "If no national scenario applies, enter 0."
    yield Part("catastrophe risk", costs, 0.5 * f["nonlife.total.premium_volume"], advice)


def _replacements(f: Figures) -> Iterator[Part]:
    """A typed figure outranks a calculated one, so one that is out of date would hide what is new."""
    hedged = _GAIN_PER_COST * f.sum("default.derivatives.r*.cost")
    for reason in f.like("market.*.reason"):
        row = row_of(reason)
        formula, risk = row["shock_applied"] * row["exposure"], reason.row.code.partition(".")[0]
        shown = hedged_of(risk, hedged)
        if item := _HELD_AS.get(risk):
            shown += passed_on(row["exposure"], formula, f.held(item), f.held("linked_investments"))
        yield reason_for(row, row["charge"], formula, shown)
    stated, net = f["balance.qis3.provisions"], f["provisions.total"] - f["provisions.ceded"]
    own = stated - f.held("reinsurance")
    yield up_to_date(stated, "the net provisions of III.3", own, net)
    for name in BUSINESSES:
        volume, source = f[f"operational.provisions.{name}"], f[f"provisions.gross.{name}"]
        yield up_to_date(volume, source.key, volume, source, least=0.5, rate=0.02)
    for name, item in (("equity", "equities"), ("property", "property"), ("other_bonds", "other_bonds")):
        volume = f[f"mcr.market.{name}"]
        yield up_to_date(volume, "the holding on III.1", volume, f.held(item), least=0.5, rate=0.1)
