"""The whole return of a sound fictional insurer, filled in as its actuary would."""

from functools import cache

import qis_workbook as qis
from qis_workbook.pipeline.catalogue import named_definition
from tests.studies.solvency2.investments.firms import investment_inputs
from tests.studies.solvency2.underwriting.firms import business_inputs, underwriting_inputs
from tests.support.firms import firm

_AT_COST = ("property", "own_property", "listed_equities", "unlisted_equities", "participations", "funds")


@cache
def sound_return(seed, year=2026):
    profile, study = firm(seed), f"solvency2-{year}"
    cells = named_definition(study).cells
    parts = business_inputs(profile) | investment_inputs(profile) | underwriting_inputs(profile, year)
    inputs = {"study": study} | {key: value for key, value in parts.items() if key in cells}
    inputs |= profile.general(f"{year}-12-31") | _frame(profile)
    # The rest is worked out from figures that the workbook shows by then.
    for step in (_answers, _risk_margin, _accounts_and_taxes):
        inputs |= step(profile, qis.read(inputs))
    return qis.read(inputs)


def _amounts(profile, euros):
    return {key: profile.reported(amount) for key, amount in euros.items()}


def _frame(profile):
    chance, euros = profile.chance("frame"), {}
    linked = [book for name, book in profile.products.items() if name == "linked"]
    for row, books in (("life", profile.products.values()), ("linked", linked)):
        if books:
            euros[f"operational.{row}.earned"] = sum(book.written for book in books)
            euros[f"operational.{row}.prior"] = sum(book.written / (1 + book.growth) for book in books)
    if linked:
        euros["operational.linked.expenses"] = linked[0].expenses
    if lines := profile.lines.values():
        euros["operational.nonlife.prior"] = sum(line.earned / (1 + line.growth) for line in lines)
    paid_in = "initial_fund" if "mutual" in profile.traits else "share_capital"
    euros[f"capital.item.{paid_in}.tier1_unrestricted"] = profile.capital * chance.between(0.02, 0.9)
    if debt := profile.subordinated:
        euros["capital.item.subordinated.tier2"] = euros["balance.solvency2.subordinated_own_funds"] = debt
    if chance.happens(0.4):
        euros["capital.reconciliation.dividends"] = profile.capital * chance.between(0.01, 0.15)
    return _amounts(profile, euros) | {"general.captive": "yes" if "captive" in profile.traits else "no"}


def _answers(profile, shown):
    """Catastrophe cover has a reinsurer, though none may owe anything yet. No subsidiary is a bank."""
    inputs = {"participations.test.unlisted": "none"} if "participations.test.unlisted" in shown else {}
    covered = shown["nonlife.cat.summary.total.mitigation"] + shown["health.cat.summary.total.mitigation"]
    if covered and "reinsurance" not in shown.inputs.values():
        row = {"name": "Catastrophe Re", "step": "step 2", "kind": "reinsurance", "exposure": 0}
        row["mitigation"] = round(covered * profile.chance("cover").uniform(0.4, 1), profile.decimals)
        inputs |= {f"default.type1.r20.{name}": value for name, value in row.items()}
    return inputs


def _risk_margin(profile, shown):
    chance = profile.chance("risk margin")
    net = [(abs(book.provisions) * (1 - book.ceded), book.duration) for book in profile.books]
    left = [sum(amount * (years / (1 + years)) ** t for amount, years in net) for t in range(60)]
    left = [amount for amount in left if amount > 0.002 * left[0]] + [0]
    scr = shown["risk_margin.reference.gross.total"] * profile.eur_rate * profile.unit
    scale = scr * chance.uniform(0.6, 1.1) / left[0]
    method = chance.pick({"best_estimate": 5, "scr": 3, "stated": 2})
    if method == "stated":
        return _amounts(profile, {"risk_margin.stated": 0.05 * scale * sum(left)})
    factor = scale if method == "scr" else 1
    return _amounts(
        profile, {f"risk_margin.projection.t{t}.{method}": factor * x for t, x in enumerate(left)}
    )


def _accounts_and_taxes(profile, shown):
    """The accounts hold prudent provisions, and assets at cost or at market. Their gap bears deferred tax."""
    chance, booked = profile.chance("accounts"), {}
    at_cost = chance.happens(0.5)
    for key, value in shown.inputs.items():
        if (name := key.removeprefix("balance.solvency2.")) != key:
            low, high = (0.45, 1) if name in _AT_COST else (0.9, 1.08) if "bonds" in name else (1, 1)
            booked[name] = value * (chance.uniform(low, high) if at_cost else 1)
    owed = {"nonlife": sum(profile.prudence * x.claims + x.unearned for x in profile.lines.values())}
    for name, book in profile.products.items():
        segment = {"linked": "linked", "health": "health_slt"}.get(name, "life")
        owed[segment] = owed.get(segment, 0) + book.booked
    debts = {f"provisions.{segment}": profile.reported(euros) for segment, euros in owed.items() if euros}
    ceded = {"recoverables.nonlife" if profile.lines else "recoverables.life": profile.recoverables}
    accounts = {
        f"balance.accounting.{name}": round(value, profile.decimals)
        for name, value in (booked | debts | _amounts(profile, ceded)).items()
        if value
    }
    gain = shown["balance.solvency2.net_assets"] - shown.update(accounts)["balance.accounting.net_assets"]
    side = "liabilities" if gain > 0 else "assets"
    taxes = {
        "adjustment.tax_rate": round(profile.tax_rate, 3),
        f"balance.solvency2.deferred_tax_{side}": round(profile.tax_rate * abs(gain), profile.decimals),
    }
    if chance.happens(0.4):
        most = profile.tax_rate * shown["adjustment.loss"]
        taxes["adjustment.deferred_tax"] = round(most * chance.uniform(0.2, 0.98), profile.decimals)
    return taxes | (accounts if chance.happens(0.8) else {})
