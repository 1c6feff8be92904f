"""The sheet that lists the findings, each with a link to its cell."""

import re
from collections.abc import Sequence, Set

from qis_workbook.engine.formulas import quoted
from qis_workbook.findings import Finding
from qis_workbook.model.addresses import address_of
from qis_workbook.reader.formats.grid import Tab
from qis_workbook.writer.marking.parts import DECLARATION
from qis_workbook.writer.marking.splicing import tag
from qis_workbook.writer.marking.stylesheet import Stylesheet
from qis_workbook.writer.workbook.cell_xml import around_formula
from qis_workbook.writer.workbook.lettering import count_lines
from qis_workbook.writer.workbook.styles import NAVY, SEVERITY_COLOURS
from qis_workbook.writer.workbook.worksheet import row_height

FINDINGS_SHEET = "Findings"

_COLUMNS = {"Severity": 10, "Cell": 38, "Key": 38, "Finding": 90, "Rule": 28}
_HEADER_ROW = 3
_LINK_BLUE = "#0563C1"


def is_earlier_list(tab: Tab) -> bool:
    """Whether this is the list of an earlier round, to which the participant has added nothing."""
    if not re.fullmatch(rf"{FINDINGS_SHEET} ?\d*", tab.name):
        return False
    values = tab.contents.values
    titles = [values.get((_HEADER_ROW, column)) for column in range(len(_COLUMNS))]
    is_ours = all(
        column < len(_COLUMNS) and (row <= _HEADER_ROW or values.get((row, 0)) in SEVERITY_COLOURS)
        for row, column in values
    )
    return titles == list(_COLUMNS) and is_ours and not (tab.contents.comments or tab.contents.drawings)


def list_of_findings(
    findings: Sequence[Finding], heading: Sequence[str], tabs: Set[str], styles: Stylesheet, namespace: str
) -> str:
    title, line = styles.new(NAVY, face="<b/>", size=13, wrap=False), styles.new(wrap=False)
    plain, link = styles.new(), styles.new(_LINK_BLUE, face="<u/>")
    severities = {name: styles.new(*colours, face="<b/>") for name, colours in SEVERITY_COLOURS.items()}
    rows = [_row(row, [text], [line if row else title]) for row, text in enumerate(heading[:_HEADER_ROW])]
    rows.append(_row(_HEADER_ROW, list(_COLUMNS), [styles.new("#FFFFFF", NAVY, "<b/>")] * len(_COLUMNS)))
    links = []
    for row, finding in enumerate(findings, _HEADER_ROW + 1):
        texts = (finding.severity.value, finding.place, finding.key or "", finding.message, finding.rule)
        looks = (severities[finding.severity], link if finding.sheet in tabs else plain, plain, plain, plain)
        rows.append(_row(row, texts, looks, row_height(max(map(count_lines, texts, _COLUMNS.values())))))
        if finding.sheet in tabs:
            target = f"{quoted(str(finding.sheet))}!{finding.address or 'A1'}"
            links.append(tag("hyperlink", {"ref": address_of(row, 1), "location": target}))
    widths = "".join(
        tag("col", {"min": number, "max": number, "width": width, "customWidth": 1})
        for number, width in enumerate(_COLUMNS.values(), 1)
    )
    first = _HEADER_ROW + 1
    return (
        f'{DECLARATION}<worksheet xmlns="{namespace}"><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>'
        '<sheetViews><sheetView showGridLines="0" tabSelected="1" workbookViewId="0">'
        f'<pane ySplit="{first}" topLeftCell="A{first + 1}" activePane="bottomLeft" state="frozen"/>'
        f"</sheetView></sheetViews><cols>{widths}</cols><sheetData>{''.join(rows)}</sheetData>"
        + (tag("hyperlinks", {}, "".join(links)) if links else "")
        + '<pageSetup paperSize="9" fitToHeight="0" orientation="landscape"/></worksheet>'
    )


def _row(row: int, texts: Sequence[str], styles: Sequence[int], height: float | None = None) -> str:
    cells = "".join(
        f'<c r="{address_of(row, column)}" s="{style}"'
        + "".join(around_formula(False, text[:32_767] or None))
        for column, (text, style) in enumerate(zip(texts, styles, strict=True))
    )
    return tag("row", {"r": row + 1} | ({"ht": height, "customHeight": 1} if height else {}), cells)
