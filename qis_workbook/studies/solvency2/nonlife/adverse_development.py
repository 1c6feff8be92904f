"""Adverse development covers, which lower reserve risk from 2027: Articles 117(4) and 148(4)."""

from qis_workbook.authoring import (
    AMOUNT,
    RATIO,
    SHARE,
    Cell,
    Parameters,
    Sheet,
    Status,
    StudyBuilder,
    exceeds,
    held_within,
    maximum,
    where,
)
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.law import Change
from qis_workbook.studies.solvency2.nonlife.rules import check_cover
from qis_workbook.studies.solvency2.nonlife.segments import Module

_NOTE = (
    "Optional. The method has a single second-hand source, the solvency2 package: compare it with the law."
)


def cover_factors(
    study: StudyBuilder, context: Context, p: Parameters, module: Module, sheet: Sheet
) -> dict[str, Cell]:
    """The factor on the standard σ of reserve risk, by segment. There is none before 2027."""
    if Change.NONLIFE_REINSURANCE not in context.law:
        return {}
    code, title = f"{module.name}.adverse_development", f"{module.title}: adverse development covers"
    table = sheet.table(code, title, ref=f"{module.deviation_ref}(4)", status=Status.CORROBORATED, note=_NOTE)
    factors = {}
    for name, sigma in p.series(f"{module.name}.reserve_deviation", module.lines).items():
        row = table.row(name, module.lines[name])
        reserves = row.input("reserves", "Net best estimate, undiscounted", AMOUNT)
        attachment = row.input("attachment", "Attachment point", AMOUNT)
        size = row.input("size", "Size of the cover", AMOUNT)
        cession = row.input("cession", "Share ceded", SHARE)
        premium = row.input("premium", "Additional premium", AMOUNT)
        shock = p[f"{code}.multiplier"] * sigma * reserves
        recovery = row.derived("recovery", "Recovery", held_within(reserves + shock - attachment, 0, size))
        highest = reserves * (1 + sigma)
        factor = maximum(0, 1 - (recovery * cession - premium) / shock)
        factors[name] = row.derived(
            "factor", "Factor on σ", where(exceeds(attachment, highest), 1, factor), RATIO
        )
        check_cover(study, row, highest, context.lines[name]["net_claims"])
    return factors
