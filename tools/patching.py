"""Changes cells inside a saved workbook, and leaves every other stored value as it is."""

import io
import re
import zipfile
from collections.abc import Callable, Mapping

from qis_workbook.model.definition import Definition

_SHEETS_IN_FRONT = 2


def edit_parts(data: bytes, edit: Callable[[str, str], str]) -> bytes:
    """The workbook with `edit(name, text)` applied to each of its parts."""
    edited = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(edited, "w") as target:
        for part in source.infolist():
            target.writestr(part, edit(part.filename, source.read(part).decode()), compresslevel=1)
    return edited.getvalue()


def replace_cells(
    data: bytes, definition: Definition, bodies: Mapping[str, str | Callable[[str], str]]
) -> bytes:
    """A body is the XML of a cell after its address and style, or a function from the old cell to that."""

    def edit(name: str, xml: str) -> str:
        for key, body in bodies.items():
            cell = definition.cells[key]
            number = definition.sheets.index(cell.table.sheet) + _SHEETS_IN_FRONT + 1
            old = re.compile(rf'(<c r="{cell.address}" s="\d+")[^>]*?(?:/>|>.*?</c>)', re.DOTALL)
            if name == f"xl/worksheets/sheet{number}.xml" and (match := old.search(xml)):
                xml = xml.replace(match[0], match[1] + (body if isinstance(body, str) else body(match[0])))
        return xml

    return edit_parts(data, edit)
