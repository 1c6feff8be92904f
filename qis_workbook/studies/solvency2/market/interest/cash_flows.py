"""Cash flows in the reporting currency, discounted with the basic curve and with the two shocked ones."""

from qis_workbook.authoring import (
    BLANK,
    MONEY,
    NUMBER,
    REQUIRED_BECAUSE,
    Expr,
    Sheet,
    StudyBuilder,
    any_given,
    choice,
    each_given,
    equals,
    expect_series,
    given,
    sum_of_products,
    sum_of_squares,
    where,
)
from qis_workbook.studies.solvency2.balance.curve import SPOT_RATE
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.market.interest.shocks import WAYS, Shocks, years_to

SIDES = {"assets": "Assets", "liabilities": "Liabilities"}
VALUES = {
    f"{side}{suffix}": f"{label}{words}"
    for side, label in SIDES.items()
    for suffix, words in (("", ""), ("_up", ", rates up"), ("_down", ", rates down"))
}
"""Each side before the shocks, and after each."""

_FACTOR = NUMBER.shown_to(5)


class CashFlows:
    def __init__(self, study: StudyBuilder, context: Context, sheet: Sheet) -> None:
        self._rates, self._adjusted = context.curve.rates, context.curve.adjusted
        note = "A blank is the year's end. Through the year, half counts at its start and half at its end."
        self._timing = sheet.table("market.interest.timing", "When a year's cash flows fall", note=note)
        note = (
            "Scale an asset's flows so that their present value is its market value. A floating rate falls "
            "due when it is next set. Liabilities are best estimates net of reinsurance, and other debts."
        )
        self.table = sheet.table("market.interest.flows", "Cash flows", ref="Art. 166, 167", note=note)
        years = {"y0": "At once"} | years_to(len(self._rates))
        for side, label in SIDES.items():
            self._timing.input(side, label, choice("year end", "through the year"))
            for name, year in years.items():
                self.table.row(name, year).input(side, label, MONEY)
            _, *later = self.table.down(side)
            expect_series(study, later, limit=f"interest.run_off.{side}", gaps=side == "assets")
        assets, liabilities = (each_given(self._rates, self.table.down(side)[1:]) for side in SIDES)
        detail = f"Each year that has a cash flow on {sheet.name} needs a rate."
        study.check(REQUIRED_BECAUSE, assets & liabilities, at=self._rates[0], detail=detail)
        is_adjusted, owed = any_given(self._adjusted), self.table.down("liabilities")[1:]
        has_rates = each_given(self._adjusted, owed)
        study.check(REQUIRED_BECAUSE, has_rates, at=self._adjusted[0], when=is_adjusted, detail=detail)

    @property
    def are_given(self) -> Expr:
        return sum_of_squares(cell for side in SIDES for cell in self.table.down(side)) > 0

    def run_beyond(self, years: int) -> Expr:
        return sum_of_squares(cell for side in SIDES for cell in self.table.down(side)[years + 1 :]) > 0

    def discount(self, shocks: Shocks) -> None:
        """Add the shocked rates, and the discount factors."""
        for years, rate in enumerate(self._rates, 1):
            row, rates = self.table.row(f"y{years}"), {"": rate}
            for way in WAYS:
                shocked = where(given(rate), shocks.rate(way, years), BLANK)
                rates[f"_{way}"] = row.derived(
                    f"rate_{way}", f"Spot rate {way}", shocked, SPOT_RATE, status=shocks.status
                )
            for suffix, spot in rates.items():
                factor = where(given(rate), (1 + spot) ** -years, BLANK)
                row.derived(f"factor{suffix}", f"Discount factor{suffix.replace('_', ', ')}", factor, _FACTOR)
            # The basic rate is shocked, and the adjustment is then added back (market risk Guideline 4).
            adjusted = self._adjusted[years - 1]
            for suffix, spot in rates.items():
                with_it = (1 + (spot + adjusted - rate if suffix else adjusted)) ** -years
                factor = where(given(rate, adjusted), with_it, row[f"factor{suffix}"])
                row.derived(
                    f"liabilities_factor{suffix}",
                    f"For liabilities{suffix.replace('_', ', ')}",
                    factor,
                    _FACTOR,
                )

    def present_value(self, name: str) -> Expr:
        """One of `VALUES`."""
        side, underscore, way = name.partition("_")
        at_once, *flows = self.table.down(side)
        column = "factor" if side == "assets" else "liabilities_factor"
        factors = self.table.down(f"{column}{underscore}{way}")
        at_end = sum_of_products(flows, factors)
        at_start = flows[0] + sum_of_products(flows[1:], factors[:-1])
        return at_once + where(
            equals(self._timing[side], "through the year"), (at_start + at_end) / 2, at_end
        )
