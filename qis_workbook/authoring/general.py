"""Who reports, at what date, and in what currency and unit: the same in every study."""

from collections.abc import Iterable
from dataclasses import dataclass

from qis_workbook.authoring.exchange_rates import check_rate_fits_currency
from qis_workbook.findings import Severity
from qis_workbook.model.builder import StudyBuilder
from qis_workbook.model.cells import Cell
from qis_workbook.model.functions import equals, given
from qis_workbook.model.rules import Rule
from qis_workbook.model.tables import Sheet, Table
from qis_workbook.model.types import CURRENCY, DATE, NUMBER, TEXT, UNIT, choice

_KINDS = ("life", "nonlife", "composite", "health", "reinsurer")
EXCHANGE_RATE = NUMBER.within(0).shown_to(6)

IDENTIFIED = Rule(
    "input.identity",
    Severity.WARNING,
    "This cell should be filled in: the supervisor tells returns apart, and groups them, by it.",
)
SOUND_RATE = Rule(
    "consistency.exchange-rate",
    Severity.ERROR,
    "The exchange rate must be above 0, and 1 or blank for a return in euros.",
)


@dataclass(frozen=True)
class General:
    table: Table
    """For the study to add its own questions to."""
    undertaking: Cell
    currency: Cell
    euros_per_unit: Cell
    """An amount times this is in euros."""
    date: Cell


def general_information(study: StudyBuilder, sheet: Sheet, *, more_kinds: Iterable[str] = ()) -> General:
    """Add the `general.*` cells that every study has, with their rules. `more_kinds` are of undertaking."""
    table = sheet.table("general", "Participant and reporting conventions")
    name = table.input("name", "Name of the undertaking", TEXT)
    identifier = table.input("id", "Identifier given by the supervisor", TEXT)
    country = table.input("country", "Country (two-letter code, such as DE)", TEXT)
    undertaking = table.input("undertaking", "Type of undertaking", choice(*_KINDS, *more_kinds))
    date = table.input("date", "Reporting date", DATE)
    currency = table.input("currency", "Reporting currency (three-letter code, such as EUR)", CURRENCY)
    unit = table.input("unit", "Unit of all amounts (1, 1000 or 1000000)", UNIT)
    rate = table.input("eur_rate", "Euros per one of the reporting currency", EXCHANGE_RATE)

    conversion = sheet.table("general.conversion", "Conversion to euros", prefix="general")
    in_euros = conversion.default(unit, 1, "Unit, as used") * conversion.default(
        rate, 1, "Exchange rate, as used"
    )
    euros_per_unit = conversion.derived(
        "euros_per_unit", "Euros per reported unit", in_euros, NUMBER.shown_to(4)
    )

    for cell in (name, undertaking, date, currency, unit):
        study.require(cell)
    for cell in (identifier, country):
        study.check(IDENTIFIED, given(cell), at=cell)
    is_euro = equals(currency, "EUR")
    study.require(rate, unless=is_euro | ~given(currency))
    study.check(SOUND_RATE, (rate > 0) & (~is_euro | equals(rate, 1)), at=rate, when=given(rate))
    check_rate_fits_currency(study, rate, currency)
    return General(table, undertaking, currency, euros_per_unit, date)
