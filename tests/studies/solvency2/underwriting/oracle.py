"""Many seeded returns at once, and the `solvency2` package and the law's tables to hold them against."""

import csv
import random
from functools import partial
from inspect import signature

import pandas as pd
import pytest
import solvency2

import qis_workbook as qis
from qis_workbook.pipeline.catalogue import named_definition
from tests.support.environment import shared

YEARS = (2026, 2027)
_PROFILES = {2026: "EU-S2-DOCUMENTS-2024-2025-v0.1", 2027: "EU-S2-DOCUMENTS-2027-v0.1"}
each_law = pytest.mark.parametrize("year", YEARS)
close = partial(pytest.approx, rel=1e-9, abs=1e-6)


class Package:
    """`Package(2026).life_lapse_risk(...)` is that function's value, with the evidence that it asks for."""

    def __init__(self, year):
        self._context = solvency2.Context(f"{year}-12-31", f"{year}-12-31", "EUR", _PROFILES[year])

    def __getattr__(self, name):
        function = getattr(solvency2, name)
        needed = [each.name for each in signature(function).parameters.values() if each.default is each.empty]
        evidence = {each: "test" for each in needed if each.endswith("_reference")}
        if "proportionality_satisfied" in needed:
            evidence["proportionality_satisfied"] = True
        return lambda *args, **kwargs: function(*args, **evidence, **kwargs, context=self._context).value


def cells(year):
    return named_definition(f"solvency2-{year}").cells


def seeded(year, draw, count=3):
    """Pairs of the inputs that `draw(chance)` gives, and all the cells that follow from them."""
    cases = [draw(random.Random(f"{draw.__name__} {year} {seed}")) for seed in range(count)]
    results = qis.study(f"solvency2-{year}").evaluate(pd.DataFrame(cases))
    return list(zip(cases, results.to_dict("records"), strict=True))


def table(year, name):
    folder = shared("solvency2/tables")
    paths = [folder / law / f"{name}.csv" for law in (["2027", "now"] if year == 2027 else ["now", ""])]
    return list(csv.DictReader(next(path for path in paths if path.exists()).read_text("utf-8").splitlines()))


def matrix(year, name):
    rows = [list(row.items()) for row in table(year, name)]
    return {(row[0][1].lower(), column.lower()): float(value) for row in rows for column, value in row[1:]}
