"""A small study of one's own: what a flood would cost each insurer. docs/own-study.md explains it."""

from pathlib import Path

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    RATIO,
    Cell,
    Definition,
    Parameters,
    Role,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    aggregate,
    at_most,
    expect_near,
    general_information,
    maximum,
    ratio,
)

REGIONS = {"coast": "Coast", "rivers": "River plains", "uplands": "Uplands"}

COVER_WITHIN_EXPOSURE = Rule("flood.cover", Severity.ERROR, "Reinsurance cannot exceed the sum insured.")


def regional_losses(study: StudyBuilder, sheet: Sheet, p: Parameters) -> dict[str, Cell]:
    table = sheet.table("flood", "Exposure by region", ref="Article 3")
    damage = p.series("flood.damage_ratio", REGIONS)
    losses = {}
    for region, label in REGIONS.items():
        row = table.row(region, label)
        insured = row.input("insured", "Sum insured", AMOUNT)
        cover = row.input("cover", "Reinsurance cover", AMOUNT)
        gross = row.derived("gross", "Gross loss", damage[region] * insured)
        losses[region] = row.derived("net", "Net loss", maximum(0, gross - p["flood.recovery"] * cover))
        study.require(insured, because=cover)
        study.check(COVER_WITHIN_EXPOSURE, at_most(cover, insured), at=cover, when=insured > 0)
    table.total_row("insured", "cover", "gross", "net")
    return losses


def define() -> Definition:
    study = StudyBuilder("flood", "Flood impact study (an example)")
    general_information(study, study.sheet("General"))
    p = study.parameters(Path(__file__).with_name("flood_parameters.toml"), study.sheet("Parameters"))
    sheet = study.sheet("Flood", overview=True)

    losses = regional_losses(study, sheet, p)
    workings = sheet.table("flood.correlated", "Σ correlation × net loss")
    diversified = aggregate(p.matrix("flood.correlation", REGIONS), losses, workings)

    results = sheet.table("result", "Result", ref="Article 4")
    charge = results.result("charge", "Flood charge", diversified)
    capital = results.input("capital", "Own funds", MONEY)
    covered = results.result("ratio", "Own funds / flood charge", ratio(capital, charge), RATIO)
    sheet.chart("Net loss by region", losses.values())

    why = "Own funds are seldom under a tenth of the charge, or over 200 times it."
    expect_near(study, capital, charge, 0.1, 200, why, when=charge > 0)

    study.headline(charge, "Flood charge", Role.TOTAL)
    study.headline(capital, "Own funds")
    study.headline_ratio(covered, "Coverage", of=capital, to=charge, coverage=True)
    study.measure_size_by(capital)
    study.derive_with(Path(__file__).with_name("flood_deriving.py"))
    return study.build()
