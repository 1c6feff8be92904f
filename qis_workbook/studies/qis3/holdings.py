"""IV.1: spread and concentration risk, which are worked out from the holdings."""

from functools import partial

from qis_workbook.authoring import (
    AMOUNT,
    BLANK,
    NUMBER,
    RATIO,
    TEXT,
    YEARS,
    Cell,
    Line,
    Table,
    at_most,
    choice,
    exceeds,
    excess,
    expect_listed_once,
    given,
    lookup,
    minimum,
    ratio,
    sqrt,
    sum_of_squares,
    total,
    where,
)
from qis_workbook.studies.common.labels import RATINGS
from qis_workbook.studies.common.rules import (
    NOT_ZERO,
    PART_WITHIN_WHOLE,
    VOLUME_FITS_BALANCE_SHEET,
    missed_by_concentration,
)
from qis_workbook.studies.qis3.context import RATING_CHOICES, RECALLED, Context, Module

_CAPPED = {name: RATINGS[name] for name in ("bb", "b", "ccc", "unrated")}
# No more than 33 names can each exceed 3% of the assets.
_NAMES = 35
_SCALE = {
    "threshold": ("Threshold", RATIO),
    "g0": ("g0", NUMBER.shown_to(4)),
    "g1": ("g1", NUMBER.shown_to(4)),
}


def spread_risk(qis3: Context) -> Module:
    note = (
        "Government bonds are exempt. Weight the durations by market value. Where a rating has a cap, apply "
        "it to each bond before you take the mean."
    )
    table = qis3.sheets.market.table("market.spread", "Spread risk", status=RECALLED, note=note)
    factors = qis3.p.series("market.spread.factor", RATINGS)
    caps = qis3.p.series("market.spread.cap", _CAPPED)
    for name, label in RATINGS.items():
        row = table.row(name, label)
        value = row.input("value", "Market value", AMOUNT)
        duration = row.input("duration", "Mean duration", YEARS)
        capped = minimum(duration, caps[name]) if name in caps else duration
        counted = row.derived("capped_duration", "Duration that counts", capped, YEARS)
        factor = row.derived("factor", "Factor F", factors[name])
        row.derived("charge", "Charge", value * counted * factor)
        qis3.study.require(duration, because=value)
        qis3.study.require(value, because=duration)
    whole = table.total_row("value")
    return Module(whole.result("charge", "", total(table.down("charge")), key="market.spread.charge"), None)


def concentration_risk(qis3: Context, balance: Line) -> Module:
    study, sheet = qis3.study, qis3.sheets.market
    base = sheet.table(
        "market.concentration.base", "Concentration risk", prefix="market.concentration", status=RECALLED
    )
    assets = base.input("assets", "Total assets, without those for linked policies", AMOUNT)
    scale = _scale(qis3)
    advice = "Only the names above their threshold bear a charge: leave out the others."
    note = f"One row for each issuer or group, with all its bonds and equities. {advice}"
    table = sheet.table("market.concentration", "Large exposures", status=RECALLED, note=note)
    for row in table.numbered_rows(_NAMES, advice):
        _large_exposure(qis3, row, assets, scale)
    expect_listed_once(study, table.down("name"), partial(missed_by_concentration, assets, "g0"))

    charge = base.result(
        "charge", "Charge: the root sum of squares", sqrt(sum_of_squares(table.down("charge")))
    )
    listed = table.total_row("exposure")["exposure"]
    study.require(assets, because=listed)
    unlinked = balance["assets"] - balance["linked_investments"]
    detail = "More assets than the balance sheet holds outside linked policies would lower the charge."
    study.check(
        VOLUME_FITS_BALANCE_SHEET,
        at_most(assets, unlinked),
        at=assets,
        when=exceeds(balance["assets"], balance["linked_investments"]),
        detail=detail,
    )
    study.check(NOT_ZERO, assets > 0, at=assets, when=given(assets) & (listed > 0))
    study.check(PART_WITHIN_WHOLE, at_most(listed, assets), at=listed, when=assets > 0)
    return Module(charge, None)


def _scale(qis3: Context) -> Table:
    table = qis3.sheets.market.table("market.concentration.scale", "Thresholds and factors by rating")
    for name, (label, _) in _SCALE.items():
        for rating, parameter in qis3.p.series(f"market.concentration.{name}", RATINGS).items():
            table.row(rating, RATINGS[rating]).derived(name, label, parameter)
    return table


def _large_exposure(qis3: Context, row: Line, assets: Cell, scale: Table) -> None:
    issuer = row.input("name", "Issuer or group", TEXT)
    rating = row.input("rating", "Rating", choice(*RATING_CHOICES))
    exposure = row.input("exposure", "Exposure", AMOUNT)
    qis3.study.require(rating, because=exposure)
    qis3.study.require(exposure, because=[issuer, rating])
    for name, (label, value_type) in _SCALE.items():
        by_choice = {entry: scale.row(code)[name] for entry, code in RATING_CHOICES.items()}
        found = lookup(rating, by_choice, blank=by_choice["unrated"])
        row.derived(name, label, where(given(exposure), found, BLANK), value_type)
    share = where(given(exposure), ratio(exposure, assets), BLANK)
    share = row.derived("share", "Share of the assets", share, RATIO.shown_to(2))
    above = row.derived("excess", "Excess share XS", excess(share, row["threshold"]), RATIO.shown_to(2))
    row.derived("charge", "Charge", assets * above * (row["g0"] + row["g1"] * above))
