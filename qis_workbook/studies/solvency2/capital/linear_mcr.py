"""V.3 and V.4: the volumes of the linear MCR, for the undertaking and for each activity of a composite."""

from collections.abc import Mapping
from dataclasses import dataclass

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
    maximum,
    total,
)
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.lines import LINES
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
_LINE_CODES = {name: f"R{10 * n:04}" for n, name in enumerate(LINES, 2)}
_LIFE_CODES = {name: f"R02{n}0" for n, name in enumerate(_LIFE_VOLUMES, 1)}


@dataclass(frozen=True)
class Volumes:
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


def volumes_by_activity(study: StudyBuilder, sheet: Sheet, context: Context) -> dict[str, Volumes]:
    """Obligations belong to the activity of their own kind, but for what is entered here, and annuities."""
    note = "Enter what belongs to the life activities, such as health riders. The rest follows from II.2."
    lines = sheet.table(
        "mcr.split", "Non-life obligations", ref="Art. 252", status=Status.DOCUMENTED, note=note
    )
    columns = {
        (activity, volume): lines.column(f"{activity}_{volume}", f"{label}: {words.lower()}")
        for activity, label in ACTIVITIES.items()
        for volume, words in _VOLUMES.items()
    }
    for name, label in LINES.items():
        wholes = (context.lines[name]["net"], context.premiums[name]["written_last"])
        for volume, whole in zip(_VOLUMES, wholes, strict=True):
            moved = columns["life", volume].input(name, label, MONEY)
            columns["nonlife", volume].derived(name, label, whole - moved)
    codes = {name: f"C00{n}0" for n, name in enumerate(lines.columns, 3)}
    code_table(study, lines, "S.28.02", _LINE_CODES, codes)

    note = (
        "Annuities from non-life contracts belong to the non-life activities. Enter anything else that does."
    )
    life = sheet.table(
        "mcr.life_split", "Life obligations", ref="Art. 252", status=Status.DOCUMENTED, note=note
    )
    by_activity: dict[str, dict[str, Cell]] = {activity: {} for activity in ACTIVITIES}
    for activity, label in ACTIVITIES.items():
        life.column(f"{activity}_provisions", f"{label}: net provisions")
        life.column(f"{activity}_at_risk", f"{label}: net capital at risk")
    annuities = total(context.life_lines[name]["net"] for name in ("annuities", "health_annuities"))
    for name, whole in _life_volumes(context.life_lines).items():
        row, kind = (
            life.row(name, _LIFE_VOLUMES[name]),
            "at_risk" if name == "capital_at_risk" else "provisions",
        )
        column = f"nonlife_{kind}"
        moved = row.derived(column, "", annuities) if name == "other" else row.input(column, "", AMOUNT)
        by_activity["nonlife"][name], by_activity["life"][name] = (
            moved,
            row.derived(f"life_{kind}", "", whole - moved),
        )
    codes = {name: f"C{10 * n:04}" for n, name in enumerate(life.columns, 9)}
    code_table(study, life, "S.28.02", _LIFE_CODES, codes)
    return {
        activity: Volumes(
            columns[activity, "provisions"], columns[activity, "premiums"], by_activity[activity]
        )
        for activity in ACTIVITIES
    }


def volumes_together(study: StudyBuilder, sheet: Sheet, parts: Mapping[str, Volumes]) -> Volumes:
    note = "From II.2 and II.3, and never below 0."
    lines = sheet.table("mcr.nonlife", "Non-life obligations", ref="Art. 250", status=Status.DOCUMENTED)
    provisions, premiums = (lines.column(name, label) for name, label in _VOLUMES.items())
    for name, label in LINES.items():
        provisions.derived(
            name,
            label,
            maximum(0, total(part.provisions[name] for part in parts.values())),
            key=f"mcr.nonlife.{name}.provisions",
        )
        premiums.derived(
            name,
            label,
            maximum(0, total(part.premiums[name] for part in parts.values())),
            key=f"mcr.nonlife.{name}.premiums",
        )
    code_table(study, lines, "S.28.01", _LINE_CODES, {"provisions": "C0020", "premiums": "C0030"})

    life = sheet.table("mcr.life", "Life obligations", ref="Art. 251", status=Status.DOCUMENTED, note=note)
    volumes = {}
    for name, label in _LIFE_VOLUMES.items():
        column, heading = (
            ("at_risk", "Net capital at risk")
            if name == "capital_at_risk"
            else ("provisions", _VOLUMES["provisions"])
        )
        whole = maximum(0, total(part.life[name] for part in parts.values()))
        volumes[name] = life.row(name, label).derived(column, heading, whole, key=f"mcr.life.{name}.volume")
    code_table(study, life, "S.28.01", _LIFE_CODES, {"provisions": "C0050", "at_risk": "C0060"})
    return Volumes(provisions, premiums, volumes)


def _life_volumes(lines: Mapping[str, Line]) -> dict[str, Expr]:
    def added(column: str, *names: str) -> Expr:
        return total(lines[name][column] for name in names)

    # Art. 251(1)(a) counts all of accepted with-profit business as guaranteed, under a floor of its own.
    direct = ("with_profit", "health_with_profit")
    discretionary = added("discretionary", *direct)
    accepted = maximum(0, lines["accepted_with_profit"]["net"])
    return {
        "guaranteed": maximum(0, added("net", *direct) - discretionary) + accepted,
        "discretionary": discretionary,
        "linked": added("net", "linked", "accepted_linked"),
        "other": added(
            "net", "other", "annuities", "accepted_other", "health", "health_annuities", "accepted_health"
        ),
        "capital_at_risk": lines["total"]["capital_at_risk"],
    }
