"""IV.6: life underwriting risk. Health business that is similar to life takes the same sub-modules."""

from qis_workbook.authoring import Expr, Parameters, Sheet, StudyBuilder
from qis_workbook.studies.qis5.charges import ASSUMED, Charge, combine, scenario, scenario_table, worst_of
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
    simplified = Simplifications(study, sheet, p, prefix, title)
    is_life = prefix == "life"

    def charge(name: str, formula: Expr, label: str | None = None) -> Charge:
        # The slides give the simplifications for life business alone.
        row = table.row(name, label or RISKS[name])
        return scenario(study, row, formula, status=None if is_life else ASSUMED)

    charges = {
        "mortality": charge("mortality", simplified.mortality()),
        "longevity": charge("longevity", simplified.longevity()),
        "disability": charge("disability", simplified.disability()),
    }
    worst = table.row("lapse", "Lapse: the worst of the three")
    lapses = [charge(f"lapse.{way}", formula, LAPSES[way]) for way, formula in simplified.lapse().items()]
    charges["lapse"] = worst_of(worst, *lapses)
    charges["expense"] = charge("expense", simplified.expense())
    charges["revision"] = charge("revision", simplified.revision())
    if is_life:
        charges["cat"] = charge("cat", simplified.catastrophe())
    return combine(summary, p.matrix("life.correlation", RISKS), charges)
