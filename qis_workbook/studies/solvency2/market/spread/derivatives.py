"""Spread risk on credit derivatives (Art. 179). The firm revalues them at the shocked spreads."""

from qis_workbook.authoring import (
    BLANK,
    COUNT,
    MONEY,
    RATE,
    REQUIRED_BECAUSE,
    Line,
    Parameters,
    Sheet,
    any_given,
    given,
    where,
)
from qis_workbook.studies.solvency2.market.credit import STEPS, UNRATED
from qis_workbook.studies.solvency2.market.revaluations import Scenarios
from qis_workbook.studies.solvency2.market.template import binding, first_binds

_REF = "Art. 179"
_WAYS = {"widening": "spreads up", "narrowing": "spreads down"}
_SPREAD = RATE.within(0, 1)


def credit_derivatives(scenarios: Scenarios, sheet: Sheet, p: Parameters) -> Line:
    """Returns their row of the template."""
    note = (
        "Leave out hedges of holdings, and derivatives on exempt governments. A value that is owed is "
        "negative. The spread is optional: it gives the shocked ones to revalue with."
    )
    title = "Credit derivatives, by the step of the underlying"
    table = sheet.table(
        "market.spread.derivatives.held", title, prefix="market.spread.derivatives", ref=_REF, note=note
    )
    steps = STEPS | UNRATED
    for name, rise in p.series("market.spread.derivative_rise", steps).items():
        row = table.row(name, steps[name])
        spread = row.input("spread", "Current spread", _SPREAD)
        shocked = spread + rise, spread * (1 - p["market.spread.derivative_fall"])
        for (way, words), moved in zip(_WAYS.items(), shocked, strict=True):
            row.derived(f"spread_{way}", words.capitalize(), where(given(spread), moved, BLANK), _SPREAD)
        values = [row.input("value", "Market value", MONEY)]
        values += [row.input(way, f"Value, {words}", MONEY) for way, words in _WAYS.items()]
        detail = "A derivative needs its value before the shocks and after each."
        scenarios.study.check(
            REQUIRED_BECAUSE, given(*values), at=values[0], when=any_given(values), detail=detail
        )
    last, template = table.total_row("value", *_WAYS), scenarios.template

    charges = []
    for way, words in _WAYS.items():
        row = template.row(f"spread.{way}")
        row.derived("exposure", "", last["value"], ref=_REF)
        row.derived("assets_after", "", last[way], ref=_REF)
        charges.append(scenarios.charge(f"spread.{way}", f"Credit derivatives, {words}", _REF, may_gain=True))
    up, down = charges
    is_up = where(first_binds(up, down, template.row("spread.widening")), 1, 0)
    flag = last.derived("rise_binds", "1 if spreads up bind", is_up, COUNT, ref="Art. 179(4)")
    binding(template.row("spread.derivatives"), flag, up, down, _REF)
    return template.row("spread.derivatives")
