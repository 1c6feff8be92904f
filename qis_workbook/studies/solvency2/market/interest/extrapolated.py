"""The interest shocks from 2027: a share and a shift, and extrapolation beyond the first smoothing point."""

from qis_workbook.authoring import (
    COUNT,
    RATE,
    SHARE,
    Cell,
    Expr,
    Parameters,
    Rule,
    Severity,
    Sheet,
    Status,
    StudyBuilder,
    Table,
    any_of,
    band,
    equals,
    exp,
    first_given,
    further_growth,
    given,
    held_within,
    last_liquid_forward,
    ln,
    maximum,
    where,
)
from qis_workbook.studies.solvency2.balance.curve import SPOT_RATE
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.market.interest.cash_flows import CashFlows
from qis_workbook.studies.solvency2.market.interest.shocks import WAYS, Reader, years_to

ESTIMATED = Rule(
    "input.extrapolation",
    Severity.NOTE,
    "Cash flows run beyond the first smoothing point, and this figure is estimated from the curve. Enter it.",
)

# No currency's first smoothing point lies further out, so no later shock is ever used.
_LAST_POINT = 50
_FLOORS = {"short": "Lowest rate after a fall, up to 7 years", "long": "The same from 20 years"}
_SHORT_ENDS, _LONG_STARTS = 7, 20
_CONVERGED = 60
# The euro's liquid maturities: the last before its first smoothing point, that point, and those beyond.
_BEFORE, _POINT, *_BEYOND = 15, 20, 25, 30, 40, 50


def extrapolation_tables(sheet: Sheet) -> tuple[Table, Table]:
    """The settings, and the ends of the shocked curves. They stand above the long table of cash flows."""
    note = (
        "These matter only for cash flows beyond the first smoothing point. For the euro, the last liquid "
        "forward rates follow from the market's spot rates, which are not the extrapolated ones of I.4."
    )
    return (
        sheet.table("market.interest.extrapolation", "Extrapolation", ref="Art. 46", note=note),
        sheet.table("market.interest.ends", "Extrapolation of the shocked curves", ref="Art. 166, 167"),
    )


class ExtrapolatedShocks:
    status = Status.CORROBORATED
    # What Art. 103 makes of the shift is not known.
    simplified_status = Status.ASSUMED

    def __init__(
        self,
        study: StudyBuilder,
        context: Context,
        p: Parameters,
        flows: CashFlows,
        tables: tuple[Table, Table],
    ) -> None:
        self._study, self._p, self._rates = study, p, context.curve.rates
        settings, self._ends = tables
        title = "Shocked rates before extrapolation"
        self._shocked = settings.sheet.table(
            "market.interest.shocked", title, ref="Art. 166, 167", status=self.status
        )
        self._moves = {
            (part, way): p.series(f"market.interest.{part}_{way}", years_to(_LAST_POINT))
            for part in ("shock", "shift")
            for way in WAYS
        }
        self._floors = p.series("market.interest.limit", _FLOORS).values()
        weights = p.series(
            "market.interest.liquid_weight", {f"y{n}": f"{n} years" for n in (_POINT, *_BEYOND)}
        )
        self._weights = dict(zip((_POINT, *_BEYOND), weights.values(), strict=True))
        self._shock_rates()
        self._point, self._speed = self._point_and_speed(settings, context.general.currency)
        ultimate = self._ultimate_rate(settings)
        self._market = {
            years: settings.input(f"y{years}", f"Euro: the market's spot rate for {years} years", SPOT_RATE)
            for years in _BEYOND
        }
        is_euro = equals(context.general.currency, "EUR") & equals(self._point, _POINT)
        self._has_market = is_euro & given(*self._market.values())
        for way in WAYS:
            self._end_points(way, ultimate)
        self._check(settings, context.general.currency, flows, ultimate)

    def rate(self, way: str, years: int) -> Expr:
        ends, beyond = self._ends.column(way), maximum(0, years - self._point)
        further = further_growth(beyond, ends["forward.used"], ends["ultimate"], self._speed, exp)
        extrapolated: Expr = exp((ends["growth"] + further) / years) - 1
        if years > _LAST_POINT:
            return extrapolated
        return where(self._point >= years, self._shocked.grid[f"y{years}", way], extrapolated)

    def move(self, way: str, at_duration: Reader) -> Expr:
        return at_duration(self._shocked.down(way)) - at_duration(self._rates)

    def _shock_rates(self) -> None:
        for years, (name, label) in enumerate(years_to(_LAST_POINT).items(), 1):
            row = self._shocked.row(name, label)
            row.derived("maturity", "Maturity", years, COUNT)
            for way, heading in WAYS.items():
                row.derived(way, heading, self._shock(way, years, self._rates[years - 1]), SPOT_RATE)

    def _shock(self, way: str, years: int, rate: Cell) -> Expr:
        share, shift = (self._moves[part, way][f"y{years}"] for part in ("shock", "shift"))
        if way == "up":
            return rate * (1 + share) + shift
        short, long = self._floors
        floor = short + (long - short) * (years - _SHORT_ENDS) / (_LONG_STARTS - _SHORT_ENDS)
        floor = short if years <= _SHORT_ENDS else long if years >= _LONG_STARTS else floor
        return maximum(rate * (1 - share) - shift, floor)

    def _point_and_speed(self, table: Table, currency: Cell) -> tuple[Cell, Cell]:
        p = self._p
        point = table.input("point", "First smoothing point, in years", COUNT.within(1, _LAST_POINT))
        point_used = _used(
            table, point, p["market.interest.euro_point"], "  As used; if blank, that of the euro"
        )
        speed = table.input("speed", "Speed of convergence, if it is being phased in", SHARE.within(0.01, 1))
        usual = where(equals(currency, "SEK"), p["market.interest.krona_speed"], p["market.interest.speed"])
        return point_used, _used(table, speed, usual, "  As used; if blank, that of the law")

    def _ultimate_rate(self, table: Table) -> Cell:
        entered = table.input("ufr", "Ultimate forward rate (UFR)", RATE, ref="Art. 47")
        last, converged = len(self._rates), self._rates[_CONVERGED - 1]
        growth = last * ln(1 + self._rates[-1]) - _CONVERGED * ln(1 + converged)
        label = f"  As used; if blank, the curve's forward rate from {_CONVERGED} to {last} years"
        return table.default(entered, exp(growth / (last - _CONVERGED)) - 1, label, status=Status.ASSUMED)

    def _end_points(self, way: str, ultimate: Cell) -> None:
        column, limits = self._ends.column(way, WAYS[way]), self._shocked.down("maturity")[:-1]

        def growth_to(years: Expr, name: str, label: str) -> Cell:
            rate = column.derived(
                f"{name}_rate", label, band(years, limits, self._shocked.down(way)), SPOT_RATE
            )
            return column.derived(name, "  Maturity × ln(1 + rate)", years * ln(1 + rate), SPOT_RATE)

        at_point = growth_to(self._point, "growth", "Shocked rate at the first smoothing point")
        earlier = growth_to(self._point - 1, "earlier", "Shocked rate a year before it")
        label = "Forward rate of that last year"
        last_year = column.derived("last_year", label, at_point - earlier, SPOT_RATE, status=Status.ASSUMED)

        rates = {years: self._shocked.grid[f"y{years}", way] for years in (_BEFORE, _POINT)}
        for years, rate in self._market.items():
            shocked = where(given(rate), self._shock(way, years, rate), 0)
            rates[years] = column.derived(
                f"y{years}", f"Euro: shocked market rate, {years} years", shocked, SPOT_RATE
            )
        growths = {
            years: column.derived(
                f"growth{years}", f"  {years} × ln(1 + rate)", years * ln(1 + rate), SPOT_RATE
            )
            for years, rate in rates.items()
        }
        mean = last_liquid_forward(growths.__getitem__, _BEFORE, self._weights)
        label = "Euro: weighted mean of the market's shocked forward rates"
        weighted = column.derived(
            "weighted", label, where(self._has_market, mean, 0), SPOT_RATE, status=self.status
        )
        forward = column.input("forward", "Last liquid forward rate, continuously compounded", SPOT_RATE)
        label = "  As used; if blank, that mean, or else the forward rate of the last year"
        column.default(forward, where(self._has_market, weighted, last_year), label)
        shift = self._p["market.interest.ufr_shift"]
        moved = ultimate + shift if way == "up" else ultimate - shift
        column.derived("ultimate", "ln(1 + shocked UFR)", ln(1 + moved), SPOT_RATE, status=self.status)

    def _check(self, settings: Table, currency: Cell, flows: CashFlows, ultimate: Cell) -> None:
        study, ufr = self._study, settings["ufr"]
        # By tens of years, which keeps the formula short and errs towards asking.
        is_long = any_of(
            (self._point < years + 10) & flows.run_beyond(years) for years in range(0, _LAST_POINT + 1, 10)
        )
        study.require(settings["point"], unless=equals(currency, "EUR") | ~flows.are_given)
        study.require(ufr, unless=~is_long | given(self._rates[_CONVERGED - 1], self._rates[-1]))
        estimates = {ultimate: (ufr, is_long)}
        for ends in map(self._ends.column, WAYS):
            estimates[ends["last_year"]] = ends["forward"], is_long & ~self._has_market
        for estimate, (entered, matters) in estimates.items():
            study.check(ESTIMATED, given(entered), at=entered, when=matters)
            study.proviso(estimate, when=matters & ~given(entered))


def _used(table: Table, cell: Cell, otherwise: Expr, label: str) -> Cell:
    """An input or its default, held within its range: far outside it, the exponentials overflow."""
    held = held_within(first_given(cell, otherwise=otherwise), cell.type.minimum or 0, cell.type.maximum or 1)
    return table.derived(f"{cell.row.code}.used", label, held, cell.type)
