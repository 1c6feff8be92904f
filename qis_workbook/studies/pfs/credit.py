"""The surcharge for credit risk (¶24, Annex B)."""

from qis_workbook.authoring import (
    AMOUNT,
    RATE,
    TEXT,
    YEARS,
    Cell,
    Expr,
    Line,
    Parameters,
    Sheet,
    Status,
    StudyBuilder,
    at_least,
    expect_near,
    expect_within,
)
from qis_workbook.studies.common.rules import VOLUME_FITS_BALANCE_SHEET
from qis_workbook.studies.pfs.assets import BANDS

SEVERITIES = {"moderate": "Moderate shock", "severe": "Severe shock"}

_EXPOSURES = 20
_SPREAD = RATE.within(0, 1)


def credit_charges(
    study: StudyBuilder, sheet: Sheet, p: Parameters, widening: dict[str, Cell], held: Expr, owed: Expr
) -> dict[str, Cell]:
    """The charge under each severity.

    `widening` is the relative rise in spreads under each. The other sheets show the exposure `held`,
    and what else is `owed`, which may bear the charge too.
    """
    weighted, by_spread = _risk_weights(sheet, p), _spreads(study, sheet, widening)
    listed = weighted["exposure"] + by_spread["value"]
    detail = "The two methods together should cover all bonds, loans and claims on reinsurers."
    study.check(
        VOLUME_FITS_BALANCE_SHEET,
        at_least(listed, held),
        at=weighted["exposure"],
        when=listed > 0,
        detail=detail,
    )
    most = held + owed
    expect_near(study, listed, most, limit="credit.listed", at=weighted["exposure"], when=most > 0)
    table = sheet.table("credit.charge", "Credit risk by both methods together", ref="Annex B.1")
    return {
        severity: table.result(severity, label, weighted[severity] + by_spread[severity])
        for severity, label in SEVERITIES.items()
    }


def _risk_weights(sheet: Sheet, p: Parameters) -> Line:
    note = (
        "Include all bonds and other counterparties, such as reinsurers and intermediaries, except those "
        "that you list under the spread method."
    )
    title = "Credit risk: standardised approach of Basel II"
    table = sheet.table("credit.weighted", title, ref="Annex B.2-5", note=note)
    for band, label in BANDS.items():
        row = table.row(band, label)
        exposure = row.input("exposure", "Exposure", AMOUNT, key=f"credit.exposure.{band}")
        for severity, heading in SEVERITIES.items():
            weight = p.series(f"credit.weight.{severity}", BANDS)[band]
            shown = row.derived(f"{severity}_weight", f"{heading}: risk weight", weight)
            row.derived(severity, f"{heading}: charge", p["credit.capital_ratio"] * shown * exposure)
    return table.total_row("exposure", *SEVERITIES)


def _spreads(study: StudyBuilder, sheet: Sheet, widening: dict[str, Cell]) -> Line:
    advice = (
        "One row can hold a whole portfolio exactly: weight the durations by value, and the spreads by "
        "value × duration."
    )
    note = f"Enter 100 basis points as 1%. {advice}"
    table = sheet.table("credit.spread", "Credit risk: spread method", ref="Annex B.6-8", note=note)
    for row in table.numbered_rows(_EXPOSURES, advice):
        row.input("name", "Exposure or portfolio", TEXT)
        value = row.input("value", "Market value", AMOUNT)
        duration = row.input("duration", "Modified duration", YEARS)
        spread = row.input("spread", "Observed spread", _SPREAD)
        for severity, heading in SEVERITIES.items():
            widened = spread * (1 + widening[severity])
            shocked = row.derived(f"{severity}_spread", f"{heading}: spread", widened, _SPREAD)
            fall = value * duration * (shocked - spread)
            row.derived(severity, f"{heading}: charge", fall, status=Status.ASSUMED)
        study.require(value, because=spread)
        study.require(duration, because=value)
        study.require(spread, because=value)
        expect_within(study, spread, limit="credit.spread", weight=value)
        expect_within(study, duration, limit="credit.duration", weight=value)
    return table.total_row("value", *SEVERITIES)
