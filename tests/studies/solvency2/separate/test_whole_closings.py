"""The product and the separate implementation agree on whole closings from raw tables, under both laws.

Not covered: funds' holdings, securitisations, covered bonds and mortgages; options, futures and credit
derivatives; tails, collateral and netting; groups of zones and policy limits; the transitional deduction;
maturities as dates; a run-off of life and non-life apart; the volatility adjustment of a foreign currency.
"""

import re

import pandas as pd
import pytest

from qis_workbook import actuarial

from .balance import deferred_taxes
from .composites import composite
from .law import Law
from .valuation import closing

# The inputs that are compared, beside every result. The others may stand in other rows.
DERIVED = re.compile(
    r"^(provisions|balance)\.|\.r1\.(assets|liabilities|derivatives_\w+)$|specified_loss$|type1\.r[12]\.exposure$"
)
# The product shares a payment between the year-ends around it, so what rests on interest risk is not exact.
AFTER_INTEREST = re.compile(
    r"^(market|default)\.total|^default\.type1\.(deviation|lgd|charge)|^(risk_margin|adjustment|capital)\."
    r"|^scr\.(?!(net\.)?(life|health|nonlife))|^mcr\.(?!.*linear)|net_assets|deferred_tax"
)
UNADJUSTED = {
    "R0020": "capital.basic",
    "R0050": "capital.eligible",
    "R0090": "scr.total",
    "R0110": "mcr.total",
}


def products_closing(raw, year):
    shared = {"reinsurers": raw.reinsurers, "run_off": "together"}
    triangles = {"tail": 1, "net_share": raw.net_shares, "claims_expenses": raw.loading, "simulations": 100}
    dollars = {"curve": {"USD": "dollar rates"}, "converted": True}
    recipe = {
        "base": "firm",
        "curve": {"file": "rates", "volatility_adjustment": raw.adjusted != raw.curves["EUR"]},
        "derive": [
            {"kind": "reserves", "file": "paid", **triangles, **shared},
            {"kind": "provisions", "file": "flows", **dollars, **shared},
            {"kind": "assets", "file": "assets", "derivatives": "derivatives", **dollars},
            {"kind": "catastrophe", "file": "sums"},
        ],
    }
    paid = [
        {"segment": line, "origin": origin, "development": age, "amount": amount}
        for line, triangle in raw.triangles.items()
        for origin, row in enumerate(triangle, 2020)
        for age, amount in enumerate(row)
    ]
    euros, dollar = {"spot": raw.curves["EUR"], "with_adjustment": raw.adjusted}, {"spot": raw.curves["USD"]}
    tables = {
        "firm": {"study": f"solvency2-{year}", **raw.base},
        "rates": pd.DataFrame(euros).rename_axis("maturity"),
        "dollar rates": pd.DataFrame(dollar).rename_axis("maturity"),
        "paid": pd.DataFrame(paid),
        **{name: pd.DataFrame(getattr(raw, name)) for name in ("flows", "assets", "derivatives", "sums")},
    }
    return actuarial.read_recipe(recipe, tables)


def differences(year, seed):
    """Each is the key, the product's figure and the separate one."""
    raw = composite(seed)
    closed, (firm, without) = products_closing(raw, year), closing(raw, Law(year))
    expected = firm.figures | {key: value for key, value in firm.inputs.items() if DERIVED.search(key)}
    expected["balance.solvency2.deferred_tax_liabilities.used"] = deferred_taxes(firm)
    found = {key: closed[key] for key in expected}
    if raw.adjusted != raw.curves["EUR"]:
        for row, key in UNADJUSTED.items():
            found[f"{key} unadjusted"] = (
                closed.workings["long-term measures"].set_index("row").loc[row, "C0060"]
            )
            expected[f"{key} unadjusted"] = without.figures[key]

    def tolerance(key):
        if key.startswith("market.interest"):
            return {"abs": 1e-3 * firm("market.interest.own.assets")}
        return {"rel": 2e-3 if AFTER_INTEREST.search(key) else 1e-9, "abs": 1e-6}

    return [
        (key, found[key], value)
        for key, value in expected.items()
        if found[key] != pytest.approx(value, **tolerance(key))
    ]


@pytest.mark.slow
@pytest.mark.parametrize(("year", "seed"), [(2026, 1), (2026, 8), (2027, 2), (2027, 3)])
def test_a_whole_closing_agrees(year, seed):
    assert differences(year, seed) == []
