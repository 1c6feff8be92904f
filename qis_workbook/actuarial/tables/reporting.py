"""The unit, the currency and the date of the return that inputs are derived for."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypedDict, cast

from qis_workbook.actuarial.tables import arguments
from qis_workbook.actuarial.tables.exchange_rates import ExchangeRateSource
from qis_workbook.api.returns import Return
from qis_workbook.errors import UsageError
from qis_workbook.model.types import Value

_UNITS = (1, 1000, 1_000_000)


class ReportingOptions(TypedDict, total=False):
    """The keyword arguments of every derivation from amounts. They match the commands' options."""

    base: Return | None
    """The return that the inputs are for. It gives the study, the unit, the currency and the date."""
    unit: int | None
    """Of the table's amounts, if not the base's."""
    currency: str | None
    """Of the amounts that name none. Without a base, also that of the result."""
    date: datetime.date | str | None
    exchange_rates: ExchangeRateSource | None
    converted: bool
    """The amounts are in one currency already, whatever a column `currency` says."""


@dataclass(frozen=True)
class Reporting:
    """`None` is not known."""

    unit: int | None
    currency: str | None
    date: datetime.date | None

    @classmethod
    def of(cls, options: ReportingOptions) -> "Reporting":
        if unknown := options.keys() - ReportingOptions.__optional_keys__:
            raise TypeError(f"Unknown option {min(unknown)!r}.")
        base: Mapping[str, Value] = options.get("base") or {}
        unit, currency = options.get("unit"), options.get("currency")
        if unit is not None:
            arguments.one_of(unit, "The unit", _UNITS)
        date, based_on = arguments.date(options.get("date")), base.get("general.date")
        if date and based_on and date != based_on:
            raise UsageError(f"The return's reporting date is {based_on}, not {date}. Leave out --date.")
        return cls(
            cast("int | None", unit or base.get("general.unit")),
            cast("str | None", base.get("general.currency")) or (currency and arguments.currency(currency)),
            date or cast("datetime.date | None", based_on),
        )

    @property
    def header(self) -> dict[str, Value]:
        return {f"source.{name}": value for name, value in vars(self).items() if value}
