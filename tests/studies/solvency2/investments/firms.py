"""The balance sheet and part III of a sound fictional insurer's return."""

from collections import defaultdict

_BALANCE = {"mortgages": "individual_loans"}
_STEPS = {"aaa": 0, "aa": 1, "a": 2, "bbb": 3, "bb": 4, "b": 5}


def investment_inputs(firm):
    draft = _Draft(firm)
    for step in (_balance_sheet, _holdings, _interest, _names, _counterparties, _bonuses):
        step(draft, firm)
    amounts = {key: firm.reported(euros) for key, euros in draft.euros.items()}
    return draft.others | {key: amount for key, amount in amounts.items() if amount}


class _Draft:
    def __init__(self, firm):
        self.chance, self.euros, self.others = firm.chance("part III"), defaultdict(float), {}

    def bonds(self, table, euros, duration):
        """Spread over up to three bands around a duration."""
        for share, years in zip(self.chance.shares({0: 1, 1: 2, 2: 1}).values(), (0.5, 1, 1.7), strict=True):
            years = max(1, round(duration * years, 2))
            edges = (5, 10, 20) if table == "bonds.unrated" else (5, 10, 15, 20)
            row = f"market.spread.{table}." + next((f"to{edge}" for edge in edges if years <= edge), "over20")
            self.euros[f"{row}.value"] += share * euros
            self.others[f"{row}.duration"] = years


def _balance_sheet(draft, firm):
    for name, euros in firm.investments.items():
        draft.euros[f"balance.solvency2.{_BALANCE.get(name, name)}"] = euros
    draft.euros["balance.solvency2.linked_assets"] = firm.linked_assets
    draft.euros["balance.solvency2.insurance_receivables"] = firm.receivables
    draft.euros["balance.solvency2.insurance_payables"] = firm.payables


def _holdings(draft, firm):
    held, euros, chance = defaultdict(float, firm.investments), draft.euros, draft.chance
    fund = defaultdict(
        float, chance.shares(chance.some({"type1": 3, "type2": 1, "bonds": 3, "property": 1}, 2))
    )
    euros["market.equity.type1.ordinary.exposure"] = (
        held["listed_equities"] + fund["type1"] * held["funds"] + firm.linked_assets
    )
    euros["market.equity.type2.ordinary.exposure"] = held["unlisted_equities"] + fund["type2"] * held["funds"]
    euros["market.equity.type2.strategic.exposure"] = held["participations"]
    draft.others["market.equity.symmetric_adjustment"] = adjustment = round(chance.uniform(-0.09, 0.09), 4)
    if firm.linked_assets:
        provisions = firm.products["linked"].provisions
        euros["market.own.equity.type1.liabilities"] = provisions
        euros["market.own.equity.type1.liabilities_after"] = provisions * (0.61 - adjustment)
    euros["market.property.exposure"] = (
        held["property"] + held["own_property"] + fund["property"] * held["funds"]
    )
    euros["market.spread.governments.exempt.value"] = held["government_bonds"]
    for rating, share in firm.bond_ratings.items():
        step = f"step{_STEPS[rating]}" if rating in _STEPS else "unrated"
        if corporate := held["corporate_bonds"] + fund["bonds"] * held["funds"]:
            draft.bonds(f"bonds.{step}", share * corporate, firm.bond_duration)
    for name, table, years in (("deposits", "bonds.step2", 0.5), ("asset_backed", "senior_sts.step1", 3)):
        if held[name]:
            draft.bonds(table, held[name], years)
    for number, (currency, position) in enumerate(firm.foreign.items(), 1):
        liabilities = abs(position) * chance.uniform(0, 1) + max(0, -position)
        draft.others[f"market.currency.r{number}.currency"] = currency
        euros[f"market.currency.r{number}.assets"] = position + liabilities
        euros[f"market.currency.r{number}.liabilities"] = liabilities


def _interest(draft, firm):
    factors = [(1 + firm.spot_rate(years)) ** -years for years in range(1, 101)]
    draft.others["term_structure.first.currency"] = firm.currency
    draft.others |= {f"term_structure.first.y{n}": round(firm.spot_rate(n), 5) for n in range(1, 101)}
    draft.others |= {"market.interest.extrapolation.point": 20, "market.interest.extrapolation.ufr": 0.033}

    def run_off(side, value, duration, lumpiness):
        weights = [
            draft.chance.around((duration / (1 + duration)) ** n, lumpiness)
            for n in range(min(100, round(5 * duration) + 2))
        ]
        present = sum(weight * factor for weight, factor in zip(weights, factors, strict=False))
        for years, weight in enumerate(weights, 1):
            draft.euros[f"market.interest.flows.y{years}.{side}"] += value * weight / present

    fixed = ("government_bonds", "corporate_bonds", "asset_backed", "mortgages", "deposits")
    run_off("assets", sum(firm.investments.get(name, 0) for name in fixed), firm.bond_duration, 0.7)
    for name, book in (firm.lines | firm.products).items():
        if name != "linked":
            run_off("liabilities", book.provisions * (1 - book.ceded), book.duration, 0.05)


def _names(draft, firm):
    base = sum(euros for name, euros in firm.investments.items() if name not in ("cash", "mortgages"))
    draft.euros["market.concentration.assets"] = base
    risky = base - firm.investments.get("government_bonds", 0)
    for number in range(1, draft.chance.randint(0, 6) + 1):
        if (exposure := risky * draft.chance.between(0.01, 0.15)) > 0.01 * base:
            draft.others |= {
                f"market.concentration.r{number}.name": f"Issuer {number}",
                f"market.concentration.r{number}.step": draft.chance.randint(1, 5),
            }
            draft.euros[f"market.concentration.r{number}.exposure"] = exposure


def _counterparties(draft, firm):
    chance, euros = draft.chance, draft.euros
    banks = [("A", share) for share in chance.shares(dict.fromkeys(range(chance.randint(1, 4)), 1)).values()]
    for number, (rating, share) in enumerate([*banks, *firm.reinsurers], 1):
        row, is_bank = f"default.type1.r{number}", number <= len(banks)
        if not firm.reported(amount := share * (firm.investments["cash"] if is_bank else firm.recoverables)):
            continue
        step = f"step {_STEPS[rating.lower()]}" if rating.lower() in _STEPS else "unrated"
        draft.others |= {f"{row}.name": f"Counterparty {number}", f"{row}.step": step}
        euros[f"{row}.{'cash' if is_bank else 'exposure'}"] = amount
        if not is_bank:
            draft.others[f"{row}.kind"] = "reinsurance"
            euros[f"{row}.mitigation"] = amount * chance.between(0.1, 4)
            euros[f"{row}.collateral"] = amount * chance.choice([0, 0, chance.uniform(0.1, 1)])
    overdue = chance.choice([0, chance.uniform(0, 0.2)])
    euros["default.type2.overdue.exposure"] = firm.receivables * overdue
    euros["default.type2.receivables.exposure"] = firm.receivables * (1 - overdue)
    euros["default.mortgages.r1.loans"] = loans = firm.investments.get("mortgages", 0)
    euros["default.mortgages.r1.property"] = loans / chance.uniform(0.5, 1.2)


def _bonuses(draft, firm):
    """A share of the losses on property and equities is passed on to policyholders."""
    benefits = sum(book.discretionary for book in firm.products.values())
    if not benefits:
        return
    shared = sum(book.provisions for book in firm.products.values() if book.discretionary)
    for row, fall in (
        ("property", 0.25 * draft.euros["market.property.exposure"]),
        ("equity.type1", 0.3 * firm.investments.get("listed_equities", 0)),
    ):
        draft.euros[f"market.own.{row}.liabilities"] += shared
        after = draft.euros[f"market.own.{row}.liabilities_after"] = (
            draft.euros[f"market.own.{row}.liabilities_after"] + shared
        )
        draft.euros[f"market.own.{row}.net_liabilities_after"] = after - min(
            benefits, fall
        ) * draft.chance.uniform(0.2, 0.9)
