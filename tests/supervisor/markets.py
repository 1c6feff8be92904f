"""Small markets to test with. The example study is quick to read, and easy to work out by hand."""

import json
import random

from qis_workbook.api.returns import filing_of
from tests.support.environment import ROOT
from tests.support.returns import GENERAL, sample

FLOOD = ROOT / "examples" / "flood_study.py"
CONVENTIONS = [
    ("EUR", 1, 1),
    ("EUR", 1000, 1),
    ("GBP", 1000, 1.46),
    ("DKK", 1_000_000, 0.134),
    ("SEK", 1, 0.106),
]


def identity(number, country):
    return {
        "general.name": f"Secret Mutual {number}",
        "general.id": f"SECRET-{number}",
        "general.country": country,
    }


def flood_return(number, insured=1000, capital=30, country="NL", **general):
    """With the coast alone exposed, the charge is 2% of the sum insured."""
    return {
        "study": "flood",
        **GENERAL,
        **identity(number, country),
        **{f"general.{name}": value for name, value in general.items()},
        "flood.coast.insured": insured,
        "result.capital": capital,
    }


def varied_floods(count, countries=("DE", "FR", "NL")):
    chance = random.Random(count)
    for number in range(count):
        currency, unit, rate = chance.choice(CONVENTIONS)
        insured = chance.uniform(1e8, 3e8) / (unit * rate)
        yield flood_return(
            number,
            insured,
            insured * chance.uniform(0.01, 0.05),
            countries[number % len(countries)],
            currency=currency,
            unit=unit,
            eur_rate=rate,
            undertaking=chance.choice(["nonlife", "composite"]),
        )


def scaled_sample(name, number, factor, country="DE"):
    """A sample return, in its own currency and unit, with every amount multiplied."""
    original = sample(name)
    cells = filing_of(original).calculation.definition.cells
    inputs = {k: v * factor if cells[k].type.name == "money" else v for k, v in original.inputs.items()}
    return {"study": original.study.name, **inputs, **identity(number, country)}


def saved(folder, returns):
    folder.mkdir(parents=True, exist_ok=True)
    for number, values in enumerate(returns):
        (folder / f"secret{number:02}.json").write_text(json.dumps(values, default=str), encoding="utf-8")
    return folder


def by_place(rows):
    return {(row["group"], row["key"]): row for row in rows}
