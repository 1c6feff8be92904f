"""II.5: credit risk (¶38-47)."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    RATE,
    SHARE,
    YEARS,
    Cell,
    Expr,
    Line,
    Sheet,
    Table,
    choice,
    expect_near,
    expect_within,
    held_within,
    total,
)
from qis_workbook.studies.qis2.context import ASSUMED, RECALLED, Context, Module, internal_model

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
_DURATIONS = {
    "to_3": "Up to 3 years",
    "to_6": "Over 3, up to 6",
    "to_12": "Over 6, up to 12",
    "to_18": "Over 12, up to 18",
    "over_18": "Over 18 years",
}

_NOTE = (
    "Give exposures net of collateral and other mitigants (§5.73). Of several ratings, take the second "
    "highest (¶42). An unrated reinsurer goes in IV if it falls under the Reinsurance Directive, and "
    "otherwise in VI (¶44)."
)
_BUCKETS_NOTE = (
    "The questionnaire's duration buckets are not known. These are those of the interest shocks (assumed)."
)
_MATRICES = {
    "cash_delta": ("Cash delta (value × duration), without reinsurance", "§A.30"),
    "reinsurance_delta": ("Cash delta of reinsurance exposures", "§A.30"),
    "largest": ("Sum of the five largest exposures, without reinsurance", "§A.31"),
}


@dataclass(frozen=True)
class CreditRisk(Module):
    alternative: Cell
    buckets: Table
    exposure: Cell
    collateral: Expr


def credit_risk(qis2: Context) -> CreditRisk:
    sheet = qis2.sheets.credit
    results = sheet.table("credit.results", "Credit risk", prefix="credit", status=RECALLED)
    buckets = sheet.table("credit", "Exposures by rating bucket", ref="¶40", status=RECALLED, note=_NOTE)
    for rating, weight in qis2.p.series("credit.weight", RATINGS).items():
        _bucket(qis2, buckets.row(rating, RATINGS[rating]), weight)
    totals = buckets.total_row("exposure", "mitigant", "charge", "spread_charge")

    label = "SCR for credit risk: ratings-based"
    scr = results.result("scr", label, totals["charge"], ref="§5.72", key="scr.credit", status=RECALLED)
    label = "Alternative: spread-based; a blank spread is 0"
    alternative = results.derived("alternative", label, totals["spread_charge"], status=RECALLED)
    collateral = _additional_information(sheet)
    exposure, mitigant = totals["exposure"], totals["mitigant"]
    expect_near(qis2.study, mitigant, exposure, limit="credit.mitigants", when=mitigant > collateral)
    return CreditRisk(scr, internal_model(results), alternative, buckets, exposure, collateral)


def credit_mcr(qis2: Context, credit: CreditRisk) -> Cell:
    table = qis2.sheets.mcr.table("mcr.credit.buckets", "Credit risk", prefix="mcr.credit", status=ASSUMED)
    charges = [
        table.row(rating, RATINGS[rating]).derived(
            "charge", "Charge", _charge(credit.buckets.row(rating), weight)
        )
        for rating, weight in qis2.p.series("mcr.credit.weight", RATINGS).items()
    ]
    return table.row("total", "MCR for credit risk").result(
        "charge", "Charge", total(charges), key="mcr.credit"
    )


def _bucket(qis2: Context, row: Line, weight: Cell) -> None:
    exposure = row.input("exposure", "Exposures", AMOUNT, ref="§5.73")
    mitigant = row.input("mitigant", "Mitigant risk", AMOUNT, ref="§5.74")
    duration = row.input("duration", "Effective duration", YEARS)
    spread = row.input("spread", "Credit spread", RATE.usually_under(0.5), ref="¶39")
    qis2.study.require(duration, because=[exposure, mitigant])
    expect_within(qis2.study, duration, limit="market.duration", weight=exposure, when=duration > 0)

    limited = held_within(duration, qis2.p["credit.shortest_duration"], qis2.p["credit.longest_duration"])
    row.derived("counted_duration", "Duration, within its limits", limited, YEARS)
    row.derived("charge", "Ratings-based charge", _charge(row, weight), ref="§5.72")
    row.derived("spread_charge", "Spread-based charge", spread * duration * exposure)


def _charge(bucket: Line, weight: Cell) -> Expr:
    return weight * bucket["counted_duration"] * (bucket["exposure"] + bucket["mitigant"])


def _additional_information(sheet: Sheet) -> Expr:
    """Returns all collateral from reinsurers."""
    for name, (title, ref) in _MATRICES.items():
        matrix = sheet.table(f"credit.{name}", title, ref=ref, note=_BUCKETS_NOTE)
        for rating, label in RATINGS.items():
            for bucket, heading in _DURATIONS.items():
                matrix.row(rating, label).input(bucket, heading, AMOUNT)

    largest = sheet.table("credit.largest_reinsurer", "Largest reinsurance exposure", ref="§A.31")
    largest.input("share", "Share of all reinsurance exposures, net of collateral", SHARE)
    largest.input("rating", "Rating bucket", choice(*RATINGS))
    largest.input("duration", "Duration", YEARS)

    collateral = sheet.table("credit.collateral", "Collateral for exposures to reinsurers", ref="§A.32")
    collateral.input("on_balance_sheet", "Posted collateral held on the balance sheet", AMOUNT)
    collateral.input("off_balance_sheet", "Collateral carried off the balance sheet", AMOUNT)
    return total(collateral)
