"""Market and default risk and the balance sheet's investments, from a list of assets."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date

import numpy as np
import pandas as pd

from qis_workbook.actuarial.assets import payments
from qis_workbook.actuarial.assets.look_through import look_through, read_funds
from qis_workbook.actuarial.assets.portfolio import Portfolio
from qis_workbook.actuarial.assets.reading import read_list
from qis_workbook.actuarial.assets.schedules import read_schedules
from qis_workbook.actuarial.assets.single_names import single_names
from qis_workbook.actuarial.assets.trades import traded
from qis_workbook.actuarial.curves.discounting import through
from qis_workbook.actuarial.curves.eiopa import publication_in
from qis_workbook.actuarial.curves.quotes import Discounting, read_curve
from qis_workbook.actuarial.options import AssetOptions, CurveChoice
from qis_workbook.actuarial.tables.categories import filled
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.closing import Derivation

_OF_FEW_VALUES = (
    *("cic", "kind", "listing", "country", "currency", "linked", "long_term", "strategic", "rgla"),
    *("participation", "infrastructure", "eea", "pledged", "meets_mcr", "sector", "netting_set"),
)


def read(request: Request, assets: TableSource, options: AssetOptions) -> Portfolio:
    if request.target and not request.has("assets"):
        request.target.refuse(f"{request.target.name} takes no list of assets. Use `qis derive credit`.")
    listed = read_list(request, assets, options.details)
    frame, tables, notes = listed.frame.reset_index(drop=True), [listed.described], listed.notes
    frame["table"] = 0
    if options.trade is not None:
        trade = traded(request, frame, options.trade, len(tables))
        frame, tables, notes = trade.frame, [*tables, trade.described], [*notes, *trade.notes]
    frame["booked"], frame["fund"], frame["is_looked_through"] = frame["value"], None, False
    if options.funds is not None:
        holdings = read_funds(request, options.funds)
        holdings.frame["table"] = len(tables)
        frame = look_through(frame, holdings)
        frame["booked"], frame["is_looked_through"] = (
            frame["booked"].fillna(0),
            frame["is_looked_through"].eq(True),
        )
        tables.append(holdings.described)
        notes += holdings.notes

    home, today = _reporting_currency(request, frame), request.reporting.date
    frame = frame.astype(dict.fromkeys(_OF_FEW_VALUES, "category"))
    listed.described.notes = notes
    frame["single_name"], frame["has_issuer"] = single_names(frame, listed.described)
    _time_maturities(frame, today)
    flows = read_schedules(options.cash_flows, frame, today, notes)
    frame["interest_basis"] = payments.bases_of(frame)
    curves = _curves(request, options.curves, frame["currency"].unique())
    return Portfolio(
        frame, tables, flows, home, today, curves, options.total_assets, notes, request.reporting.unit
    )


def fill(request: Request, portfolio: Portfolio, _: AssetOptions) -> Derivation:
    home = portfolio.currency
    if home and home not in portfolio.curves and (spots := request.ask("curve_of_return")):
        years, rates = np.array(list(spots.items()), float).T
        remark = "Interest rate risk rests on the curve of the return."
        portfolio.curves = {
            **portfolio.curves,
            home: Discounting(through(years, rates), years[-1], (remark,)),
        }
    request.fill("assets", portfolio)
    return request.derivation(portfolio.workings(), portfolio.notes)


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


def _curves(request: Request, choice: CurveChoice, currencies: Iterable[str]) -> dict[str, Discounting]:
    """One that names no currency is the reporting currency's. EIOPA's workbook serves all that it has."""
    home = request.reporting.currency or ""
    given = dict(choice)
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
