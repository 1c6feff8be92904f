"""Currency risk (Art. 188): the assets in each foreign currency."""

from collections.abc import Callable, Hashable

import pandas as pd

from qis_workbook.authoring import listed
from qis_workbook.authoring.deriving import Inputs, Target
from qis_workbook.studies.solvency2.deriving.investments.ledger import LEFT_OUT, Class, Ledger
from qis_workbook.studies.solvency2.deriving.investments.lists import SharedList


def currency_risk(ledger: Ledger) -> Inputs:
    target, portfolio, frame = ledger.target, ledger.portfolio, ledger.frame
    if portfolio.currency is None:
        target.note(
            "Currency risk is not derived: the reporting currency is not known. Give --base or --currency."
        )
        return {}
    is_exposed = ~ledger.among(*LEFT_OUT, Class.DERIVATIVE)
    remark = f"no currency is given, so they are taken to be in {portfolio.currency}"
    portfolio.remark(is_exposed & ~frame["is_denominated"].to_numpy(bool), remark)
    held = frame.loc[is_exposed & ~portfolio.says("currency", portfolio.currency), ["currency", "value"]]
    sums = held.groupby("currency", observed=True)["value"].sum().to_frame("assets")

    shocks = target.series("market.currency.reduced_shock")
    home = portfolio.currency.lower()

    def pool_of(code: str) -> Hashable:
        is_pegged = not shocks.keys().isdisjoint({f"{home}_{code.lower()}", f"{code.lower()}_{home}"})
        return code if is_pegged else sums["assets"][code] > 0

    return fill_currencies(target, "market.currency", sums, pool_of)


def fill_currencies(
    target: Target, table: str, sums: pd.DataFrame, pool_of: Callable[[str], Hashable]
) -> Inputs:
    """A row with liabilities keeps them. Where rows run out, the smallest of one pool share a row."""
    derived = list(map(str, sums.columns))
    rows = SharedList(target, table, "currency", lambda given: bool(given.keys() - {"currency", *derived}))
    sums = sums.set_axis(sums.index.astype(object)).loc[
        sums["assets"].abs().sort_values(ascending=False).index
    ]
    untyped = [code for code in sums.index if not rows.row_of(code)]
    own = len(untyped)
    while own and own + len(set(map(pool_of, untyped[own:]))) > len(rows.free):
        own -= 1
    largest: dict[Hashable, str] = {}
    hosts = {code: largest.setdefault(pool_of(code), code) for code in untyped[own:]}
    for host in largest.values():
        if others := [code for code in hosts if hosts[code] == host != code]:
            target.note(f"{table} has no more rows, so that of {host} also holds {listed(others)}.")
    pooled = sums.groupby([hosts.get(code, code) for code in sums.index], sort=False).sum()
    entries = {str(code): dict(zip(derived, map(float, row), strict=True)) for code, row in pooled.iterrows()}
    return rows.fill({code: Inputs(figures) for code, figures in entries.items()}, derived)[0]
