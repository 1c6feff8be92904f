"""The product and the separate implementation agree on whole returns, under both laws.

Not covered: the inputs in NOT_COVERED; rows that the rules reject as incomplete; catastrophe charges before
reinsurance, and the zones behind a specified loss; Art. 103 on an extrapolated curve.
"""

import re
from functools import cache
from math import isclose
from types import SimpleNamespace

import pandas as pd
import pytest

import qis_workbook as qis
from tests.support.environment import ROOT

from .firm import Firm
from .law import Law
from .mcr import mcr
from .own_funds import own_funds
from .returns import Returns
from .scr import scr

pytestmark = pytest.mark.slow

RANDOM_RETURNS = 48

# The inputs that the separate implementation does not read. No figure that is compared depends on them.
NOT_COVERED = re.compile(
    r"""
    # Names, dates, remarks, and the questions that tell which sheets are needed.
      ^general\.(id|date|comments|has\..*|carried\..*)$ | \.(name|code|country|articles|unlisted)$ | reason$
    | ^(term_structure|market\.interest).*currency$
    # What is only checked or reported.
    | ^market\.simplified\. | ^default\.mortgage_losses\. | \.future_profits\.
    | \.derivatives\.\w+\.spread$ | \.grouped | _persons$ | small_vessels$ | specified\.premium$
    | ^nonlife\.cat\.(\w+\.\w\w\.exposure|liability\.\w+\.limit)$ | (?<!credit)\.gross_earned_next$
    # The sharing of the risk margin between lines.
    | ^risk_margin\.line\..*scr$
    """,
    re.VERBOSE,
)


@cache
def study(year):
    return qis.study(f"solvency2-{year}")


@cache
def input_cells(year):
    fields = ("key", "type", "choices", "minimum", "maximum")
    inputs = (
        cell for cell in study(year).cells() if cell["kind"] == "input" and cell["key"][:7] != "filing."
    )
    return [SimpleNamespace(**{field: cell[field] for field in fields}) for cell in inputs]


def returns(year, count):
    """The samples of both years, and random returns."""
    keys, generate = {cell.key for cell in input_cells(year)}, Returns(input_cells(year))
    paths = sorted((ROOT / "qis_workbook/studies").glob("solvency2*/samples/*.csv"))
    assert paths
    found = {
        f"{path.parts[-3]}/{path.stem}": qis.read(path, study=path.parts[-3].replace("_", "-")).inputs
        for path in paths
    }
    found |= {seed: generate(seed) for seed in range(year * 1000, year * 1000 + count)}
    return {
        name: {key: value for key, value in inputs.items() if key in keys and value is not None}
        for name, inputs in found.items()
    }


def compare(year, returns):
    law = Law(year)
    firms = {name: Firm(inputs, law) for name, inputs in returns.items()}
    results = study(year).evaluate(pd.DataFrame(list(returns.values())))
    differences = []
    for firm in firms.values():
        for step in (scr, mcr, own_funds):
            step(firm)
    columns = {key: results[key].tolist() for key in set().union(*(firm.figures for firm in firms.values()))}
    for row, (name, firm) in enumerate(firms.items()):
        noise = 1e-12 * firm.figures.get("scr.basic", firm.figures["scr.total"])
        for key, expected in firm.figures.items():
            if not isclose(columns[key][row], expected, rel_tol=1e-9, abs_tol=0 if "ratio" in key else noise):
                differences.append((name, key, columns[key][row], expected))
    return firms, differences


@pytest.fixture(scope="module", params=[2026, 2027])
def compared(request):
    year = request.param
    firms, differences = compare(year, returns(year, RANDOM_RETURNS))
    return SimpleNamespace(year=year, firms=firms.values(), differences=differences)


def test_every_figure_agrees(compared):
    """Each difference is the return, the key, the product's figure and the separate one."""
    assert compared.differences[:20] == []


def test_each_cap_floor_and_direction_binds_in_some_return(compared):
    reached = set().union(*(firm.reached for firm in compared.firms))
    assert {(what, way) for what, way, taken in reached if taken} == {(what, way) for what, way, _ in reached}


def test_every_input_is_filled_and_read_or_is_listed_as_not_covered(compared):
    def in_any_row(key):
        return re.sub(r"\.(r|year\.y)\d+\.", r".\1.", key)

    read = set().union(*(firm.read & firm.inputs.keys() for firm in compared.firms))
    wanted = [cell.key for cell in input_cells(compared.year) if not NOT_COVERED.search(cell.key)]
    assert set(map(in_any_row, wanted)) - set(map(in_any_row, read)) == set()
