"""Market and default risk and the balance sheet's investments, from a list of assets."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from qis_workbook.actuarial.assets import columns, payments
from qis_workbook.actuarial.assets.contracts import derivatives_of
from qis_workbook.actuarial.assets.look_through import look_through, read_funds
from qis_workbook.actuarial.assets.places import currencies_in
from qis_workbook.actuarial.assets.portfolio import Portfolio
from qis_workbook.actuarial.assets.reading import Listed, read_derivatives, read_list
from qis_workbook.actuarial.assets.schedules import read_schedules
from qis_workbook.actuarial.assets.single_names import single_names
from qis_workbook.actuarial.assets.trades import traded
from qis_workbook.actuarial.curves.discounting import through
from qis_workbook.actuarial.curves.eiopa import publication_in
from qis_workbook.actuarial.curves.quotes import Discounting, read_curve
from qis_workbook.actuarial.options import AssetOptions
from qis_workbook.actuarial.tables.categories import filled
from qis_workbook.actuarial.tables.request import Request, only_one, total_of_assets
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.closing import Derivation

_OF_FEW_VALUES = (
    *("cic", "kind", "listing", "country", "currency", "linked", "long_term", "strategic", "rgla"),
    *("participation", "infrastructure", "eea", "pledged", "meets_mcr", "sector", "netting_set"),
)
_RECURRING = ("treatment", "group", "group_code", "counterparty_code", "single_name", "fund")

_Steps = Sequence[tuple[Request, TableSource, AssetOptions]]


def read(request: Request, assets: TableSource, options: AssetOptions) -> Portfolio:
    if request.target and not request.has("assets"):
        request.target.refuse(f"{request.target.name} takes no list of assets. Use `qis derive credit`.")
    steps = [(request, assets, options), *request.further]
    lists = [each for step in steps for each in _lists(*step)]
    funds = read_funds(_fund_tables(steps))
    terms, tables = _numbered([*lists, *funds]), [each.described for each in (*lists, *funds)]
    frame = pd.concat([each.frame for each in lists], ignore_index=True)
    frame["booked"], frame["fund"], frame["is_looked_through"] = frame["value"], None, False
    if funds:
        frame = look_through(frame, funds)
        frame["booked"] = frame["booked"].fillna(0)
        frame["is_looked_through"] = frame["is_looked_through"].eq(True)
    notes = [note for each in (*lists, *funds) for note in each.notes]
    terms = _as_held(terms, frame)

    home, today = _reporting_currency(request, frame), request.reporting.date
    frame = frame.astype(dict.fromkeys(_OF_FEW_VALUES, "category"))
    tables[0].notes = notes
    frame["single_name"], frame["has_issuer"] = single_names(frame, tables[0])
    _time_maturities(frame, today)
    source = only_one("cash_flows", (each.cash_flows for _, _, each in steps))
    reader = next(own for own, _, each in steps if each.cash_flows is source)
    flows = read_schedules(reader, source, frame, notes)
    frame["interest_basis"] = payments.bases_of(frame)
    texts = terms[["bought_currency", "sold_currency", "trigger", "delivered", "received"]].to_numpy().ravel()
    named = (code for text in set(texts) for code in currencies_in(text))
    curves = _curves(request, steps, {*frame["currency"].unique(), *flows["currency"].dropna(), *named})
    total = total_of_assets(steps)
    portfolio = Portfolio(
        _bare(frame), terms, tables, flows, home, today, curves, total, notes, request.reporting.unit
    )
    if home in curves and not terms.empty:
        portfolio.derivatives = derivatives_of(portfolio)
    return portfolio


def _bare(frame: pd.DataFrame) -> dict[str, Any]:
    columns = frame.astype(dict.fromkeys(_RECURRING, "category")).items()
    return {str(name): each.array if each.dtype == "category" else each.to_numpy() for name, each in columns}


def _lists(request: Request, assets: TableSource, options: AssetOptions) -> list[Listed]:
    listed = read_list(request, assets, options.details)
    held = [listed] if options.trade is None else traded(request, listed, options.trade)
    return [*held, *read_derivatives(request, options.derivatives)]


def _fund_tables(steps: _Steps) -> Iterator[tuple[Request, TableSource]]:
    """Each serves all lists, and has the unit and the exchange rates of the first step that names it."""
    named = set[tuple[str, str | None]]()
    for request, _, options in steps:
        yield from ((request, each) for each in options.funds if (each.name, each.sheet) not in named)
        named.update((each.name, each.sheet) for each in options.funds)


def fill(request: Request, portfolio: Portfolio, _: AssetOptions) -> Derivation:
    home = portfolio.currency
    if home and home not in portfolio.curves and (spots := request.ask("curve_of_return")):
        years, rates = np.array(list(spots.items()), float).T
        remark = "Interest rate risk rests on the curve of the return."
        portfolio.curves = {
            **portfolio.curves,
            home: Discounting(through(years, rates), years[-1], (remark,)),
        }
    if portfolio.derivatives is None and not portfolio.terms.empty:
        portfolio.derivatives = derivatives_of(portfolio)
    if change := request.so_far.variation.assets:
        change(portfolio)
    request.fill("assets", portfolio)
    return replace(request.derivation(portfolio.workings, portfolio.notes), effects=portfolio.effects)


def _numbered(lists: Sequence[Listed]) -> pd.DataFrame:
    """All their terms. Each row learns which `table` it is from, and which `contract` of these it is."""
    count = 0
    for number, each in enumerate(lists):
        contracts = np.full(len(each.frame), -1, np.int32)
        contracts[each.frame.index.get_indexer(each.terms.index)] = count + np.arange(len(each.terms))
        each.frame["table"], each.frame["contract"] = np.int16(number), contracts
        count += len(each.terms)
    return pd.concat([each.terms for each in lists if len(each.terms)] or [lists[0].terms], ignore_index=True)


def _as_held(terms: pd.DataFrame, frame: pd.DataFrame) -> pd.DataFrame:
    """By the places of the derivatives, with the firm's part of the amounts of those in funds."""
    contracts, scales = frame.pop("contract"), frame.pop("scale") if "scale" in frame else 1.0
    contracts = contracts[contracts >= 0]
    held = terms.iloc[contracts.to_numpy()].set_axis(contracts.index)
    held["scale"] = pd.Series(scales, contracts.index).fillna(1)
    amounts = ["notional", *columns.IN_REPORTING_CURRENCY, *columns.SHOCKED]
    held[amounts] = held[amounts].mul(held["scale"], axis=0)
    return held


def _reporting_currency(request: Request, frame: pd.DataFrame) -> str | None:
    """Failing a return's, the only one of the list. It is that of the assets that name none."""
    named = set(frame["currency"].unique()) - {""}
    if request.reporting.currency is None and len(named) == 1:
        request.reporting = request.reporting._replace(currency=named.pop())
    if home := request.reporting.currency:
        currencies = filled(frame["currency"].astype("category"), frame["currency"] == "", home)
        frame["currency"] = currencies.cat.set_categories(sorted(currencies.unique()))
    return home


def _time_maturities(frame: pd.DataFrame, today: date | None) -> None:
    if today is not None:
        frame["term"] = frame["term"].fillna(pd.Series(payments.years_until(frame["maturity"], today)))


def _curves(request: Request, steps: _Steps, currencies: Iterable[str]) -> dict[str, Discounting]:
    """One that names no currency is the reporting currency's. EIOPA's workbook serves all that it has."""
    home = request.reporting.currency or ""
    choices = [options.curves for _, _, options in steps]
    given = {code: only_one("curve", (each.get(code) for each in choices)) for own in choices for code in own}
    curves: dict[str, Discounting] = {}
    if publication := publication_in(given.get("")):
        del given[""]
        for currency in filter(None, {home, *currencies}):
            with suppress(*([] if currency == home else [UsageError])):
                curves[currency] = read_curve(publication, currency)
    for name, source in sorted(given.items()):
        curves[name or home] = read_curve(source, name or home)
    for curve in curves.values():
        curve.require_basic("Interest risk")
        curve.require_date(request.reporting.date)
    return curves
