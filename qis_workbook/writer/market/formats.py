"""A market's report in each of its formats."""

from pathlib import Path

from qis_workbook.errors import UsageError
from qis_workbook.writer.market.publication import WHOLE, Publication
from qis_workbook.writer.market.tables import Grid, Scale, figure_grids, scale_for, step_grids, what_if_grids
from qis_workbook.writer.records import to_csv, to_json

_FORMATS = {".xlsx": "xlsx", ".html": "html", ".htm": "html", ".json": "json", ".csv": "csv", ".txt": "text"}


def format_of(path: Path) -> str:
    if path.suffix.lower() not in _FORMATS:
        raise UsageError(f"The format of {path} is not known. End it in .xlsx, .html, .json, .csv or .txt.")
    return _FORMATS[path.suffix.lower()]


def render_market(publication: Publication, path: Path) -> bytes:
    """Each format's library is loaded only for that format."""
    match form := format_of(path):
        case "xlsx":
            from qis_workbook.writer.market.workbook import render_market_workbook

            return render_market_workbook(publication)
        case "html":
            from qis_workbook.writer.market.page import render_market_page

            return render_market_page(publication)
    text = market_as_text(publication, form)
    return text.encode("utf-8-sig" if form == "csv" and not text.isascii() else "utf-8")


def market_as_text(publication: Publication, form: str) -> str:
    from textwrap import fill

    if form == "json":
        return to_json(publication.rows)
    if form == "csv":
        return to_csv(list(publication.rows[0]), publication.rows)
    scale = scale_for(publication)
    parts = [f"{publication.title}\n{publication.subtitle} Amounts in {scale.name}."]
    parts += [fill(warning, 100) for warning in publication.warnings]
    for group in (WHOLE, *publication.groups):
        parts.append("== All firms" if group == WHOLE else f"== {str(publication.by).capitalize()}: {group}")
        grids = (*figure_grids(publication, group), *what_if_grids(publication, group))
        steps = step_grids(publication) if group == WHOLE else []
        parts += [_aligned(grid, scale) for grid in (*grids, *steps)]
    for title, notes in publication.notes.items():
        parts += [f"== {title}", *(fill(note, 100) for note in notes)]
    return "\n\n".join(parts) + "\n"


def _aligned(grid: Grid, scale: Scale) -> str:
    rows = [
        [grid.title, *grid.headings],
        *([line.label, *map(scale.show, line.entries)] for line in grid.lines),
    ]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join("  ".join([label.ljust(first), *map(str.rjust, rest, widths)]) for label, *rest in rows)
