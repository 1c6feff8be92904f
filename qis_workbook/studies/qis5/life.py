"""IV.6: life underwriting risk. Health business that is similar to life takes the same sub-modules."""

from qis_workbook.authoring import Parameters, Sheet, StudyBuilder
from qis_workbook.studies.qis5.charges import Charge, combine, scenario, scenario_table, worst_of
from qis_workbook.studies.qis5.life_simplifications import Simplifications

RISKS = {
    "mortality": "Mortality",
    "longevity": "Longevity",
    "disability": "Disability and morbidity",
    "lapse": "Lapse",
    "expense": "Expense",
    "revision": "Revision",
    "cat": "Catastrophe",
}
LAPSES = {"up": "  Lapse rates up", "down": "  Lapse rates down", "mass": "  Mass lapse"}


def life_risk(study: StudyBuilder, sheet: Sheet, p: Parameters, prefix: str, title: str) -> Charge:
    """`prefix` is `life`, or `health.slt`, which has shocks of its own and no catastrophe."""
    summary = sheet.table(prefix, title)
    table = scenario_table(sheet, f"{prefix}.scenarios", f"{title}: scenarios", prefix)
    simplified = Simplifications(study, sheet, p, prefix)

    charges = {}
    for name, formula in (
        ("mortality", simplified.mortality()),
        ("longevity", simplified.longevity()),
        ("disability", simplified.disability()),
    ):
        charges[name] = scenario(study, table.row(name, RISKS[name]), formula)
    lapses = [
        scenario(study, table.row(f"lapse.{way}", LAPSES[way]), formula)
        for way, formula in simplified.lapse().items()
    ]
    charges["lapse"] = worst_of(table.row("lapse", "Lapse: the worst of the three"), *lapses)
    charges["expense"] = scenario(study, table.row("expense", RISKS["expense"]), simplified.expense())
    charges["revision"] = scenario(study, table.row("revision", RISKS["revision"]), simplified.revision())
    if prefix == "life":
        charges["cat"] = scenario(study, table.row("cat", RISKS["cat"]), simplified.catastrophe())
    return combine(summary, p.matrix("life.correlation", RISKS), charges)
