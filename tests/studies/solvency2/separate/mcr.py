"""The MCR: Art. 248 to 253, and Article 129 of the Directive."""

from .balance import transitional
from .firm import LINES
from .scr import premiums

WITH_PROFIT = ("with_profit", "health_with_profit")
LINKED = ("linked", "accepted_linked")
ANNUITIES = ("annuities", "health_annuities")
OTHER = ("other", "accepted_other", "health", "accepted_health", *ANNUITIES)


def mcr(firm):
    deducted = transitional(firm)
    nonlife = {
        line: (_line_provisions(firm, line) - deducted.get(line, 0), premiums(firm, line, "written_last"))
        for line in LINES
    }
    life, floors = _life_volumes(firm), _floors(firm)
    linear = firm.put("mcr.overall.linear", _linear(firm, nonlife, life))
    combined = firm.put("mcr.combined", _corridor(firm, linear, firm.figures["scr.total"]))
    kind = firm("general.undertaking")
    if kind == "composite":
        _notional(firm, nonlife, life, floors)
        floor = floors["life"] + (0 if firm.says("mcr.minor_activity") else floors["nonlife"])
    else:
        floor = floors["nonlife" if kind == "health" else kind]
    firm.put("mcr.total", firm.most("MCR", combined=combined, floor=firm.put("mcr.absolute_floor", floor)))


def _line_provisions(firm, line):
    row = f"provisions.line.{line}"
    gross = firm(f"{row}.premium") + firm(f"{row}.claims") + firm(f"{row}.whole")
    return gross - firm(f"{row}.premium_ceded") - firm(f"{row}.claims_ceded")


def _life_provisions(firm, lines):
    rows = [f"provisions.life.{line}" for line in lines]
    net = sum(firm(f"{row}.best_estimate") + firm(f"{row}.whole") - firm(f"{row}.ceded") for row in rows)
    return net - sum(transitional(firm).get(f"life.{line}", 0) for line in lines)


def _life_volumes(firm):
    """Art. 251(1)(a) takes accepted with-profit business whole, with its own floor; (b) leaves it out."""
    discretionary = sum(firm(f"provisions.life.{line}.discretionary") for line in WITH_PROFIT)
    guaranteed = max(_life_provisions(firm, WITH_PROFIT) - discretionary, 0)
    return {
        "guaranteed": guaranteed + max(_life_provisions(firm, ["accepted_with_profit"]), 0),
        "discretionary": discretionary,
        "unit_linked": _life_provisions(firm, LINKED),
        "other": _life_provisions(firm, OTHER),
        "capital_at_risk": firm.total("provisions.life", "capital_at_risk"),
    }


def _linear(firm, nonlife, life):
    by_line = sum(
        factors["alpha"] * max(nonlife[line][0], 0) + factors["beta"] * max(nonlife[line][1], 0)
        for line, factors in zip(LINES, firm.law.rows("mcr_nonlife"), strict=True)
    )
    factors = firm.law.column("mcr_life", "coefficient")
    return by_line + sum(factors[name] * max(volume, 0) for name, volume in life.items())


def _corridor(firm, linear, scr):
    raised = firm.most("corridor below", linear=linear, floor=firm.law["mcr floor"] * scr)
    return firm.least("corridor", linear=raised, cap=firm.law["mcr cap"] * scr)


def _floors(firm):
    written = any(
        _line_provisions(firm, line) or premiums(firm, line, which)
        for line in ("motor_liability", "liability", "credit")
        for which in ("gross_earned_last", "gross_earned_next", "earned_last", "earned_next", "written_last")
    )
    # Classes 11 and 12.
    written = written or any(firm(f"nonlife.cat.{risk}.liability") for risk in ("marine.vessel", "aviation"))
    liability = firm("mcr.liability_classes", "yes" if written else "no") == "yes"
    names = {
        "life": "life",
        "nonlife": "nonlife classes 10 to 15" if liability else "nonlife standard",
        "reinsurer": "captive reinsurance" if firm.says("general.captive") else "reinsurance",
    }
    return {
        kind: firm(f"mcr.floors.{kind}.stated", firm.from_euros(firm.law[f"mcr amcr {name}"]))
        for kind, name in names.items()
    }


def _notional(firm, nonlife, life, floors):
    """Art. 252."""
    riders = {
        line: [firm(f"mcr.split.life_{x}.{line}") for x in ("provisions", "premiums")] for line in LINES
    }
    moved = {
        "guaranteed": firm("mcr.life_split.guaranteed.nonlife_provisions"),
        "discretionary": firm("mcr.life_split.discretionary.nonlife_provisions"),
        "unit_linked": firm("mcr.life_split.linked.nonlife_provisions"),
        "other": _life_provisions(firm, ANNUITIES),
        "capital_at_risk": firm("mcr.at_risk.nonlife")
        + sum(firm(f"provisions.life.{line}.capital_at_risk") for line in ANNUITIES),
    }
    kept = {line: [nonlife[line][n] - riders[line][n] for n in (0, 1)] for line in LINES}
    linear = {
        "nonlife": _linear(firm, kept, moved),
        "life": _linear(firm, riders, {name: life[name] - moved[name] for name in life}),
    }
    added, on_life = sum(firm(f"scr.add_on.{kind}") for kind in "abcd"), firm("mcr.add_on.life")
    scr, add_ons = firm.figures["scr.total"] - added, {"life": on_life, "nonlife": added - on_life}
    for side, amount in linear.items():
        firm.put(f"mcr.notional.{side}.linear", amount)
        notional = firm.put(f"mcr.notional_scr_{side}", scr * amount / sum(linear.values()))
        firm.put(f"mcr.notional_{side}", max(_corridor(firm, amount, notional + add_ons[side]), floors[side]))
