"""A tab's comments: the remarks of an earlier round go, new ones are added, and the participant's stay."""

import re
from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import count

from qis_workbook.findings import Finding
from qis_workbook.model.addresses import COLUMNS, ROWS, address_of, position_of
from qis_workbook.reader.formats.grid import Position
from qis_workbook.reader.formats.xlsx_sheet import unescaped
from qis_workbook.writer.marking.splicing import Document, Element, LossyEditError
from qis_workbook.writer.workbook.cell_xml import escaped
from qis_workbook.writer.workbook.lettering import count_lines

_AUTHOR, _SIGNATURE = "qis validate", "[qis validate]"
_REMARK = r"\s{0,4}^(?:Error|Warning|Note): .*"
_SIGNED_REMARK = re.compile(f"{_REMARK} {re.escape(_SIGNATURE)}", re.MULTILINE)
# The first release signed as the author of the whole comment.
_FIRST_AUTHOR, _UNSIGNED_REMARK = "qis-workbook", re.compile(_REMARK, re.MULTILINE)
_FONT = '<rPr><sz val="9"/><rFont val="Tahoma"/></rPr>'
_LONGEST = 32_767

# Excel keeps the boxes in which comments show in VML, which is often not well-formed XML.
_NAMESPACES = (
    'xmlns:v="urn:schemas-microsoft-com:vml" xmlns:o="urn:schemas-microsoft-com:office:office" '
    'xmlns:x="urn:schemas-microsoft-com:office:excel"'
)
_SHAPE_TYPE = (
    f'<v:shapetype {_NAMESPACES} id="_x0000_t202" coordsize="21600,21600" o:spt="202" '
    'path="m,l,21600r21600,l21600,xe"><v:stroke joinstyle="miter"/>'
    '<v:path gradientshapeok="t" o:connecttype="rect"/></v:shapetype>'
)
_SHAPE_START = re.compile(r"(?=<(?:\w+:)?shape\s)")
_SHAPE_END = re.compile(r"</(?:\w+:)?shape>")
_ROW, _COLUMN = (re.compile(rf"<(?:\w+:)?{name}>\s*(\d{{1,7}})") for name in ("Row", "Column"))
_ANCHOR = re.compile(r"(<(?:\w+:)?Anchor>)[^<]*")
_SHAPE_ID = re.compile(r"_x0000_s(\d{1,9})")
_IDS_IN_A_BLOCK = 1024
_WIDTH = 55


def no_comments(namespace: str) -> str:
    return f'<comments xmlns="{namespace}"><authors/><commentList/></comments>'


def remarks(findings: Sequence[Finding]) -> str:
    lines = (f"{each.severity.capitalize()}: {' '.join(each.message.splitlines())}" for each in findings)
    return "\n\n".join(f"{line[: _LONGEST // 2 // len(findings)]} {_SIGNATURE}" for line in lines)


class Comments:
    def __init__(self, data: bytes, new: Mapping[Position, str]) -> None:
        self._document = document = Document(data)
        authors, listed = document.root.child("authors"), document.root.child("commentList")
        if authors is None or listed is None:
            raise LossyEditError("its comments are damaged")
        names = [author.text for author in authors.children]
        self.had_remarks = False
        self.removed: set[Position] = set()
        self.written: dict[Position, str] = {}
        """The whole text of each comment that has new remarks."""
        fresh = dict(new)
        for comment in listed.children:
            at = position_of(comment.get("ref").partition(":")[0])
            author = "".join(names[int(comment.get("authorId", "0")) :][:1])
            added = fresh.pop(at, "")
            if not author.startswith("tc="):  # a thread's stand-in, which Excel does not show
                self._revise(comment, at, author, added)
        if fresh and _AUTHOR not in names:
            document.append(authors, f"<author>{_AUTHOR}</author>")
        number = [*names, _AUTHOR].index(_AUTHOR)
        for at, text in sorted(fresh.items()):
            document.append(
                listed,
                f'<comment ref="{address_of(*at)}" authorId="{number}"><text>{_run(text)}</text></comment>',
            )
        self.written |= fresh
        self.are_none = len(listed.children) + len(fresh) == len(self.removed)

    def edited(self) -> bytes:
        return self._document.edited()

    def _revise(self, comment: Element, at: Position, author: str, added: str) -> None:
        if (body := comment.child("text")) is None:
            return
        runs = list(body.below("t"))
        texts = [unescaped(run.text) for run in runs]
        whole = "".join(texts)[:_LONGEST]
        pattern = _UNSIGNED_REMARK if author == _FIRST_AUTHOR else _SIGNED_REMARK
        earlier = {index for match in pattern.finditer(whole) for index in range(*match.span())}
        own = pattern.sub("", whole).strip()
        self.had_remarks |= bool(earlier)
        if earlier and not own and not added:
            self._document.replace(comment, "")
            self.removed.add(at)
            return
        start = 0
        for run, text in zip(runs, texts, strict=True):
            kept = "".join(c for index, c in enumerate(text, start) if index not in earlier)
            if added and run in body.children:  # a text is either plain, or all in runs
                self._document.replace(run, _run(kept) if kept else "")
            elif kept != text:
                self._document.replace(run, _text(kept))
            start += len(text)
        if added:
            xml = _run(f"\n\n{added}" if own else added)
            if phonetics := body.child("rPh", "phoneticPr"):
                self._document.insert(xml, phonetics)
            else:
                self._document.append(body, xml)
            self.written[at] = f"{own}\n\n{added}".strip()


def _run(text: str) -> str:
    return f"<r>{_FONT}{_text(text)}</r>"


def _text(text: str) -> str:
    return f'<t xml:space="preserve">{escaped(text)}</t>'


def no_boxes(others: Iterable[bytes]) -> str:
    """A drawing whose block of ids none of the workbook's others has."""
    ids = [int(number) for other in others for number in _SHAPE_ID.findall(other.decode("latin-1"))]
    block = max(ids, default=0) // _IDS_IN_A_BLOCK + 1
    layout = f'<o:shapelayout v:ext="edit"><o:idmap v:ext="edit" data="{block}"/></o:shapelayout>'
    return f"<xml {_NAMESPACES}>{layout}</xml>"


def has_shapes(data: bytes) -> bool:
    return _SHAPE_START.search(data.decode("latin-1")) is not None


def with_boxes(data: bytes, written: Mapping[Position, str], removed: Set[Position]) -> bytes:
    """A box for each written comment, large enough for its text, and none for a removed one."""
    body, closing, tail = data.decode("latin-1").rpartition("</xml>")  # Latin-1 keeps every byte
    if not closing:
        raise LossyEditError("the boxes of its comments are damaged")
    pieces, unboxed = _SHAPE_START.split(body), dict(written)
    for number, piece in enumerate(pieces):
        row, column, end = _ROW.search(piece), _COLUMN.search(piece), _SHAPE_END.search(piece)
        if row and column and end:
            at = int(row[1]), int(column[1])
            if at in removed:
                pieces[number] = piece[end.end() :]
            elif at in unboxed:
                pieces[number] = _ANCHOR.sub(rf"\g<1>{_anchor(at, unboxed.pop(at))}", piece)
    if unboxed and 'id="_x0000_t202"' not in body:
        pieces.append(_SHAPE_TYPE)
    block = re.search(r'data="(\d{1,6})', body)
    ids = count(
        max([_IDS_IN_A_BLOCK * int(block[1] if block else 1), *map(int, _SHAPE_ID.findall(body))]) + 1
    )
    pieces += [_box(next(ids), at, text) for at, text in sorted(unboxed.items())]
    return "".join([*pieces, closing, tail]).encode("latin-1")


def _box(number: int, at: Position, text: str) -> str:
    size = f"width:300pt;height:{15 * _rows_for(text)}pt"
    return (
        f'<v:shape {_NAMESPACES} id="_x0000_s{number}" type="#_x0000_t202" fillcolor="#ffffe1" '
        f'style="position:absolute;margin-left:60pt;margin-top:2pt;{size};z-index:1;visibility:hidden" '
        'o:insetmode="auto"><v:fill color2="#ffffe1"/><v:shadow on="t" color="black" obscured="t"/>'
        '<v:path o:connecttype="none"/><v:textbox style="mso-direction-alt:auto">'
        '<div style="text-align:left"></div></v:textbox>'
        '<x:ClientData ObjectType="Note"><x:MoveWithCells/><x:SizeWithCells/>'
        f"<x:Anchor>{_anchor(at, text)}</x:Anchor><x:AutoFill>False</x:AutoFill>"
        f"<x:Row>{at[0]}</x:Row><x:Column>{at[1]}</x:Column></x:ClientData></v:shape>"
    )


def _anchor(at: Position, text: str) -> str:
    """The first and the last column and row of the box, each with an offset in pixels."""
    height, width = _rows_for(text), 4
    top, left = min(at[0], ROWS - height - 1), min(at[1] + 1, COLUMNS - width - 1)
    return f"{left}, 15, {top}, 2, {left + width}, 15, {top + height}, 2"


def _rows_for(text: str) -> int:
    return min(count_lines(text, _WIDTH) + 1, 40)
