"""Own funds and their limits: Art. 68 to 82."""

from .balance import deferred_taxes, untaxed_net_assets
from .scr import ring_fenced_funds

TIERS = ("tier1_unrestricted", "tier1_restricted", "tier2", "tier3")
CORE = ("share_capital", "share_premium", "initial_fund", "surplus_funds")  # Art. 69(a)(i), (ii) and (iv)
EQUITY = (*CORE, "member_accounts", "preference_shares", "preference_premium", "other")


def own_funds(firm):
    law, scr, mcr = firm.law, firm.figures["scr.total"], firm.figures["mcr.total"]
    unrestricted, restricted, tier2, tier3 = _basic(firm)
    limit = law["own funds restricted tier1 max"]
    counted = firm.least("restricted", held=restricted, cap=max(unrestricted, 0) * limit / (1 - limit))
    tier1, tier2 = (
        unrestricted + firm.put("capital.eligible_restricted", counted),
        tier2 + restricted - counted,
    )

    room = law["own funds scr tier2 tier3 max"] * scr
    second = firm.least("tier 2", held=tier2 + firm.total("capital.ancillary", "tier2"), cap=room)
    third = firm.least(
        "tier 3",
        held=tier3 + firm.total("capital.ancillary", "tier3"),
        cap=law["own funds scr tier3 strict max"] * scr,
        left=room - second,
    )
    for_scr = tier1 + firm.put("capital.eligible_tier2", second) + firm.put("capital.eligible_tier3", third)
    for_mcr = tier1 + firm.least("tier 2 for the MCR", held=tier2, cap=law["own funds mcr tier2 max"] * mcr)
    firm.put("scr.ratio", firm.put("capital.eligible", for_scr) / scr)
    firm.put("mcr.ratio", firm.put("capital.eligible_mcr", for_mcr) / mcr)


def _basic(firm):
    def items(names, tier):
        return sum(firm(f"capital.item.{name}.{tier}") for name in names)

    net_assets = firm.put("balance.solvency2.net_assets", untaxed_net_assets(firm) - deferred_taxes(firm))
    taxes = firm("capital.further.tax_assets", max(-deferred_taxes(firm), 0))
    fenced = sum(
        max(firm(f"{fund}.own_funds") - firm(f"{fund}.shareholders") - firm(f"{fund}.scr"), 0)
        for fund in ring_fenced_funds(firm)
    )
    # Art. 70.
    reserve = net_assets - sum(items(EQUITY, tier) for tier in TIERS) - taxes - fenced
    reserve -= firm("balance.solvency2.own_shares") + firm("capital.further.indirect_shares")
    reserve = firm.put("capital.reconciliation.reserve", reserve - firm("capital.reconciliation.dividends"))

    deducted = _participations(firm, items(CORE, TIERS[0]) + reserve)
    tiers = [items((*EQUITY, "subordinated"), tier) - deducted[tier] for tier in TIERS]
    tiers[0] += reserve - firm("capital.item.barred.total")
    tiers[3] += taxes
    firm.put("capital.basic", sum(tiers))
    return tiers


def _participations(firm, core):
    threshold = firm.law["own funds financial participation threshold"] * max(core, 0)
    held = [{tier: firm(f"{row}.{tier}") for tier in TIERS[:3]} for row in firm.rows("participations")]
    small = sum(value for holding in held if (value := sum(holding.values())) <= threshold)
    share = firm.most("participations", none=0, excess=small - threshold) / small if small else 0
    deducted = {
        tier: sum(holding[tier] * (1 if sum(holding.values()) > threshold else share) for holding in held)
        for tier in TIERS[:3]
    }
    firm.put(
        "capital.item.participations.total",
        sum(deducted.values()) + firm("capital.item.participations.tier3"),
    )
    return deducted | {"tier3": firm("capital.item.participations.tier3")}
