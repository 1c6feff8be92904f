"""What a sound return looks like: each piece of business bears its charge, and related figures agree.

The limits are wide. They are there to find a blank, a wrong sign or a wrong unit, not to judge a firm.
"""

from qis_workbook.authoring import StudyBuilder
from qis_workbook.studies.common.completeness import measure_gaps_by
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.qis3.rules.assets import expect_assets
from qis_workbook.studies.qis3.rules.completeness import require_completeness
from qis_workbook.studies.qis3.rules.life import expect_health, expect_life
from qis_workbook.studies.qis3.rules.nonlife import expect_nonlife
from qis_workbook.studies.qis3.rules.requirements import expect_requirements
from qis_workbook.studies.qis3.rules.valuation import expect_valuation


def check_plausibility(study: StudyBuilder, figures: Figures) -> None:
    measure_gaps_by(study, figures["scr.total"], figures.held("assets"))
    for expect in (
        require_completeness,
        expect_valuation,
        expect_assets,
        expect_life,
        expect_health,
        expect_nonlife,
        expect_requirements,
    ):
        expect(study, figures)
