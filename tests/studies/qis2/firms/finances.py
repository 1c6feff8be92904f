"""The balance sheets, and the risks of the investments."""

from collections import Counter

FIXED_INCOME = ("government_bonds", "corporate_bonds", "asset_backed", "mortgages")
# The rise and the fall of rates, relative, up to each duration.
SHOCKS = {3: (0.75, -0.4), 6: (0.5, -0.35), 12: (0.4, -0.3), 18: (0.35, -0.25), 100: (0.3, -0.2)}
SPREADS = {"aaa": 0.001, "aa": 0.002, "a": 0.005, "bbb": 0.01, "bb": 0.025, "b": 0.04, "unrated": 0.015}


def held(draft, *classes):
    return sum(draft.firm.investments.get(name, 0) for name in classes)


def _in_funds(draft):
    """The bonds and the equities in funds, and whether the balance sheet shows them apart."""
    chance = draft.firm.chance("funds")
    bonds, funds = chance.uniform(0.3, 1), held(draft, "funds")
    return funds * bonds, funds * (1 - bonds), chance.happens(0.5)


def _provisions(draft, basis, side):
    def valued(prefix):
        return draft.euros(f"{prefix}.p75.{side}") or draft.euros(f"{prefix}.best.{side}")

    def total(*sheets):
        if basis != "qis2":
            return sum(draft.sum_of(f"{sheet}.current.", f".{side}") for sheet in sheets)
        return sum(valued(sheet) + valued(f"{sheet}.claims") + valued(f"{sheet}.premium") for sheet in sheets)

    lines = sorted({key.split(".")[1] for key in draft.inputs if key.startswith("nonlife.")})
    return {
        "life": total("life.with_profit", "life.other", "life.reinsurance"),
        "linked": total("life.linked"),
        "health": total("life.health"),
        "nonlife": total(*(f"nonlife.{line}" for line in lines)),
    }


def balance_sheets(draft):
    firm, chance = draft.firm, draft.chance
    invested = held(draft, *firm.investments) - held(draft, "cash")
    at_cost = invested * chance.choice([1, chance.uniform(0.85, 1)])
    deferred_costs = firm.written * chance.choice([0, chance.uniform(0.01, 0.1)])
    for basis in ("current", "solvency1", "qis2"):
        gross, net = _provisions(draft, basis, "gross"), _provisions(draft, basis, "net")
        for segment in gross:
            draft.add(f"insurance.{basis}.{segment}.gross", gross[segment])
            draft.add(f"insurance.{basis}.{segment}.net", net[segment])
        assets = {
            "investments": invested if basis == "qis2" else at_cost,
            "linked_investments": firm.linked_assets,
            "reinsurance": sum(gross.values()) - sum(net.values()),
            "prepayments": 0 if basis == "qis2" else deferred_costs,
            "other_assets": firm.receivables + held(draft, "cash"),
        }
        debts = {
            "provisions": sum(gross.values()) - gross["linked"],
            "linked_provisions": gross["linked"],
            "other_liabilities": firm.payables + firm.subordinated * (basis == "current"),
        }
        capital = sum(assets.values()) - sum(debts.values())
        for item, amount in (assets | debts | {"capital": capital}).items():
            draft.add(f"balance.{basis}.{item}", amount)
    if chance.happens(0.6):
        draft.amounts("capital", solvency1=draft.euros("balance.solvency1.capital"))
    fund_bonds, fund_equities, looks_through = _in_funds(draft)
    classes = {
        "property": held(draft, "property", "own_property"),
        "participations": held(draft, "participations"),
        "bonds": held(draft, "government_bonds", "corporate_bonds", "asset_backed")
        + fund_bonds * looks_through,
        "equities": held(draft, "listed_equities", "unlisted_equities") + fund_equities * looks_through,
    }
    for name, amount in (classes | {"other": invested - sum(classes.values())}).items():
        draft.add(f"investments.{name}", max(0, amount))


def solvency1(draft):
    for line in draft.firm.lines.values():
        margin = max(0.17 * line.written, 0.04 * line.claims) * max(0.5, 1 - line.ceded)
        draft.add("solvency1.nonlife_margin", margin)
    for name, book in draft.firm.products.items():
        if name == "health":
            draft.add("solvency1.nonlife_margin", 0.17 / 3 * book.written)
        elif name == "linked":
            draft.add("solvency1.linked_fixed_expenses", book.booked)
        else:
            draft.add("solvency1.provisions_gross", book.booked)
            draft.add("solvency1.provisions_net", book.booked * (1 - book.ceded))
        draft.add("solvency1.at_risk_long", book.capital_at_risk)
        draft.add("solvency1.at_risk_net", book.capital_at_risk * (1 - book.ceded))


def interest_risk(draft):
    firm, chance = draft.firm, draft.chance
    books = [*firm.lines.values(), *(book for name, book in firm.products.items() if name != "linked")]
    weights = [(max(0, book.provisions) * (1 - book.ceded), book.duration) for book in books]
    owed = sum(value for value, _ in weights)
    sides = {
        "assets": (held(draft, *FIXED_INCOME) + _in_funds(draft)[0], firm.bond_duration),
        "liabilities": (owed, sum(value * years for value, years in weights) / owed if owed else 0),
    }
    gives_totals, gives_durations = chance.happens(0.25), chance.happens(0.4)
    for side, (value, years) in sides.items():
        if not firm.reported(value):
            continue
        prefix, rate = f"market.interest.{side}", firm.spot_rate(years)
        draft.amounts(prefix, value=value)
        draft.put(prefix, modified_duration=years / (1 + rate), rate=rate)
        shocks = next(pair for limit, pair in SHOCKS.items() if years <= limit)
        # Cash flows are spread around their mean, and bonuses take up a part of the change.
        damping = chance.uniform(0.6 if side == "liabilities" and firm.products else 0.85, 1.05)
        for way, shock in zip(("up", "down"), shocks, strict=True):
            change = value * (((1 + rate) / (1 + rate * (1 + shock))) ** years - 1) * damping
            if gives_totals:
                draft.add(f"market.interest.nav_change_{way}", change if side == "assets" else -change)
            else:
                draft.amounts(prefix, **{f"change_{way}": change})
            if gives_durations:
                stressed = chance.around(years / (1 + rate) * rate * shock, 0.12)
                draft.put(prefix, **{f"stressed_duration_{way}": stressed})
                draft.put(f"mcr.interest.{side}", **{f"stressed_duration_{way}": stressed / 2})


def other_market_risks(draft):
    firm, chance = draft.firm, draft.chance
    passed_on = chance.uniform(0.1, 0.7) if any(book.discretionary for book in firm.products.values()) else 0
    equities = held(draft, "listed_equities", "unlisted_equities") + _in_funds(draft)[1]
    equities += held(draft, "participations") * chance.happens(0.8)
    hedged = chance.uniform(0.1, 0.6) if chance.happens(0.15) else 0
    exposures = {
        "equity": (equities, 0.4 * (1 - hedged)),
        "property": (held(draft, "property", "own_property"), 0.2),
        "currency": (sum(map(abs, firm.foreign.values())), 0.25),
    }
    for risk, (value, fall) in exposures.items():
        draft.add(f"market.{risk}.exposure", value)
        if draft.has_model:
            draft.add(f"market.{risk}.nav_change", -value * fall * (1 - passed_on))
    if hedged or chance.happens(0.4):
        draft.add("market.equity.after_event", equities * (1 - exposures["equity"][1]))
    if chance.happens(0.5):
        draft.inputs.pop("market.currency.exposure", None)
        for number, (code, position) in enumerate(firm.foreign.items(), 1):
            owed = max(0, -position) + abs(position) * chance.choice([0, chance.between(0.1, 3)])
            draft.put(f"market.currency.positions.r{number}", currency=code)
            draft.amounts(f"market.currency.positions.r{number}", assets=owed + position, provisions=owed)


def credit_risk(draft):
    firm, chance = draft.firm, draft.chance
    corporate = held(draft, "corporate_bonds", "asset_backed") + _in_funds(draft)[0]
    owed_by_reinsurers = max(0, draft.euros("balance.qis2.reinsurance")) * chance.choice(
        [1, chance.uniform(0.3, 1)]
    )
    debts = [
        ("aaa" if firm.long_rate < 0.05 else "a", held(draft, "government_bonds"), firm.bond_duration),
        (
            chance.choice(["aa", "a"]),
            held(draft, "deposits") + held(draft, "cash") * chance.happens(0.5),
            0.3,
        ),
        ("unrated", held(draft, "mortgages") * chance.choice([0, 0.3, 1]), firm.bond_duration),
        ("unrated", firm.receivables * chance.happens(0.5), 0.5),
        *(
            (grade, corporate * share, chance.around(firm.bond_duration))
            for grade, share in firm.bond_ratings.items()
        ),
        *(
            ("bbb" if grade == "unrated" else grade.lower(), owed_by_reinsurers * share, 2.5)
            for grade, share in firm.reinsurers
        ),
    ]
    exposures, weighted = Counter(), Counter()
    for bucket, value, years in debts:
        exposures[bucket] += value
        weighted[bucket] += value * years
    for bucket, value in exposures.items():
        if firm.reported(value):
            draft.amounts(f"credit.{bucket}", exposure=value)
            draft.put(
                f"credit.{bucket}", duration=weighted[bucket] / value, spread=chance.around(SPREADS[bucket])
            )
