"""The QIS5 return of a fictional firm, filled in as its actuary would."""

from functools import cache

import qis_workbook as qis
from tests.studies.qis5.firms import investments, underwriting, valuation
from tests.studies.qis5.firms.draft import Draft
from tests.support.firms import firm


@cache
def sound_return(seed):
    return return_of(firm(seed))


def return_of(profile):
    draft = Draft(profile)
    valuation.provisions(draft)
    valuation.assets(draft)
    investments.market_risk(draft)
    underwriting.life_risk(draft)
    underwriting.short_term_risk(draft)
    underwriting.operational_risk(draft)
    # The rest is worked out from figures that the workbook shows by then.
    shown = draft.results()
    investments.default_risk(draft, shown)
    underwriting.bonus_cuts(draft, shown)
    valuation.risk_margin(draft, shown)
    valuation.own_funds(draft, draft.results())
    return qis.read(draft.inputs)
