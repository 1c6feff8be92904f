"""The insurance business: provisions, premiums and underwriting risks."""

from collections import defaultdict

LINES = dict.fromkeys(("medical", "income", "workers"), "accident_health")
LINES |= dict.fromkeys(("np_property", "np_casualty", "np_marine", "np_health"), "reinsurance")
# The yearly scatter of the loss ratio, and the national catastrophe loss per premium.
HAZARDS = {"fire": (0.2, 0.6), "marine": (0.25, 0.15), "credit": (0.4, 0.2), "reinsurance": (0.45, 0.5)}
ORDINARY = (0.1, 0.04)
SEGMENTS = {"linked": "linked", "health": "health"}


def ceded(draft, prefix, share, **euros):
    """Add to amounts gross and net of reinsurance."""
    for name, amount in euros.items():
        key = f"{prefix}.{name.replace('__', '.')}"
        draft.add(f"{key}.gross", amount)
        draft.add(f"{key}.net", amount * (1 - share))


def enter_zeros(draft, *keys):
    """Where the workbook asks for a 0 in place of a blank."""
    for key in keys:
        draft.inputs.setdefault(key, 0)


def nonlife(draft):
    chance, grouped = draft.chance, defaultdict(list)
    for name, line in draft.firm.lines.items():
        grouped[LINES.get(name, name)].append(line)
    has_percentiles = chance.happens(0.85)
    for code, lines in grouped.items():
        for line in lines:
            _line(draft, code, line, has_percentiles)
        main = max(lines, key=lambda line: line.claims)
        paid = min(0.98, chance.around(1 / (0.7 + main.duration), 0.15))
        draft.put(f"nonlife.{code}", duration=main.duration, paid_next_year=paid, coverage=1)
        enter_zeros(draft, f"nonlife.{code}.premium_next.net", "operational.premium.nonlife")
        _history(draft, code, main, sum(line.earned * (1 - line.ceded) for line in lines))
        _catastrophe(draft, code, main)


def _line(draft, code, line, has_percentiles):
    firm, chance, prefix = draft.firm, draft.chance, f"nonlife.{code}"
    margin = HAZARDS.get(code, ORDINARY)[0] * chance.between(0.2, 0.9)
    undiscounted = (1 + firm.spot_rate(line.duration)) ** line.duration
    # Excess of loss covers take a larger share of the provisions than of the premiums.
    of_claims = min(0.96, line.ceded * chance.uniform(0.8, 1.6 if line.ceded < 0.4 else 1.05))
    booked = line.claims * firm.prudence * undiscounted
    ceded(draft, prefix, of_claims, current__claims=booked)
    ceded(draft, prefix, line.ceded, current__unearned=line.unearned, written=line.written)
    ceded(draft, prefix, line.ceded, premium_next=line.written * (1 + line.growth / 2))
    if code in HAZARDS and chance.happens(0.5):
        ceded(
            draft,
            prefix,
            0,
            current__equalisation=line.written * (1 - line.ceded) * chance.between(0.02, 1.5),
        )
    for kind, best, share in (
        ("claims", line.claims, of_claims),
        ("premium", line.premium_provision, line.ceded),
    ):
        for basis, value in {"best": best, "p75": best * (1 + margin) * has_percentiles}.items():
            ceded(draft, f"{prefix}.{kind}", share, **{basis: value})
            draft.add(f"{prefix}.{kind}.{basis}.gross_undiscounted", value * undiscounted)
            draft.add(f"{prefix}.{kind}.{basis}.net_undiscounted", value * undiscounted * (1 - share))
    draft.add("operational.premium.nonlife", line.earned)
    draft.add("operational.provisions.nonlife", line.provisions * (1 + margin * has_percentiles))


def _history(draft, code, line, earned):
    chance, traits = draft.chance, draft.firm.traits
    years = chance.randint(1, 3) if "start-up" in traits else chance.choice([3, 5, 5, 8, 10, 15, 15])
    scatter = HAZARDS.get(code, ORDINARY)[0] * (2 if earned < 2e6 else 1)
    for year in range(1, years + 1):
        if not draft.firm.reported(earned):
            return
        draft.amounts(f"nonlife.{code}.earned_net", **{f"y{year}": earned})
        ratio = chance.around(line.loss_ratio, scatter) + line.expense_ratio
        draft.put(f"nonlife.{code}.combined_ratio", **{f"y{year}": ratio})
        earned /= chance.around(1 + (line.growth if year <= 4 else 0.03), 0.08)


def _catastrophe(draft, code, line):
    chance, written = draft.chance, draft.euros(f"nonlife.{code}.written.gross")
    if not written or not (code in HAZARDS or chance.happens(0.5)):
        return
    market = max(written * chance.between(2, 20), chance.between(5e7, 1e10))
    severity = chance.around(HAZARDS.get(code, ORDINARY)[1], 0.7)
    draft.amounts(f"country.cat.{code}", premium=market, loss=market * severity)
    kept = 1 - line.ceded * chance.uniform(0.7, 1) if line.ceded > 0.2 else 1
    if kept < 1:
        draft.put(f"nonlife.{code}", retention=kept)
    if line.ceded and code in HAZARDS and chance.happens(0.8):
        loss = kept * written * severity
        lower, upper = loss * chance.between(0.03, 0.4), loss * chance.between(0.6, 3)
        draft.amounts(f"nonlife.{code}", xl_lower=lower, xl_upper=upper)


def life_provisions(draft):
    firm, chance = draft.firm, draft.chance
    has_percentiles = chance.happens(0.8)
    for name, book in firm.products.items():
        group = name if name in ("with_profit", "linked", "health") else "other"
        prefix = "life.reinsurance" if firm.kind == "reinsurer" else f"life.{group}"
        margin = book.booked * chance.between(0.003, 0.05) * (0.3 if name == "linked" else 1)
        margin = (margin + book.capital_at_risk * 3e-4) * has_percentiles
        bonuses = book.discretionary * chance.uniform(0, 0.5)
        booked = {"current__linked" if name == "linked" else "current__life": book.booked - bonuses}
        ceded(draft, prefix, book.ceded, **booked, current__bonuses=bonuses)
        guaranteed = book.provisions - book.discretionary
        ceded(draft, prefix, book.ceded, best=book.provisions, best_guaranteed=guaranteed)
        if has_percentiles:
            ceded(draft, prefix, book.ceded, p75=book.provisions + margin, p75_guaranteed=guaranteed + margin)
        draft.put(prefix, duration=book.duration, coverage=1)
        segment = SEGMENTS.get(name, "life")
        draft.add(f"operational.premium.{segment}", book.written)
        draft.add(f"operational.provisions.{segment}", max(0, book.provisions + margin))
        enter_zeros(draft, f"operational.premium.{segment}", f"operational.provisions.{segment}")
        draft.add("scr.discretionary_benefits", book.discretionary * (1 - book.ceded))
    if "scr.discretionary_benefits" in draft.inputs:
        draft.put("scr", k_factor=chance.choice([0, chance.uniform(0.05, 0.4), chance.uniform(0.05, 1)]))


def life_risk(draft):
    chance = draft.chance
    for name, book in draft.firm.products.items():
        if name == "health":
            continue
        risk = {"annuities": "longevity", "disability": "disability"}.get(name, "mortality")
        prefix, kept = f"life.{risk}", 1 - book.ceded
        provisions = max(0, book.provisions) * kept
        at_risk = provisions * chance.uniform(0.6, 1) if risk == "longevity" else book.capital_at_risk * kept
        draft.add(f"{prefix}.capital_at_risk", at_risk)
        draft.add(f"{prefix}.provisions", provisions)
        contracts = round((book.capital_at_risk + book.booked) / chance.between(8e3, 2e5))
        contracts += draft.inputs.get(f"{prefix}.contracts", 1)
        draft.put(prefix, probability=book.claim_rate, contracts=contracts)
        if risk == "mortality":
            draft.add(f"{prefix}.cat_exposure", at_risk + provisions)
        if risk == "disability":
            lump_sums = chance.choice([0, 1, chance.random()])
            draft.add(f"{prefix}.sum_assured", at_risk * lump_sums)
            draft.add(f"{prefix}.annual_benefit", at_risk * (1 - lump_sums) / chance.uniform(6, 15))
        if book.lapse_rate:
            draft.add("life.lapse.provisions", provisions)
            draft.add("life.lapse.receivables", book.written * chance.choice([0, chance.between(0.005, 0.3)]))
        draft.add("life.expense.fixed", book.expenses * chance.uniform(0.3, 0.8))
        enter_zeros(draft, f"{prefix}.provisions", "life.lapse.provisions")
        if draft.has_model:
            draft.add(f"{prefix}.trend_nav_change", -at_risk * book.claim_rate * book.duration * 0.1)
            draft.add(
                f"{prefix}.volatility_nav_change", -at_risk * book.claim_rate * chance.between(0.03, 0.3)
            )
            draft.add("life.lapse.nav_change", -book.surrender_strain * book.lapse_rate * 2)
            draft.add("life.expense.nav_change", -book.expenses * book.duration * 0.05)


def health_risk(draft):
    chance, book = draft.chance, draft.firm.products.get("health")
    if not book or not draft.firm.reported(book.written):
        return
    market = max(book.written * chance.between(2, 20), chance.between(2e8, 3e10))
    draft.amounts("health", premium=book.written)
    draft.amounts("country.health", premium=market, claims=market * chance.uniform(0.5, 0.9))
    profit = -0.03 if "loss-making" in draft.firm.traits else chance.uniform(0, 0.1)
    years = 3 if "start-up" in draft.firm.traits else chance.choice([5, 10, 10])
    for series, mean, spread in (
        ("expense", 0, chance.between(0.003, 0.03)),
        ("risk", profit, chance.between(0.01, 0.06)),
    ):
        draft.put(
            f"health.{series}_ratio", **{f"y{n}": chance.gauss(mean, spread) for n in range(1, years + 1)}
        )
