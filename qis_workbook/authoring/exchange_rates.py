"""Whether the rate to the euro can be that of the reporting currency."""

from qis_workbook.authoring.plausibility import expect_near
from qis_workbook.findings import Severity
from qis_workbook.model import operations as op
from qis_workbook.model.builder import StudyBuilder
from qis_workbook.model.cells import Cell
from qis_workbook.model.expressions import Call, Constant, trimmed
from qis_workbook.model.rules import Rule

RATE_FITS_CURRENCY = Rule(
    "plausibility.exchange-rate",
    Severity.WARNING,
    "This rate is far from any that the currency has had since 2004.",
)

# Euros per one of each currency, roughly midway between its extremes since 2004. The figures are recalled,
# not official, and feed no result. A currency that is not listed is not judged.
_USUAL_RATES = {
    "AUD": 0.65, "BGN": 0.51, "BMD": 0.8, "BRL": 0.26, "CAD": 0.7, "CHF": 0.8, "CNY": 0.12, "CYP": 1.7,
    "CZK": 0.037, "DKK": 0.13, "EEK": 0.064, "GBP": 1.25, "HKD": 0.1, "HRK": 0.13, "HUF": 0.0032,
    "INR": 0.013, "ISK": 0.007, "JPY": 0.0075, "LTL": 0.29, "LVL": 1.4, "MTL": 2.3, "NOK": 0.1, "NZD": 0.55,
    "PLN": 0.25, "RON": 0.24, "RUB": 0.014, "SEK": 0.1, "SGD": 0.58, "SIT": 0.0042, "SKK": 0.028,
    "USD": 0.8, "ZAR": 0.08,
}  # fmt: skip
_WIDEST_SWING = 2.5


def check_rate_fits_currency(study: StudyBuilder, rate: Cell, currency: Cell) -> None:
    table = [*map(Constant, _USUAL_RATES.keys()), *map(Constant, _USUAL_RATES.values())]
    usual = Call(op.TABULATED, (trimmed(currency), *table))
    why = "Give the euros that one of the currency buys, not the reverse."
    when = (rate > 0) & (usual > 0)
    expect_near(study, rate, usual, 1 / _WIDEST_SWING, _WIDEST_SWING, why, when=when, rule=RATE_FITS_CURRENCY)
