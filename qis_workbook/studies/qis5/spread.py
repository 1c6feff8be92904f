"""IV.2: spread risk (SCR.5.9)."""

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    RATE,
    YEARS,
    Cell,
    Line,
    Parameters,
    Sheet,
    StudyBuilder,
    Table,
    held_within,
    maximum,
    nonzero,
    total,
)
from qis_workbook.studies.common.labels import RATINGS
from qis_workbook.studies.common.rules import check_has_amount
from qis_workbook.studies.qis5.charges import (
    ASSUMED,
    Charge,
    scenario,
    scenario_table,
    worked_out,
    worst_of,
)
from qis_workbook.studies.qis5.rules.within_sheets import check_opposite_scenarios

SPREAD_RATINGS = {name: label for name, label in RATINGS.items() if name != "ccc"} | {"b": "B or lower"}

_CAPPED_GOVERNMENTS = {name: label for name, label in SPREAD_RATINGS.items() if name not in ("aaa", "aa")}


def spread_risk(study: StudyBuilder, sheet: Sheet, p: Parameters) -> Charge:
    table = scenario_table(sheet, "market.spread.scenarios", "Spread risk", "market.spread", "SCR.5.9")
    by_formula = total((_bonds(study, sheet, p), _covered(study, sheet, p), _governments(study, sheet, p)))
    bonds = scenario(study, table.row("bonds", "Bonds"), by_formula)

    row = table.row("structured", "Structured credit")
    structured = scenario(study, row)
    note = "The factors for structured credit were not at hand: enter its ΔNAV above."
    holdings = sheet.table("market.spread.structured", "Structured credit", ref="SCR.5.9", note=note)
    study.require(row["nav_change"], because=holdings.input("value", "Market value", AMOUNT))

    losses = _derivatives(study, sheet, p)
    worse = table.row("credit_derivatives", "Credit derivatives: the worse of the two")
    ways = {way: table.row(way, f"  Spreads {way}") for way in ("widening", "narrowing")}
    moves = [scenario(study, row, losses[way], may_gain=True) for way, row in ways.items()]
    widening, narrowing = (row["nav_change"] for row in ways.values())
    check_opposite_scenarios(study, widening, narrowing, nonzero(losses["widening"]))
    parts = (bonds, structured, worst_of(worse, *moves))
    return worked_out(table.row("total", "Total"), total(c.gross for c in parts), total(c.net for c in parts))


def _holding(study: StudyBuilder, row: Line, p: Parameters, factor: Cell, cap: Cell | None) -> Cell:
    value = row.input("value", "Market value", AMOUNT)
    duration = row.input("duration", "Modified duration, weighted by value", YEARS)
    study.require(duration, because=value)
    check_has_amount(study, value, described_by=[duration])
    shortest = p["market.spread.shortest_duration"]
    held = maximum(duration, shortest) if cap is None else held_within(duration, shortest, cap)
    counted = row.derived("counted_duration", "Duration within its limits", held, YEARS)
    return row.derived("loss", "Loss", value * counted * row.derived("factor", "Factor", factor))


def _table(sheet: Sheet, name: str, title: str, note: str | None = None) -> Table:
    return sheet.table(f"market.spread.{name}", title, ref="SCR.5.9", note=note)


def _bonds(study: StudyBuilder, sheet: Sheet, p: Parameters) -> Cell:
    note = "Hold each bond's duration within the limits before averaging. EEA governments are exempt."
    table = _table(sheet, "bonds", "Bonds and loans other than mortgages", note)
    factors, caps = (p.series(f"market.spread.bond_{name}", SPREAD_RATINGS) for name in ("factor", "cap"))
    for name, label in SPREAD_RATINGS.items():
        _holding(study, table.row(name, label), p, factors[name], caps[name])
    return table.total_row("value", "loss")["loss"]


def _covered(study: StudyBuilder, sheet: Sheet, p: Parameters) -> Cell:
    table = _table(sheet, "covered", "Covered bonds", "Those rated below AAA go with the bonds above.")
    row = table.row("aaa", "AAA")
    return _holding(study, row, p, p["market.spread.covered_factor"], p["market.spread.covered_cap"])


def _governments(study: StudyBuilder, sheet: Sheet, p: Parameters) -> Cell:
    table = _table(sheet, "governments", "Governments outside the EEA")
    factors = p.series("market.spread.government_factor", SPREAD_RATINGS)
    caps = p.series("market.spread.government_cap", _CAPPED_GOVERNMENTS)
    for name, label in SPREAD_RATINGS.items():
        _holding(study, table.row(name, label), p, factors[name], caps.get(name))
    return table.total_row("value", "loss")["loss"]


def _derivatives(study: StudyBuilder, sheet: Sheet, p: Parameters) -> Line:
    table = _table(sheet, "derivatives", "Credit derivatives, by the rating of the underlying")
    widenings = p.series("market.spread.derivative_widening", SPREAD_RATINGS)
    for name, label in SPREAD_RATINGS.items():
        row = table.row(name, label)
        sold = row.input("exposure", "Protection sold less bought", MONEY)
        duration = row.input("duration", "Spread duration", YEARS)
        spread = row.input("spread", "Current spread", RATE.within(0, 1))
        narrowing = p["market.spread.derivative_narrowing"] * spread
        row.derived("widening", "Loss on widening", sold * duration * widenings[name], status=ASSUMED)
        row.derived("narrowing", "Loss on narrowing", -sold * duration * narrowing, status=ASSUMED)
        study.require(duration, because=sold)
        study.require(spread, because=sold)
        check_has_amount(study, sold, described_by=[duration])
    return table.total_row("widening", "narrowing")
