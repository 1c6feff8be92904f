"""Currency risk (Art. 188): which currency each asset bears, and the assets in each foreign one."""

from collections.abc import Callable, Hashable

import pandas as pd

from qis_workbook.authoring import listed
from qis_workbook.authoring.deriving import Inputs
from qis_workbook.studies.solvency2.deriving.investments.hedges import Hedges
from qis_workbook.studies.solvency2.deriving.investments.ledger import EQUITIES, LEFT_OUT, Class, Ledger
from qis_workbook.studies.solvency2.deriving.investments.lists import SharedList


def denominate(ledger: Ledger) -> None:
    """Art. 188(1): a building bears the currency of its place, and an equity that of its issuer's."""
    portfolio, frame = ledger.portfolio, ledger.frame
    is_equity = ledger.among(*EQUITIES) & portfolio.of("equity")
    is_building, is_stated = ledger.among(Class.PROPERTY), portfolio.marks("is_denominated")
    local = portfolio.local_currencies()
    is_abroad = local.notna().to_numpy() & ~portfolio.is_tender()
    is_moved = is_abroad & (is_building | (is_equity & ~is_stated))
    is_unsure = is_abroad & is_equity & is_stated & portfolio.says("currency", str(portfolio.currency))
    is_moved |= is_unsure & ~ledger.otherwise(
        is_unsure,
        "Equities bear the currency of their issuer's country, whatever they are priced in (Art. 188(1)).",
        "Give as the country that of the main listing, or else that of the main operations.",
    )
    portfolio.remark(is_moved & is_building, "a building bears the currency of its country, by Art. 188(1)")

    is_open = ~is_stated & ~ledger.among(*LEFT_OUT) & ~((is_equity | is_building) & local.notna().to_numpy())
    has_others = not portfolio.says("currency", str(portfolio.currency)).all()
    message = f"Give its currency: the issuer is abroad, or other assets are not in {portfolio.currency}."
    portfolio.refuse(is_open & (is_abroad | has_others), "currency", message)
    what = f"Assets that name no currency are in {portfolio.currency}, as nothing shows another."
    portfolio.assume(is_open, what, "Give the column C0280 (currency).")
    if is_moved.any():
        every = frame["currency"].cat.categories.union(local.cat.categories)
        frame["currency"] = (
            frame["currency"].cat.set_categories(every).mask(is_moved, local.cat.set_categories(every))
        )


def currency_risk(ledger: Ledger, hedges: Hedges) -> Inputs:
    target, portfolio, frame = ledger.target, ledger.portfolio, ledger.frame
    is_exposed, home = ~ledger.among(*LEFT_OUT, Class.DERIVATIVE), str(portfolio.currency)
    held = frame.loc[is_exposed & ~portfolio.says("currency", home), ["currency", "value"]]
    sums = held.groupby("currency", observed=True)["value"].sum().to_frame("assets")
    sums = hedges.beside("market.currency", sums)

    shocks = target.series("market.currency.reduced_shock")

    fall_binds = sums["assets"] + sums.sum(axis=1) > 0

    def pool_of(code: str) -> Hashable:
        is_pegged = not shocks.keys().isdisjoint({f"{home}_{code}".lower(), f"{code}_{home}".lower()})
        return code if is_pegged else bool(fall_binds[code])

    return fill_currencies(hedges, "market.currency", sums, pool_of)


def fill_currencies(
    hedges: Hedges, table: str, sums: pd.DataFrame, pool_of: Callable[[str], Hashable]
) -> Inputs:
    """A row with liabilities keeps them. Where rows run out, the smallest of one pool share a row."""
    target, derived = hedges.target, list(map(str, sums.columns))
    rows = SharedList(target, table, "currency", lambda given: bool(given.keys() - {"currency", *derived}))
    sums = sums.set_axis(sums.index.astype(object)).loc[
        sums.abs().max(axis=1).sort_values(ascending=False).index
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
    pooled = sums.groupby([hosts.get(code, code) for code in sums.index], sort=False).sum(min_count=1)
    inputs, keys = rows.fill(
        {
            str(code): {str(name): figure for name, figure in row.dropna().items()}
            for code, row in pooled.iterrows()
        },
        derived,
    )
    hedges.place(table, {code: keys[hosts.get(code, code)] for code in sums.index})
    return inputs
