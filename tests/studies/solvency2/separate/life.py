"""Life and SLT health: Art. 136 to 143 and 151 to 159, with the simplifications of Art. 91 to 102."""

from math import ceil

from .firm import Charge, added, loss, worst


def life(firm):
    law = firm.law
    charges = _common(firm, "life", articles=(91, 92, 94, 95), revision=law["life revision"])
    charges["disability"] = _charge(firm, "life.disability", _disability(firm, "life.disability", 93))
    charges["catastrophe"] = _charge(
        firm, "life.cat", law["simplified 96 factor"] * firm("life.cat.capital_at_risk")
    )
    return firm.put("life.total", firm.aggregate("corr_life", charges))


def slt_health(firm):
    charges = _common(firm, "health.slt", articles=(97, 98, 101, 102), revision=firm.law["health revision"])
    up = _charge(firm, "health.slt.medical.up", _expense(firm, "health.slt.medical", 99))
    down = _charge(firm, "health.slt.medical.down", 0)
    medical = firm.put("health.slt.medical", Charge(max(up.gross, down.gross), max(up.net, down.net)))
    income = _charge(firm, "health.slt.income", _disability(firm, "health.slt.income", 100))
    charges["disability"] = firm.put("health.slt.disability", added([medical, income]))
    return firm.put("health.slt.total", firm.aggregate("corr_health_slt", charges))


def scenario(firm, risk):
    assets, after = firm(f"{risk}.assets"), firm(f"{risk}.shocked_liabilities")
    lost = assets - firm(f"{risk}.shocked_assets", assets) - firm(f"{risk}.liabilities")
    return loss(lost + after, lost + firm(f"{risk}.net_shocked_liabilities", after))


def _charge(firm, risk, formula):
    return firm.put(risk, scenario(firm, risk) if firm.has(f"{risk}.shocked_liabilities") else loss(formula))


def _common(firm, module, articles, revision):
    mortality, longevity, expense, lapse = articles
    formulas = {
        "mortality": _mortality(firm, f"{module}.mortality", mortality),
        "longevity": _longevity(firm, f"{module}.longevity", longevity),
        "expense": _expense(firm, f"{module}.expense", expense),
        "revision": firm(f"{module}.revision.usp", revision) * firm(f"{module}.revision.best_estimate"),
    }
    charges = {name: _charge(firm, f"{module}.{name}", formula) for name, formula in formulas.items()}
    return charges | {"lapse": _lapse(firm, f"{module}.lapse", lapse)}


def _mortality(firm, risk, article):
    rate, duration, first = (firm(f"{risk}.{name}") for name in ("rate", "duration", "capital_at_risk"))
    exposure = sum(
        min(duration - year + 1, 1)
        * firm(f"{risk}.year.y{year}.capital_at_risk", first)
        * (1 - rate) ** (year - 1)
        / (1 + firm.spot(year)) ** (year - firm.law[f"simplified {article} discount offset"])
        for year in range(1, min(ceil(duration), 40) + 1)
    )
    return firm.law[f"simplified {article} factor"] * rate * exposure


def _longevity(firm, risk, article):
    law, duration = firm.law, firm(f"{risk}.duration")
    growth = law[f"simplified {article} growth"] ** ((duration - 1) / 2)
    exposure = firm(f"{risk}.rate") * duration * growth * firm(f"{risk}.best_estimate")
    return law[f"simplified {article} factor"] * exposure


def _disability(firm, risk, article):
    first, later, ending, growth = (
        firm.law[f"simplified {article} {name}"] for name in ("first", "later", "termination", "growth")
    )
    new, next_year, claims = (
        firm(f"{risk}.{name}_amount") * firm(f"{risk}.{name}_rate") for name in ("first", "later", "claims")
    )
    n = firm(f"{risk}.duration")
    return (
        first * new
        + later * growth ** ((n - 3) / 2) * (n - 1) * next_year
        + ending * growth ** ((n - 1) / 2) * n * claims
    )


def _expense(firm, risk, article):
    law, years, inflation = firm.law, firm(f"{risk}.years"), firm(f"{risk}.inflation")

    def accumulated(rate):
        return ((1 + rate) ** years - 1) / rate if rate else years

    faster = accumulated(inflation + law[f"simplified {article} inflation"]) - accumulated(inflation)
    return firm(f"{risk}.amount") * (law[f"simplified {article} factor"] * years + faster)


def _lapse(firm, risk, article):
    law, charges = firm.law, {}
    for way in ("up", "down"):
        # Art. 102(2) has no least rate.
        rate = max(firm(f"{risk}.{way}.rate"), law.scalars.get(f"simplified {article} {way} minimum", 0))
        exposure = rate * firm(f"{risk}.{way}.years") * firm(f"{risk}.{way}.strain")
        charges[way] = _charge(firm, f"{risk}.{way}", law[f"simplified {article} factor"] * exposure)
    pensions = firm(f"{risk}.mass.pension_strain")
    shock = law["mass lapse standard" if risk == "life.lapse" else "health mass lapse"]
    mass = law["mass lapse special"] * pensions + shock * (firm(f"{risk}.up.strain") - pensions)
    charges["mass"] = _charge(firm, f"{risk}.mass", mass)
    charge = worst(*charges.values())
    firm.note(risk, next(way for way in charges if charges[way] is charge), charges)
    return firm.put(risk, charge)
