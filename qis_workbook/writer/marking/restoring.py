"""Puts back what openpyxl drops when it saves a workbook: stored results, and the details of charts."""

import html
import io
import re
import zipfile
from collections.abc import Mapping

from qis_workbook.model.addresses import position_of
from qis_workbook.reader.formats.grid import ErrorValue, Position, Raw
from qis_workbook.writer.workbook.cell_xml import escaped, formula_cell

_FORMULA_CELL = re.compile(r'<c r="([A-Z]+\d+)"([^>]*)>(<f[^>]*/>|<f[^>]*>[^<]*</f>)<v(?: ?/>|></v>)</c>')
_CHART_PART = re.compile(r"xl/charts/chart\d+\.xml")
_CHART_RANGE = re.compile(r"<(?:c:)?f>([^<]*)<")


def restored(saved: bytes, original: bytes, results: Mapping[str, Mapping[Position, Raw]]) -> bytes:
    """`results` has the original's values for each worksheet part of `saved`."""
    charts, content = _charts(original), io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(saved)) as source,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            part = source.read(name)
            if name in results:
                part = _with_results(part.decode(), results[name]).encode()
            elif _CHART_PART.fullmatch(name) and len(alike := charts.get(_ranges(part), [])) == 1:
                part = alike[0]
            target.writestr(name, part)
    return content.getvalue()


def _charts(data: bytes) -> dict[tuple[str, ...], list[bytes]]:
    """The charts that need no other part, by the ranges that they draw, since openpyxl renumbers them."""
    charts: dict[tuple[str, ...], list[bytes]] = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for part in map(archive.read, filter(_CHART_PART.fullmatch, archive.namelist())):
            if b"r:id=" not in part:
                charts.setdefault(_ranges(part), []).append(part)
    return charts


def _ranges(chart: bytes) -> tuple[str, ...]:
    return tuple(sorted(map(html.unescape, _CHART_RANGE.findall(chart.decode(errors="replace")))))


def _with_results(xml: str, values: Mapping[Position, Raw]) -> str:
    """Without its stored results, a workbook looks empty in Protected View."""

    def with_result(match: re.Match[str]) -> str:
        address, attributes, formula = match.groups()
        opening = f'<c r="{address}"' + re.sub(r' t="\w+"', "", attributes)
        match values.get(position_of(address)):
            case None:
                return match[0]
            case ErrorValue(code):
                return f'{opening} t="e">{formula}<v>{escaped(code)}</v></c>'
            case bool(truth):
                return f'{opening} t="b">{formula}<v>{truth:d}</v></c>'
            case result:
                return formula_cell(opening, formula, result)

    return _FORMULA_CELL.sub(with_result, xml)
