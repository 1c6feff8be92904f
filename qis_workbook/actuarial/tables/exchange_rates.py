"""Reads a table of exchange rates."""

from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.assumptions import Note
from qis_workbook.errors import UsageError
from qis_workbook.model.types import CURRENCY, NUMBER
from qis_workbook.reader.tables.typed import Column, Layout

_LAYOUT = Layout(
    [
        Column("currency", CURRENCY, aliases=("ccy",)),
        Column("rate", NUMBER.within(0), aliases=("exchange rate", "fx", "fx rate")),
    ]
)
# Central banks quote the other way round. Each small one has long been worth far less than a large one.
_LARGE = {"CHF", "EUR", "GBP", "USD"}
_SMALL = {"CNY", "CZK", "DKK", "HKD", "HUF", "INR", "ISK", "JPY", "KRW", "NOK", "PLN", "SEK", "ZAR"}


def read_exchange_rates(
    source: TableSource, home: str | None, notes: list[Note]
) -> tuple[str, dict[str, float]]:
    """The reporting currency, and what one of each currency is worth in it.

    The rates may be in any one currency, if the reporting currency has a row too. Where that currency is
    not known, it is the one whose rate is 1.
    """
    rows = Rows(source, _LAYOUT)
    currencies, rates = rows.frame["currency"], rows.frame["rate"]
    rows.refuse(currencies.duplicated(), "currency", "An earlier row has this currency. Keep one of them.")
    rows.refuse(rates == 0, "rate", "An exchange rate is above 0. Give it, or delete the row.")
    rows.settle()
    notes += rows.notes
    if home is None and (rates == 1).sum() == 1:
        home = str(currencies[rates == 1].item())
    if home is None:
        raise UsageError("Exchange rates need the reporting currency. Give it by --base or --currency.")
    rates = rates / dict(zip(currencies, rates, strict=True)).get(home, 1.0)
    is_inverted = (currencies.isin(_SMALL) & (rates >= 1) & (home in _LARGE)) | (
        currencies.isin(_LARGE) & (rates <= 1) & (home in _SMALL)
    )
    rows.refuse(
        is_inverted,
        "rate",
        lambda row: (
            f"One {currencies[row]} is not worth {rates[row]:.6g} {home}. Give every rate as {home} for one "
            f"of the other currency: here perhaps {1 / rates[row]:.6g}."
        ),
    )
    rows.settle()
    return home, {home: 1.0, **dict(zip(currencies, rates, strict=True))}
