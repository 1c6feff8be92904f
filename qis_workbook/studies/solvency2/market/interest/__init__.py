"""Interest rate risk (Art. 165): the values in each currency, and the direction that binds."""

from qis_workbook.authoring import (
    COUNT,
    CURRENCY,
    MONEY,
    Cell,
    Expr,
    Line,
    Parameters,
    Sheet,
    Table,
    first_given,
    given,
    maximum,
    total,
    where,
)
from qis_workbook.studies.solvency2.charges import Charge
from qis_workbook.studies.solvency2.law import Change
from qis_workbook.studies.solvency2.market.interest.captives import by_durations
from qis_workbook.studies.solvency2.market.interest.cash_flows import SIDES, VALUES, CashFlows
from qis_workbook.studies.solvency2.market.interest.extrapolated import (
    ExtrapolatedShocks,
    extrapolation_tables,
)
from qis_workbook.studies.solvency2.market.interest.rules import check_interest
from qis_workbook.studies.solvency2.market.interest.shocks import WAYS, RelativeShocks, Shocks
from qis_workbook.studies.solvency2.market.revaluations import Scenarios
from qis_workbook.studies.solvency2.market.sheets import Sheets
from qis_workbook.studies.solvency2.market.template import binding, first_binds, scenario

_OTHER_CURRENCIES = 6
_REFS = {"up": "Art. 166", "down": "Art. 167"}


def interest_risk(scenarios: Scenarios, sheets: Sheets, p: Parameters, used: Table) -> tuple[Charge, Cell]:
    """Returns the charge, and a cell that is 1 if the rise in rates binds."""
    study, context, sheet = scenarios.study, scenarios.context, sheets.interest
    reporting, foreign, gains = _tables(sheet)
    extrapolation = extrapolation_tables(sheet) if Change.INTEREST_SHOCKS in context.law else None
    flows = CashFlows(study, context, sheet)
    shocks: Shocks = (
        ExtrapolatedShocks(study, context, p, flows, extrapolation)
        if extrapolation
        else RelativeShocks(context, p)
    )
    flows.discount(shocks)
    captive = by_durations(study, context, sheets.simplifications, shocks, used["captive_interest"])

    formula, own = (
        reporting.row("formula", "From cash flows"),
        reporting.row("own", "By the firm's own model"),
    )
    hedges = _derivatives(formula)
    for name, label in VALUES.items():
        formula.derived(name, label, flows.present_value(name) + captive[name] + hedges.get(name, 0))
    _entered_values(own)
    home = foreign.row("reporting", "Reporting currency, as used")
    foreign.column("currency", "Currency")
    for name, label in VALUES.items():
        home.derived(name, label, where(given(own[name.partition("_")[0]]), own[name], formula[name]))
    advice = "Add up the smallest currencies that lose in the same direction in one row."
    others = foreign.numbered_rows(_OTHER_CURRENCIES, advice)
    for row in others:
        row.input("currency", "", CURRENCY)
        _entered_values(row)
        _derivatives(row)
    for row, entered in ((home, own), *zip(others, others, strict=True)):
        _losses(row, entered)
    check_interest(study, context, formula, own, home, others)

    charges = {way: _one_way(scenarios.template, foreign, gains, way) for way in WAYS}
    up, down, template = charges["up"], charges["down"], scenarios.template
    direction = sheets.market.table(
        "market.interest.direction", "Interest rate risk", prefix="market.interest"
    )
    is_up = where(first_binds(up, down, template.row("interest_up")), 1, 0)
    label = "1 if the rise in rates gives the larger net charge, and 0 if the fall does"
    rise_binds = direction.derived("rise_binds", label, is_up, COUNT, ref="Art. 165(2)")
    return binding(template.row("interest"), rise_binds, up, down, "Art. 165"), rise_binds


def _tables(sheet: Sheet) -> tuple[Table, Table, Table]:
    note = (
        "The firm's own values replace those from cash flows, each side on its own. Use them for options, "
        "guarantees, and a matching adjustment."
    )
    reporting = sheet.table(
        "market.interest.values", "Reporting currency", prefix="market.interest", ref="Art. 165", note=note
    )
    note = "Revalue each other currency with its own shocked curve, and convert it to the reporting currency."
    foreign = sheet.table("market.interest", "All currencies", ref="Art. 165", note=note)
    title = "Gains in one currency, which do not offset losses in another"
    return reporting, foreign, sheet.table("market.interest.set_aside", title, ref="Art. 83(5), 165(1)")


def _entered_values(row: Line) -> None:
    for name, label in VALUES.items():
        row.input(name, label, MONEY)
    for way in WAYS:
        row.input(f"net_liabilities_{way}", f"Liabilities, rates {way}, with cuts in bonuses", MONEY)


def _derivatives(row: Line) -> dict[str, Cell]:
    """What they add to the assets after each shock: a loss in full, and a gain as far as it qualifies."""
    return {
        f"assets_{way}": row.input(f"derivatives_{way}", f"Gain on derivatives, rates {way}", MONEY)
        for way in WAYS
    }


def _losses(row: Line, entered: Line) -> None:
    for way in WAYS:
        fall, after = row["assets"] - row[f"assets_{way}"], row[f"liabilities_{way}"]
        if row is entered:  # the reporting currency's assets include them
            fall -= row[f"derivatives_{way}"]
        net_after = first_given(entered[f"net_liabilities_{way}"], otherwise=after)
        row.derived(f"loss_{way}", f"Loss, rates {way}", fall + (after - row["liabilities"]), ref=_REFS[way])
        net = fall + (net_after - row["liabilities"])
        row.derived(f"net_loss_{way}", f"Net loss, rates {way}", net, ref=_REFS[way])


def _one_way(template: Table, currencies: Table, gains: Table, way: str) -> Charge:
    def summed(name: str) -> Expr:
        return total(currencies.down(name))

    def set_aside(name: str, label: str) -> Cell:
        losses = currencies.down(f"{name}_{way}")
        unmatched = total(maximum(0, loss) for loss in losses) - maximum(0, total(losses))
        return gains.row(way, WAYS[way]).derived(name, label, maximum(0, unmatched))

    row, (assets, liabilities) = template.row(f"interest_{way}"), SIDES
    row.derived("exposure", "", summed(assets), ref=_REFS[way])
    row.derived("assets_after", "", summed(f"{assets}_{way}") + summed(f"derivatives_{way}"), ref=_REFS[way])
    after = summed(f"{liabilities}_{way}")
    net_after = after - (summed(f"loss_{way}") - summed(f"net_loss_{way}"))
    aside = set_aside("loss", "Gross"), set_aside("net_loss", "Net")
    return scenario(row, (summed(liabilities), after, net_after), _REFS[way], aside)
