"""V.3 and V.4: the volumes of the linear MCR, for the undertaking and for each activity of a composite."""

from collections.abc import Mapping
from typing import NamedTuple

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    Cell,
    Expr,
    Line,
    Parameters,
    Sheet,
    Status,
    StudyBuilder,
    Table,
    maximum,
    total,
)
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.lines import LIFE_LINES, LINES
from qis_workbook.studies.solvency2.templates import code_table

ACTIVITIES = {"nonlife": "Non-life activities", "life": "Life activities"}

_VOLUMES = {"provisions": "Net provisions, without risk margin", "premiums": "Net premiums written last year"}
_LIFE_VOLUMES = {
    "guaranteed": "With profit participation: guaranteed benefits",
    "discretionary": "With profit participation: future discretionary benefits",
    "linked": "Index-linked and unit-linked",
    "other": "Other life and health obligations",
    "capital_at_risk": "Capital at risk of all life obligations",
}
_LIFE_COLUMNS = {"provisions": _VOLUMES["provisions"], "at_risk": "Net capital at risk"}
_LINE_CODES = {name: f"R{10 * n:04}" for n, name in enumerate(LINES, 2)}
_LIFE_CODES = {name: f"R02{n}0" for n, name in enumerate(_LIFE_VOLUMES, 1)}


class Volumes(NamedTuple):
    """A column of each kind of volume."""

    provisions: Line
    premiums: Line
    life: Mapping[str, Cell]

    def nonlife_linear(self, p: Parameters, workings: Line) -> Expr:
        """Art. 250. `workings` is an empty column, for each line's part."""
        alpha, beta = (p.series(f"mcr.{name}_factor", LINES) for name in ("provision", "premium"))
        parts = (
            alpha[name] * maximum(0, self.provisions[name]) + beta[name] * maximum(0, self.premiums[name])
            for name in LINES
        )
        return total(workings.derived(name, "", part) for name, part in zip(LINES, parts, strict=True))

    def life_linear(self, p: Parameters) -> Expr:
        """Art. 251. It may be negative."""
        factors = p.series("mcr.life_factor", _LIFE_VOLUMES)
        return total(factors[name] * maximum(0, volume) for name, volume in self.life.items())


def volumes_by_activity(
    study: StudyBuilder, sheet: Sheet, context: Context, deducted: Mapping[str, Cell]
) -> dict[str, Volumes]:
    """Obligations belong to the activity of their own kind, but for what is entered here, and annuities."""
    net = {name: context.life_lines[name]["net"] - deducted[f"life.{name}"] for name in LIFE_LINES}
    lines = _split_lines(study, sheet, context, deducted)
    life = _split_life(study, sheet, context.life_lines, net)
    return {
        name: Volumes(lines.column(f"{name}_provisions"), lines.column(f"{name}_premiums"), life[name])
        for name in ACTIVITIES
    }


def _split_lines(study: StudyBuilder, sheet: Sheet, context: Context, deducted: Mapping[str, Cell]) -> Table:
    note = "Enter what belongs to the life activities, such as health riders. The rest follows from II.2."
    table = sheet.table(
        "mcr.split", "Non-life obligations", ref="Art. 252", status=Status.DOCUMENTED, note=note
    )
    for activity, label in ACTIVITIES.items():
        for volume, words in _VOLUMES.items():
            table.column(f"{activity}_{volume}", f"{label}: {words.lower()}")
    for name, label in LINES.items():
        wholes = (context.lines[name]["net"] - deducted[name], context.premiums[name]["written_last"])
        for volume, whole in zip(_VOLUMES, wholes, strict=True):
            moved = table.column(f"life_{volume}").input(name, label, MONEY)
            table.column(f"nonlife_{volume}").derived(name, label, whole - moved)
    codes = {name: f"C00{n}0" for n, name in enumerate(table.columns, 3)}
    code_table(study, table, "S.28.02", _LINE_CODES, codes)
    return table


def _split_life(
    study: StudyBuilder, sheet: Sheet, lines: Mapping[str, Line], net: Mapping[str, Expr]
) -> dict[str, dict[str, Cell]]:
    note = "Annuities from non-life contracts belong to the non-life activities. Enter whatever else does."
    table = sheet.table(
        "mcr.life_split", "Life obligations", ref="Art. 252", status=Status.DOCUMENTED, note=note
    )
    for activity, label in ACTIVITIES.items():
        for kind, words in _LIFE_COLUMNS.items():
            table.column(f"{activity}_{kind}", f"{label}: {words.lower()}")
    further = sheet.table("mcr.at_risk", "Capital at risk of the non-life activities", ref="Art. 252")
    stated = further.input("nonlife", "Other than that of annuities from non-life contracts", AMOUNT)
    at_risk = lines["annuities"]["capital_at_risk"] + lines["health_annuities"]["capital_at_risk"]
    known = {"other": net["annuities"] + net["health_annuities"], "capital_at_risk": at_risk + stated}
    moved, kept = {}, {}
    for name, whole in _life_volumes(lines, net).items():
        row, kind = table.row(name, _LIFE_VOLUMES[name]), _life_column(name)
        column = f"nonlife_{kind}"
        moved[name] = row.derived(column, "", known[name]) if name in known else row.input(column, "", AMOUNT)
        kept[name] = row.derived(f"life_{kind}", "", whole - moved[name])
    codes = {name: f"C{10 * n:04}" for n, name in enumerate(table.columns, 9)}
    code_table(study, table, "S.28.02", _LIFE_CODES, codes)
    return {"nonlife": moved, "life": kept}


def volumes_together(study: StudyBuilder, sheet: Sheet, parts: Mapping[str, Volumes]) -> Volumes:
    nonlife, life = parts.values()
    note = "From II.2 and II.3, and never below 0."
    lines = sheet.table(
        "mcr.nonlife", "Non-life obligations", ref="Art. 250", status=Status.DOCUMENTED, note=note
    )
    for name, label in LINES.items():
        wholes = (
            nonlife.provisions[name] + life.provisions[name],
            nonlife.premiums[name] + life.premiums[name],
        )
        for (volume, heading), whole in zip(_VOLUMES.items(), wholes, strict=True):
            lines.column(volume, heading).derived(
                name, label, maximum(0, whole), key=f"mcr.nonlife.{name}.{volume}"
            )
    code_table(study, lines, "S.28.01", _LINE_CODES, {"provisions": "C0020", "premiums": "C0030"})

    table = sheet.table("mcr.life", "Life obligations", ref="Art. 251", status=Status.DOCUMENTED)
    volumes = {}
    for name, label in _LIFE_VOLUMES.items():
        row, kind = table.row(name, label), _life_column(name)
        whole = maximum(0, nonlife.life[name] + life.life[name])
        volumes[name] = row.derived(kind, _LIFE_COLUMNS[kind], whole, key=f"mcr.life.{name}.volume")
    code_table(study, table, "S.28.01", _LIFE_CODES, {"provisions": "C0050", "at_risk": "C0060"})
    return Volumes(lines.column("provisions"), lines.column("premiums"), volumes)


def _life_column(volume: str) -> str:
    return "at_risk" if volume == "capital_at_risk" else "provisions"


def _life_volumes(lines: Mapping[str, Line], net: Mapping[str, Expr]) -> dict[str, Expr]:
    def added(*names: str) -> Expr:
        return total(net[name] for name in names)

    # Art. 251(1)(a) counts all of accepted with-profit business as guaranteed, under a floor of its own.
    direct = ("with_profit", "health_with_profit")
    discretionary = total(lines[name]["discretionary"] for name in direct)
    accepted = maximum(0, net["accepted_with_profit"])
    return {
        "guaranteed": maximum(0, added(*direct) - discretionary) + accepted,
        "discretionary": discretionary,
        "linked": added("linked", "accepted_linked"),
        "other": added(
            "other", "annuities", "accepted_other", "health", "health_annuities", "accepted_health"
        ),
        "capital_at_risk": lines["total"]["capital_at_risk"],
    }
