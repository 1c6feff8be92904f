"""Edits XML in place, so that every byte that is not edited stays as its program wrote it.

A library that writes the tree out again renames prefixes and drops declarations that Excel relies on.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

from qis_workbook.reader import limits
from qis_workbook.reader.formats.archive import Attributes, local_name

_OPENING_TAG = re.compile(rb"""<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""")
_MOST_ELEMENTS = 1_000_000

Filter = Callable[[int, str, Attributes], bool]
"""Told the depth, name and attributes of each element, it says whether the element is wanted."""


class LossyEditError(Exception):
    """The workbook cannot be edited without harm. The argument says why."""


@dataclass(eq=False, slots=True)
class Element:
    tag: str
    attributes: Attributes
    start: int
    inside: int
    """Where the opening tag ends."""
    closing: int = 0
    end: int = 0
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    @property
    def name(self) -> str:
        return local_name(self.tag)

    def get(self, attribute: str, default: str = "") -> str:
        return self.attributes.get(attribute, default)

    def child(self, *names: str) -> "Element | None":
        return next((each for each in self.children if each.name in names), None)

    def below(self, name: str) -> Iterator["Element"]:
        for each in self.children:
            yield from [each] if each.name == name else each.below(name)


class Document:
    """The tree is that of the original: edits show only in `edited`."""

    def __init__(self, data: bytes, is_wanted: Filter | None = None) -> None:
        if b"\0" in data[:4] or re.match(rb"""<\?xml[^>]*encoding=["'](?!utf-?8)""", data, re.IGNORECASE):
            raise LossyEditError("it is saved in an unusual encoding")
        self._data = data
        self.root = _parsed(data, is_wanted)
        self._edits: dict[tuple[int, int], str] = {}
        self._attributes: dict[Element, Attributes] = {}
        self._appended: dict[Element, list[str]] = {}
        prefix = self.root.tag.rpartition(":")[0]
        self.namespace = self.root.get(f"xmlns:{prefix}" if prefix else "xmlns")

    def source(self, element: Element) -> str:
        return self._data[element.start : element.end].decode()

    def content(self, element: Element) -> str:
        return self._data[element.inside : element.closing].decode()

    def set(self, element: Element, **attributes: object) -> None:
        changed = self._attributes.setdefault(element, dict(element.attributes))
        changed.update({name: str(value) for name, value in attributes.items()})

    def append(self, parent: Element, xml: str) -> None:
        self._appended.setdefault(parent, []).append(self._in_namespace(xml))

    def insert(self, xml: str, before: Element) -> None:
        span = before.start, before.start
        self._edits[span] = self._edits.get(span, "") + self._in_namespace(xml)

    def replace(self, element: Element, xml: str) -> None:
        self._edits[element.start, element.end] = self._in_namespace(xml)

    def edited(self) -> bytes:
        edits = [(*span, xml) for span, xml in self._edits.items()]
        for element in {*self._attributes, *self._appended}:
            attributes = self._attributes.get(element, element.attributes)
            added = "".join(self._appended.get(element, ()))
            if element.inside == element.end:
                edits.append((element.start, element.end, tag(element.tag, attributes, added)))
                continue
            edits.append((element.closing, element.closing, added))
            if element in self._attributes:
                edits.append((element.start, element.inside, _opening(element.tag, attributes) + ">"))
        pieces, done = [], 0
        for start, end, xml in sorted(edits, key=lambda edit: edit[:2]):
            pieces += [self._data[done:start], xml.encode()]
            done = end
        return b"".join([*pieces, self._data[done:]])

    def _in_namespace(self, xml: str) -> str:
        """New elements have no prefix, so they name the namespace where the document's own have one."""
        if ":" not in self.root.tag:
            return xml
        return re.sub(r"^<\w+(?=[ />])", lambda name: f"{name[0]} xmlns={quoteattr(self.namespace)}", xml)


def tag(name: str, attributes: Mapping[str, object], content: str = "") -> str:
    return _opening(name, attributes) + (f">{content}</{name}>" if content else "/>")


def _opening(name: str, attributes: Mapping[str, object]) -> str:
    return f"<{name}" + "".join(f" {key}={quoteattr(str(value))}" for key, value in attributes.items())


def _parsed(data: bytes, is_wanted: Filter | None) -> Element:
    """A wanted element is the child of the nearest wanted one around it."""
    parser, top = expat.ParserCreate(), Element("", {}, 0, 0)
    wanted: list[bool] = []
    parents, count = [top], 0

    def start(name: str, attributes: Attributes) -> None:
        nonlocal count
        wanted.append(is_wanted is None or is_wanted(len(wanted), local_name(name), attributes))
        count += wanted[-1]
        if len(wanted) > limits.MAX_NESTING or count > _MOST_ELEMENTS:
            raise LossyEditError("a part of it is too large")
        if wanted[-1] and (opening := _OPENING_TAG.match(data, parser.CurrentByteIndex)):
            parents[-1].children.append(element := Element(name, attributes, *opening.span()))
            parents.append(element)

    def end(name: str) -> None:
        if wanted.pop():
            element = parents.pop()
            is_empty = data[element.inside - 2 : element.inside] == b"/>"
            element.closing = element.inside if is_empty else parser.CurrentByteIndex
            element.end = element.inside if is_empty else data.index(b">", element.closing) + 1

    def text(piece: str) -> None:
        if wanted[-1] and not parents[-1].children:
            parents[-1].text += piece

    def refuse_dtd(*declaration: object) -> None:
        raise expat.ExpatError("a DTD")

    parser.buffer_text, parser.buffer_size = True, limits.MEGABYTE
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    parser.StartDoctypeDeclHandler = refuse_dtd
    parser.Parse(data, True)
    return top.children[0]
