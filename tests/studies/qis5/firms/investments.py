"""Market risk and counterparty default."""


def market_risk(draft):
    firm, chance, held = draft.firm, draft.chance, dict(draft.firm.investments)
    mix = chance.choice([{"listed_equities": 1}, {"corporate_bonds": 1}, None, None]) or {
        "listed_equities": 2,
        "corporate_bonds": 3,
        "government_bonds": 3,
        "property": 0.5,
    }
    if funds := held.pop("funds", 0):
        mix = mix if chance.happens(0.8) else {"unlisted_equities": 1}  # no look-through
        for name, share in chance.shares(mix).items():
            held[name] = held.get(name, 0) + share * funds

    draft.add("market.equity.global.exposure", held.get("listed_equities", 0))
    draft.add("market.equity.other.exposure", held.get("unlisted_equities", 0))
    draft.add("market.property.exposure", held.get("property", 0) + held.get("own_property", 0))
    if draft.has_model:
        _revalued(draft, held)
    _interest(draft, held)
    _spread(draft, held)
    _concentration(draft, held)
    for number, (currency, position) in enumerate(firm.foreign.items(), 1):
        draft.put(f"market.currency.r{number}", currency=currency)
        draft.amounts(f"market.currency.r{number}", exposure=position)


def _revalued(draft, held):
    firm, chance = draft.firm, draft.chance
    hedged = chance.uniform(0.4, 0.9) if chance.happens(0.2) else 1
    guarantees = chance.uniform(1, 1.25) if "with_profit" in firm.products else 1
    lost_fees = firm.linked_assets * chance.uniform(0.002, 0.012)
    equities = 0.3 * held.get("listed_equities", 0) * hedged * guarantees
    draft.add("market.equity.global.nav_change", -equities - lost_fees)
    if chance.happens(0.5):
        draft.add("market.property.nav_change", -0.25 * draft.euros("market.property.exposure") * guarantees)
    effect = draft.sum_of("provisions.illiquidity.", "without")
    effect -= draft.sum_of("provisions.illiquidity.", "best_estimate")
    draft.add("market.illiquidity.nav_change", -chance.around(0.65 * effect, 0.1))


def _interest(draft, held):
    firm, chance = draft.firm, draft.chance
    bonds = sum(held.get(n, 0) for n in ("government_bonds", "corporate_bonds", "asset_backed", "mortgages"))
    books = [*firm.lines.values(), *(book for name, book in firm.products.items() if name != "linked")]
    owed = [(max(0, book.provisions) * (1 - book.ceded), book.duration) for book in books]
    liabilities = sum(value for value, _ in owed)
    sides = {
        "assets": (bonds, firm.bond_duration, 1),
        "liabilities": (liabilities, sum(value * years for value, years in owed) / (liabilities or 1), -1),
    }
    up = down = 0
    shows_durations = chance.happens(0.5)
    for side, (value, years, sign) in sides.items():
        rate = firm.spot_rate(max(1, years))
        if shows_durations and firm.reported(value):
            draft.amounts(f"market.interest.{side}", value=value)
            draft.put(f"market.interest.{side}", duration=years, rate=rate)
        rise, fall = rate * min(0.7, 1 / max(1, years) ** 0.38), max(0.01, rate * 0.8 / max(1, years) ** 0.4)
        up -= sign * value * chance.around(1 - (1 + rise) ** -years, 0.08)
        down += sign * value * chance.around((1 - min(rate, fall)) ** -years - 1, 0.08)
    draft.amounts("market", interest_up__nav_change=up, interest_down__nav_change=down)


def _spread(draft, held):
    firm, chance = draft.firm, draft.chance
    bonds = held.get("corporate_bonds", 0)
    covered = bonds * chance.uniform(0.05, 0.6) if chance.happens(0.35) else 0
    holdings = {f"bonds.{rating}": share * (bonds - covered) for rating, share in firm.bond_ratings.items()}
    holdings["covered.aaa"] = covered
    if chance.happens(0.25):
        foreign = held.get("government_bonds", 0) * chance.between(0.02, 0.4)
        holdings[f"governments.{chance.choice(['aaa', 'aa', 'a', 'bbb'])}"] = foreign
    for row, value in holdings.items():
        if firm.reported(value):
            draft.amounts(f"market.spread.{row}", value=value)
            draft.put(f"market.spread.{row}", duration=chance.around(firm.bond_duration, 0.25))
    if structured := held.get("asset_backed", 0):
        draft.amounts("market.spread.structured", value=structured)
        draft.amounts("market.spread.structured", nav_change=-structured * chance.between(0.02, 0.5))


def _concentration(draft, held):
    chance = draft.chance
    covered = sum(
        value for name, value in held.items() if name not in ("cash", "mortgages", "participations")
    )
    draft.amounts("market.concentration", assets=covered)
    issuers = sum(held.get(name, 0) for name in ("corporate_bonds", "listed_equities", "deposits"))
    largest = issuers * chance.between(0.02, 0.5 if covered < 1e8 else 0.15)
    names = [("ordinary", largest / rank**1.3) for rank in range(1, chance.randint(2, 7))]
    names.append(("property", draft.euros("market.property.exposure") * chance.between(0.1, 1)))
    listed = [(kind, exposure) for kind, exposure in names if exposure > 0.01 * covered]
    for number, (kind, exposure) in enumerate(listed, 1):
        row = f"market.concentration.r{number}"
        draft.put(row, name=f"Issuer {number}", kind=kind)
        draft.amounts(row, exposure=exposure)
        if kind == "ordinary":
            draft.put(row, rating=chance.pick({"AA": 3, "A": 4, "BBB": 1.5, "unrated": 0.7}))
    # Term deposits are bonds of the bank for some, and a counterparty exposure for others.
    if held.get("deposits") and chance.happens(0.5):
        draft.add("market.spread.bonds.a.value", held["deposits"])
        draft.inputs.setdefault("market.spread.bonds.a.duration", 1.5)
        draft.deposits_bear_spread = True


def default_risk(draft, shown):
    firm, chance = draft.firm, draft.chance
    rows = (f"default.type1.r{number}" for number in range(1, 41))
    ceded = draft.sum_of("recoverables.", ".best_estimate")
    kept = 1 - sum(book.ceded * abs(book.provisions) for book in firm.books) / sum(
        abs(book.provisions) for book in firm.books
    )
    relief = sum(shown(f"scr.{name}") for name in ("life", "health", "nonlife")) * (1 / kept - 1)
    for number, (rating, share) in enumerate(firm.reinsurers, 1):
        if firm.reported(ceded * share):
            draft.put(row := next(rows), name=f"Reinsurer {number}", rating=rating, kind="reinsurance")
            draft.amounts(row, exposure=ceded * share, mitigation=chance.around(relief * share, 0.4))
            if chance.happens(0.2):
                draft.add(f"{row}.collateral", ceded * share * chance.uniform(0.1, 1))
    deposits = 0 if draft.deposits_bear_spread else firm.investments.get("deposits", 0)
    for number, share in chance.shares(dict.fromkeys(range(1, chance.randint(2, 6)), 1)).items():
        rating = chance.pick({"AA": 3, "A": 5, "BBB": 1, "unrated bank": 1})
        draft.put(row := next(rows), name=f"Bank {number}", rating=rating)
        draft.amounts(row, cash=share * (firm.investments["cash"] + deposits))

    overdue = firm.receivables * chance.between(0.01, 0.2) * chance.happens(0.5)
    draft.add("default.type2.receivables.exposure", firm.receivables - overdue)
    draft.add("default.type2.overdue.exposure", overdue)
    if loans := firm.investments.get("mortgages"):
        for kind, share in chance.shares(chance.some({"residential": 3, "commercial": 1}, 2)).items():
            secured = share * loans * chance.uniform(0.9, 1.33 if kind == "residential" else 2)
            draft.amounts(f"default.type2.{kind}", exposure=share * loans, collateral=secured)
