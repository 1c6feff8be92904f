"""Single events: the effect of each shock, alone, on assets and liabilities (¶18-27, ¶32)."""

from qis_workbook.authoring import (
    BLANK,
    MONEY,
    RATE,
    Cell,
    Expr,
    Line,
    Parameters,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    Table,
    agrees,
    any_given,
    at_most,
    choice,
    expect_given,
    given,
    maximum,
    minimum,
    nonzero,
    total,
    where,
)
from qis_workbook.studies.common.rules import IN_PROPORTION, TOTALS_SHOULD_AGREE, USUAL_SIGN
from qis_workbook.studies.pfs import rules
from qis_workbook.studies.pfs.assets import FIXED_INCOME
from qis_workbook.studies.pfs.credit import SEVERITIES, credit_charges
from qis_workbook.studies.pfs.liabilities import Liabilities

EVENTS = {
    "interest": "Interest rate risk",
    "credit": "Credit risk",
    "equity": "Equity risk",
    "real_estate": "Real estate risk",
    "currency": "Foreign exchange risk",
    "underwriting": "Underwriting risk",
    "lapse": "Lapse risk",
}
Deltas = dict[str, dict[str, Cell]]
"""Delta solvency by severity and event."""

EVENT_REPORTED = Rule(
    "input.blank-event",
    Severity.WARNING,
    "The return shows an exposure to this event, but no effect of it. Enter the effect, or 0 if it has none.",
)
SEVERE_IS_WORSE = Rule(
    "plausibility.severity",
    Severity.WARNING,
    "The severe shock usually costs at least as much as the moderate one. Check that they are not swapped.",
)

_REFERENCES = dict(zip(EVENTS, ("¶23", "¶24", "¶25", "¶25", "¶25", "¶26", "¶27"), strict=True))
_PRICES = ("equity", "real_estate")
_FARTHEST_APART = 200
_TEST = choice("increase", "decrease")
# ¶26 takes the worse direction for each risk group apart.
_TEST_BY_GROUP = choice("increase", "decrease", "by risk group")
_NOTE = (
    "An effect is the change in value: a fall is negative, on either side. Report the worse of an increase "
    "and a decrease, and leave out what policyholders bear the risk of. For credit risk the spreads widen, "
    "and the charge worked out below is the effect on assets unless you enter another."
)


def _exposures(assets: Table, reinsurance: Line, liabilities: Liabilities) -> dict[str, Expr]:
    """The amounts that the other sheets show each event to act on. They do not show foreign currencies."""
    return {
        **dict.fromkeys(("interest", "underwriting", "lapse"), liabilities.life["value"]),
        **{event: assets.row(event)["value"] for event in _PRICES},
        "credit": total([*(assets.row(name)["market"] for name in FIXED_INCOME), reinsurance["value"]]),
    }


def single_events(
    study: StudyBuilder,
    sheet: Sheet,
    p: Parameters,
    five_year_rate: Cell,
    assets: Table,
    reinsurance: Line,
    liabilities: Liabilities,
) -> Deltas:
    exposures = _exposures(assets, reinsurance, liabilities)
    shocks = {severity: p.series(f"shock.{severity}", EVENTS) for severity in SEVERITIES}
    tables = {
        severity: sheet.table(f"events.{severity}", label, note=_NOTE if severity == "moderate" else None)
        for severity, label in SEVERITIES.items()
    }
    _interest_shifts(sheet, five_year_rate, {severity: of["interest"] for severity, of in shocks.items()})
    widening = {severity: of["credit"] for severity, of in shocks.items()}
    derivatives = [maximum(0, assets.row(name)["derivatives"]) for name in (*FIXED_INCOME, *_PRICES)]
    owed = total([assets.row("cash")["value"], assets.row("other")["value"], *derivatives])
    charges = credit_charges(study, sheet, p, widening, exposures["credit"], owed)

    for event, label in EVENTS.items():
        rows = {name: table.row(event, label, ref=_REFERENCES[event]) for name, table in tables.items()}
        for severity, row in rows.items():
            _event(study, row, event, shocks[severity][event], charges[severity])
            if event in _PRICES:
                _check_size(study, row, assets.row(event))
            if event == "interest":
                _check_direction(study, row, liabilities)
        if event in _PRICES:
            rules.expect_fall(study, rows["moderate"], rows["severe"], assets.row(event))
        if event == "underwriting":
            why = "This event moves the assets only through claims on reinsurers."
            contracts = reinsurance["value"].table.down("value")[:-1]
            expect_given(study, contracts, rows["severe"]["assets"], why)
        _check_event(study, event, rows, exposures.get(event), charges["severe"])
    return {name: {event: table.row(event)["delta"] for event in EVENTS} for name, table in tables.items()}


def _interest_shifts(sheet: Sheet, own_rate: Cell, shocks: dict[str, Cell]) -> None:
    note = "While the rate is blank, that of the first term structure on the Input form is used."
    table = sheet.table("interest", "Parallel shift of the term structure, up and down", ref="¶23", note=note)
    entered = table.input("five_year_rate", "Five-year spot rate", RATE)
    rate = table.default(entered, own_rate)
    for severity, label in SEVERITIES.items():
        shift = where(any_given([entered, own_rate]), shocks[severity] * abs(rate), BLANK)
        table.result(f"shift.{severity}", label, shift, RATE.shown_to(3))


def _event(study: StudyBuilder, row: Line, event: str, shock: Cell, credit_charge: Cell) -> None:
    row.derived("shock", "Relative change in the risk factor", shock)
    test = row.input(
        "test", "Applicable test", _TEST_BY_GROUP if event == "underwriting" else _TEST, ref="¶32"
    )
    assets = row.input("assets", "Effect on assets", MONEY)
    liabilities = row.input("liabilities", "Effect on liabilities", MONEY)
    if event == "credit":
        is_comparable = given(assets) & nonzero(credit_charge)
        detail = "The effect on assets should be the charge for credit risk, as a fall."
        study.check(
            TOTALS_SHOULD_AGREE, agrees(assets, -credit_charge), at=assets, when=is_comparable, detail=detail
        )
    else:
        study.require(test, because=[assets, liabilities])
    used = row.default(assets, -credit_charge if event == "credit" else 0)
    delta = row.result("delta", "Delta solvency", used - liabilities, ref="¶32")
    # More lapses can be a gain, and ¶27 asks for no other direction.
    if event != "lapse":
        detail = "The worse outcome is usually a loss, which is negative."
        study.check(USUAL_SIGN, at_most(delta, 0), at=delta, detail=detail)


def _check_direction(study: StudyBuilder, row: Line, liabilities: Liabilities) -> None:
    """A negative best estimate moves the other way."""
    is_owed = minimum(*(group["best_estimate"] for group in liabilities.groups)) >= 0
    detail = "A change in interest rates usually moves assets and liabilities the same way."
    at = row["liabilities"]
    study.check(USUAL_SIGN, row["assets"] * at >= 0, at=at, when=is_owed, detail=detail)


def _check_size(study: StudyBuilder, row: Line, holding: Line) -> None:
    """Catches an effect in another unit than the holding. Hedges can explain a small one, but hardly this."""
    effect, unhedged = abs(row["assets"]), row["shock"] * holding["value"]
    is_near = (effect <= _FARTHEST_APART * unhedged) & (unhedged <= _FARTHEST_APART * effect)
    study.check(IN_PROPORTION, is_near, at=row["assets"], when=(effect > 0) & nonzero(holding["derivatives"]))


def _check_event(
    study: StudyBuilder, event: str, rows: dict[str, Line], exposure: Expr | None, credit_charge: Cell
) -> None:
    def is_reported(row: Line) -> Expr:
        is_entered = any_given([row["assets"], row["liabilities"]])
        return is_entered | (credit_charge > 0) if event == "credit" else is_entered

    moderate, severe = rows.values()
    rules.expect_effects(study, moderate, severe)
    for row, other in ((moderate, severe), (severe, moderate)):
        is_expected = is_reported(other) if exposure is None else nonzero(exposure) | is_reported(other)
        study.check(EVENT_REPORTED, is_reported(row), at=row["assets"], when=is_expected)
    is_comparable = is_reported(severe) & (moderate["delta"] < 0) & (severe["delta"] <= 0)
    study.check(
        SEVERE_IS_WORSE, at_most(severe["delta"], moderate["delta"]), at=severe["delta"], when=is_comparable
    )
