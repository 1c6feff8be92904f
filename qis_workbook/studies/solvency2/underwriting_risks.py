"""Part IV of the workbook: life, health and non-life underwriting risk."""

from qis_workbook.authoring import StudyBuilder
from qis_workbook.studies.solvency2.catastrophe import catastrophe_risks
from qis_workbook.studies.solvency2.charges import Charge
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.health import health_risk
from qis_workbook.studies.solvency2.life import life_risk
from qis_workbook.studies.solvency2.life.simplifications import simplification_table
from qis_workbook.studies.solvency2.nonlife import nonlife_risk


def underwriting_risks(study: StudyBuilder, context: Context) -> dict[str, Charge]:
    life = study.sheet("IV.1 Life risk", ref="S.26.03")
    health = study.sheet("IV.2 Health risk", ref="S.26.04")
    simplifications = study.sheet("IV.3 Life simplifications", ref="S.26.07")
    nonlife = study.sheet("IV.4 Non-life risk", ref="S.26.05")
    regions = study.sheet("IV.5 Regions", "IV.5 Business by region", ref="Annex III")
    life.applies_when(context.has("life", "linked"))
    health.applies_when(context.has("health_slt", "health_non_slt"))
    simplifications.applies_when(context.has("life", "linked", "health_slt"))
    nonlife.applies_when(context.has("nonlife"))
    regions.applies_when(context.answers["regions"])

    nonlife_catastrophe, health_catastrophes = catastrophe_risks(study, context)
    simplified = simplification_table(simplifications)
    return {
        "life": life_risk(study, context, life, simplified),
        "health": health_risk(study, context, health, regions, simplified, health_catastrophes),
        "nonlife": nonlife_risk(study, context, nonlife, regions, nonlife_catastrophe),
    }
