"""V.3 and V.4: the MCR, S.28.01, and the notional MCRs of a composite, S.28.02 (Art. 248-252)."""

from collections.abc import Mapping

from qis_workbook.authoring import (
    AMOUNT,
    Cell,
    Expr,
    Parameters,
    Sheet,
    Status,
    StudyBuilder,
    Table,
    at_most,
    equals,
    held_within,
    maximum,
    total,
    where,
)
from qis_workbook.studies.common.rules import PART_WITHIN_WHOLE
from qis_workbook.studies.solvency2.capital.linear_mcr import (
    ACTIVITIES,
    Volumes,
    volumes_by_activity,
    volumes_together,
)
from qis_workbook.studies.solvency2.capital.mcr_floors import absolute_floors
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.sheets import ClosingSheets
from qis_workbook.studies.solvency2.templates import code_table

_STEPS = ("linear", "scr", "corridor_cap", "corridor_floor", "combined", "absolute_floor", "total")
_CODES = dict(zip(_STEPS, ("R0300", "R0310", "R0320", "R0330", "R0340", "R0350", "R0400"), strict=True))
_NOTIONAL_CODES = {name: f"R05{n}0" for n, name in enumerate(_STEPS)}
_COMPONENTS = {"nonlife": "Linear MCR of non-life obligations", "life": "Linear MCR of life obligations"}


def minimum_capital(
    study: StudyBuilder,
    sheets: ClosingSheets,
    p: Parameters,
    context: Context,
    scr: Table,
    deducted: Mapping[str, Cell],
) -> Cell:
    sheet = sheets.mcr
    table = sheet.table("mcr", "Minimum capital requirement", ref="Art. 248", status=Status.DOCUMENTED)
    floors = absolute_floors(study, sheet, p, context)
    by_activity = volumes_by_activity(study, sheets.composite, context, deducted)
    volumes = volumes_together(study, sheet, by_activity)

    parts = sheet.table(
        "mcr.components", "Linear MCR", prefix="mcr", ref="Art. 249", status=Status.DOCUMENTED
    )
    by_line = volumes.nonlife_linear(p, volumes.provisions.table.column("linear", "Linear MCR"))
    components = [
        parts.row(name, _COMPONENTS[name]).derived(name, label, amount, key=f"mcr.linear_{name}")
        for name, label, amount in (
            ("nonlife", "Non-life", by_line),
            ("life", "Life", volumes.life_linear(p)),
        )
    ]
    code_table(
        study, parts, "S.28.01", {"nonlife": "R0010", "life": "R0200"}, {"nonlife": "C0010", "life": "C0040"}
    )

    linear = table.derived("linear", "Linear MCR", total(components), ref="Art. 249")
    base = table.derived("scr", "SCR, with add-ons", scr["total"])
    cap = table.derived("corridor_cap", "Upper end of the corridor", p["mcr.largest_share"] * base)
    least = table.derived("corridor_floor", "Lower end of the corridor", p["mcr.least_share"] * base)
    combined = table.derived("combined", "Linear MCR within the corridor", held_within(linear, least, cap))
    floor = table.derived("absolute_floor", "Absolute floor", floors["total"], ref="Dir. 129")
    mcr = table.result("total", "MCR", maximum(combined, floor))
    code_table(study, table, "S.28.01", _CODES, "C0070")

    is_composite = equals(context.general.undertaking, "composite")
    sheets.composite.applies_when(is_composite)
    add_ons = _add_ons(study, sheets.composite, scr["add_on"], is_composite)
    _composite(study, sheets.composite, p, by_activity, table, floors, add_ons)
    return mcr


def _add_ons(study: StudyBuilder, sheet: Sheet, add_on: Cell, is_composite: Expr) -> dict[str, Expr]:
    table = sheet.table("mcr.add_on", "Capital add-ons", ref="Art. 252")
    stated = table.input("life", "Apportioned to the life activities by the supervisor", AMOUNT)
    study.require(stated, because=add_on, unless=~is_composite)
    study.check(PART_WITHIN_WHOLE, at_most(stated, add_on), at=stated)
    on_life = where(add_on > 0, stated, 0)
    return {"nonlife": add_on - on_life, "life": on_life}


def _composite(
    study: StudyBuilder,
    sheet: Sheet,
    p: Parameters,
    volumes: Mapping[str, Volumes],
    overall: Table,
    floors: Mapping[str, Cell],
    add_ons: Mapping[str, Expr],
) -> None:
    linears = _linear_by_activity(study, sheet, p, volumes)
    shown = sheet.table("mcr.overall", "Minimum capital requirement, from V.3", ref="Art. 248")
    for name in _STEPS:
        shown.derived(name, overall[name].row.label, overall[name])
    code_table(study, shown, "S.28.02", _CODES, "C0130", copies=_STEPS)

    table = sheet.table("mcr.notional", "Notional MCRs", ref="Art. 252", status=Status.DOCUMENTED)
    columns = {name: table.column(name, label) for name, label in ACTIVITIES.items()}
    both = [
        column.derived("linear", "Notional linear MCR", total(linears[name].values()))
        for name, column in columns.items()
    ]
    for name, column in columns.items():
        added = add_ons[name]
        share = (overall["scr"] - total(add_ons.values())) * column["linear"] / total(both)
        scr = column.derived("scr", "Notional SCR, without add-ons", share, key=f"mcr.notional_scr_{name}")
        cap = column.derived(
            "corridor_cap", "Upper end of the corridor", p["mcr.largest_share"] * (scr + added)
        )
        least = column.derived(
            "corridor_floor", "Lower end of the corridor", p["mcr.least_share"] * (scr + added)
        )
        combined = column.derived(
            "combined", "Within the corridor", held_within(column["linear"], least, cap)
        )
        floor = column.derived("absolute_floor", "Absolute floor", floors[name])
        column.result("total", "Notional MCR", maximum(combined, floor), key=f"mcr.notional_{name}")
    code_table(study, table, "S.28.02", _NOTIONAL_CODES, {"nonlife": "C0140", "life": "C0150"})


def _linear_by_activity(
    study: StudyBuilder, sheet: Sheet, p: Parameters, volumes: Mapping[str, Volumes]
) -> dict[str, dict[str, Cell]]:
    """For each activity, the linear MCR of its non-life and of its life obligations."""
    linears: dict[str, dict[str, Cell]] = {activity: {} for activity in ACTIVITIES}
    for kind, row_code, codes in (
        ("nonlife", "R0010", ("C0010", "C0020")),
        ("life", "R0200", ("C0070", "C0080")),
    ):
        table = sheet.table(
            f"mcr.{kind}_component", _COMPONENTS[kind], ref="Art. 252", status=Status.DOCUMENTED
        )
        for activity, label in ACTIVITIES.items():
            own = volumes[activity]
            workings = own.provisions.table.column(f"{activity}_linear", f"{label}: linear MCR")
            amount = own.nonlife_linear(p, workings) if kind == "nonlife" else own.life_linear(p)
            linears[activity][kind] = table.row("linear", "Linear MCR").derived(activity, label, amount)
        code_table(study, table, "S.28.02", {"linear": row_code}, dict(zip(ACTIVITIES, codes, strict=True)))
    return linears
