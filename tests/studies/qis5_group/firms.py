"""The QIS5 return of a fictional group, put together from the returns of its members."""

from functools import cache

import qis_workbook as qis
from tests.studies.qis5.firms import return_of
from tests.support.firms import group

MODULES = ("market", "default", "life", "health", "nonlife")
TIERS = ("tier1_unrestricted", "tier1_restricted", "tier2_basic", "tier2_ancillary", "tier3")


@cache
def sound_return(seed):
    members = [(member, share, _in_euros(member)) for member, share in group(seed)]
    parent, _, _ = members[0]
    chance = parent.chance("qis5-group")
    controlled = [solo for _, share, solo in members if share > 0.5]

    def summed(key):
        return sum(solo(key) for solo in controlled)

    # The parent's profile has no subsidiaries, so its own return gains their value and their equity risk.
    holdings = sum(share * max(0, solo("capital.tier1_unrestricted")) for _, share, solo in members[1:])
    associates = sum(share * solo("capital.eligible") for _, share, solo in members if share <= 0.5)
    euros = {"general.assets": summed("balance.qis5.assets") + associates}
    inputs = {"study": "qis5-group"} | parent.general("2009-12-31")
    for number, (member, share, solo) in enumerate(members, 1):
        row, scr = f"entity.r{number}", solo("scr.total")
        kind = "non-controlled" if share <= 0.5 else chance.pick({"subsidiary": 6, "non-EEA": 1})
        inputs |= {f"{row}.id": f"F-{member.seed}", f"{row}.name": f"Member {number}"}
        inputs |= {f"{row}.kind": kind, f"{row}.share": share} if number > 1 else {f"{row}.kind": "parent"}
        figures = {"scr": scr, "mcr": solo("mcr.total"), "own_funds": solo("capital.eligible")}
        figures |= {f"solvency1_{name}": solo(f"solvency1.{name}") for name in ("required", "available")}
        if number == 1:
            charge = 0.22 * holdings
            figures["scr"] = (scr**2 + charge**2 + scr * charge) ** 0.5
            figures["mcr"] = max(figures["mcr"], figures["scr"] / 4)
            figures["own_funds"] += holdings
            figures["solvency1_available"] += holdings * chance.uniform(0.4, 1)
            figures |= {"adjusted_scr": scr, "intra_group": holdings}
        elif kind == "non-EEA":
            figures["local_scr"] = scr * chance.between(0.4, 1.3)
            figures["local_own_funds"] = figures["own_funds"] * chance.uniform(0.6, 1.05)
        if number > 1 and share > 0.5:
            figures |= {f"restricted.{tier}": solo(f"capital.{tier}") for tier in TIERS[1:]}
            if "with_profit" in member.products or kind == "non-EEA":
                figures["restricted.tier1_unrestricted"] = max(0, figures["own_funds"]) * chance.uniform(
                    0.1, 0.6
                )
        euros |= {f"{row}.{name}": amount for name, amount in figures.items() if amount}

    for name in MODULES:
        charges = [solo(f"scr.{name}") for solo in controlled]
        independent = sum(charge**2 for charge in charges) ** 0.5
        euros[f"scr.{name}"] = independent + chance.uniform(0.3, 0.95) * (sum(charges) - independent)
    euros["scr.operational"] = summed("scr.operational") * chance.uniform(0.9, 1)
    optional = {"scr.intangible": summed("scr.intangible")}
    optional["scr.adjustment"] = summed("scr.adjustment") * chance.uniform(0.7, 0.95)
    optional |= {f"capital.{tier}.consolidated": summed(f"capital.{tier}") for tier in TIERS}
    optional["capital.tier1_unrestricted.consolidated"] += associates
    euros |= {key: amount for key, amount in optional.items() if amount}
    return qis.read(inputs | {key: parent.reported(amount) for key, amount in euros.items()})


def _in_euros(member):
    completed = return_of(member)
    return lambda key: (completed[key] or 0) * member.eur_rate * member.unit
