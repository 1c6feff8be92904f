"""What a sound return looks like: each piece of business bears its charge, and related figures agree.

The limits are wide. They are there to find a blank, a wrong sign or a wrong unit, not to judge a firm.
"""

from qis_workbook.authoring import StudyBuilder
from qis_workbook.studies.common.completeness import measure_gaps_by
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.qis5.rules.absorption import expect_absorption
from qis_workbook.studies.qis5.rules.completeness import require_every_part
from qis_workbook.studies.qis5.rules.exposures import expect_exposures
from qis_workbook.studies.qis5.rules.life import expect_life
from qis_workbook.studies.qis5.rules.market import expect_market
from qis_workbook.studies.qis5.rules.overrides import expect_overrides
from qis_workbook.studies.qis5.rules.short_term import expect_short_term
from qis_workbook.studies.qis5.rules.valuation import expect_valuation


def check_plausibility(study: StudyBuilder, figures: Figures) -> None:
    measure_gaps_by(study, figures["scr.total"], figures.held("assets"))
    for expect in (
        require_every_part,
        expect_valuation,
        expect_exposures,
        expect_market,
        expect_life,
        expect_short_term,
        expect_absorption,
        expect_overrides,
    ):
        expect(study, figures)
