"""The provisions, the balance sheet, the risk margin and own funds."""

from tests.support.firms import HEALTH_LINES

SEGMENTS = {
    "with_profit": {"with_profit.savings": 3, "with_profit.survival": 1, "with_profit.death": 0.5},
    "linked": {"linked.savings": 1},
    "term": {"other.death": 1},
    "annuities": {"other.survival": 1},
    "disability": {"other.disability": 1},
    "health": {"with_profit.disability": 1},
}
ITEMS = {"mortgages": "secured_loans"}


def provisions(draft):
    firm, chance = draft.firm, draft.chance
    draft.put("term_structure.first", currency=firm.currency)
    draft.put("term_structure.first", **{f"y{n}": firm.spot_rate(n) for n in range(1, 61)})
    for name, line in firm.lines.items():
        accepted = "proportional" if firm.kind == "reinsurer" else "direct"
        row = name if name.startswith("np_") else f"{accepted}.{name}"
        for part, amount in (("premium", line.premium_provision), ("claims", line.claims)):
            draft.add(f"provisions.nonlife.{row}.{part}", amount)
            draft.add(f"provisions.ceded.{row}.{part}", amount * line.ceded)
        item = "health_non_slt" if name in HEALTH_LINES or name == "np_health" else "nonlife"
        _book(draft, item, line.provisions, line.claims * firm.prudence + line.unearned, line.ceded)
    for name, book in firm.products.items():
        segments = {"reinsurance.death": 1} if firm.kind == "reinsurer" else SEGMENTS[name]
        for segment, share in chance.shares(segments).items():
            row, whole = f"provisions.life.{segment}", book.booked * (name == "linked")
            draft.add(f"{row}.whole", whole)
            draft.add(f"{row}.best_estimate", share * book.provisions - whole)
            draft.add(f"{row}.recoverable", share * max(0, book.provisions) * book.ceded)
            draft.add(f"{row}.discretionary", share * book.discretionary)
            draft.add(f"{row}.health", book.provisions * (name == "health"))
        item = {"health": "health_slt", "linked": "linked"}.get(name, "life")
        _book(draft, item, book.provisions, book.booked, book.ceded)
    _reinsurer_default(draft)
    _illiquidity(draft)


def _book(draft, item, best_estimate, booked, ceded):
    for basis, amount in (("qis5", best_estimate), ("accounting", booked)):
        draft.add(f"balance.{basis}.provisions.{item}", amount)
        draft.add(f"balance.{basis}.recoverables.{item}", max(0, amount) * ceded)


def _reinsurer_default(draft):
    ceded = draft.sum_of("provisions.ceded.") + draft.sum_of("provisions.life.", ".recoverable")
    for rating, share in draft.firm.reinsurers:
        row = f"recoverables.{rating.lower()}"
        draft.add(f"{row}.best_estimate", ceded * share)
        if f"{row}.best_estimate" in draft.inputs:
            draft.put(row, duration=draft.firm.bond_duration * draft.chance.uniform(0.6, 1.4))
            if rating == "unrated":
                draft.put(row, recovery=0.3, probability=draft.chance.between(0.005, 0.05))


def _illiquidity(draft):
    firm = draft.firm
    premium = {"EUR": 0.0053, "GBP": 0.0082}.get(firm.currency, draft.chance.uniform(0.001, 0.005))
    for name, book in [*firm.lines.items(), *firm.products.items()]:
        bucket = {"annuities": 100, "with_profit": 75, "health": 75}.get(name, 50)
        amount = book.provisions - (book.booked if name == "linked" else 0)
        effect = abs(amount) * book.duration * premium * bucket / 100
        draft.add(f"provisions.illiquidity.b{bucket}.best_estimate", amount)
        draft.add(f"provisions.illiquidity.b{bucket}.without", amount + effect)


def assets(draft):
    firm, chance = draft.firm, draft.chance
    at_cost = chance.happens(0.5)
    for name, value in firm.investments.items():
        gain = chance.uniform(0.95, 1.1) if "bonds" in name else chance.between(1, 2.2)
        is_revalued = at_cost and name not in ("cash", "deposits", "mortgages", "asset_backed")
        _both(draft, ITEMS.get(name, name), value, value / gain if is_revalued else value)
    for name in ("linked_assets", "receivables", "payables", "subordinated"):
        _both(draft, name, getattr(firm, name), getattr(firm, name))
    if chance.happens(0.5):
        draft.add("balance.accounting.acquisition_costs", firm.written * chance.uniform(0.01, 0.1))
    if chance.happens(0.2):
        software = firm.capital * chance.between(0.005, 0.06)
        _both(draft, "intangibles", software * chance.choice([0, 0.3, 1]), software)
    if chance.happens(0.3):
        pensions = firm.capital * chance.between(0.01, 0.15)
        _both(draft, "pensions", pensions * chance.uniform(1, 1.4), pensions)
    natures = {"strategic_insurance": 3, "strategic_other": 1, "other": 1, "financial": 0.4}
    for nature, share in chance.shares(chance.some(natures, chance.randint(1, 2))).items():
        draft.add(f"participations.{nature}.other", share * draft.euros("balance.qis5.participations"))


def _both(draft, item, market, booked):
    draft.add(f"balance.qis5.{item}", market)
    draft.add(f"balance.accounting.{item}", booked)


def risk_margin(draft, shown):
    firm, chance = draft.firm, draft.chance
    modules = sum(shown(f"scr.{name}") ** 2 for name in ("life", "health", "nonlife")) ** 0.5
    initial = (modules + shown("scr.operational")) * chance.uniform(0.75, 1.1)
    weight = sum(abs(book.provisions) for book in firm.books)
    duration = max(1, sum(abs(book.provisions) * book.duration for book in firm.books) / weight)
    net = firm.provisions - firm.recoverables
    methods = ["projection", "duration", *["proportional"] * (net > 0), *["percentage"] * (not firm.products)]
    draft.put("risk_margin", method=(method := chance.choice(methods)))
    if method in ("duration", "proportional"):
        draft.amounts("risk_margin", initial_scr=initial)
    if method == "duration":
        draft.put("risk_margin", duration=duration)
    if method in ("projection", "proportional"):
        column, first = ("scr", initial) if method == "projection" else ("best_estimate", net)
        for year in range(min(59, round(4 * duration) + 2)):
            left = (duration / (1 + duration)) ** year * (0.7 if year and firm.lines else 1)
            draft.amounts(f"risk_margin.projection.t{year}", **{column: first * left})


def own_funds(draft, shown):
    firm, chance = draft.firm, draft.chance
    if chance.happens(0.8):
        draft.amounts("balance.qis5", risk_margin=shown("risk_margin.total"))
    loss_on_default = sum(
        shown(f"provisions.{table}.total.default_adjustment.used") for table in ("life", "ceded")
    )
    items = [key for key in draft.inputs if key.startswith("balance.qis5.recoverables.")]
    if items:
        draft.add(max(items, key=draft.inputs.get), -loss_on_default)

    shown = draft.results()
    equity = shown("balance.accounting.net_assets")
    gain = shown("balance.qis5.net_assets") - equity
    draft.add(
        f"balance.qis5.deferred_tax_{'liabilities' if gain > 0 else 'assets'}", firm.tax_rate * abs(gain)
    )
    draft.amounts("balance.accounting", equity=equity)
    paid_in = firm.capital * chance.between(0.03, 0.9 if "loss-making" in firm.traits else 0.5)
    item = "initial_fund" if "mutual" in firm.traits else "share_capital"
    draft.amounts("capital.item", **{f"{item}__tier1": paid_in, "retained_earnings__tier1": equity - paid_in})
    instrument = chance.choice(["dated.tier2", "callable.tier2", "perpetual.tier1"])
    draft.add(f"capital.instrument.subordinated.{instrument}", firm.subordinated)
    if "mutual" in firm.traits and firm.lines and chance.happens(0.4):
        draft.add("capital.ancillary.member_calls.tier2", firm.written * chance.uniform(0.1, 1))
    if "loss-making" not in firm.traits and chance.happens(0.3):
        draft.add("capital.reconciliation.dividends", max(0, equity) * chance.uniform(0.01, 0.1))
    if "term" in firm.products:
        book = firm.products["term"]
        draft.amounts("capital.future_premiums.life", best_estimate=book.provisions, paid_up=book.booked)
    draft.amounts("solvency1", required=max(firm.solvency1, 2.3e6), available=equity + firm.subordinated)

    # Most count on no more than their deferred tax liabilities; a profitable one may add future profits.
    loss = shown("scr.total")
    room = max(0, firm.tax_rate * gain)
    if not firm.traits & {"loss-making", "run-off"} and chance.happens(0.3):
        room += firm.tax_rate * firm.capital * 0.1 * chance.uniform(1, 4)
    if chance.happens(0.75):
        draft.add("adjustment.deferred_tax", min(firm.tax_rate * loss, room))
    if "marine" in firm.lines:
        draft.put("mcr", liability_classes="yes")
    if "captive" in firm.traits:
        draft.put("mcr", captive="yes")
