"""II.2: the group SCR by the default method, which consolidates the accounts."""

from qis_workbook.authoring import (
    AMOUNT,
    Cell,
    Parameters,
    Sheet,
    StudyBuilder,
    Table,
    any_given,
    at_most,
    given,
    maximum,
    total,
)
from qis_workbook.studies.common.blocks import aggregation
from qis_workbook.studies.common.labels import MODULES
from qis_workbook.studies.common.rules import PART_WITHIN_WHOLE, STAND_IN
from qis_workbook.studies.qis5.scr import declare_waterfall
from qis_workbook.studies.qis5_group.entities import Entities


def consolidated_scr(
    study: StudyBuilder, sheet: Sheet, p: Parameters, entities: Entities
) -> tuple[Table, Cell]:
    """Returns the table whose `insurance` is SCR* and whose `total` is the group SCR, and the floor."""
    note = "Copy the inputs from sheet I.2 of a qis5 return that is filled in with the consolidated data."
    table = sheet.table("scr", "Group SCR", ref="G.2.2", note=note)
    modules = {name: table.input(name, label, AMOUNT) for name, label in MODULES.items()}
    workings = sheet.table("scr.aggregation", "Aggregation of the modules", ref="SCR.1")
    combined = aggregation(workings, p.matrix("scr.correlation", MODULES), modules)
    diversification = table.derived(
        "diversification", "Less: diversification", total(modules.values()) - combined
    )
    intangible = table.input("intangible", "Intangible asset risk", AMOUNT)
    basic = table.result("basic", "Basic SCR", total(modules.values()) - diversification + intangible)
    operational = table.input("operational", "Operational risk", AMOUNT)
    absorbed = table.input("adjustment", "Less: absorbed by bonuses and deferred taxes", AMOUNT)
    funds = table.input("ring_fenced", "Notional SCRs of ring-fenced funds", AMOUNT)
    insurance = table.result(
        "insurance", "SCR* of the consolidated insurers", basic + operational - absorbed + funds
    )

    shares = entities.table.down("scr_share")
    others = [
        table.derived("financial", "Other financial sectors", entities.of_kind("financial", shares)),
        table.derived(
            "non_controlled", "Non-controlled participations", entities.of_kind("non-controlled", shares)
        ),
    ]
    limits = sheet.table("scr.limits", "Floor of the group SCR", prefix="scr", ref="G.2.2")
    floor = limits.result(
        "floor", "The group's share of each solo MCR", entities.proportional(entities.table.down("mcr"))
    )
    unfloored = limits.derived("before_floor", "Group SCR before the floor", insurance + total(others))
    raised = table.derived("raised_to_floor", "Increase to reach the floor", maximum(0, floor - unfloored))
    table.result("total", "Group SCR", unfloored + raised)

    for charge in (modules[name] for name in ("life", "health", "nonlife")):
        detail = "Other consolidated charges are given. Enter 0 if the group does not bear this risk."
        study.check(STAND_IN, given(charge), at=charge, when=any_given(modules.values()), detail=detail)
    study.check(PART_WITHIN_WHOLE, at_most(absorbed, basic + operational), at=absorbed)
    declare_waterfall(study, table)
    return table, floor
