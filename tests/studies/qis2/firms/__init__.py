"""The QIS2 return of a sound fictional firm, filled in as its actuary would."""

import qis_workbook as qis
from tests.studies.qis2.firms import business, finances
from tests.studies.qis5.firms.draft import Draft
from tests.support.firms import firm


def sound_return(seed):
    profile = firm(seed)
    draft = Draft(profile)
    draft.chance = profile.chance("qis2")
    draft.inputs = {"study": "qis2", "general.discounting": "prescribed"} | profile.general("2005-12-31")
    business.nonlife(draft)
    business.life_provisions(draft)
    business.life_risk(draft)
    business.health_risk(draft)
    finances.balance_sheets(draft)
    finances.solvency1(draft)
    finances.interest_risk(draft)
    finances.other_market_risks(draft)
    finances.credit_risk(draft)
    return qis.read(draft.inputs)
