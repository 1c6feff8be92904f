"""Gives the cells of a table the codes of a reporting template, and prints them beside its headings."""

from collections.abc import Collection, Mapping

from qis_workbook.authoring import StudyBuilder, Table


def code_table(
    study: StudyBuilder,
    table: Table,
    template: str,
    rows: Mapping[str, str],
    columns: Mapping[str, str] | str,
    *,
    shaded: Collection[tuple[str, str]] = (),
    copies: Collection[str] = (),
) -> None:
    """Call it once the table is filled: `code_table(study, table, "S.26.06", {"cap": "R0310"}, "C0020")`.

    `rows` and `columns` give the codes for the table's own names; a plain list takes one column code. A
    cell gets a code if its row and its column have one, unless its (row, column) is among the `shaded`.
    The rows in `copies` only show cells that stand elsewhere: their codes go to the originals.
    """
    if isinstance(columns, str):
        table.reference = _beside(columns, table.reference)
        columns = dict.fromkeys(table.columns, columns)
    else:
        for name, code in columns.items():
            table.columns[name].reference = _beside(code, table.columns[name].reference)
    table.reference = _beside(template, table.reference)
    for name, code in rows.items():
        table.rows[name].reference = _beside(code, table.rows[name].reference)
    for (row, column), cell in table.grid.items():
        if row in rows and column in columns and (row, column) not in shaded:
            study.code(
                cell.operands[0] if row in copies else cell, f"{template}.{rows[row]}.{columns[column]}"
            )


def _beside(code: str, reference: str | None) -> str:
    if not reference:
        return code
    return reference if code in reference.split(", ") else f"{code}, {reference}"


def in_sequence(first: str, *names: str) -> dict[str, str]:
    """Codes that rise in tens: `in_sequence("R0100", "a", "b")` gives R0100 to a, and R0110 to b."""
    return {name: f"{first[0]}{int(first[1:]) + 10 * n:04}" for n, name in enumerate(names)}
