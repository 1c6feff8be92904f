"""II.1: the undertakings of the group, each with its solo figures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    COUNT,
    MONEY,
    REQUIRED_BECAUSE,
    SHARE,
    TEXT,
    Cell,
    Expr,
    Line,
    Rule,
    Severity,
    Sheet,
    Status,
    StudyBuilder,
    Table,
    any_given,
    choice,
    equals,
    expect_listed_once,
    first_given,
    given,
    sum_of_products,
    sum_where,
    total,
    where,
)

HAS_SHARE = Rule(
    "group.share",
    Severity.ERROR,
    "Enter the share of this undertaking that the group holds: no solo return gives it. Until then, the "
    "undertaking is left out of every proportional sum. The parent needs its kind instead.",
)
ONE_PARENT = Rule(
    "group.parent",
    Severity.ERROR,
    "Exactly one undertaking must have the kind 'parent', and it counts in full.",
)
APPLIES_TO_KIND = Rule(
    "group.kind",
    Severity.ERROR,
    "This figure does not apply to the kind of undertaking in the same row of II.1. Check the row and the "
    "kind.",
)

CONSOLIDATED = ("parent", "subsidiary", "non-EEA")
"""The kinds of undertaking whose risks are within the consolidated SCR*."""

_KINDS = choice(*CONSOLIDATED, "non-controlled", "financial")
_MOST_ENTITIES = 50
_FROM_SOLO_RETURN = {
    "id": "general.id",
    "name": "general.name",
    "scr": "scr.total",
    "mcr": "mcr.total",
    "own_funds": "capital.eligible",
    "solvency1_required": "solvency1.required",
    "solvency1_available": "solvency1.available",
}
_COUNTED_TWICE = Rule(
    "group.counted-twice",
    Severity.ERROR,
    "An earlier row has this identifier, so one undertaking would count twice. Keep one row; or, if they are "
    "two, give each its own identifier.",
)


@dataclass(frozen=True)
class Entities:
    table: Table

    def rows(self) -> Iterator[tuple[str, Line]]:
        return ((code, self.table.row(code)) for code in self.table.rows)

    def further_table(
        self, sheet: Sheet, code: str, title: str, note: str | None = None, status: Status | None = None
    ) -> Table:
        """A table with the same rows and their names, whose keys also start with `entity.rN`."""
        table = sheet.table(code, title, prefix="entity", note=note, status=status)
        table.numbered_rows(_MOST_ENTITIES, "Its rows are those of the list of undertakings.")
        for row, entity in self.rows():
            shown = first_given(entity["name"], entity["id"])
            table.row(row).derived("name", "Undertaking", shown, key=f"{code}.{row}.name")
        return table

    def proportional(self, amounts: Sequence[Cell]) -> Expr:
        """The group's share of an amount of each undertaking."""
        return sum_of_products(self.table.down("share.used"), amounts)

    def of_kind(self, kind: str, amounts: Sequence[Cell]) -> Expr:
        return sum_where(self.table.down("kind"), kind, amounts)


def entity_list(study: StudyBuilder, sheet: Sheet) -> Entities:
    note = (
        "Kinds: a subsidiary is a controlled EEA insurer or holding; non-EEA, one elsewhere; "
        "non-controlled, an insurer under significant influence; financial, a bank or pension fund, with "
        "its sector's figures."
    )
    table = sheet.table("entity", "Undertakings of the group", ref="G.2.2", note=note)
    advice = "Add up wholly owned undertakings of one kind in one row."
    for row in table.numbered_rows(_MOST_ENTITIES, advice):
        _entity(study, row)
    study.fill_rows_from("qis5", table, _FROM_SOLO_RETURN, matched_on="id")
    expect_listed_once(study, table.down("id"), rule=_COUNTED_TWICE)

    kinds = table.down("kind")
    parents = sum_where(kinds, "parent", table.down("listed"))
    study.check(ONE_PARENT, equals(parents, 1), at=kinds[0], when=total(table.down("listed")) > 0)
    return Entities(table)


def _entity(study: StudyBuilder, row: Line) -> None:
    identity = [row.input("id", "Identifier", TEXT), row.input("name", "Name", TEXT)]
    kind = row.input("kind", "Kind", _KINDS)
    share = row.input("share", "Share that the group holds", SHARE)
    figures = [
        row.input("scr", "Solo SCR", AMOUNT),
        row.input("mcr", "Solo MCR, or the local point of final intervention", AMOUNT),
        row.input("own_funds", "Own funds eligible for the SCR", MONEY),
    ]
    row.input("solvency1_required", "Solvency I: required", AMOUNT)
    row.input("solvency1_available", "Solvency I: available", MONEY)
    is_parent = equals(kind, "parent")
    held = row.default(share, where(is_parent, 1, 0), "Share, as used")
    row.derived("scr_share", "Share of the SCR", held * row["scr"])
    row.derived("own_funds_share", "Share of the own funds", held * row["own_funds"])
    in_use = any_given(identity) | given(kind) | any_given([share, *figures])
    is_listed = row.derived("listed", "1 if the row is in use", where(in_use, 1, 0), COUNT) > 0

    study.check(HAS_SHARE, given(share) | is_parent, at=share, when=is_listed)
    study.check(ONE_PARENT, equals(share, 1), at=share, when=is_parent & given(share))
    for cell in (kind, *figures):
        detail = "The row lists an undertaking."
        study.check(REQUIRED_BECAUSE, given(cell), at=cell, when=is_listed, detail=detail)
