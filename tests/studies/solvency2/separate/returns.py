"""Seeded random returns that fill most inputs. Each row is coherent; the whole is no plausible insurer."""

import random
import re
from itertools import groupby

# The reporting currency, and its worth in euros.
CURRENCIES = {"EUR": 1, "DKK": 0.134, "SEK": 0.09, "BGN": 0.511, "CHF": 1.07, "XOF": 0.0015, "USD": 0.9}

# Left blank half of the time in a row that is filled, since a blank has a meaning of its own.
OPTIONAL = re.compile(
    r"(net_\w+|own_\w+|usp(_premium|_reserve|_reinsurance)?|\.solvency|probability|assets_after|stated"
    r"|initial_scr|deferred_tax|tax_assets|absorbed|simplified|captive|capped|has_cover"
    r"|(health|nonlife)\.\w+\.claims|type1\.r\d+\.(mitigation|share|cash|outside_estate)|fenced.*kind|speed|ufr"
    r"|concentration.*kind|default\.mitigation\.recoverables|liability_classes|timing.*|quota_share)$"
)
# The key's ending, that of the input which it follows, and the range of their ratio.
FOLLOWS = [
    (r"\.(shocked_)(assets|liabilities)$", r".\2", 0.8, 1.4),
    (r"\.net_(shocked_liabilities|liabilities_\w+)$", r".\1", 0.8, 1),
    (r"\.(assets|liabilities)_(up|down)$", r".\1", 0.8, 1.2),
    (r"\.liabilities_after$", ".liabilities", 0.8, 1.05),
    (r"\.(widening|narrowing)$", ".value", 0.5, 1.5),
    (r"\.(premium|claims)_ceded$", r".\1", 0, 1.1),
    (r"\.(ceded|discretionary)$", ".best_estimate", 0, 0.6),
    (r"\.all_recoverables$", ".best_estimate", 0.1, 0.8),
    (r"(cat\.\w+\.\w\w)(\.[ab])?\.recoveries$", r"\1.specified_loss", 0, 1),
    (r"\.attachment$", ".reserves", 0.9, 1.2),
    (r"(development\.\w+)\.(size|premium)$", r"\1.reserves", 0, 0.3),
    (r"(secured\.r\d)\.collateral$", r"\1.value", 0.4, 1.2),
    (r"\.lgd_root$", ".lgd", 0.3, 1),
    (r"mass\.pension_strain$", "up.strain", 0, 1),
    (r"\.linked\.(earned|prior)$", r".life.\1", 0, 1),
    (r"^mcr\.add_on\.life$", "scr.add_on.a", 0, 1),
]
FOLLOWS = [(re.compile(pattern), *rest) for pattern, *rest in FOLLOWS]
RANGES = {
    "solvency": (0.6, 2.2),
    "symmetric_adjustment": (-0.2, 0.2),
    "inflation": (-0.01, 0.05),
    "ufr": (0.02, 0.045),
    **dict.fromkeys(("forward", "y25", "y30", "y40", "y50"), (0, 0.05)),
    "probability": (0, 0.042),
    "point": (10, 50),
    "reinstatements": (0, 2),
    **dict.fromkeys(("premium_deviation", "reserve_deviation", "usp_premium", "usp_reserve"), (0.01, 0.2)),
    **dict.fromkeys(("market_share", "usp"), (0.01, 0.1)),
    **dict.fromkeys(("high_limit_vehicles", "low_limit_vehicles"), (0, 30_000)),
}


class Returns:
    def __init__(self, cells):
        """From the inputs' keys, types, choices and bounds."""
        cells = [cell for cell in cells if not cell.key.startswith("term_structure.adjusted")]
        cells = sorted(cells, key=lambda cell: _row(cell.key))
        self.rows = {row: list(members) for row, members in groupby(cells, lambda cell: _row(cell.key))}
        self.optional = {cell.key for cell in cells if OPTIONAL.search(cell.key)}
        self.followers = [
            (cell.key, pattern.sub(leader, cell.key), low, high)
            for pattern, leader, low, high in FOLLOWS
            for cell in cells
            if pattern.search(cell.key)
        ]

    def __call__(self, seed):
        chance, inputs, parts = random.Random(seed), {}, {}
        unit = chance.choice([1, 1000, 1_000_000])
        currency = chance.choice(["EUR", "EUR", *CURRENCIES])
        size = 10 ** chance.uniform(3.5, 7) / unit / CURRENCIES[currency]
        for row, cells in self.rows.items():
            part = ".".join(row.split(".")[:2])
            if part not in parts:
                parts[part] = chance.choice([0, 0.15, 0.7, 1, 1]), size * 10 ** chance.uniform(-1, 1)
            filled, scale = parts[part]
            if chance.random() < filled:
                for cell in cells:
                    if cell.key not in self.optional or chance.random() < 0.5:
                        inputs[cell.key] = _value(chance, cell, scale)
        for key, leader, low, high in self.followers:
            if inputs.pop(key, None) is not None and leader in inputs:
                inputs[key] = inputs[leader] * chance.uniform(low, high)
        if currency == "EUR" and seed % 2 and "market.interest.extrapolation" in self.rows:
            inputs |= {
                f"market.interest.extrapolation.y{n}": chance.uniform(0, 0.04) for n in (25, 30, 40, 50)
            }
            inputs |= dict.fromkeys(
                ("market.interest.extrapolation.point", "market.interest.ends.up.forward")
            )
        if currency != "EUR" and "market.interest.extrapolation" in self.rows:
            inputs["market.interest.extrapolation.point"] = chance.choice([10, 20, 30, 50])
        inputs |= _general(chance, seed, unit, currency) | _weights(chance, size)
        inputs["mcr.last_scr"] = 100 * size if seed % 11 == 5 else None
        inputs |= dict(enumerate(_rarities(size))).get(seed % 7, {})
        return _coherent(chance, {key: value for key, value in inputs.items() if value is not None})


def _row(key):
    """A region's two scenarios are filled together."""
    return key.rpartition(".")[0].removesuffix(".a").removesuffix(".b")


def _value(chance, cell, scale):
    name = cell.key.rpartition(".")[2]
    if cell.choices:
        return chance.choice(cell.choices)
    if cell.type in ("text", "date"):
        return None
    if cell.type == "money":
        negative = cell.minimum is None and chance.random() < 0.1 and "liabilities" not in name
        return scale * chance.random() * (-1 if negative else 1)
    low, high = RANGES.get(name, (cell.minimum or 0, min(cell.maximum or 20, 45)))
    if cell.type == "count":
        return chance.randint(int(low), int(high))
    number = chance.uniform(low, high)
    # Whole years and steps, for the edges of the bands.
    return max(round(number), low + 1) if high > 4 and chance.random() < 0.3 else number


def _general(chance, seed, unit, currency):
    kinds = ["composite", "life", "nonlife", "composite", "health", "reinsurer"]
    short, long = chance.uniform(-0.015, 0.05), chance.uniform(0, 0.045)
    basic = {year: long + (short - long) * 0.9**year for year in range(1, 101)}
    return {
        "general.undertaking": kinds[seed % len(kinds)],
        "general.unit": unit,
        "general.currency": currency,
        "general.captive": chance.choice(["yes", "no"]),
        "general.eur_rate": CURRENCIES[currency],
        **{f"term_structure.first.y{year}": rate for year, rate in basic.items()},
        **{
            f"term_structure.adjusted.y{year}": rate + 0.004 * min(1, 20 / year) if seed % 3 == 0 else None
            for year, rate in basic.items()
        },
    }


def _weights(chance, size):
    """Amounts that must dwarf their neighbours for a threshold or a tier's limit to matter."""
    holdings = size * 10 ** chance.uniform(0, 2)
    return {
        **{f"participations.r{row}.tier1_unrestricted": holdings * chance.random() for row in (1, 2, 3)},
        "default.mitigation.overall": size * chance.random(),
        "market.concentration.assets": size * 10 ** chance.uniform(0, 2),
        "balance.solvency2.government_bonds": size * 10 ** chance.uniform(1.5, 3.5),
        "balance.solvency2.cash": size * chance.random(),
        "provisions.line.medical.claims": size * 10 ** chance.uniform(0, 3),
        "capital.item.subordinated.tier1_restricted": size * 10 ** chance.uniform(0, 3),
        "capital.item.subordinated.tier3": size * 10 ** chance.uniform(0, 3),
        "provisions.transitional": size * 10 ** chance.uniform(-2, 1.5),
        "balance.accounting.government_bonds": size * 10 ** chance.uniform(1.5, 3.5),
        "adjustment.tax_rate": chance.uniform(0, 0.35),
    }


def _rarities(size):
    """What chance alone would seldom reach. The returns take turns with these."""
    vast = size * 1e5
    mass_lapse = {"liabilities": vast, "shocked_liabilities": 2 * vast, "net_shocked_liabilities": 1.5 * vast}
    return [
        {"operational.life.earned": vast, "market.equity.symmetric_adjustment": 0.15},
        {"adjustment.deferred_tax": vast, "market.equity.symmetric_adjustment": -0.15},
        {"default.type1.r1.cash": vast, "default.type1.r1.probability": 0.042},
        {f"life.lapse.mass.{name}": value for name, value in mass_lapse.items()},
        {f"health.slt.lapse.mass.{name}": value for name, value in mass_lapse.items()},
    ]


def _coherent(chance, inputs):
    """Take out what contradicts the rest, or would always hide a formula."""

    def drop(pattern):
        for key in list(filter(re.compile(pattern).match, inputs)):
            del inputs[key]

    home = inputs["general.currency"]
    foreign = [code for code in (*CURRENCIES, "XAF", "KMF", "GBP", "JPY", "PLN", "NOK") if code != home]
    for number, code in enumerate(chance.sample(foreign, 12), 1):
        inputs[f"market.currency.r{number}.currency"] = code
    # Art. 217 adds up the notional SCRs, so funds need the remaining part's.
    if "ring_fenced.notional.remaining" not in inputs:
        drop("ring_fenced")
    # The sources leave Art. 103 open past the first smoothing point.
    if inputs.get("market.interest.extrapolation.point", 20) < 20:
        drop(r"market\.interest\.captive")
    for key in [key for key in inputs if key.endswith(".reinstatement_premiums")]:
        if key.replace("reinstatement_premiums", "recoveries") not in inputs:
            del inputs[key]
    hiding = (
        r"risk_margin\.projection\..*\.scr",
        r"(life|health\.slt)\..*shocked",
        r"nonlife\.cat\.fire\.(sum_insured|mitigation|reinstatement)",
        r"nonlife\.cat\..*\.(recoveries|reinstatement_premiums)",
        r".*\.cat\..*\.mitigation",
        r"ring_fenced",
        r"balance\.solvency2\.deferred_tax",
        r"risk_margin\.line\..*transitional",
        r"market\.interest\.own",
        r"market\.own",
        r"default\.type1\.(further|r[2-9]|r1\d)",
    )
    for pattern in hiding:
        if chance.random() < 0.5:
            drop(pattern)
    for table in ("proportional", "segment"):
        for row in (f"default.mitigation.{table}.r{number}" for number in (1, 2, 3)):
            if f"default.type1.r{inputs.get(f'{row}.counterparty', '')[4:]}.kind" not in inputs:
                drop(row)
    return inputs
