"""The fill and border that mark a cell, and their removal in a later round.

A marked cell is given a hidden named style that has the fill and border it had before. Spreadsheet programs
keep that through any editing, so the participant's own look can be put back.
"""

import re
from itertools import count

from qis_workbook.findings import Severity
from qis_workbook.reader.formats.archive import Attributes
from qis_workbook.writer.marking.splicing import Document, Element, tag
from qis_workbook.writer.workbook.styles import SEVERITY_COLOURS

_SECTIONS = ("fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles")
_FOLLOWING = ("dxfs", "tableStyles", "colors", "extLst")
_DEFAULTS = {
    "fonts": ["<font/>"],
    "fills": [f'<fill><patternFill patternType="{kind}"/></fill>' for kind in ("none", "gray125")],
    "borders": ["<border/>"],
    "cellStyleXfs": ["<xf/>"],
    "cellXfs": ["<xf/>"],
    "cellStyles": ['<cellStyle name="Normal" xfId="0" builtinId="0"/>'],
}
_KEEPER = re.compile(r"qis-workbook \d+ over (.*)")
_INKS, _FILLS = ({colour[1:] for colour in each} for each in zip(*SEVERITY_COLOURS.values(), strict=True))


class Stylesheet:
    def __init__(self, data: bytes) -> None:
        self._document = document = Document(_without_marks(_completed(data)))
        self._sections = {each.name: each for each in document.root.children}
        self._entries = {
            name: list(map(document.source, self._sections[name].children)) for name in _SECTIONS
        }
        self._names = _style_names(self._sections)
        self._keepers: dict[int, int] = {}

    def marked(self, style: int, severity: Severity) -> int:
        """The index of a style that is this one, but marked."""
        formats = self._sections["cellXfs"].children
        plain, (ink, fill) = formats[style if style < len(formats) else 0], SEVERITY_COLOURS[severity]
        if style not in self._keepers:
            self._keepers[style] = self._keeper(plain)
        edges = "".join(
            f'<{side} style="medium"><color rgb="FF{ink[1:]}"/></{side}>'
            for side in ("left", "right", "top", "bottom")
        )
        changes = {
            "fillId": self._fill(fill),
            "borderId": self._index("borders", f"<border>{edges}<diagonal/></border>"),
            "xfId": self._keepers[style],
            "applyFill": 1,
            "applyBorder": 1,
        }
        return self._index(
            "cellXfs", tag("xf", {**plain.attributes, **changes}, self._document.content(plain))
        )

    def new(
        self, ink: str = "#000000", fill: str = "", face: str = "", size: int = 9, wrap: bool = True
    ) -> int:
        """`face` is an element such as `<b/>`."""
        font = f'<font>{face}<sz val="{size}"/><color rgb="FF{ink[1:]}"/><name val="Arial"/></font>'
        ids = {"numFmtId": 0, "fontId": self._index("fonts", font), "fillId": self._fill(fill) if fill else 0}
        applied = {"borderId": 0, "xfId": 0, "applyFont": 1, "applyFill": 1, "applyAlignment": 1}
        return self._index(
            "cellXfs", tag("xf", ids | applied, f'<alignment vertical="top" wrapText="{wrap:d}"/>')
        )

    def edited(self) -> bytes:
        return self._document.edited()

    def _keeper(self, plain: Element) -> int:
        look = {name: value for name, value in plain.attributes.items() if name != "xfId"}
        keeper = self._add("cellStyleXfs", tag("xf", look, self._document.content(plain)))
        over = self._names.get(plain.get("xfId", "0"), "Normal")
        names = (f"qis-workbook {number} over {over}"[:255] for number in count(keeper))
        self._names[str(keeper)] = name = next(each for each in names if each not in self._names.values())
        self._add("cellStyles", tag("cellStyle", {"name": name, "xfId": keeper, "hidden": 1}))
        return keeper

    def _fill(self, colour: str) -> int:
        pattern = f'<patternFill patternType="solid"><fgColor rgb="FF{colour[1:]}"/></patternFill>'
        return self._index("fills", f"<fill>{pattern}</fill>")

    def _index(self, section: str, xml: str) -> int:
        entries = self._entries[section]
        return entries.index(xml) if xml in entries else self._add(section, xml)

    def _add(self, section: str, xml: str) -> int:
        entries = self._entries[section]
        entries.append(xml)
        self._document.append(self._sections[section], xml)
        self._document.set(self._sections[section], count=len(entries))
        return len(entries) - 1


def _completed(data: bytes) -> bytes:
    """With the first entries of each section, which a workbook may leave to be understood."""
    document = Document(data)
    for at, name in enumerate(_SECTIONS):
        section, xml = document.root.child(name), f"<{name}>{''.join(_DEFAULTS[name])}</{name}>"
        if section is not None:
            for entry in _DEFAULTS[name][len(section.children) :]:
                document.append(section, entry)
        elif following := document.root.child(*_SECTIONS[at:], *_FOLLOWING):
            document.insert(xml, following)
        else:
            document.append(document.root, xml)
    return document.edited()


def _without_marks(data: bytes) -> bytes:
    """Changes the styles themselves, so that a mark goes from wherever it was moved or copied."""
    document = Document(data)
    sections = {each.name: each for each in document.root.children}
    fills, borders = (
        _with_colour(sections["fills"], "fgColor", _FILLS),
        _with_colour(sections["borders"], "color", _INKS),
    )
    names, formats = _style_names(sections), sections["cellXfs"].children
    numbers = {name: number for number, name in names.items()}
    unmarked = {
        _likeness(document, each): each for each in formats[::-1] if each.get("borderId") not in borders
    }
    for each in formats:
        before: Attributes
        if keeper := _KEEPER.fullmatch(names.get(each.get("xfId"), "")):
            before = sections["cellStyleXfs"].children[int(each.get("xfId"))].attributes
            document.set(each, xfId=numbers.get(keeper[1], 0))
        elif each.get("fillId") in fills and each.get("borderId") in borders:
            # Its program has dropped the named style. The best guess is a style that is otherwise the same.
            before = twin.attributes if (twin := unmarked.get(_likeness(document, each))) else {}
        else:
            continue
        for attribute, marks in (("fillId", fills), ("borderId", borders)):
            if each.get(attribute) in marks:
                document.set(each, **{attribute: before.get(attribute, 0)})
    return document.edited()


def _style_names(sections: dict[str, Element]) -> dict[str, str]:
    return {each.get("xfId"): each.get("name") for each in sections["cellStyles"].children}


def _with_colour(section: Element, name: str, colours: set[str]) -> set[str]:
    return {
        str(index)
        for index, entry in enumerate(section.children)
        if any(colour.get("rgb")[-6:].upper() in colours for colour in entry.below(name))
    }


def _likeness(document: Document, style: Element) -> tuple[str, ...]:
    return style.get("numFmtId"), style.get("fontId"), document.content(style)
