"""Non-life and health catastrophes: Articles 119 to 135 and 160 to 163, and template S.27.01.

Here gross and net are before and after reinsurance, not before and after cuts in bonuses.
"""

from collections.abc import Mapping
from pathlib import Path

from qis_workbook.authoring import Cell, StudyBuilder, any_of, nonzero
from qis_workbook.studies.solvency2.catastrophe.health import health_catastrophes
from qis_workbook.studies.solvency2.catastrophe.losses import Page
from qis_workbook.studies.solvency2.catastrophe.man_made import man_made_catastrophes
from qis_workbook.studies.solvency2.catastrophe.natural import natural_catastrophes
from qis_workbook.studies.solvency2.catastrophe.premium_based import np_property, other_catastrophes
from qis_workbook.studies.solvency2.catastrophe.summary import health_summary, nonlife_summary
from qis_workbook.studies.solvency2.context import Context

_EXPOSED_TO_NATURE = ("fire", "marine", "motor_other", "np_property")


def catastrophe_risks(study: StudyBuilder, context: Context) -> tuple[Cell, Mapping[str, Cell]]:
    """The non-life charge, and the three losses of health."""
    names = ("IV.6 Catastrophe summary", "IV.7 Natural catastrophes", "IV.8 Man-made catastrophes")
    sheets = [study.sheet(name, ref="S.27.01") for name in (*names, "IV.9 Health catastrophes")]
    title = "IV.10 Parameters of catastrophe risk"
    p = context.parameters(study, Path(__file__).parent, study.sheet("IV.10 Cat parameters", title))
    summary, natural, man_made, health = (Page(study, context, p, sheet) for sheet in sheets)
    summary.sheet.applies_when(context.has("nonlife", "health_slt", "health_non_slt"))
    natural.sheet.applies_when(any_of(nonzero(natural.premium(line)) for line in _EXPOSED_TO_NATURE))
    man_made.sheet.applies_when(context.has("nonlife"))
    health.sheet.applies_when(context.has("health_slt", "health_non_slt"))

    nonlife = nonlife_summary(
        summary,
        natural_catastrophes(natural),
        np_property(natural),
        man_made_catastrophes(man_made),
        other_catastrophes(man_made),
    )
    return nonlife, health_summary(summary, health_catastrophes(health))
