"""Returns to test with."""

import io
import random
import re
from datetime import date, timedelta
from functools import cache

import qis_workbook as qis
from qis_workbook.pipeline.catalogue import BUILT_IN, named_definition
from qis_workbook.pipeline.samples import samples_of
from tests.support.environment import SAMPLES

LARGEST_RANDOM_AMOUNT = 5e6

GENERAL = {
    "general.name": "Test Insurance",
    "general.id": "T1",
    "general.country": "NL",
    "general.undertaking": "composite",
    "general.date": "2005-12-31",
    "general.currency": "EUR",
    "general.unit": 1,
}

_LONG_RATES = re.compile(r"term_structure\.\w+\.y|market\.interest\.(ends|extrapolation\.(ufr|y))")


def small(study, inputs):
    """A return in whole euros with only these inputs, and any parameters among them replaced."""
    return qis.read({"study": study, **GENERAL}).update(inputs)


@cache
def sample(name):
    return qis.read(next(samples_of(study)[name] for study in BUILT_IN if name in samples_of(study)))


@cache
def sample_closing(folder):
    return qis.read(SAMPLES / folder / "closing.toml")


def workbook_of(completed):
    content = io.BytesIO()
    completed.write(content)
    return content.getvalue()


@cache
def sample_workbook(name):
    return workbook_of(sample(name))


def random_return(study, seed, filled=0.7, in_range=True):
    """Well-typed inputs with no regard for the rules: blanks, zeros, limits and all between."""
    chance = random.Random(f"{study} {seed}")
    definition = named_definition(study)
    cells = [cell for cell in definition.inputs if chance.random() < filled]
    inputs = {cell.key: _value(cell.type, chance, in_range) for cell in cells}
    if waiver := definition.waiver:  # it hides most results, so only the sparse returns have it
        inputs[waiver.cell.key] = LARGEST_RANDOM_AMOUNT if filled < 0.5 else None
        # A century at a rate far from 0 gives values whose differences are all noise.
        inputs |= {key: rate / 30 for key, rate in inputs.items() if in_range and _LONG_RATES.match(key)}
    return qis.read({"study": study} | inputs)


def _value(value_type, chance, in_range):
    if value_type.choices:
        return chance.choice(value_type.choices)
    if value_type.name == "text":
        return chance.choice(
            ["EUR", "DKK", "USD", "LVL", "GBP"] if value_type.code_length else ["x", "=1+1", "7"]
        )
    if value_type.name == "date":
        return date(2004, 12, 31) + timedelta(chance.randrange(2000))
    size = {"money": LARGEST_RANDOM_AMOUNT, "count": 200_000, "ratio": 1.5, "number": 25}[value_type.name]
    low = max(-size, value_type.minimum) if in_range and value_type.minimum is not None else -size
    high = min(size, value_type.maximum) if in_range and value_type.maximum is not None else size
    if chance.random() < 0.12:
        return chance.choice([low, high, min(max(0, low), high)])
    return chance.randint(int(low), int(high)) if value_type.name == "count" else chance.uniform(low, high)
