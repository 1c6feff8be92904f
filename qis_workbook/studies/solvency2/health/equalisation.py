"""Health risk equalisation systems, whose business has lower standard deviations: Article 149."""

from qis_workbook.authoring import SHARE, Parameters, Rule, Severity, Sheet, Status, StudyBuilder, given
from qis_workbook.studies.solvency2.lines import HEALTH_LINES
from qis_workbook.studies.solvency2.nonlife.deviations import DEVIATION, Deviations, standard_deviations
from qis_workbook.studies.solvency2.nonlife.segments import HEALTH

WITHIN_LAW = Rule(
    "input.equalised-deviation",
    Severity.ERROR,
    "The σ of a risk equalisation system lies between a third of the standard σ and the whole (Art. 149).",
)


def equalised_deviations(study: StudyBuilder, p: Parameters, sheet: Sheet) -> Deviations:
    """The standard deviations of Annex XIV, each mixed with that of the equalised business."""
    note = "Only where an implementing act gives the σ of a national system."
    table = sheet.table(
        "health.equalised", "Health risk equalisation", ref="Art. 149", status=Status.DOCUMENTED, note=note
    )
    deviations = standard_deviations(p, HEALTH)
    for risk, by_line in deviations.items():
        for name in ("medical", "income", "workers"):
            row, standard = table.row(name, HEALTH_LINES[name]), by_line[name]
            share = row.input(f"{risk}_share", f"Share of the {risk} volume that is equalised", SHARE)
            own = row.input(f"{risk}_deviation", f"Its σ of {risk} risk", DEVIATION)
            mixed = share * own + (1 - share) * standard
            by_line[name] = row.derived(f"{risk}_mixed", f"σ of {risk} risk, mixed", mixed, DEVIATION)
            study.require(own, because=share)
            study.require(share, because=own)
            least = p["health.least_equalised_share"] * standard
            study.check(WITHIN_LAW, (own >= least) & (own <= standard), at=own, when=given(own))
    return deviations
