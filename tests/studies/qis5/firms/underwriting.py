"""Life, health, non-life and operational risk, and what cuts in bonuses absorb."""

from tests.support.firms import HEALTH_LINES

# The events that threaten each line, with the standardised scenario and the factor method's name for each.
PERILS = {
    "fire": {"windstorm": "storm", "flood": "flood", "earthquake": "earthquake", "fire": "fire"},
    "motor_other": {"hail": "hail"},
    "motor_liability": {"motor": "motor_liability"},
    "marine": {"marine": "marine"},
    "liability": {"liability": "liability"},
    "credit": {"credit": "credit"},
}
ABSORBED = (
    *("market.interest_up", "market.interest_down", "market.equity.global", "market.property"),
    *("market.spread.bonds", "market.illiquidity", "life.longevity", "life.lapse.mass", "life.expense"),
    *("health.slt.disability", "health.slt.expense"),
)


def life_risk(draft):
    products = draft.firm.products
    life = {name: book for name, book in products.items() if name != "health"}
    if life:
        _mortality(draft, [book for name, book in life.items() if name not in ("annuities", "disability")])
        _longevity(draft, life)
        _lapse_and_expense(draft, "life", life.values())
    if book := life.get("disability"):
        _disability(draft, "life", book, book.capital_at_risk)
    if book := products.get("health"):
        _disability(draft, "health.slt", book, book.written * 40 + book.provisions * 5)
        _lapse_and_expense(draft, "health.slt", [book])
    if products:
        at_risk = sum(book.capital_at_risk * (1 - book.ceded) for book in products.values())
        draft.amounts("mcr.life.capital_at_risk", volume=at_risk)


def _mean(books, name):
    return sum(book.booked * getattr(book, name) for book in books) / sum(book.booked for book in books)


def _mortality(draft, books):
    if not (at_risk := sum(book.capital_at_risk * (1 - book.ceded) for book in books)):
        return
    rate, years = _mean(books, "claim_rate"), _mean(books, "duration")
    if draft.has_model:
        loss = draft.chance.around(0.15 * at_risk * rate * years, 0.3)
        draft.amounts("life", mortality__nav_change=-loss, cat__nav_change=-0.0015 * at_risk)
        return
    draft.amounts("life.mortality", capital_at_risk=at_risk)
    draft.put("life.mortality", rate=rate, duration=years)
    provisions = sum(book.provisions * (1 - book.ceded) for book in books)
    draft.amounts("life.cat", sum_assured=at_risk + max(0, provisions), best_estimate=max(0, provisions))


def _longevity(draft, books):
    exposed = draft.sum_of("provisions.life.", "survival.best_estimate")
    if not (exposed := exposed - draft.sum_of("provisions.life.", "survival.recoverable")):
        return
    if draft.has_model:
        draft.amounts("life.longevity", nav_change=-exposed * draft.chance.uniform(0.025, 0.09))
        return
    rate = books["annuities"].claim_rate if "annuities" in books else draft.chance.between(0.004, 0.02)
    draft.amounts("life.longevity", best_estimate=exposed)
    draft.put("life.longevity", rate=rate, duration=draft.chance.uniform(8, 15))


def _disability(draft, prefix, book, at_risk):
    at_risk, chance = at_risk * (1 - book.ceded), draft.chance
    if draft.has_model:
        loss = 0.25 * at_risk * book.claim_rate * book.duration
        draft.amounts(f"{prefix}.disability", nav_change=-chance.around(loss, 0.3))
        return
    claims = book.provisions * (1 - book.ceded) * chance.uniform(0.1, 0.7)
    draft.amounts(
        f"{prefix}.disability", first_amount=at_risk, later_amount=0.93 * at_risk, claims_amount=claims
    )
    rates = {"first_rate": book.claim_rate, "later_rate": 1.06 * book.claim_rate}
    draft.put(
        f"{prefix}.disability", **rates, claims_rate=chance.between(0.03, 0.25), duration=book.duration / 2
    )


def _lapse_and_expense(draft, prefix, books):
    chance, years = draft.chance, _mean(books, "duration")
    strain = sum(book.surrender_strain * (1 - book.ceded) for book in books)
    expenses, rate = sum(book.expenses for book in books), _mean(books, "lapse_rate")
    if draft.has_model:
        draft.amounts(f"{prefix}.expense", nav_change=-expenses * years * chance.uniform(0.12, 0.22))
        if strain:
            rise = chance.around(0.4 * strain * min(1, rate * years), 0.3)
            fall = rise * chance.choice([0, chance.between(0.1, 1.5)])
            draft.amounts(f"{prefix}.lapse", up__nav_change=-rise, down__nav_change=-fall)
            draft.amounts(f"{prefix}.lapse", mass__nav_change=-strain * chance.uniform(0.3, 0.4))
        return
    draft.amounts(f"{prefix}.expense", amount=expenses)
    draft.put(f"{prefix}.expense", years=years, inflation=chance.uniform(0.01, 0.045))
    if strain:
        draft.amounts(f"{prefix}.lapse.up", strain=strain)
        draft.put(f"{prefix}.lapse.up", rate=rate, years=years)


def short_term_risk(draft):
    firm, chance = draft.firm, draft.chance
    by_scenarios = firm.kind != "reinsurer" and chance.happens(0.65)
    for name, line in firm.lines.items():
        is_health = name in HEALTH_LINES or name == "np_health"
        row, net = f"{'health' if is_health else 'nonlife'}.{name}", line.written * (1 - line.ceded)
        draft.amounts(row, written_last=net)
        if net:
            planned = net * max(0, 1 + chance.around(line.growth, 0.3))
            draft.amounts(row, written_next=planned, earned_next=(net + planned) / 2)
            if chance.happens(0.15):
                draft.add(f"{row}.later_premiums", net * chance.between(0.03, 1.5))
        if is_health:
            for scenario in ("arena", "concentration", "pandemic"):
                key = f"health.cat.{scenario}.nav_change"
                draft.inputs.setdefault(key, 0)
                draft.add(key, -net * chance.between(0.002, 0.02 if name == "medical" else 0.25))
        else:
            _catastrophes(draft, name, line, by_scenarios)
    if any(key.startswith("nonlife.") for key in draft.inputs):
        if not any(key.startswith("nonlife.cat.") for key in draft.inputs):
            draft.amounts("nonlife.cat.event.miscellaneous", premium=0)
        if chance.happens(0.15):
            loss = draft.sum_of("nonlife.", ".written_last") * chance.between(0.001, 0.03)
            draft.amounts("nonlife.lapse", up__nav_change=-loss / 2, mass__nav_change=-loss)


def _catastrophes(draft, name, line, by_scenarios):
    chance, perils = draft.chance, PERILS.get(name, {})
    if name.startswith("np_") or name == "miscellaneous":
        draft.amounts(f"nonlife.cat.event.{name}", premium=line.written)
    for scenario, event in chance.some(perils, chance.randint(2, 4)).items():
        if by_scenarios:
            retained = line.written * (1 - line.ceded) * chance.between(0.02, 1.2)
            draft.amounts(f"nonlife.cat.scenario.{scenario}", loss=retained)
        else:
            exposed = line.written * (chance.uniform(0.1, 0.6) if len(perils) > 1 else 1)
            draft.amounts(f"nonlife.cat.event.{event}", premium=exposed)


def operational_risk(draft):
    firm = draft.firm
    linked = [book for name, book in firm.products.items() if name == "linked"]
    for row, books in (
        ("life", firm.products.values()),
        ("linked", linked),
        ("nonlife", firm.lines.values()),
    ):
        if books:
            earned = [(getattr(book, "earned", book.written), book.growth) for book in books]
            prior = sum(amount / (1 + growth) for amount, growth in earned)
            draft.amounts(f"operational.{row}", earned=sum(amount for amount, _ in earned), prior=prior)
    if linked:
        draft.amounts("operational.linked", expenses=linked[0].expenses)


def bonus_cuts(draft, shown):
    firm, chance = draft.firm, draft.chance
    if not (benefits := sum(book.discretionary for book in firm.products.values())):
        return
    sharing = sum(book.provisions for book in firm.products.values() if book.discretionary)
    share = sharing / max(sharing, firm.provisions - firm.linked_assets) * chance.uniform(0.2, 0.9)
    for risk in ABSORBED:
        if loss := shown(f"{risk}.loss"):
            absorbed = min(benefits, loss * min(0.95, chance.around(share, 0.15)))
            draft.amounts(risk, net_nav_change=absorbed - loss)
