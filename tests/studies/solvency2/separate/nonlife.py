"""Non-life, and the health module around it: Art. 90, 114 to 118 and 144 to 150."""

from math import hypot, sqrt

from .catastrophe import health_catastrophe, nonlife_catastrophe
from .firm import HEALTH_LINES, NONLIFE_LINES, REGIONS, concentration_index, loss
from .life import scenario, slt_health

COVERED = ("motor_liability", "fire", "liability")  # Art. 117(3)
UNDIVERSIFIED = ("credit", "np_casualty", "np_marine", "np_health")  # Annex III(5); np_property until 2027


def nonlife(firm):
    captive = firm.says("nonlife.premium_reserve.captive")
    charges = {
        "premium_reserve": _captive(firm) if captive else _premium_reserve(firm, "nonlife", NONLIFE_LINES),
        "lapse": scenario(firm, "nonlife.lapse").gross,
        "catastrophe": firm.put("nonlife.cat.charge", nonlife_catastrophe(firm)),
    }
    for name in ("premium_reserve", "lapse"):
        firm.put(f"nonlife.{name}.charge", charges[name])
    return loss(firm.put("nonlife.total.charge", firm.law.aggregate("corr_nonlife", charges)))


def health(firm):
    non_slt = hypot(
        firm.put("health.non_slt.premium_reserve.charge", _premium_reserve(firm, "health", HEALTH_LINES)),
        firm.put("health.non_slt.lapse.charge", scenario(firm, "health.lapse").gross),
    )
    charges = {
        "nslt": firm.put("health.non_slt", loss(non_slt)),
        "slt": slt_health(firm),
        "catastrophe": health_catastrophe(firm),
    }
    return firm.put("health.total", firm.aggregate("corr_health", charges))


def _volumes(firm, module, line):
    segment, booked = f"{module}.{line}", f"provisions.line.{line}"
    earned = firm(f"{segment}.earned_next")
    if not firm.says(f"{segment}.capped"):
        earned = max(earned, firm(f"{segment}.earned_last"))
    future = firm(f"{segment}.later_premiums") + firm(f"{segment}.future_short")
    future += firm.law[f"{module} future long premium weight"] * firm(f"{segment}.future_long")
    claims = firm(f"{segment}.claims", firm(f"{booked}.claims") - firm(f"{booked}.claims_ceded"))
    return earned + future, max(claims, 0)


def _captive(firm):
    law, volumes = firm.law, [_volumes(firm, "nonlife", line) for line in NONLIFE_LINES]
    charges = [law["captive nonlife factor"] * sqrt(p**2 + p * r + r**2) for p, r in volumes]
    alone, together = sum(charge**2 for charge in charges), sum(charges) ** 2
    return sqrt(law["captive nonlife diagonal weight"] * alone + law["captive nonlife sum weight"] * together)


def _premium_reserve(firm, module, lines):
    law, amounts = firm.law, []
    for line, standard in zip(lines, law.rows(f"{module}_segments"), strict=True):
        premiums, claims = _volumes(firm, module, line)
        premium = premiums * _premium_sigma(firm, module, line, standard["premium_sigma"])
        reserve = claims * _reserve_sigma(firm, module, line, standard["reserve_sigma"])
        spread_out = law["geography base"] + law["geography weight"] * _index(firm, module, line)
        amounts.append(sqrt(premium**2 + premium * reserve + reserve**2) * spread_out)
    return law["premium reserve multiplier"] * law.aggregate(f"corr_{module}_segments", amounts)


def _index(firm, module, line):
    own = any(firm.has(f"{module}.{line}.usp_{risk}") for risk in ("premium", "reserve"))
    if own or line in UNDIVERSIFIED or (line == "np_property" and not firm.law.amended):
        return 1
    return concentration_index([firm(f"{module}.region.{line}.{region}") for region in REGIONS])


def _premium_sigma(firm, module, line, standard):
    segment = f"{module}.{line}"
    if firm.has(f"{segment}.usp_premium") and firm(f"{segment}.usp_basis") == "net":
        return firm(f"{segment}.usp_premium")
    covered = line in COVERED and (not firm.law.amended or firm.says(f"{segment}.has_cover"))
    factor = firm(f"{segment}.usp_reinsurance", firm.law["nonprop adjustment"] if covered else 1)
    return factor * firm(f"{segment}.usp_premium", _equalised(firm, line, "premium", standard))


def _reserve_sigma(firm, module, line, standard):
    sigma = _equalised(firm, line, "reserve", standard)
    cover = f"{module}.adverse_development.{line}"
    reserves, attachment = firm(f"{cover}.reserves"), firm(f"{cover}.attachment")
    if reserves and attachment <= reserves * (1 + standard):
        stress = firm.law[f"{module} adc stress multiplier"] * standard * reserves
        recovered = min(reserves + stress - attachment, firm(f"{cover}.size")) * firm(f"{cover}.cession")
        sigma *= max(stress - recovered + firm(f"{cover}.premium"), 0) / stress
    return firm(f"{module}.{line}.usp_reserve", sigma)


def _equalised(firm, line, risk, standard):
    """Art. 149(3) and (4). The bounds of 149(2) are on the act that sets the national figure."""
    share, national = (firm(f"health.equalised.{line}.{risk}_{name}") for name in ("share", "deviation"))
    return (1 - share) * standard + share * national
