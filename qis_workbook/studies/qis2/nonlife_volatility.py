"""II.8: the standard deviations behind premium and reserve risk (¶57-58)."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    NUMBER,
    RATIO,
    Cell,
    Line,
    Parameters,
    Table,
    aggregate,
    first_given,
    held_within,
    maximum,
    minimum,
    sqrt,
)
from qis_workbook.studies.qis2.context import ASSUMED, RECALLED, Context
from qis_workbook.studies.qis2.nonlife_lines import Lines
from qis_workbook.studies.qis2.sheets import LINES, SIDES

DEVIATION = RATIO.shown_to(2)

_MILLION = 1_000_000
_ALL_LINES = "All lines, diversified"


@dataclass(frozen=True)
class Volatility:
    """Of all lines together."""

    by_line: Table
    volume: Cell
    deviation: Cell


def premium_volatility(qis2: Context, lines: Lines) -> Volatility:
    title = "Premium risk, on next year's premiums"
    table = qis2.sheets.nonlife.table("nonlife.premium", title, ref="§5.153-168", status=RECALLED)
    for name, factor in qis2.p.series("nonlife.premium_factor", LINES).items():
        row = table.row(name, LINES[name])
        for side in SIDES:
            row.derived(side, f"Volume, {side}", lines[name].premium_next[side])
        _market_wide_deviation(qis2, row, factor)
    return _diversified(qis2.p, table)


def own_premium_volatility(qis2: Context, lines: Lines, market_wide: Volatility) -> Volatility:
    """A credibility mix of the variance in the line's own history and the market-wide one."""
    p, title = qis2.p, "Premium risk, undertaking-specific"
    table = qis2.sheets.nonlife.table("nonlife.own", title, ref="§5.153-168", status=RECALLED)
    for name, line in lines.items():
        row, standard, history = (
            table.row(name, LINES[name]),
            market_wide.by_line.row(name),
            line.experience.history,
        )
        volume = row.derived("net", "Volume, net", standard["net"])
        earned = p["nonlife.credibility_step"] * maximum(0, history.years - p["nonlife.credibility_years"])
        credibility = row.derived("credibility", "Credibility", minimum(1, earned), RATIO)
        variance = history.variance(volume)
        own = row.derived("variance", "Own variance", variance, NUMBER.shown_to(5))
        mixed = credibility * own + (1 - credibility) * standard["deviation"] ** 2
        row.derived("deviation", "Deviation σ", sqrt(mixed), DEVIATION)
    return _diversified(p, table)


def reserve_volatility(qis2: Context, lines: Lines) -> Volatility:
    title = "Reserve risk, on claims provisions"
    note = "The volume is the discounted 75th percentile, or the best estimate while that is blank (assumed)."
    table = qis2.sheets.nonlife.table("nonlife.reserve", title, ref="§5.169-177", status=RECALLED, note=note)
    for name, factor in qis2.p.series("nonlife.reserve_factor", LINES).items():
        row, claims = table.row(name, LINES[name]), lines[name].claims
        for side in SIDES:
            volume = first_given(claims.p75[side], otherwise=claims.best[side])
            row.derived(side, f"Volume, {side}", volume, status=ASSUMED)
        _market_wide_deviation(qis2, row, factor)
    return _diversified(qis2.p, table)


def _market_wide_deviation(qis2: Context, row: Line, factor: Cell) -> None:
    full_size = qis2.p["nonlife.full_size"]
    millions_of_euros = row["gross"] * qis2.general.euros_per_unit / _MILLION
    size = held_within(millions_of_euros, qis2.p["nonlife.smallest_size"], full_size)
    size_factor = row.derived("size_factor", "Size factor", sqrt(full_size / size), NUMBER.shown_to(3))
    row.derived("deviation", "Deviation σ", size_factor * factor, DEVIATION)


def _diversified(p: Parameters, table: Table) -> Volatility:
    """Complete a table that has each line's `net` volume and its `deviation`."""
    label, rows = "σ × net volume", {name: table.row(name) for name in LINES}
    amounts = {
        name: row.derived("amount", label, row["deviation"] * row["net"]) for name, row in rows.items()
    }
    workings = table.column("correlated", "Σ correlation × σ × net volume")
    diversified = aggregate(p.matrix("nonlife.correlation", LINES), amounts, workings)

    whole = table.total_row("net", label=_ALL_LINES)
    amount = whole.result("amount", label, diversified)
    return Volatility(
        table, whole["net"], whole.result("deviation", "Deviation σ", amount / whole["net"], DEVIATION)
    )
