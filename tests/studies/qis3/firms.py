"""The QIS3 return of a sound fictional firm, filled in as its actuary would."""

import qis_workbook as qis
from tests.studies.qis5.firms.draft import Draft
from tests.support.firms import firm

LINES = {
    "medical": "health",
    "income": "accident",
    "workers": "workers_compensation",
    "np_health": "np_casualty",
}
ASSETS = {
    "government_bonds": "government_bonds",
    "corporate_bonds": "other_bonds",
    "asset_backed": "other_bonds",
    "listed_equities": "equities",
    "unlisted_equities": "equities",
    "participations": "equities",
    "property": "property",
    "own_property": "property",
}
# How far a year's loss ratio strays from the usual one, in the logarithm.
VOLATILITY = {
    "np_property": 0.9,
    "np_marine": 0.7,
    "np_casualty": 0.4,
    "credit": 0.5,
    "fire": 0.25,
    "marine": 0.3,
}
PERILS = {
    "fire": ("Windstorm", "Flood", "Earthquake"),
    "motor_other": ("Hail",),
    "marine": ("Tanker collision",),
    "credit": ("Recession",),
    "np_property": ("Two European storms", "Hurricane"),
    "workers": ("Factory explosion",),
}


def sound_return(seed):
    profile = firm(seed)
    draft = Draft(profile)
    draft.chance = profile.chance("qis3")
    draft.inputs = {"study": "qis3", "general.discounting": "prescribed"} | profile.general("2006-12-31")
    for fill in (_provisions, _assets, _market, _default, _life, _health, _nonlife):
        fill(draft)
    # The rest is worked out from figures that the workbook shows by then.
    shown = draft.results()
    _bonus_cuts(draft, shown)
    _risk_margin(draft, shown)
    _capital(draft, draft.results())
    return qis.read(draft.inputs)


def _segment(firm, name):
    if name in firm.lines:
        return f"nonlife.{LINES.get(name, name)}"
    if firm.kind == "reinsurer":
        return "life.reinsurance"
    return f"life.{name if name in ('with_profit', 'linked', 'health') else 'other'}"


def _accumulate(draft, key, euros):
    """Add to an amount that is typed even if it is 0."""
    draft.inputs.setdefault(key, 0)
    draft.add(key, euros)


def _net(book, name):
    return getattr(book, name) * (1 - book.ceded)


def _provisions(draft):
    firm = draft.firm
    draft.put("term_structure.first", currency=firm.currency)
    draft.put("term_structure.first", **{f"y{n}": firm.spot_rate(n) for n in range(1, 61)})
    for name, book in (firm.lines | firm.products).items():
        row = f"provisions.{_segment(firm, name)}"
        if name in firm.lines:
            booked = book.claims * firm.prudence + book.unearned
            parts = {"claims": book.claims, "premium": book.premium_provision}
        else:
            booked, units = book.booked, book.booked * (name == "linked")
            parts = {"best": book.provisions - units}
            draft.add(f"{row}.hedgeable", units)
        for part, amount in parts.items():
            _accumulate(draft, f"{row}.{part}.gross", amount)
            _accumulate(draft, f"{row}.{part}.net", amount - max(0, amount) * book.ceded)
        draft.add(f"{row}.current", booked)
        draft.add("balance.current.provisions", booked)
        draft.add("balance.current.reinsurance", booked * book.ceded)
        business = "nonlife" if name in firm.lines else "health" if name == "health" else "life"
        _accumulate(draft, f"operational.premium.{business}", getattr(book, "earned", book.written))


def _assets(draft):
    firm, chance = draft.firm, draft.chance

    def both(item, market, booked):
        draft.add(f"balance.qis3.{item}", market)
        draft.add(f"balance.current.{item}", booked)

    at_cost = chance.happens(0.5)
    for name, value in firm.investments.items():
        gain = chance.uniform(0.95, 1.1) if "bonds" in name else chance.between(1, 2.2)
        if name == "unlisted_equities" and chance.happens(0.4):
            both("illiquid", value, value)
            draft.amounts("balance", illiquid_cost=value * chance.uniform(1, 1.3))
        else:
            is_revalued = at_cost and name in ASSETS and name != "asset_backed"
            both(ASSETS.get(name, "other_investments"), value, value / gain if is_revalued else value)
    if chance.happens(0.9):
        unpriced = sum(firm.investments.get(name, 0) for name in ("cash", "deposits", "mortgages"))
        draft.add("balance.cash_and_loans", unpriced)
    both("linked_investments", firm.linked_assets, firm.linked_assets)
    both("other_assets", firm.receivables, firm.receivables + firm.written * chance.uniform(0, 0.1))
    both("intangibles", 0, firm.capital * chance.between(0.005, 0.06) * chance.happens(0.4))
    both("subordinated", firm.subordinated * chance.uniform(0.95, 1.1), firm.subordinated)
    both("other_liabilities", firm.payables, firm.payables)


def _market(draft):
    firm, chance, held = draft.firm, draft.chance, dict(draft.firm.investments)
    mixed = {"listed_equities": 2, "corporate_bonds": 3, "government_bonds": 3, "property": 0.5}
    mix = chance.choice(
        [{"listed_equities": 1}, {"corporate_bonds": 1}, {"unlisted_equities": 1}, mixed, mixed]
    )
    for name, share in chance.shares(mix).items():
        held[name] = held.get(name, 0) + share * held.get("funds", 0)

    def of(*names):
        return sum(held.get(name, 0) for name in names)

    guarantees = chance.uniform(1, 1.25) if "with_profit" in firm.products else 1
    hedged = chance.uniform(0.4, 0.9) if chance.happens(0.2) else 1
    lost_fees = firm.linked_assets * chance.uniform(0.002, 0.012)
    shows_exposures = not draft.has_model or chance.happens(0.7)
    for row, exposure, share, more in (
        ("equity.global", of("listed_equities"), 0.32 * hedged * guarantees, lost_fees),
        ("equity.other", of("unlisted_equities", "participations"), 0.45, 0),
        ("property", of("property", "own_property"), 0.2 * guarantees, 0),
    ):
        draft.add(f"market.{row}.exposure", exposure * shows_exposures)
        draft.add(f"market.{row}.nav_change", -(exposure * share + more) * draft.has_model)
    draft.amounts("market.currency", exposure=sum(map(abs, firm.foreign.values())))

    bonds = of("corporate_bonds", "asset_backed")
    for rating, share in firm.bond_ratings.items():
        if firm.reported(bonds * share):
            draft.amounts(f"market.spread.{rating}", value=bonds * share)
            draft.put(f"market.spread.{rating}", duration=chance.around(firm.bond_duration, 0.25))
    _interest(draft, bonds + of("government_bonds", "mortgages"))
    _concentration(draft, of("corporate_bonds", "listed_equities", "participations"))


def _interest(draft, bonds):
    firm, chance = draft.firm, draft.chance
    books = [book for name, book in (firm.lines | firm.products).items() if name != "linked"]
    owed = [(max(0, _net(book, "provisions")), book.duration) for book in books]
    liabilities = sum(value for value, _ in owed)
    sides = {
        "assets": (bonds, firm.bond_duration, 1),
        "liabilities": (liabilities, sum(value * years for value, years in owed) / (liabilities or 1), -1),
    }
    up = down = 0
    method = chance.choice(["first", "first", "second"])
    shows_durations = method == "second" or chance.happens(0.5)
    for side, (value, years, sign) in sides.items():
        rate = firm.spot_rate(max(1, years))
        if shows_durations:
            draft.amounts(f"mcr.interest.{side}", value=value)
        if shows_durations and value:
            draft.put(f"mcr.interest.{side}", duration=years, rate=rate)
        rise, fall = 0.94 * rate / max(1, years) ** 0.33, 0.51 * rate / max(1, years) ** 0.17
        up -= sign * value * chance.around(1 - (1 + rise) ** -years, 0.08)
        down += sign * value * chance.around((1 - fall) ** -years - 1, 0.08)
    draft.amounts("market", interest_up__nav_change=up, interest_down__nav_change=down)

    direct = draft.euros("balance.qis3.government_bonds") + draft.euros("balance.qis3.other_bonds")
    life = sum(book.booked for name, book in firm.products.items() if name != "linked")
    share = life / (life + sum(line.provisions for line in firm.lines.values())) if firm.lines else 1
    draft.amounts("mcr.market", life_bonds=direct * share, nonlife_bonds=direct * (1 - share))
    draft.put("mcr", **{"market.method": method, "floor.choice": "high" if firm.products else "middle"})


def _concentration(draft, issued):
    chance = draft.chance
    assets = draft.firm.assets - draft.firm.linked_assets
    draft.amounts("market.concentration", assets=assets)
    largest = issued * chance.between(0.02, 0.5 if assets < 1e8 else 0.15)
    least = assets * chance.choice([0.03, 0.03, 0.01, 0.002])  # some list names below their threshold
    for rank in range(1, chance.randint(2, 8)):
        if (exposure := largest / rank**1.3) > least:
            rating = chance.pick({"AA": 3, "A": 4, "BBB": 1.5, "unrated": 0.7})
            draft.put(f"market.concentration.r{rank}", name=f"Issuer {rank}", rating=rating)
            draft.amounts(f"market.concentration.r{rank}", exposure=exposure)


def _default(draft):
    firm, chance = draft.firm, draft.chance
    # A replacement cost also has the price of new cover, and is after collateral.
    owed = firm.recoverables + sum(book.written * book.ceded for book in firm.books) * chance.uniform(0, 0.3)
    for number, (rating, share) in enumerate(firm.reinsurers if owed else (), 1):
        unsecured = chance.uniform(0, 0.9) if chance.happens(0.2) else 1
        rating = "unrated under Solvency II" if rating == "unrated" and chance.happens(0.6) else rating
        draft.put(f"default.reinsurance.r{number}", name=f"Reinsurer {number}", rating=rating)
        draft.amounts(f"default.reinsurance.r{number}", cost=owed * share * unsecured)
    for number in range(1, chance.randint(2, 5) if draft.has_model and chance.happens(0.4) else 0):
        draft.put(f"default.derivatives.r{number}", name=f"Bank {number}", rating=chance.choice(["AA", "A"]))
        draft.amounts(f"default.derivatives.r{number}", cost=firm.assets * chance.between(0.0001, 0.005))


def _life(draft):
    chance = draft.chance
    books = {name: book for name, book in draft.firm.products.items() if name != "health"}
    for name, book in books.items():
        claims = _net(book, "capital_at_risk") * book.claim_rate * book.duration
        share = {"annuities": 1, "with_profit": chance.choice([0, chance.uniform(0.05, 0.6)])}.get(name, 0)
        annuities = _net(book, "provisions") * share
        revisable = annuities * chance.between(0.01, 0.3) * (name == "annuities" and chance.happens(0.3))
        losses = {
            "mortality": 0.1 * claims * (name != "disability"),
            "longevity": annuities * chance.uniform(0.03, 0.11),
            "disability": 0.26 * claims * (name == "disability"),
            "lapse": 0.5
            * _net(book, "surrender_strain")
            * min(1, max(0.06, book.lapse_rate) * book.duration),
            "expense": book.expenses * book.duration * chance.uniform(0.12, 0.22),
            "revision": 0.03 * revisable,
        }
        for risk, loss in losses.items():
            _accumulate(draft, f"life.{risk}.nav_change", -chance.around(loss, 0.25))
        _accumulate(draft, "life.cat.capital_at_risk", _net(book, "capital_at_risk"))
        _accumulate(draft, "mcr.life.longevity_provisions", annuities)
    if book := books.get("linked"):
        draft.amounts("life.cat", surrender_strain=book.surrender_strain)
        draft.amounts("mcr.life", linked_expenses=book.expenses * chance.uniform(0.3, 0.9))
    if book := books.get("with_profit"):
        draft.amounts("mcr.rps", provisions=book.provisions)
        draft.amounts("mcr.rps", surrender_values=book.booked * chance.uniform(0.75, 1))


def _health(draft):
    chance, book = draft.chance, draft.firm.products.get("health")
    if not book:
        return
    draft.amounts("health", premium=book.written)
    market = max(book.written * chance.between(2, 10), chance.between(2e8, 3e10))
    draft.inputs["health.market_share"] = float(f"{book.written / market:.2g}")
    years = chance.randint(2, 4) if "start-up" in draft.firm.traits else chance.choice([5, 10, 10])
    for name, deviation in (("expense", chance.between(0.004, 0.02)), ("risk", chance.between(0.01, 0.06))):
        usual = deviation * chance.uniform(-0.5, 1.2) - 0.03 * ("loss-making" in draft.firm.traits)
        ratios = {f"y{n}": chance.gauss(usual, deviation) for n in range(1, years + 1)}
        draft.put(f"health.{name}_ratio", **ratios)
    benefits = book.written * chance.uniform(0.5, 0.9) + 0.01 * book.booked
    draft.amounts("mcr.health", benefits=benefits, expenses=book.expenses)
    draft.put("mcr.health", persons=1 + round(benefits / chance.between(150, 4000)))


def _nonlife(draft):
    firm, chance, costs = draft.firm, draft.chance, {}
    years = chance.randint(1, 3) if "start-up" in firm.traits else chance.choice([0, 5, 10, 10, 15])
    for name, line in firm.lines.items():
        row, net = _segment(firm, name), _net(line, "written")
        planned = net * max(0, 1 + chance.around(line.growth, 0.3))
        for key, amount in (
            ("written_last", net),
            ("written_next", planned),
            ("earned_next", (net + planned) / 2),
        ):
            _accumulate(draft, f"{row}.{key}", amount)
        for back in range(years):
            earned = _net(line, "earned") * chance.around(1, 0.08) / (1 + line.growth) ** min(back, 5)
            if not firm.reported(earned):
                break
            ratio = chance.around(line.loss_ratio, VOLATILITY.get(name, 0.12))
            draft.put(f"{row}.loss_ratio", **{f"y{back + 1}": ratio})
            draft.add(f"{row}.earned_net.y{back + 1}", earned)
        costs |= {peril: net * chance.between(0.02, 1.2) for peril in PERILS.get(name, ())}
    for number, (peril, cost) in enumerate((costs or {"None applies": 0}).items() if firm.lines else (), 1):
        draft.put(f"nonlife.cat.r{number}", name=peril)
        draft.amounts(f"nonlife.cat.r{number}", cost=cost)


def _bonus_cuts(draft, shown):
    firm, chance = draft.firm, draft.chance
    if not (benefits := sum(book.discretionary for book in firm.products.values())):
        return
    draft.amounts("scr", discretionary_benefits=benefits)
    sharing = sum(book.provisions for book in firm.products.values() if book.discretionary)
    share = sharing / max(sharing, firm.provisions - firm.linked_assets) * chance.uniform(0.2, 0.9)
    risks = [
        f"market.{n}" for n in ("interest_up", "interest_down", "equity.global", "equity.other", "property")
    ]
    if "with_profit" in firm.products:
        risks += ["life.lapse", "life.expense"]
        risks += [f"life.{name}" for name in ("mortality", "longevity") if chance.happens(0.6)]
    for risk in risks:
        if loss := shown(f"{risk}.charge"):
            absorbed = min(benefits, loss * min(0.95, chance.around(share, 0.15)))
            draft.amounts(risk, nav_change_net=absorbed - loss)


def _risk_margin(draft, shown):
    firm, chance = draft.firm, draft.chance
    books = firm.lines | firm.products
    initial = sum(shown(f"scr.{name}") for name in ("life", "health", "nonlife", "operational", "default"))
    initial *= chance.uniform(0.5, 1.2)  # less premium risk, and no diversification between the segments
    weights = {name: abs(book.provisions) + book.written for name, book in books.items()}
    parts = {name: initial * share for name, share in chance.shares(weights, 0.3).items()}
    for name, scr in parts.items():
        row = f"risk_margin.segment.{_segment(firm, name)}"
        _accumulate(draft, f"{row}.scr", scr)
        draft.put(row, duration=(1 + books[name].duration) / (1 + firm.long_rate * books[name].duration))
    for year in range(min(60, round(4 * max(book.duration for book in books.values())) + 2)):
        left = sum(scr * (books[n].duration / (1 + books[n].duration)) ** year for n, scr in parts.items())
        draft.amounts(f"risk_margin.projection.t{year}", scr=left)


def _capital(draft, shown):
    firm, chance = draft.firm, draft.chance
    assets = draft.sum_of("balance.qis3.") - 2 * sum(
        draft.euros(f"balance.qis3.{item}") for item in ("subordinated", "other_liabilities")
    )
    equity = shown("balance.current.net_assets")
    before_tax = assets + firm.recoverables - shown("provisions.total")
    tax = firm.reported(firm.tax_rate * max(0, before_tax - equity)) * firm.eur_rate * firm.unit
    draft.add("balance.qis3.other_liabilities", tax)
    draft.amounts("balance.current", capital=equity)
    # Some leave it to the workbook to carry the provisions over.
    if chance.happens(0.75):
        draft.amounts("balance.qis3", provisions=shown("provisions.total"), reinsurance=firm.recoverables)
        draft.amounts("balance.qis3", capital=before_tax - tax)
    draft.add(
        f"capital.tier{chance.choice([1, 2, 2, 3])}.subordinated", draft.euros("balance.qis3.subordinated")
    )
    if "mutual" in firm.traits and firm.lines and chance.happens(0.4):
        draft.add("capital.tier2.contingent", firm.written * chance.uniform(0.1, 1))
    if draft.has_model and chance.happens(0.3):
        draft.amounts("internal.total", charge=chance.around(0.85 * shown("scr.total"), 0.3))
