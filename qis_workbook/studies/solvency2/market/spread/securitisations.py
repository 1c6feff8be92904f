"""Spread risk on securitisation positions (Art. 178)."""

from qis_workbook.authoring import AMOUNT, Parameters, Sheet, StudyBuilder
from qis_workbook.studies.solvency2.market.credit import STEPS, UNRATED
from qis_workbook.studies.solvency2.market.spread.bonds import AVERAGING
from qis_workbook.studies.solvency2.market.spread.holdings import (
    RATED,
    Exposure,
    Holdings,
    scale,
    stressed_one_by_one,
)

POSITIONS = {
    "senior_sts": ("Senior STS securitisations", "Art. 178(3), (5)"),
    "junior_sts": ("Non-senior STS securitisations", "Art. 178(4), (6)"),
    "resecuritised": ("Rated re-securitisations", "Art. 178(7)"),
    "senior_other": ("Other rated securitisations: senior", "Art. 178(8)"),
    "junior_other": ("Other rated securitisations: non-senior", "Art. 178(8)"),
    "unrated_other": ("Unrated securitisations that are not STS", "Art. 178(9)"),
    "transitional": ("Type 1 securitisations under the transitional rule", "Art. 178a"),
    "guaranteed": ("STS securitisations that the EIB or the EIF guarantees", "Art. 180(10)"),
}


def securitisations(study: StudyBuilder, sheet: Sheet, p: Parameters) -> dict[str, Exposure]:
    def holdings(name: str) -> Holdings:
        title, ref = POSITIONS[name]
        return Holdings(
            study,
            sheet.table(
                f"market.spread.{name}.held", title, prefix=f"market.spread.{name}", ref=ref, note=AVERAGING
            ),
        )

    senior = scale(p, "senior_sts", RATED | UNRATED)
    exposures = {"senior_sts": holdings("senior_sts").banded(senior).close()}
    junior = holdings("junior_sts").banded(scale(p, "junior_sts", RATED))
    # Art. 178(6) points to step 5 of the table for senior positions.
    exposures["junior_sts"] = junior.banded(senior, "step5", named=("unrated", "Unrated")).close()
    for name in ("resecuritised", "senior_other", "junior_other"):
        slopes = p.series(f"market.spread.{name}_b", STEPS)
        exposures[name] = holdings(name).sloped(slopes, senior.shortest).close()

    table = sheet.table("market.spread.positions", "Further securitisations", prefix="market.spread")
    for name, stress in (("unrated_other", p["market.spread.unrated_securitisation"]), ("guaranteed", 0)):
        label, ref = POSITIONS[name]
        row = table.row(name, label, ref=ref)
        value = row.input("value", "Market value", AMOUNT)
        exposures[name] = Exposure(value, row.derived("loss", "Loss", value * stress))
    label, ref = POSITIONS["transitional"]
    exposures["transitional"] = stressed_one_by_one(study, table.row("transitional", label, ref=ref))
    return exposures
