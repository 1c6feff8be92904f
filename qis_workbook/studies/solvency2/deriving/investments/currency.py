"""Currency risk (Art. 188): which currency each asset bears, and the assets in each foreign one."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence

from qis_workbook.authoring import listed
from qis_workbook.authoring.deriving import Inputs
from qis_workbook.studies.solvency2.deriving.investments.hedges import COLUMNS, Hedges, Sums
from qis_workbook.studies.solvency2.deriving.investments.ledger import (
    EQUITIES,
    LEFT_OUT,
    Class,
    Ledger,
    first_of,
)
from qis_workbook.studies.solvency2.deriving.investments.lists import SharedList


def denominate(ledger: Ledger) -> None:
    """Art. 188(1): a building bears the currency of its place, and an equity that of its issuer's."""
    portfolio = ledger.portfolio
    is_equity = ledger.among(*EQUITIES) & portfolio.of("equity")
    is_building, is_stated = ledger.among(Class.PROPERTY), portfolio.marks("is_denominated")
    is_placed = portfolio.has_local_currency()
    is_abroad = is_placed & ~portfolio.is_tender()
    is_moved = is_abroad & (is_building | (is_equity & ~is_stated))
    is_unsure = is_abroad & is_equity & is_stated & portfolio.says("currency", str(portfolio.currency))
    is_moved |= is_unsure & ~ledger.otherwise(
        is_unsure,
        "Equities bear the currency of their issuer's country, whatever they are priced in (Art. 188(1)).",
        "Give as the country that of the main listing, or else that of the main operations.",
    )
    portfolio.remark(is_moved & is_building, "a building bears the currency of its country, by Art. 188(1)")

    is_open = ~is_stated & ~ledger.among(*LEFT_OUT) & ~((is_equity | is_building) & is_placed)
    has_others = not portfolio.says("currency", str(portfolio.currency)).all()
    message = f"Give its currency: the issuer is abroad, or other assets are not in {portfolio.currency}."
    portfolio.refuse(is_open & (is_abroad | has_others), "currency", message)
    message = "Give its currency or its issuer's country. If all is in one currency, pass that as --currency."
    is_unknown = is_open & ~is_placed & ~portfolio.marks("is_told_currency") & (not has_others)
    portfolio.refuse(first_of(is_unknown), "currency", message)
    what = f"Assets that name no currency are in {portfolio.currency}, as nothing shows another."
    portfolio.assume(is_open, what, "Give the column C0280 (currency).")
    portfolio.localise(is_moved)


def currency_risk(ledger: Ledger, hedges: Hedges) -> Inputs:
    target, portfolio, home = ledger.target, ledger.portfolio, str(ledger.portfolio.currency)
    is_exposed = ~ledger.among(*LEFT_OUT, Class.DERIVATIVE) & ~portfolio.says("currency", home)
    held = {
        code: {"assets": float(ledger.values[own].sum())} for code, own in portfolio.currencies(is_exposed)
    }
    sums = hedges.beside("market.currency", held, "assets")
    shocks = target.series("market.currency.reduced_shock")

    def pool_of(code: str) -> Hashable:
        is_pegged = not shocks.keys().isdisjoint({f"{home}_{code}".lower(), f"{code}_{home}".lower()})
        # The loss if it falls is larger than that if it rises.
        fall_binds = 2 * sums[code]["assets"] + sum(sums[code].get(each, 0) for each in COLUMNS) > 0
        return code if is_pegged else fall_binds

    return fill_currencies(hedges, "market.currency", sums, ["assets"], pool_of)


def fill_currencies(
    hedges: Hedges, table: str, sums: Sums, columns: Sequence[str], pool_of: Callable[[str], Hashable]
) -> Inputs:
    """A row with liabilities keeps them. Where rows run out, the smallest of one pool share a row."""
    target, derived = hedges.target, [*columns, *COLUMNS]
    rows = SharedList(target, table, "currency", lambda given: bool(given.keys() - {"currency", *derived}))
    codes = sorted(sums, key=lambda code: -max(map(abs, sums[code].values())))
    untyped = [code for code in codes if not rows.row_of(code)]
    own = len(untyped)
    while own and own + len(set(map(pool_of, untyped[own:]))) > len(rows.free):
        own -= 1
    largest: dict[Hashable, str] = {}
    hosts = {code: largest.setdefault(pool_of(code), code) for code in untyped[own:]}
    for host in largest.values():
        if others := [code for code in hosts if hosts[code] == host != code]:
            target.note(f"{table} has no more rows, so that of {host} also holds {listed(others)}.")
    pooled = defaultdict[str, Counter[str]](Counter)
    for code in codes:
        pooled[hosts.get(code, code)].update(sums[code])
    inputs, keys = rows.fill(pooled, derived)
    hedges.place(table, {code: keys[hosts.get(code, code)] for code in codes})
    return inputs
