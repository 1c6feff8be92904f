"""From a composite's raw tables to the inputs of its return, payment by payment."""

from collections import Counter, defaultdict
from math import ceil, floor, sqrt

from .composites import bond_payments
from .firm import Firm
from .interest import shocked_curve
from .life import life
from .market import market
from .mcr import mcr
from .nonlife import health, nonlife
from .own_funds import own_funds
from .scr import scr
from .spread import band_stress

INTEREST_ROWS = {"EUR": "market.interest.own", "USD": "market.interest.r1"}
BOOKED = {"11": "government_bonds", "21": "corporate_bonds", "31": "listed_equities", "72": "cash"}
BOOKED |= {"91": "property", "41": "linked_assets"}


def closing(raw, law):
    """The firm with the volatility adjustment, and without it. Art. 38(1)(h): the margin ignores it.

    Linked units are worth their assets, and so the same in both.
    """
    basic, adjusted = _closed(raw, law, raw.curves, {}), raw.curves | {"EUR": raw.adjusted}
    margin = {key: value for key, value in basic.inputs.items() if key.startswith("risk_margin.")}
    margin["risk_margin.initial_scr"] = basic.figures["risk_margin.reference.gross.total"]
    firm, units = _closed(raw, law, adjusted, margin), "provisions.life.linked.best_estimate"
    return firm, _closed(raw, law, raw.curves, margin | {units: firm(units)})


def _closed(raw, law, discounting, margin):
    moves = {currency: _moves(rates, law) for currency, rates in raw.curves.items()}
    amounts = Counter()
    for key, amount in (
        *_provisions(raw, law, discounting, moves),
        *_assets(raw, law, moves),
        *_catastrophes(raw.sums, law),
    ):
        amounts[key] += amount
    inputs = {**raw.base, **amounts, **margin, **_single_names(raw.assets)}
    inputs |= {f"term_structure.first.y{year}": rate for year, rate in raw.curves["EUR"].items()}
    inputs["market.currency.r1.currency"] = "USD"
    inputs["default.mitigation.overall"] = _reinsurance_effect(inputs, law)
    firm = Firm(_with_derivatives_and_banks(inputs, raw, law, moves), law)
    for step in (scr, mcr, own_funds):
        step(firm)
    return firm


def _discount(rates, time):
    """Forward rates are constant within a year."""
    before, after = ((1 + rates.get(year, 0)) ** -year for year in (floor(time), ceil(time)))
    return before * (after / before) ** (time % 1)


def _moves(rates, law):
    """By how much each rate moves, by the ending of the scenario's keys."""
    firm = Firm({"general.currency": "EUR"}, law)
    curves = {"": rates, **{f"_{way}": shocked_curve(firm, rates, way) for way in ("up", "down")}}
    return {way: {year: curve[year] - rates[year] for year in rates} for way, curve in curves.items()}


def _worth(payments, rates, moves=None):
    total = 0
    for time, amount in payments.items():
        low, high = (moves[max(year, 1)] if moves else 0 for year in (floor(time), ceil(time)))
        total += amount * (_discount(rates, time) ** (-1 / time) + low + (high - low) * (time % 1)) ** -time
    return total


def _chain_ladder(triangle):
    """The claims to come, paid in the middle of each year."""
    to_come = Counter()
    for row in triangle:
        paid = row[-1]
        for year, age in enumerate(range(len(row), len(triangle))):
            older = [each for each in triangle if len(each) > age]
            factor = sum(each[age] for each in older) / sum(each[age - 1] for each in older)
            to_come[year + 0.5] += paid * (factor - 1)
            paid *= factor
    return to_come


def _payments(raw):
    """What is owed, and what is ceded, by segment, provision and currency. Expenses are not ceded."""
    payments = defaultdict(lambda: ({}, {}))
    for line, triangle in raw.triangles.items():
        owed, ceded = payments[line, "claims", "EUR"]
        for time, claims in _chain_ladder(triangle).items():
            owed[time], ceded[time] = claims * (1 + raw.loading), claims * (1 - raw.net_shares[line])
    for row in raw.flows:
        owed, ceded = payments[row["segment"], row["provision"], row["currency"]]
        time = row["year"] - 2026.5
        owed[time], ceded[time] = row["gross"], row["gross"] - row["net"]
    return payments


def _provisions(raw, law, discounting, moves):
    shares = {f"default.type1.r{row}": share for row, share in enumerate(raw.reinsurers.values(), 1)}
    chances = {
        row: law.column("default_pd_ratings", "pd")[int(raw.base[f"{row}.step"][-1])] for row in shares
    }
    payments, durations = _payments(raw), defaultdict(Counter)
    for (segment, provision, currency), (_, ceded) in payments.items():
        for time, amount in ceded.items():
            discount = _discount(discounting[currency], time)
            durations[segment, provision].update(
                value=amount * discount, timed=amount * time * discount ** (1 + 1 / time)
            )
    for (segment, provision, currency), (owed, ceded) in payments.items():
        rates, sums = discounting[currency], durations[segment, provision]
        duration = sums["timed"] / (sums["value"] or 1)
        # Art. 42(3) and 61: for each reinsurer and provision.
        paying = {row: shares[row] * (1 - 0.5 * pd / (1 - pd) * duration) for row, pd in chances.items()}
        yield from ((f"{row}.exposure", share * _worth(ceded, rates)) for row, share in paying.items())
        net = {time: owed[time] - ceded[time] * sum(paying.values()) for time in owed}

        gross, kept = _worth(owed, rates), _worth(net, rates)
        if segment.startswith("life."):
            yield f"provisions.{segment}.best_estimate", gross
            yield f"provisions.{segment}.ceded", gross - kept
        else:
            yield f"provisions.line.{segment}.{provision}", gross
            yield f"provisions.line.{segment}.{provision}_ceded", gross - kept
        if provision == "discretionary":
            yield f"provisions.{segment}.discretionary", gross
        for time, amount in net.items():
            for year in range(ceil(time)):
                left = amount * _discount(rates, time) / _discount(rates, year)
                yield f"risk_margin.projection.t{year}.best_estimate", left
        if segment != "life.linked":
            for way, move in moves[currency].items():
                yield f"{INTEREST_ROWS[currency]}.liabilities{way}", _worth(net, rates, move)
        if currency == "USD":
            yield "market.currency.r1.liabilities", kept


def _assets(raw, law, moves):
    for asset in raw.assets:
        kind, value, currency = asset["cic"][2:], asset["value"], asset["currency"]
        yield f"balance.solvency2.{'unlisted_equities' if asset['cic'] == 'XL31' else BOOKED[kind]}", value
        if currency == "USD":
            yield "market.currency.r1.assets", value
        if kind == "31":
            yield f"market.equity.type{2 if asset['cic'] == 'XL31' else 1}.ordinary.exposure", value
        if kind == "91":
            yield "market.property.exposure", value
        if "coupon" in asset:
            payments, rates = bond_payments(asset["term"], asset["coupon"]), raw.curves[currency]
            for way, move in moves[currency].items():
                share = _worth(payments, rates, move) / _worth(payments, rates)
                yield f"{INTEREST_ROWS[currency]}.assets{way}", value * share
            if not _is_exempt(asset):
                yield "market.spread.bonds.other.loss", value * _spread_stress(asset, law)


def _spread_stress(bond, law):
    """Art. 176(3) and (4), and 180(3)."""
    step = bond["step"]
    if bond["cic"][2:] == "11":
        return band_stress(law, "specific_spread_sovereign", step if step > 1 else "0_1", bond["duration"])
    return band_stress(
        law, "bond_spread_unrated" if step is None else "bond_spread_rated", step, bond["duration"]
    )


def _is_exempt(asset):
    """Art. 180(2) and 187(3)."""
    return asset["cic"][2:] == "11" and asset["currency"] == "EUR"


def _single_names(assets):
    """Art. 182 and 184: neither linked assets nor cash at bank are in the base."""
    held, names = [asset for asset in assets if asset["cic"][2:] not in ("41", "72")], defaultdict(list)
    for asset in held:
        if not _is_exempt(asset):
            names[asset["name"]].append(asset)
    inputs = {"market.concentration.assets": sum(asset["value"] for asset in held)}
    for number, owed in enumerate(names.values(), 1):
        row, total = f"market.concentration.r{number}", sum(asset["value"] for asset in owed)
        steps = sum(asset["value"] * (5 if asset.get("step") is None else asset["step"]) for asset in owed)
        inputs |= {f"{row}.exposure": total, f"{row}.step": round(steps / total, 9)}
        inputs[f"{row}.kind"] = {"11": "government", "91": "property"}.get(owed[0]["cic"][2:])
    return inputs


def _catastrophes(sums, law):
    """Art. 121 to 124."""
    zones = defaultdict(Counter)
    for row in sums:
        motor = law.scalars.get(f"natural {row['peril']} motor weight", 0) * row["motor"]
        zones[row["peril"], row["region"]][row["zone number"] - 1] += row["fire"] + row["marine"] + motor
    for (peril, region), insured in zones.items():
        factors, weights = (
            [row for row in law.rows(table) if (row["peril"], row["region"]) == (peril, region)]
            for table in ("natcat_country_factors", "natcat_zone_weights")
        )
        matrix = [list(row.values())[1:] for row in law.rows(f"zone_corr/{peril}_{region}")]
        weighted = {zone: factors[0]["q"] * weights[zone]["weight"] * each for zone, each in insured.items()}
        variance = sum(matrix[i][j] * x * y for i, x in weighted.items() for j, y in weighted.items())
        yield f"nonlife.cat.{peril}.{region.lower()}.specified_loss", sqrt(variance)


def _reinsurance_effect(inputs, law):
    """Art. 107(2) for each module, with Art. 108 for life that is not linked."""
    covers = ("_ceded", ".programme.", ".mitigation")
    gross = {key: value for key, value in inputs.items() if not any(word in key for word in covers)}
    gross |= {key.replace("gross_", ""): value for key, value in inputs.items() if ".gross_earned" in key}
    firm, bare = Firm(inputs, law), Firm(gross, law)
    estimate = firm.total("provisions.life", "best_estimate") - firm("provisions.life.linked.best_estimate")
    ceded = firm.total("provisions.life", "ceded")
    on_life = ceded / (estimate - ceded) * life(firm).gross
    return on_life + sum(module(bare).gross - module(firm).gross for module in (health, nonlife))


def _legs(contract):
    """The payments by currency. A floating leg that is set again at once keeps its value, and is left out."""
    if "sold" in contract:
        return {"EUR": {contract["term"]: contract["bought"]}, "USD": {contract["term"]: -contract["sold"]}}
    notional = contract["notional"] * (1 if contract["receives"] == "fixed" else -1)
    payments = bond_payments(contract["term"], contract["fixed_rate"])
    return {"EUR": {time: notional * paid for time, paid in payments.items()}}


def _hedges(contracts, curves, moves):
    """Art. 83(4) and 209: a loss counts in full, and a gain as far as the hedge qualifies."""
    inputs = Counter()
    for contract in contracts:
        cover = 1 if contract["rolled"] == "yes" else min(contract["term"], 1)
        credit = cover if contract["qualifying"] == "yes" else 0
        for currency, payments in _legs(contract).items():
            value = _worth(payments, curves[currency])
            for way, sign in (("_up", 1), ("_down", -1)):
                gain = _worth(payments, curves[currency], moves[currency][way]) - value
                inputs[f"{INTEREST_ROWS[currency]}.derivatives{way}"] += gain * (credit if gain > 0 else 1)
                if currency == "USD":
                    inputs[f"market.currency.r1.derivatives{way}"] += value * (
                        credit if sign * value > 0 else 1
                    )
    return inputs


def _with_derivatives_and_banks(inputs, raw, law, moves):
    def market_risk(contracts):
        return market(Firm(inputs | _hedges(contracts, raw.curves, moves), law)).gross

    more, banks = _hedges(raw.derivatives, raw.curves, moves), defaultdict(dict)
    for asset in raw.assets:
        if asset["cic"] == "XT72":
            banks[asset["counterparty"]] |= {"cash": asset["value"], "step": f"step {asset['step']}"}
    for contract in raw.derivatives:
        value, others = contract["value"], [each for each in raw.derivatives if each is not contract]
        more[f"balance.solvency2.{'derivatives' if value > 0 else 'derivative_liabilities'}"] += abs(value)
        effect = max(market_risk(others) - market_risk(raw.derivatives), 0)  # Art. 196
        terms = {"exposure": value, "mitigation": effect, "step": f"step {contract['step']}"}
        banks[contract["counterparty"]] |= terms
    rows = {
        f"default.type1.r{row}.{column}": value
        for row, bank in enumerate(banks.values(), len(raw.reinsurers) + 1)
        for column, value in {"kind": "derivative", **bank}.items()
    }
    return inputs | more | rows
