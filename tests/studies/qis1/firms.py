"""Sound fictional insurers, as returns of QIS1."""

import math
from statistics import NormalDist

import qis_workbook as qis
from qis_workbook.studies.common.segments import ACCOUNTING_LINES
from tests.support.firms import firm

QUANTILES = {"p75": NormalDist().inv_cdf(0.75), "p90": NormalDist().inv_cdf(0.9)}


def sound_return(seed):
    profile = firm(seed)
    chance = profile.chance("qis1")
    euros, others = {}, {"general.discounting": "prescribed"}
    for number, (name, book) in enumerate(profile.products.items(), 1):
        row = f"life.r{number}"
        deviation = book.booked * chance.between(0.01, 0.12) + book.capital_at_risk * 4e-4
        bases = {"current": book.booked, "best": book.provisions}
        bases |= {name: book.provisions + z * deviation for name, z in QUANTILES.items()}
        for basis, amount in bases.items():
            euros |= {
                f"{row}.{basis}.gross": amount,
                f"{row}.{basis}.net": amount - book.ceded * max(0, amount),
            }
        euros[f"{row}.surrender_provisions"] = book.provisions + book.surrender_strain
        euros[f"{row}.surrender_excess"] = book.surrender_strain
        others[f"{row}.name"] = name
    # The study's lines are not those of the profile, and no rule looks at which is which.
    for name, line in zip(ACCOUNTING_LINES, profile.lines.values(), strict=False):
        discount = (1 + profile.spot_rate(max(1, line.duration))) ** line.duration
        spread = chance.between(0.03, 0.2) * (2.5 if line.claims < 5e6 else 1)
        provisions = {"claims": (line.claims, line.claims * discount * profile.prudence)}
        if line.unearned:
            provisions["premium"] = (line.premium_provision, line.unearned)
        for kind, (best, booked) in provisions.items():
            euros |= _provision(f"nonlife.{name}.{kind}", best, booked, spread, discount, line.ceded)
        others |= {f"nonlife.{name}.current_method": "both", f"nonlife.{name}.current_confidence": 0.8}
    # The accounts have their own estimate of what reinsurers owe.
    for key in [key for key in euros if key.endswith(".current.net")]:
        gross = euros[key.replace(".net", ".gross")]
        euros[key] = gross / (1 + (gross / euros[key] - 1) * chance.around(1, 0.07))
    amounts = {key: profile.reported(amount) for key, amount in euros.items()}
    return qis.read({"study": "qis1"} | profile.general("2004-12-31") | amounts | others)


def _provision(prefix, best, booked, sigma, discount, ceded):
    """Lognormal, with a smaller spread net of reinsurance."""
    euros = {}
    for side, kept, spread in (("gross", 1, sigma), ("net", 1 - ceded, sigma * (1 - 0.3 * ceded))):
        euros[f"{prefix}.current.{side}"] = booked * kept
        factors = {"best": 1, "deviation": math.sqrt(math.expm1(spread**2))}
        factors |= {name: math.exp(z * spread - spread**2 / 2) for name, z in QUANTILES.items()}
        for basis, factor in factors.items():
            euros[f"{prefix}.{basis}.{side}"] = best * kept * factor
            euros[f"{prefix}.{basis}.{side}_undiscounted"] = best * kept * factor * discount
    return euros
