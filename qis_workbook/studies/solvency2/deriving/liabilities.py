"""The best estimates and the risk margin."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from qis_workbook.authoring.deriving import (
    WHOLE,
    Floats,
    Inputs,
    MarginMethod,
    Provisions,
    RiskMargin,
    Segment,
    Target,
)
from qis_workbook.studies.common.deriving import modular
from qis_workbook.studies.solvency2.law import Change

_YEARS = "risk_margin.projection"


def segments(target: Target) -> list[Segment]:
    return [
        *target.segments_of("provisions.life", "life", "provisions.life"),
        *target.segments_of("provisions.line", "nonlife", "provisions.line"),
    ]


def provisions(target: Target, valued: Provisions) -> Inputs:
    code = valued.segment.code
    if valued.segment.business == "life":
        gross, ceded = valued.gross_and_ceded()
        return {f"{code}.best_estimate": gross, f"{code}.ceded": ceded} | _bonuses(target, valued)
    inputs: Inputs = {}
    for provision in valued.claims_and_premium():
        gross, ceded = valued.gross_and_ceded(provision)
        inputs |= {f"{code}.{provision}": gross, f"{code}.{provision}_ceded": ceded}
    return inputs


def _bonuses(target: Target, valued: Provisions) -> Inputs:
    key, bonuses = f"{valued.segment.code}.discretionary", valued.either("discretionary", prefer="net")
    if bonuses is None:
        return {}
    if key not in target.definition.cells:
        target.note(
            f"{valued.segment.name} shares no profits: its discretionary benefits are in its best estimate, "
            "and absorb no losses."
        )
        return {}
    return {key: bonuses.discounted.best}


def margin_method(target: Target) -> MarginMethod:
    lines = [
        Segment(code if code.startswith("life.") else f"nonlife.{code}", code=code, label=label)
        for code, label in target.rows_of("risk_margin.line").items()
    ]

    def weights(times: Floats) -> Floats:
        if Change.FADING_RISK_MARGIN not in target.law:
            return np.ones_like(times)
        fading, least = (target.parameter(f"risk_margin.{name}_weight") for name in ("yearly", "least"))
        return np.asarray(np.maximum(fading**times, least))

    return MarginMethod(
        [WHOLE, *lines], rate_key="risk_margin.cost_of_capital", weights=weights, knows_scr=True
    )


def risk_margins(target: Target, margins: Sequence[RiskMargin]) -> Inputs:
    if target.base.get("risk_margin.stated") is not None:
        target.refuse("The return has risk_margin.stated, which would override this. Keep one of the two.")
    target.cleared += [
        cell.key for name in ("scr", "best_estimate") for cell in target.table(_YEARS).down(name)
    ]
    if np.isnan(margins[0].scrs[0]):
        return _run_off(target, margins)
    inputs, lines = modular.projection(target, margins)
    # The years after the run-off stay blank, like the rates that a short curve lacks.
    years = max(len(margin.scrs) for margin in margins) + 1
    projected = dict(list(inputs.items())[:years])
    return projected | {f"risk_margin.line.{each.segment.code}.scr": each.scrs[0] for each in lines}


def _run_off(target: Target, margins: Sequence[RiskMargin]) -> Inputs:
    """Without any SCR, the sheet lets that of its own reference undertaking run off."""
    wholes = [margin for margin in margins if margin.segment == WHOLE]
    amounts = [
        sum(year) for year in zip_longest(*(each.run_off for each in wholes or margins), fillvalue=0.0)
    ]
    years = target.rows_of(_YEARS)
    if len(amounts) > len(years):
        target.refuse(f"The sheet holds a run-off of {len(years)} years, not {len(amounts)}. Shorten it.")
    target.note(
        "No SCR is given, so the sheet lets that of the reference undertaking run off with the best estimate "
        "(Art. 58), and discounts it with its own term structure."
    )
    return {
        f"{_YEARS}.{year}.best_estimate": amount for year, amount in zip(years, [*amounts, 0.0], strict=False)
    }


def requires_claims_expenses(target: Target) -> bool:
    """The best estimate includes them (Art. 31)."""
    return True
