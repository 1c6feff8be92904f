"""II.5: credit risk (¶38-47)."""

from qis_workbook.authoring import (
    AMOUNT,
    RATE,
    SHARE,
    YEARS,
    Parameters,
    Sheet,
    StudyBuilder,
    choice,
    held_within,
    total,
)
from qis_workbook.studies.qis2.modules import ASSUMED, RECALLED, Module, internal_model
from qis_workbook.studies.qis2.sheets import Sheets

RATINGS = {
    "aaa": "I: AAA",
    "aa": "II: AA",
    "a": "III: A",
    "bbb": "IV: BBB",
    "bb": "V: BB",
    "b": "VI: B",
    "ccc": "VII: CCC or lower",
    "unrated": "VIII: unrated, except reinsurers",
}
DURATIONS = {
    "to_3": "Up to 3 years",
    "to_6": "Over 3, up to 6",
    "to_12": "Over 6, up to 12",
    "to_18": "Over 12, up to 18",
    "over_18": "Over 18 years",
}
"""The buckets of §A.30-31 are not known; these are the interest shocks'."""

_NOTE = (
    "Give exposures net of collateral and other mitigants (§5.73). Of several ratings, take the second "
    "highest (¶42). An unrated reinsurer goes in IV if it falls under the Reinsurance Directive, and "
    "otherwise in VI (¶44)."
)
_MATRICES = {
    "cash_delta": ("Cash delta (market value × duration), without reinsurance", "§A.30"),
    "reinsurance_delta": ("Cash delta of reinsurance exposures", "§A.30"),
    "largest": ("Sum of the five largest exposures in each cell, without reinsurance", "§A.31"),
}


def credit_risk(study: StudyBuilder, sheets: Sheets, p: Parameters) -> Module:
    sheet = sheets.credit
    results = sheet.table("credit.results", "Credit risk", prefix="credit", status=RECALLED)
    table = sheet.table("credit", "Exposures by rating bucket", ref="¶40", status=RECALLED, note=_NOTE)
    minimum = sheets.mcr.table("mcr.credit.buckets", "Credit risk", prefix="mcr.credit", status=ASSUMED)
    weights, mcr_weights = p.series("credit.weight", RATINGS), p.series("mcr.credit.weight", RATINGS)

    for rating, label in RATINGS.items():
        row = table.row(rating, label)
        exposure = row.input("exposure", "Exposures", AMOUNT, ref="§5.73")
        mitigant = row.input("mitigant", "Mitigant risk", AMOUNT, ref="§5.74")
        duration = row.input("duration", "Effective duration", YEARS)
        spread = row.input("spread", "Credit spread", RATE.usually_under(0.5), ref="¶39")
        limited = held_within(duration, p["credit.shortest_duration"], p["credit.longest_duration"])
        counted = row.derived("counted_duration", "Duration, held within its limits", limited, YEARS)
        row.derived(
            "charge", "Ratings-based charge", weights[rating] * counted * (exposure + mitigant), ref="§5.72"
        )
        row.derived("spread_charge", "Spread-based charge", spread * duration * exposure)
        minimum.row(rating, label).derived(
            "charge", "Charge", mcr_weights[rating] * counted * (exposure + mitigant)
        )
        study.require(duration, because=[exposure, mitigant])

    charges = minimum.down("charge")
    totals = table.total_row("exposure", "mitigant", "charge", "spread_charge")
    scr = results.result(
        "scr",
        "SCR for credit risk: ratings-based",
        totals["charge"],
        ref="§5.72",
        key="scr.credit",
        status=RECALLED,
    )
    alternative = results.derived(
        "alternative",
        "Alternative: spread-based; a blank spread is 0",
        totals["spread_charge"],
        status=RECALLED,
    )
    mcr = minimum.row("total", "MCR for credit risk").result("charge", "", total(charges), key="mcr.credit")
    _additional_information(sheet)
    return Module(scr, internal_model(results), mcr, alternative, volumes={"exposure": totals["exposure"]})


def _additional_information(sheet: Sheet) -> None:
    for name, (title, ref) in _MATRICES.items():
        matrix = sheet.table(f"credit.{name}", title, ref=ref)
        for rating, label in RATINGS.items():
            for bucket, heading in DURATIONS.items():
                matrix.row(rating, label).input(bucket, heading, AMOUNT)

    largest = sheet.table("credit.largest_reinsurer", "Largest reinsurance exposure", ref="§A.31")
    largest.input("share", "Share of all reinsurance exposures, net of collateral", SHARE)
    largest.input("rating", "Rating bucket", choice(*RATINGS))
    largest.input("duration", "Duration", YEARS)

    collateral = sheet.table("credit.collateral", "Collateral for exposures to reinsurers", ref="§A.32")
    collateral.input("on_balance_sheet", "Posted collateral held on the balance sheet", AMOUNT)
    collateral.input("off_balance_sheet", "Collateral carried off the balance sheet", AMOUNT)
