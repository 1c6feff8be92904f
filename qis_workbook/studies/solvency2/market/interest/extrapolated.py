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
    given,
    held_within,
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


def extrapolation_tables(sheet: Sheet) -> tuple[Table, Table]:
    """The settings, and the ends of the shocked curves. They stand above the long table of cash flows."""
    note = "These matter only for cash flows beyond the first smoothing point."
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
        self._shock_rates()
        self._point, self._speed = self._point_and_speed(settings, context.general.currency)
        ultimate = self._ultimate_rate(settings)
        for way in WAYS:
            self._end_points(way, ultimate)
        self._check(settings, context.general.currency, flows)

    def rate(self, way: str, years: int) -> Expr:
        ends, beyond = self._ends.column(way), maximum(0, years - self._point)
        faded = (ends["forward.used"] - ends["ultimate"]) * (1 - exp(-self._speed * beyond)) / self._speed
        extrapolated = exp((ends["growth"] + beyond * ends["ultimate"] + faded) / years) - 1
        if years > _LAST_POINT:
            return extrapolated
        return where(self._point >= years, self._shocked.grid[f"y{years}", way], extrapolated)

    def move(self, way: str, at_duration: Reader) -> Expr:
        return at_duration(self._shocked.down(way)) - at_duration(self._rates)

    def _shock_rates(self) -> None:
        labels, p = years_to(_LAST_POINT), self._p
        share, shift = (
            {way: p.series(f"market.interest.{part}_{way}", labels) for way in WAYS}
            for part in ("shock", "shift")
        )
        short, long = p.series("market.interest.limit", _FLOORS).values()
        for years, (name, label) in enumerate(labels.items(), 1):
            row, rate = self._shocked.row(name, label), self._rates[years - 1]
            row.derived("maturity", "Maturity", years, COUNT)
            row.derived("up", WAYS["up"], rate * (1 + share["up"][name]) + shift["up"][name], SPOT_RATE)
            floor = short + (long - short) * (years - _SHORT_ENDS) / (_LONG_STARTS - _SHORT_ENDS)
            floor = short if years <= _SHORT_ENDS else long if years >= _LONG_STARTS else floor
            fallen = maximum(rate * (1 - share["down"][name]) - shift["down"][name], floor)
            row.derived("down", WAYS["down"], fallen, SPOT_RATE)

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
        forward = column.input("forward", "Last liquid forward rate, continuously compounded", SPOT_RATE)
        label = "  As used; if blank, the forward rate of that last year"
        column.default(forward, at_point - earlier, label, status=Status.ASSUMED)
        shift = self._p["market.interest.ufr_shift"]
        shocked = ultimate + shift if way == "up" else ultimate - shift
        column.derived("ultimate", "ln(1 + shocked UFR)", ln(1 + shocked), SPOT_RATE, status=self.status)

    def _check(self, settings: Table, currency: Cell, flows: CashFlows) -> None:
        study, ufr = self._study, settings["ufr"]
        # By tens of years, which keeps the formula short and errs towards asking.
        is_long = any_of(
            (self._point < years + 10) & flows.run_beyond(years) for years in range(0, _LAST_POINT + 1, 10)
        )
        study.require(settings["point"], unless=equals(currency, "EUR") | ~flows.are_given)
        study.require(ufr, unless=~is_long | given(self._rates[_CONVERGED - 1], self._rates[-1]))
        for cell in (ufr, *(self._ends.column(way)["forward"] for way in WAYS)):
            study.check(ESTIMATED, given(cell), at=cell, when=is_long)


def _used(table: Table, cell: Cell, otherwise: Expr, label: str) -> Cell:
    """An input or its default, held within its range: far outside it, the exponentials overflow."""
    held = held_within(first_given(cell, otherwise=otherwise), cell.type.minimum or 0, cell.type.maximum or 1)
    return table.derived(f"{cell.row.code}.used", label, held, cell.type)
