"""The SCR and the risk margin: Art. 37 to 39, 87, 203 to 207 and 217."""

from .balance import deferred_taxes, transitional
from .default import default
from .firm import HEALTH_LINES, LINES, Charge, added
from .life import life
from .market import market
from .nonlife import health, nonlife


def scr(firm):
    modules = {module.__name__: module(firm) for module in (market, default, life, health, nonlife)}
    intangible = firm.put("scr.intangible", firm.law["intangible"] * firm("balance.solvency2.intangibles"))
    basic = added([firm.aggregate("corr_bscr", modules), Charge(intangible, intangible)])
    for name, charge in {**modules, "basic": basic}.items():
        firm.put(f"scr.{name}", charge.gross)
        firm.put(f"scr.net.{name}", charge.net)
    firm.put("risk_margin.total", firm("risk_margin.stated", _risk_margin(firm, modules)))
    operational = firm.put("scr.operational", _operational(firm, basic.gross, transitional(firm)))
    bonuses = _bonuses(firm, basic)
    taxes = _taxes(firm, firm.put("adjustment.loss", basic.gross + operational - bonuses))
    firm.put("scr.absorbed_by_provisions", -bonuses)
    firm.put("scr.absorbed_by_taxes", -taxes)
    whole = basic.gross + operational - firm.put("scr.adjustment", bonuses + taxes)
    if funds := ring_fenced_funds(firm):
        whole = firm("ring_fenced.notional.remaining") + sum(firm(f"{fund}.scr") for fund in funds)
    before = firm.put("scr.before_add_on", whole + firm("scr.occupational_pensions"))
    firm.put("scr.total", before + sum(firm(f"scr.add_on.{kind}") for kind in "abcd"))
    if firm.has("mcr.last_scr"):  # Articles 102 and 129(4) of the Directive: nothing is recalculated
        firm.figures = {"risk_margin.total": firm.figures["risk_margin.total"]}
        firm.put("scr.total", firm("mcr.last_scr"))


def ring_fenced_funds(firm):
    funds = firm.rows("ring_fenced")
    return [fund for fund in funds if not (firm(f"{fund}.kind") == "matching" and firm.law.amended)]


def premiums(firm, line, which):
    return firm(f"{'health' if line in HEALTH_LINES else 'nonlife'}.{line}.{which}")


def _operational(firm, basic, deducted):
    law = firm.law

    def grown(earned, prior):
        return earned + max(earned - law["op growth threshold"] * prior, 0)

    unlinked = (firm(f"operational.life.{y}") - firm(f"operational.linked.{y}") for y in ("earned", "prior"))
    earned = sum(premiums(firm, line, "gross_earned_last") for line in LINES)
    by_premiums = law["op life premium"] * grown(*unlinked)
    by_premiums += law["op nonlife premium"] * grown(earned, firm("operational.nonlife.prior"))

    # Art. 204(4)(b) takes out linked insurance, and unlike 204(3)(b) does not name linked reinsurance.
    linked = firm("provisions.life.linked.best_estimate") + firm("provisions.life.linked.whole")
    life = firm.total("provisions.life", "best_estimate", "whole") - linked
    life -= sum(amount for line, amount in deducted.items() if line not in (*LINES, "life.linked"))
    nonlife = firm.total("provisions.line", "premium", "claims", "whole")
    nonlife -= sum(deducted.get(line, 0) for line in LINES)
    by_provisions = law["op life tp"] * max(life, 0) + law["op nonlife tp"] * max(nonlife, 0)
    firm.put("operational.premiums", by_premiums)
    firm.put("operational.provisions", by_provisions)
    uncapped = firm.most("operational volume", premiums=by_premiums, provisions=by_provisions)
    capped = firm.least("operational", volume=uncapped, cap=law["op cap"] * basic)
    return capped + law["op ul expense"] * firm("operational.linked.expenses")


def _bonuses(firm, basic):
    benefits = firm.total("provisions.life", "discretionary")
    return max(firm.least("bonuses", cuts=basic.gross - basic.net, benefits=benefits), 0)


def _taxes(firm, loss):
    owed = deferred_taxes(firm)
    proven = max(owed, 0) + firm("adjustment.carry_back") + firm("adjustment.later_carry_back")
    return firm.least(
        "taxes", claim=firm("adjustment.deferred_tax", proven), rate=firm("adjustment.tax_rate") * loss
    )


def _risk_margin(firm, modules):
    law, years = firm.law, range(100)
    today = firm(
        "risk_margin.initial_scr", firm.put("risk_margin.reference.gross.total", _reference(firm, modules))
    )
    if firm.has("mcr.last_scr"):
        today = firm("risk_margin.initial_scr", firm("mcr.last_scr") / (1 - firm("adjustment.tax_rate")))
    projected, run_off = (
        [firm(f"risk_margin.projection.t{year}.{column}") for year in years]
        for column in ("scr", "best_estimate")
    )
    if not any(projected) and run_off[0]:
        projected = [today * left / run_off[0] for left in run_off]

    def weight(year):
        fading = (
            max(law["risk margin time decay"] ** year, law["risk margin time floor"]) if law.amended else 1
        )
        return fading / (1 + firm.spot(year + 1)) ** (year + 1)

    return law["cost of capital"] * sum(projected[year] * weight(year) for year in years)


def _reference(firm, modules):
    """Art. 38, simplified as the project's page says: no market risk, and a composite's life module apart."""
    together = {name: modules[name] for name in ("default", "life", "health", "nonlife")}
    apart = together.pop("life") if firm("general.undertaking") == "composite" else Charge(0, 0)
    basic = added([firm.aggregate("corr_bscr", together), apart])
    return basic.gross + _operational(firm, basic.gross, {}) - _bonuses(firm, basic)
