"""`.xlsx` and `.xlsm`: the workbook's list of tabs, its styles and its shared strings."""

from dataclasses import replace
from xml.parsers.expat import ExpatError

from qis_workbook.reader import limits
from qis_workbook.reader.formats.archive import Archive, Attributes, local_name
from qis_workbook.reader.formats.grid import Book, Contents, Tab
from qis_workbook.reader.formats.number_formats import NumberFormat, telling_styles
from qis_workbook.reader.formats.package import drawings_of, holds_cells, links_of
from qis_workbook.reader.formats.refusals import lazy_tab, not_a_workbook, refusing_damage
from qis_workbook.reader.formats.xlsx_plain import plain_strings
from qis_workbook.reader.formats.xlsx_sheet import Lookups, read_first_row, read_sheet, unescaped


def open_xlsx(archive: Archive, part: str) -> Book:
    elements = archive.elements(part, "workbook/workbookPr", "workbook/calcPr", "sheets/sheet")
    sheets = [attributes for path, attributes in elements if path == "sheets/sheet"]
    if not sheets:
        raise not_a_workbook(archive.name)
    links = links_of(archive, part)
    options = {
        option: setting in ("1", "true")
        for path, attributes in elements
        for option, setting in attributes.items()
        if path != "sheets/sheet"
    }
    linked = [
        (unescaped(sheet["name"]), links[sheet["id"]])
        for sheet in sheets
        if sheet["id"]  # an old macro module has an empty id
    ]
    lookups = Lookups(
        strings=_shared_strings(archive, links.first("sharedStrings")),
        formats=_formats(archive, links.first("styles")),
        date1904=options.get("date1904", False),
    )
    return Book(
        [_tab(title, archive, link.part, lookups) for title, link in linked if holds_cells(link)],
        "xlsm" if links.first("vbaProject") else "xlsx",
        has_formulas=True,
        date1904=lookups.date1904,
        chart_sheets=[title for title, link in linked if link.kind == "chartsheet"],
        rounds_to_display=not options.get("fullPrecision", True),
        awaits_calculation=options.get("fullCalcOnLoad", False),
    )


def _tab(title: str, archive: Archive, part: str, lookups: Lookups) -> Tab:
    def load() -> Contents:
        return _with_attachments(read_sheet(archive, part, lookups), archive, part)

    @refusing_damage(archive.name)
    def glance(width: int) -> Contents | None:
        top = read_first_row(archive, part, lookups, width)
        return top and _with_attachments(top, archive, part)

    return replace(lazy_tab(title, load, archive.allowance), glance=glance)


def _with_attachments(contents: Contents, archive: Archive, part: str) -> Contents:
    links = links_of(archive, part)
    comments = links.first("comments")
    if comments and comments in archive:
        contents.comments = len(archive.elements(comments, "commentList/comment"))
    contents.drawings = drawings_of(archive, links)
    return contents


def _formats(archive: Archive, part: str | None) -> dict[str, NumberFormat]:
    """Broken styles never block a value: a date is then read as its serial number."""
    if part is None:
        return {}
    formats, codes = [], {}
    try:
        for path, attributes in archive.elements(part, "numFmts/numFmt", "cellXfs/xf"):
            number = int(attributes.get("numFmtId", 0))
            if path == "cellXfs/xf":
                formats.append(number)
            else:
                codes[number] = attributes.get("formatCode", "")
    except (ExpatError, LookupError, ValueError):
        return {}
    return {str(style): each for style, each in telling_styles(formats, codes).items()}


def _shared_strings(archive: Archive, part: str | None) -> dict[int, str]:
    if not part or part not in archive:
        return {}
    unspent = archive.allowance.bytes
    if plain := plain_strings(archive, part):
        limits.Allowance(archive.name).spend_cells(len(plain))
        return {number: unescaped(text) if "_x" in text else text for number, text in enumerate(plain)}
    archive.allowance.bytes = unspent  # a part counts once
    return _parsed_strings(archive, part)


def _parsed_strings(archive: Archive, part: str) -> dict[int, str]:
    strings: dict[int, str] = {}
    pieces: list[str] = []
    runs: list[str] = []
    allowance = limits.Allowance(archive.name)  # of their own, or a text cell would count twice
    depth = 0
    phonetic = False  # a reading aid beside Japanese text, and no part of it

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal depth, phonetic
        depth += 1
        if depth > limits.MAX_NESTING:
            raise archive.nested_too_deeply()
        pieces.clear()
        if tag.endswith("rPh"):
            phonetic = True

    def end(tag: str) -> None:
        nonlocal depth, phonetic
        depth -= 1
        if ":" in tag:
            tag = local_name(tag)
        if tag == "t" and not phonetic:
            runs.extend(pieces)
        elif tag == "si":
            strings[len(strings)] = unescaped("".join(runs))
            runs.clear()
            allowance.spend_cells(1)
        elif tag == "rPh":
            phonetic = False

    archive.parse(part, start, end, pieces.append)
    return strings
