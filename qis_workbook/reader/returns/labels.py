"""Whether a person who reads a table's labels sees the figures that are read by its codes."""

from collections.abc import Iterable, Iterator, Mapping

from qis_workbook.findings import Finding
from qis_workbook.model.layout import CODE_COLUMN, LABEL_COLUMN
from qis_workbook.model.standard_rules import MISLABELLED
from qis_workbook.model.tables import Heading, Table
from qis_workbook.reader.returns.sightings import Sighting

# Room for columns that were inserted between the labels and the codes.
_LABELS_WITHIN = 4


def mislabelled(
    table: Table, sighting: Sighting, rows: Mapping[str, int], columns: Mapping[str, int]
) -> Iterator[Finding]:
    """A label may be reworded or translated. Only one that belongs to another code is reported."""
    values, (top, left) = sighting.tab.contents.values, sighting.corner
    margin = range(max(left - _LABELS_WITHIN, 0), left)
    # Nearly every label stands where it was printed, and needs no second look.
    usual = left - CODE_COLUMN + LABEL_COLUMN
    doubtful = {code: row for code, row in rows.items() if values.get((row, usual)) != table.rows[code].label}
    heads = {
        code: [(top + 1, column)]
        for code, column in columns.items()
        if values.get((top + 1, column)) != table.columns[code].label
    }
    for axis, headings, places in (
        ("row", table.rows, {code: [(row, column) for column in margin] for code, row in doubtful.items()}),
        ("column", table.columns, heads),
    ):
        for code, positions in places.items():
            shown = {_label(values.get(at)): at for at in positions}
            own = headings[code]
            if own.label and own.label not in shown and (other := _label_of_any(headings, shown)):
                message = (
                    f"This {axis} is labelled '{other}', but has the grey code {code}, and so is read as "
                    f"'{own.label}'. Restore the labels and codes of '{table.title}' from the template."
                )
                yield MISLABELLED.finding(message, sighting.place(*shown[other]))
                break


def _label_of_any(headings: Mapping[str, Heading], shown: Iterable[str | None]) -> str | None:
    labels = {heading.label for heading in headings.values()}
    return next((text for text in shown if text in labels), None)


def _label(printed: object) -> str | None:
    """Without the reference below a column's label."""
    return printed.partition("\n")[0].removesuffix(" †") or None if isinstance(printed, str) else None
